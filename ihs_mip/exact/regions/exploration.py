"""Reducing and bounding one region, in rounds, until it is settled or must be split."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.cluster import hierarchy

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import PRECISION, Incumbent, remoteness
from ihs_mip.pricing.link_tables import neighbour_tree
from ihs_mip.pricing.simd import LANES
from ihs_mip.pricing.transfer_prices import TransferPrices, make_prices

from .bound import CostBound, cost_bound
from .branching import branch
from .conflicts import conflict_rows
from .cuts import cluster_cuts, clusters, group_count, pair_slopes
from .reduction import apply_structure, drop_dear, drop_impossible, raise_low
from .region import LinearOptimum, Region
from .relaxation import Relaxation
from .rows import CONSTRAINT, Rows
from .rule_propagation import with_rules
from .volume import estimate

ROUNDS = 30
WORTH_A_ROUND = 0.4  # the share of the gap that new cuts, or a lower cap, must promise to close
REBUILD = 0.7  # the linear program is built anew when only this share of its columns is live,
REBUILD_COLUMNS = 100  # if it has more columns than this
SIMPLEX_COLUMNS = 400  # a larger region gets only an estimate of its linear optimum,
SIMPLEX_GAP = 0.002  # unless its gap, as a share of the cost, is too small for an estimate
VIOLATED = PRECISION / 100  # a cut is kept if it adds this share of the bound
CHEAP = 0.1  # the quantile of the prices that is taken as surely ordinary
COST_RANGE = 1e3  # the factor by which the costs within one region may differ


class Context(NamedTuple):
    """What all regions of one problem share."""

    crisp: Crisp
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
                ordinary += count * np.quantile(prices, CHEAP)
                worst += count * prices.max()
        guide = crisp.access if crisp.weight else remoteness(crisp)
        return cls(crisp, best, clock, clusters(crisp), order, guide, ordinary, worst)

    def top(self, region: Region) -> float:
        """The largest time with which a design of the region could beat the incumbent."""
        weight = self.crisp.weight
        if weight == 1:
            return region.high
        return min(region.high, (self.best.cutoff - weight * region.cost_bound) / (1 - weight))

    def budget(self, region: Region) -> float:
        """The largest cost with which a design of the region could beat the incumbent."""
        weight = self.crisp.weight
        if weight == 0:
            return np.inf
        return min(region.cost_limit, (self.best.cutoff - (1 - weight) * region.low) / weight)

    def apply(self, region: Region, bound: CostBound) -> None:
        """Raise the region's bound on cost, and drop what it shows to be too dear."""
        region.cost_bound = max(region.cost_bound, bound.value)
        drop_dear(region, bound, self.budget(region))

    @property
    def cost_limit(self) -> float:
        """No design reaches it. Without it, the bound of an empty region would climb for ever."""
        return 2 * self.worst_cost or 1.0

    def whole(self) -> Region:
        return replace(Region.whole(self.crisp), cost_limit=self.cost_limit)


