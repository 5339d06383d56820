"""Bounding one region of multiple allocation, in rounds, until it is settled or must be split.

Of a region's live allocations only the hubs count: which may open, and which must.
"""

import numpy as np

from ihs_core.crisp.arrays import NO_CAP
from ihs_core.support.arrays import Floats, Ints
from ihs_mip.designs.incumbent import PRECISION
from ihs_mip.exact.regions.branching import (
    FRACTIONAL,
    TIME_SHARE,
    WHOLE,
    WIDE,
    by_allocation,
    by_count,
    by_time,
)
from ihs_mip.exact.regions.exploration import VIOLATED, Context
from ihs_mip.exact.regions.reduction import apply_structure
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import CONSTRAINT, Rows
from ihs_mip.exact.regions.rule_propagation import with_rules

from .cuts import group_count, routing_rows
from .master import Master, hub_bound
from .prices import route_prices

ROUNDS = 100
WORTH_A_ROUND = 0.3  # the share of the gap that new cuts, or a lower cap, must promise to close
CORE = 0.5  # the weight of the earlier solutions in the point at which cuts are made
LEAST_CORE = 0.02  # a hub with a smaller value in that point is left out of it
REBUILD_HUBS, REBUILD_ROUNDS = 0.7, 6  # the program is built anew with this share live, or rows


class HubExploration:
    def __init__(self, context: Context, region: Region) -> None:
        self.context, self.region = context, region
        self.crisp, self.best, self.clock = context.crisp, context.best, context.clock
        self.opening = self.crisp.opening * bool(self.crisp.weight)
        self.master: Master | None = None
        self.y: Floats = region.live.diagonal() / 2
        self.core: Floats | None = None
        self.rounds_left = ROUNDS

    def step(self, threads: int) -> list[Region] | None:
        """Do one round. Returns what is left of the region to search, or ``None`` to go on."""
        region, context = self.region, self.context
        if not self._reduce():
            return []
        if self.clock.expired:
            return [region]
        if not self.rounds_left:
            return self._branch()
        if (solution := (master := self._master()).solve(region, self.clock)) is None:
            self.rounds_left = 0  # out of time, or of precision: branching needs no optimum
            return [] if master.refutes(region) else None
        self.y, rows = solution
        if len(rows.group):
            self.best.round(np.diag(self.y), region.high)
        if self.crisp.weight:
            context.apply(region, hub_bound(region, rows, self.opening))
        lowered = region.high - context.top(region) > WORTH_A_ROUND * (region.high - region.low)
        hubs = np.flatnonzero(region.live.diagonal() | (self.y > 0))
        if not self._reduce():
            return []
        new, promising = self._separate(rows, hubs, threads)
        master.add(new)
        region.rows = rows.only(rows.duals > 0).plus(new)
        self.rounds_left = self.rounds_left - 1 if promising or lowered else 0
        return None

    def _reduce(self) -> bool:
        """False if that settles the region."""
        region = self.region
        region.high = self.context.top(region)
        if region.low > region.high or region.bound(self.crisp.weight) >= self.best.cutoff:
            return False
        if not apply_structure(region, self.crisp):
            return False
        if np.array_equal(possible := region.live.diagonal(), region.certain_hubs):
            self.best.offer_hubs(np.flatnonzero(possible))
            return False
        return True

    def _master(self) -> Master:
        region, master = self.region, self.master
        live, groups = region.live.diagonal().sum(), group_count(len(self.y))
        if (
            master is None
            or live < REBUILD_HUBS * len(master.hubs)
            or len(master.rows.group) > len(region.rows.group) + REBUILD_ROUNDS * groups
        ):
            region.rows = with_rules(region.rows, self.crisp.rules, region.live)
            self.master = master = Master(region, self.opening, self._budget())
        return master

    def _budget(self) -> float:
        return min(self.context.budget(self.region), self.region.cost_limit) or 1.0

    def _separate(self, rows: Rows, hubs: Ints, threads: int) -> tuple[Rows, bool]:
        """The rows that `y` violates, and whether another round looks worth its time.

        The first solutions swing wildly. So cuts are made between `y` and the earlier solutions,
        for as long as those cuts move `y`.
        """
        region, y, Z = self.region, self.y, np.diag(self.y)
        prices, is_cut = route_prices(self.crisp, hubs, region.high), rows.group != CONSTRAINT
        known = np.zeros(group_count(len(y)))
        np.maximum.at(known, rows.group[is_cut], (rows.at(Z) - rows.limit)[is_cut])
        worth = WORTH_A_ROUND * min(self._budget() - region.cost_bound, region.cost_bound)
        if self.core is None and self.best.hub_of is not None and not len(rows.group):
            self.core = (self.best.hub_of == np.arange(len(y))).astype(float)
        found = Rows.none()
        for point in [y] if self.core is None else [CORE * self.core + (1 - CORE) * y, y]:
            self.core = np.where((point > LEAST_CORE) | (y > 0), point, 0)
            new = routing_rows(prices, self.core[hubs], 2 * self._budget(), threads, self.clock)
            is_cut = new.group != CONSTRAINT
            missed = new.at(Z) - new.limit - np.where(is_cut, known[new.group], 0)
            violated = missed > np.where(is_cut, VIOLATED * region.cost_bound, FRACTIONAL)
            found = found.plus(new.only(violated))
            if violated[~is_cut].any() or missed[violated].sum() > worth:
                return found, True
        return found, False

    def _branch(self) -> list[Region]:
        """The parts of a region with an undecided hub, the most promising last."""
        region, y, weight = self.region, self.y, self.crisp.weight
        undecided = region.live.diagonal() & ~region.certain_hubs
        doubt = np.where(undecided, np.minimum(y, 1 - y), 0)
        width = region.high - region.low if region.high < NO_CAP else 0.0
        gap = self.best.cutoff - region.bound(weight)
        time_pays = width > PRECISION * region.high and (1 - weight) * width > TIME_SHARE * gap
        if time_pays and (width > WIDE * region.high or doubt.max() <= FRACTIONAL):
            return by_time(region)
        count = y.sum()
        if (
            region.fewest + WHOLE < count < region.most - WHOLE
            and abs(count - round(count)) > WHOLE
        ):
            return by_count(region, int(count))
        k = int(np.where(undecided, doubt + FRACTIONAL * y, -1).argmax())
        return by_allocation(region, k, k)
