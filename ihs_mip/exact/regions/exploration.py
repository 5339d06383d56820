"""Reducing and bounding one region, in rounds, until it is settled or must be split."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import PRECISION, Incumbent, remoteness
from ihs_mip.designs.target import Target
from ihs_mip.pricing.link_tables import neighbour_tree
from ihs_mip.pricing.simd import LANES
from ihs_mip.pricing.transfer_prices import TransferPrices, allocation_costs, make_prices

from .bound import CostBound, cost_bound
from .branching import branch, by_allocation, by_mode
from .conflicts import conflict_rows
from .cuts import cluster_cuts, clusters, group_count, pair_slopes
from .reduction import apply_structure, drop_dear, drop_impossible, raise_low
from .region import LinearOptimum, Region
from .relaxation import Relaxation
from .rows import CONSTRAINT, Rows
from .rule_propagation import with_rules
from .services import Surcharges, by_service, hub_shares, surcharges
from .settings import LOOP
from .volume import estimate

VIOLATED = PRECISION / 100  # a cut is kept if it adds this share of the bound


class Context(NamedTuple):
    """What all regions of one problem share."""

    crisp: Crisp  # with the `allocation_costs` in place of its access costs
    best: Incumbent
    clock: SolveClock
    cluster: Ints  # [i] for the cuts
    order: Ints  # of the nodes, with neighbours together
    guide: Floats  # [i, k] the objective of the linear program
    ordinary_cost: float  # of a design that uses cheap links only
    worst_cost: float

    @classmethod
    def of(cls, crisp: Crisp, best: Incumbent, clock: SolveClock) -> "Context":
        order = np.arange(n := len(crisp.access))
        if n > LANES:
            order = hierarchy.leaves_list(neighbour_tree(crisp.times.leg, order)).astype(np.int64)
        ordinary = worst = 0.0
        units = (crisp.trunk, crisp.collect, crisp.deliver) if crisp.multiple else (crisp.trunk,)
        legs = ((prices, crisp.flow.sum()) for prices in units)
        for prices, count in ((crisp.access, n), *legs):
            if len(prices := prices[(prices > 0) & (prices < np.inf)]):
                ordinary += count * np.quantile(prices, LOOP.cheap_quantile)
                worst += count * prices.max()
        beyond_links = crisp.terms.dearest.sum()  # under coverage, links cost nothing
        beyond_links += crisp.p**2 * crisp.services.cost.sum(axis=0).max(initial=0)
        ordinary, worst = ordinary or beyond_links, worst + beyond_links
        crisp = crisp._replace(access=allocation_costs(crisp))
        guide = crisp.access if crisp.weight else remoteness(crisp)
        return cls(crisp, best, clock, clusters(crisp), order, guide, ordinary, worst)

    @property
    def target(self) -> Target:
        return self.best.target(self.best.cutoff)

    def top(self, region: Region) -> float:
        """The largest time with which a design of the region could beat the incumbent."""
        return min(region.high, self.target.cap(region.cost_bound))

    def budget(self, region: Region) -> float:
        """The largest cost with which a design of the region could beat the incumbent."""
        if not self.crisp.weight:
            return np.inf
        return min(region.cost_limit, self.target.budget(region.low))

    def apply(self, region: Region, bound: CostBound) -> None:
        """Raise the region's bound on cost, and drop what it shows to be too dear."""
        region.cost_bound = max(region.cost_bound, bound.value)
        drop_dear(region, bound, self.budget(region))

    @property
    def cost_limit(self) -> float:
        """No design reaches it. Without it, the bound of an empty region would climb for ever."""
        return 2 * self.worst_cost or 1.0

    def suited_to(self, region: Region) -> "Context":
        """Any design faster than all points of a front is new, so only time counts there."""
        time = self.target.time
        if not len(time) or region.high > time[0]:
            return self
        region.rows = region.rows.only(region.rows.group == CONSTRAINT)
        return self._replace(crisp=self.crisp._replace(weight=0.0), guide=remoteness(self.crisp))

    def whole(self) -> Region:
        return replace(Region.whole(self.crisp), cost_limit=self.cost_limit)