class Exploration:
    def __init__(self, context: Context, region: Region) -> None:
        self.context, self.region = context, region
        self.crisp, self.best, self.clock = context.crisp, context.best, context.clock
        self.relaxation: Relaxation | None = None
        self.Z = region.live / region.live.sum(axis=1, keepdims=True).clip(1)
        self.rounds_left = ROUNDS

    def step(self, threads: int) -> list[Region] | None:
        """Do one round. Returns what is left of the region to search, or ``None`` to go on."""
        region, weight = self.region, self.crisp.weight
        if parts := self._split_by_cost():
            return parts
        if (prices := self._reduce()) is None:
            return []
        if region.live.sum() == len(region.live):
            return self._finish(prices)
        if self.clock.expired:
            return [region]
        if not self.rounds_left:
            return branch(
                region, self.Z, prices, self.crisp, self.best.cutoff - region.bound(weight)
            )
        if (solution := self._solve()) is None:
            if self._is_refuted(prices):
                return []
            self.rounds_left = 0  # out of time, or of precision: branching needs no optimum
            return None

        self.Z, region.node_duals, region.rows = solution
        live, before = region.live.copy(), region.cost_bound
        self.best.round(self.Z, region.high)
        if weight:
            self._raise_cost(prices, solution.node_duals)
        if region.bound(weight) >= self.best.cutoff:
            return []
        rows, promising = self._separate(prices, live & (region.live | (self.Z > 0)), threads)
        if not self.relaxation:  # an estimate that still climbs fast is not yet the optimum
            promising |= region.cost_bound - before > WORTH_A_ROUND * self._gap()
        region.rows = region.rows.plus(rows)
        self.rounds_left = self.rounds_left - 1 if promising else 0
        if self.rounds_left and self.relaxation:
            self.relaxation.add(rows)
        return None

    def _split_by_cost(self) -> list[Region]:
        """Set aside the designs that use a link typed as 1e12 or the like.

        Such a link then exceeds the budget of the cheaper part, where it acts as an absent one.
        """
        region, context = self.region, self.context
        limit = COST_RANGE * max(region.cost_bound, context.ordinary_cost)
        if not self.crisp.weight or not 0 < limit < min(
            self.context.budget(self.region), context.worst_cost
        ):
            return []
        cheap, dear = region.child(), region.child()
        cheap.cost_limit = dear.cost_bound = limit
        return [dear, cheap]

    def _reduce(self) -> TransferPrices | None:
        """The region's prices after reduction, or ``None`` if that settles it."""
        crisp, region, order = self.crisp, self.region, self.context.order
        region.high, budget = self.context.top(self.region), self.context.budget(self.region)
        region.live &= crisp.access <= budget
        if region.low > region.high or not apply_structure(region, crisp):
            return None
        hubs = order[region.live.diagonal()[order]]
        prices = make_prices(
            crisp, hubs, region.high, budget, region.modes if crisp.by_link else None
        )
        if not self._prune(prices):
            return None
        if region.low > region.high or region.bound(crisp.weight) >= self.best.cutoff:
            return None
        return (
            make_prices(crisp, hubs, region.high, budget, region.modes)
            if prices.by_link
            else prices
        )

    def _prune(self, prices: TransferPrices) -> bool:
        """False if no design is left."""
        left = drop_impossible(self.region, prices, self.crisp, self.clock)
        if left and self.crisp.weight < 1:
            raise_low(self.region, prices, self.clock)
        return left

    def _finish(self, prices: TransferPrices) -> list[Region] | None:
        """One allocation is left, and the sweep settles its modes exactly."""
        self.best.offer(self.region.live.argmax(axis=1))
        return []

    def _is_refuted(self, prices: TransferPrices) -> bool:
        return self.relaxation is not None and self.relaxation.refutes(self.region, self.crisp)

    def _raise_cost(self, prices: TransferPrices, node_duals: Floats) -> None:
        bound = cost_bound(self.region, self.region.rows, self.crisp, node_duals)
        self.context.apply(self.region, bound)

    def _cuts(self, prices: TransferPrices, live: Mask, threads: int) -> Rows:
        cluster = self.context.cluster
        slopes = pair_slopes(prices, live, self.Z, cluster, threads, self.clock)
        return cluster_cuts(live, slopes, cluster)

    def _solve(self) -> LinearOptimum | None:
        crisp, region, columns = self.crisp, self.region, self.region.live.sum()
        budget = min(self.context.budget(region), self.context.cost_limit)
        wide = budget - region.cost_bound > SIMPLEX_GAP * region.cost_bound
        if self.relaxation is None and crisp.weight and columns > SIMPLEX_COLUMNS and wide:
            likeliest = region.live & (
                np.where(region.live, self.Z, 0).max(axis=1, keepdims=True) <= self.Z
            )
            guess = np.where(likeliest, crisp.access, np.inf).argmin(axis=1)
            known = self.best.hub_of
            hubs = region.fewest if known is None else len(np.unique(known))
            region.rows = with_rules(region.rows, crisp.rules, region.live)
            return estimate(region, crisp, guess, hubs, budget, self.clock)
        size = self.relaxation.size if self.relaxation else 0
        if self.relaxation is None or (size > REBUILD_COLUMNS and columns < REBUILD * size):
            groups = group_count(self.context.cluster)
            region.rows = with_rules(region.rows, crisp.rules, region.live)
            self.relaxation = Relaxation(region, self.context.guide, crisp, groups, self._scale())
        return self.relaxation.solve(region.live, self.clock)

    def _gap(self) -> float:
        return min(
            self.context.budget(self.region) - self.region.cost_bound, self.region.cost_bound
        )

    def _scale(self) -> float:
        """The order of magnitude of the linear program's optimum."""
        guide = self.context.guide
        if not self.crisp.weight:
            return guide[guide < np.inf].mean() * len(guide) or 1.0
        return min(self.context.worst_cost, self.context.budget(self.region)) or 1.0

    def _separate(self, prices: TransferPrices, live: Mask, threads: int) -> tuple[Rows, bool]:
        """The rows that `Z` violates, and whether another round looks worth its time."""
        region, Z = self.region, self.Z
        rows = conflict_rows(prices, live, Z, self.clock)
        lowered = region.high - self.context.top(self.region)
        promising = lowered > WORTH_A_ROUND * (region.high - region.low)
        promising |= len(rows.group) > 0 and self.relaxation is not None
        if self.crisp.weight:
            cuts = self._cuts(prices, live, threads)
            known, is_cut = np.zeros(len(cuts.group)), region.rows.group != CONSTRAINT
            np.maximum.at(known, region.rows.group[is_cut], region.rows.at(Z)[is_cut])
            missed = cuts.at(Z) - known
            violated = missed > VIOLATED * region.cost_bound
            rows = rows.plus(cuts.only(violated))
            promising |= missed[violated].sum() > WORTH_A_ROUND * self._gap()
        return rows, promising
