"""The linear program over the open hubs ``y``, and the bound that its duals give."""

import numpy as np

from ihs_core.support.arrays import Floats
from ihs_core.support.clock import SolveClock
from ihs_mip.exact.regions.bound import RAY_MARGIN, CostBound, best_hubs
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.rows import CONSTRAINT, Rows
from ihs_mip.highs import Entries, Program

from .cuts import group_count

SCALED_COST = 1e4
DEAREST = 1e3  # times the scale: a larger cut is scaled down, as only the duals are used
ROUNDING = 1e-15  # of the terms of a row, beside its dual


class Master:
    """Minimises the opening costs plus one variable for the routing cost of each group of pairs."""

    def __init__(self, region: Region, opening: Floats, scale: float) -> None:
        self.hubs, self._n = np.flatnonzero(region.live.diagonal()), len(opening)
        self._unit, self._row_scale, self.rows = scale / SCALED_COST, np.empty(0), Rows.none()
        count, groups = len(self.hubs), group_count(self._n)
        self._column = np.full(self._n, -1)
        self._column[self.hubs] = np.arange(count)
        cost = np.minimum(opening[self.hubs] / self._unit, DEAREST * SCALED_COST)
        lower = np.r_[region.certain_hubs[self.hubs], np.zeros(groups)]
        upper = np.r_[np.ones(count), np.full(groups, np.inf)]
        self._program = Program(np.r_[cost, np.ones(groups)], upper, None, lower)
        every = Entries(np.zeros(count, np.int64), np.arange(count), np.ones(count))
        self._program.add_rows(
            every, np.array([region.fewest], float), np.array([region.most], float)
        )
        self.add(region.rows)

    def add(self, rows: Rows) -> None:
        if not len(rows.group):
            return
        is_cut = rows.group != CONSTRAINT
        unit = np.maximum(self._unit, -rows.limit / (DEAREST * SCALED_COST))
        scale, row = np.where(is_cut, 1 / unit, 1.0), rows.row
        column = self._column[rows.column // self._n]
        live = column >= 0
        entries = Entries(
            np.r_[row[live], np.flatnonzero(is_cut)],
            np.r_[column[live], len(self.hubs) + rows.group[is_cut]],
            np.r_[(rows.value * scale[row])[live], np.full(is_cut.sum(), -1.0)],
        )
        self._program.add_rows(entries, np.full(len(scale), -np.inf), rows.limit * scale)
        self._row_scale, self.rows = np.r_[self._row_scale, scale], self.rows.plus(rows)

    def solve(self, region: Region, clock: SolveClock) -> tuple[Floats, Rows] | None:
        """``y``, and the rows with their duals; ``None`` if HiGHS found no optimum."""
        self._program.forbid(np.flatnonzero(~region.live.diagonal()[self.hubs]))
        self._program.solve_linear(clock)
        if not self._program.optimal or (values := self._program.values) is None:
            return None
        y = np.zeros(self._n)
        y[self.hubs] = values[: len(self.hubs)].clip(0, 1)
        return y, self._with_duals(self._program.duals * self._unit)

    def refutes(self, region: Region) -> bool:
        """Whether a dual ray shows that no hubs will do: with no costs, the bound is above 0."""
        if (ray := self._program.dual_ray) is None:
            return False
        rows = self._with_duals(ray)
        rows = rows.only(rows.group == CONSTRAINT)
        return bool(
            hub_bound(region, rows, np.zeros(self._n)).value > RAY_MARGIN * rows.duals.sum()
        )

    def _with_duals(self, duals: Floats) -> Rows:
        return self.rows._replace(duals=np.maximum(-duals[1:], 0) * self._row_scale)


def hub_bound(region: Region, rows: Rows, opening: Floats) -> CostBound:
    """Any duals give each hub a worth, and sorting the hubs then gives a valid bound."""
    duals, n = rows.valid_duals, len(opening)
    terms = rows.value * duals.repeat(rows.length)
    worth = opening + np.bincount(rows.column // n, terms, n)
    value = -duals @ rows.limit - ROUNDING * (np.abs(terms).sum() + duals @ np.abs(rows.limit))
    return best_hubs(region, np.where(region.live.diagonal(), worth, np.inf), value)