class Exploration:
    """The cut loop. Multiple allocation and certificates each replace some of its steps."""

    settings = LOOP
    prices: TransferPrices  # as the latest reduction left them
    surcharges: Surcharges  # likewise, if link costs count

    def __init__(self, context: Context, region: Region) -> None:
        self.context, self.region = context, region
        self.crisp, self.best, self.clock = context.crisp, context.best, context.clock
        self.guide = context.guide
        self.relaxation: Relaxation | None = None
        self.Z = region.live / region.live.sum(axis=1, keepdims=True).clip(1)
        self.rounds_left = self.settings.rounds

    def step(self, threads: int) -> list[Region] | None:
        """Do one round. Returns what is left of the region to search, or ``None`` to go on."""
        region = self.region
        if parts := self._split_by_cost():
            return parts
        if not self._reduce():
            return []
        if region.live.sum() == len(region.live):
            return self._finish()
        if self.clock.expired:
            return [region]
        if not self.rounds_left:
            return branch(region, self.Z, self.crisp, self.context.target, self._by_mode)
        if (solution := self._solve()) is None:
            self.rounds_left = 0  # out of time, or of precision: branching needs no optimum
            return [] if self._is_refuted() else None
        if (promising := self._tighten(solution, threads)) is None:
            return []
        self.rounds_left = self.rounds_left - 1 if promising else 0
        return None

    def _split_by_cost(self) -> list[Region]:
        """Set aside the designs that use a link typed as 1e12 or the like.

        Such a link then exceeds the budget of the cheaper part, where it acts as an absent one.
        """
        region, context = self.region, self.context
        limit = self.settings.cost_range * max(region.cost_bound, context.ordinary_cost)
        if not self.crisp.weight or not 0 < limit < min(context.budget(region), context.worst_cost):
            return []
        cheap, dear = region.child(), region.child()
        cheap.cost_limit = dear.cost_bound = limit
        return [dear, cheap]

    def _reduce(self) -> bool:
        """False if that settles the region."""
        crisp, region, order = self.crisp, self.region, self.context.order
        region.high, budget = self.context.top(region), self.context.budget(region)
        region.live &= self.context.crisp.access <= budget
        if region.low > region.high or not apply_structure(region, crisp):
            return False
        hubs = order[region.live.diagonal()[order]]
        modes = region.modes if crisp.by_link or crisp.services.active else None
        self.prices = make_prices(crisp, hubs, region.high, budget, modes)
        if not self._prune() or region.low > region.high or self._is_fathomed():
            return False
        if crisp.by_link:
            self.prices = make_prices(crisp, hubs, region.high, budget, region.modes)
        if crisp.services.active and crisp.weight:
            self._charge_services()
        return True

    def _charge_services(self) -> None:
        """Add the link costs to those of the allocations. They hold only for the present prices."""
        crisp, region = self.context.crisp, self.region
        self.surcharges = surcharges(region, crisp, self.prices)
        access = crisp.access + np.diag(hub_shares(region, crisp)) + self.surcharges.prices
        if not np.array_equal(access, self.guide):
            self.guide, self.crisp, self.relaxation = access, crisp._replace(access=access), None

    def _prune(self) -> bool:
        """False if no design is left."""
        left = drop_impossible(self.region, self.prices, self.crisp, self.clock)
        if left and self.crisp.weight < 1:
            raise_low(self.region, self.prices, self.clock)
        return left

    def _finish(self) -> list[Region] | None:
        """One allocation is left, and the sweep settles its modes exactly."""
        self.best.offer(self.region.live.argmax(axis=1))
        return []

    def _by_mode(self, hub_of: Ints) -> list[Region]:
        parts = by_mode(self.region, hub_of, self.prices)
        if parts or not (self.crisp.services.active and self.crisp.weight):
            return parts
        home, _, rebate, exact = self.surcharges
        parts = by_service(self.region, self.crisp, hub_of, self.prices, exact)
        undecided = self.region.live[np.arange(len(home)), home] & (self.region.live.sum(1) > 1)
        taken = rebate * (undecided & (hub_of != home))
        if parts or not taken.any():
            return parts
        return by_allocation(self.region, i := int(taken.argmax()), int(home[i]))

    def _is_fathomed(self) -> bool:
        return self.region.bound(self.best) >= self.best.cutoff

    def _is_refuted(self) -> bool:
        return self.relaxation is not None and self.relaxation.refutes(self.region, self.crisp)

    def _solve(self) -> LinearOptimum | None:
        crisp, region, columns = self.crisp, self.region, self.region.live.sum()
        budget = min(self.context.budget(region), self.context.cost_limit)
        wide = budget - region.cost_bound > self.settings.simplex_gap * region.cost_bound
        large = columns > self.settings.simplex_columns
        if self.relaxation is None and crisp.weight and large and wide:
            most = np.where(region.live, self.Z, 0).max(axis=1, keepdims=True)
            guess = np.where(region.live & (most <= self.Z), crisp.access, np.inf).argmin(axis=1)
            known = self.best.hub_of
            hubs = region.fewest if known is None else len(np.unique(known))
            region.rows = with_rules(region.rows, crisp.rules, region.live)
            return estimate(region, crisp, guess, hubs, budget, self.clock)
        groups = group_count(self.context.cluster)
        if (solution := self._solve_exactly(columns, self.guide, groups)) is None:
            return None
        Z, _, rows = solution
        tight = rows.at(Z) > rows.limit - self.settings.nearly_binding
        kept = (rows.duals > 0) | (tight & (rows.group == CONSTRAINT))
        return solution._replace(rows=rows.only(kept))

    def _solve_exactly(self, columns: int, cost: Floats, groups: int) -> LinearOptimum | None:
        """Solve the linear program. It is built anew if its live `columns` are few."""
        region, settings = self.region, self.settings
        size = self.relaxation.size if self.relaxation else 0
        shrunk = size > settings.rebuild_columns and columns < settings.rebuild_share * size
        if self.relaxation is None or shrunk:
            region.rows = with_rules(region.rows, self.crisp.rules, region.live)
            self.relaxation = Relaxation(region, cost, self.crisp, groups, self._scale())
        return self.relaxation.solve(region.live, self.clock)

    def _scale(self) -> float:
        """The order of magnitude of the linear program's optimum."""
        guide = self.context.guide
        if not self.crisp.weight:
            return guide[guide < np.inf].mean() * len(guide) or 1.0
        return min(self.context.worst_cost, self.context.budget(self.region)) or 1.0

    def _tighten(self, solution: LinearOptimum, threads: int) -> bool | None:
        """Raise the bound, and add the rows that the solution violates.

        Returns whether another round looks worth its time, or ``None`` if the region is settled.
        """
        region = self.region
        self.Z, region.node_duals, region.rows = solution
        live, before = region.live.copy(), region.cost_bound
        self.best.round(self.Z, region.high)
        if self.crisp.weight:
            self._raise_cost(solution.node_duals)
        if self._is_fathomed():
            return None
        live &= region.live | (self.Z > 0)
        rows = conflict_rows(self.prices, live, self.Z, self.clock)
        worth = self._worth_a_round(self.context.budget(region))
        climbs = region.cost_bound - before > worth  # then an estimate is not yet the optimum
        promising = len(rows.group) > 0 if self.relaxation else climbs
        promising |= self._cap_falls()
        if self.crisp.weight:
            cuts = self._cuts(live, threads)
            missed = cuts.at(self.Z) - region.rows.by_group(region.rows.at(self.Z), len(cuts.group))
            violated = missed > VIOLATED * region.cost_bound
            rows = rows.plus(cuts.only(violated))
            promising |= missed[violated].sum() > worth
        region.rows = region.rows.plus(rows)
        if promising and self.rounds_left > 1 and self.relaxation:
            self.relaxation.add(rows)
        return bool(promising)

    def _raise_cost(self, node_duals: Floats) -> None:
        bound = cost_bound(self.region, self.region.rows, self.crisp, node_duals)
        self.context.apply(self.region, bound)

    def _cuts(self, live: Mask, threads: int) -> Rows:
        cluster = self.context.cluster
        slopes = pair_slopes(self.prices, live, self.Z, cluster, threads, self.clock)
        return cluster_cuts(live, slopes, cluster)

    def _worth_a_round(self, budget: float) -> float:
        """The rise of the bound on cost that is worth another round."""
        bound = self.region.cost_bound
        return self.settings.worth_a_round * min(budget - bound, bound)

    def _cap_falls(self) -> bool:
        """Whether the cap on time is about to fall by enough for another round."""
        low, high = self.region.low, self.region.high
        return high - self.context.top(self.region) > self.settings.worth_a_round * (high - low)
