"""Bounding one region of multiple allocation, in rounds, until it is settled or must be split.

Of a region's live allocations only the hubs count: which may open, and which must.
"""

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_mip.exact.regions.bound import hub_bound
from ihs_mip.exact.regions.exploration import VIOLATED, Context, Exploration
from ihs_mip.exact.regions.reduction import apply_structure
from ihs_mip.exact.regions.region import LinearOptimum, Region
from ihs_mip.exact.regions.rows import CONSTRAINT, Rows
from ihs_mip.exact.regions.settings import BENDERS, BRANCHING, MULTIPLE_LOOP

from .cuts import group_count, routing_rows
from .mirrored import with_mirrored_pairs
from .prices import route_prices


class HubExploration(Exploration):
    """Benders decomposition. The open hubs ``y`` are the diagonal of ``Z``."""

    settings = MULTIPLE_LOOP

    def __init__(self, context: Context, region: Region) -> None:
        super().__init__(context, region)
        self.Z, self.groups = np.diag(region.live.diagonal() / 2), group_count(len(region.live))
        self.opening = self.crisp.opening if self.crisp.weight else np.zeros(len(self.Z))
        self.core: Floats | None = None

    def _split_by_cost(self) -> list[Region]:
        return []

    def _reduce(self) -> bool:
        region = self.region
        region.high = self.context.top(region)
        if region.low > region.high or self._is_fathomed():
            return False
        if not apply_structure(region, self.crisp):
            return False
        if np.array_equal(possible := region.live.diagonal(), region.certain_hubs):
            self.best.offer_hubs(np.flatnonzero(possible))
            return False
        return True

    def _solve(self) -> LinearOptimum | None:
        most_rows = len(self.region.rows.group) + BENDERS.rebuild_rounds * self.groups
        if self.relaxation and len(self.relaxation.rows.group) > most_rows:
            self.relaxation = None
        return self._solve_exactly(self.region.live.trace(), np.diag(self.opening), self.groups)

    def _scale(self) -> float:
        return min(self.context.budget(self.region), self.region.cost_limit) or 1.0

    def _tighten(self, solution: LinearOptimum, threads: int) -> bool | None:
        region, rows, self.Z = self.region, solution.rows, solution.Z.clip(0, 1)
        before = self.best.gains
        if len(rows.group):
            self.best.round(self.Z, region.high)
        is_new = self.best.gains > before or not len(rows.group)
        if self.crisp.terms.active and self.crisp.weight and is_new:
            self.best.swap_hubs(self.Z.diagonal(), self.clock)
        if self.crisp.weight:
            self.context.apply(region, hub_bound(region, rows, self.opening))
        cap_falls = self._cap_falls()
        hubs = np.flatnonzero(region.live.diagonal() | (self.Z.diagonal() > 0))
        if not self._reduce():
            return None
        new, promising = self._separate(rows, hubs, threads)
        assert self.relaxation
        self.relaxation.add(new)
        region.rows = rows.only(rows.duals > 0).plus(new)
        return promising or cap_falls

    def _separate(self, rows: Rows, hubs: Ints, threads: int) -> tuple[Rows, bool]:
        """The rows that ``y`` violates, and whether another round looks worth its time.

        The first solutions swing wildly. So cuts are made between ``y`` and the earlier solutions,
        for as long as those cuts move ``y``.
        """
        region, Z, y, budget = self.region, self.Z, self.Z.diagonal(), self._scale()
        prices = with_mirrored_pairs(route_prices(self.crisp, hubs, region.high))
        known = rows.by_group(rows.at(Z) - rows.limit, self.groups)
        if self.core is None and self.best.hub_of is not None and not len(rows.group):
            self.core = (self.best.hub_of == np.arange(len(y))).astype(float)
        found, weight = Rows.none(), BENDERS.core_weight
        for point in [y] if self.core is None else [weight * self.core + (1 - weight) * y, y]:
            self.core = np.where((point > BENDERS.least_core) | (y > 0), point, 0)
            new = routing_rows(prices, self.core[hubs], 2 * budget, threads, self.clock)
            is_cut = new.group != CONSTRAINT
            missed = new.at(Z) - new.limit - np.where(is_cut, known[new.group], 0)
            violated = missed > np.where(is_cut, VIOLATED * region.cost_bound, BRANCHING.fractional)
            found = found.plus(new.only(violated))
            if violated[~is_cut].any() or missed[violated].sum() > self._worth_a_round(budget):
                return found, True
        return found, False
