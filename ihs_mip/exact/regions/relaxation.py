"""The linear program of a region: ``Z``, constraints (4) to (6), capacities, and the rows found."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.highs import Entries, Program

from .bound import is_refuted
from .region import Columns, LinearOptimum, Region
from .rows import CONSTRAINT, Rows

SCALED_COST = 1e4
DEAREST = 1e3  # times the scale: a larger coefficient is cut back, as only the duals are used
NEARLY_BINDING = 0.01


class Relaxation:
    """Minimises ``cost @ Z`` plus one variable for the trunk cost of each group of pairs."""

    def __init__(
        self, region: Region, cost: Floats, crisp: Crisp, groups: int, scale: float
    ) -> None:
        self._n = n = len(cost)
        self._unit = scale / SCALED_COST
        self._flat = np.flatnonzero(region.live)
        self._row_scale = np.empty(0)
        self.rows = Rows.none()
        size = len(self._flat)
        self._column = np.full(n * n, -1)
        self._column[self._flat] = np.arange(size)
        scaled = np.minimum(cost.ravel()[self._flat] / self._unit, DEAREST * SCALED_COST)
        upper = np.concatenate([np.ones(size), np.full(groups, np.inf)])
        self._program = Program(np.concatenate([scaled, np.ones(groups)]), upper)

        node, hub, _ = Columns.of(region.live)
        hubs, spokes = np.flatnonzero(node == hub), np.flatnonzero(node != hub)
        spokes = spokes[~region.certain_hubs[hub[spokes]]]
        own_hub = self._column[hub[spokes] * (n + 1)]
        fifth = n + 1 + np.arange(len(spokes))
        rows = np.concatenate([node, np.full(len(hubs), n), fifth, fifth])
        columns = np.concatenate([np.arange(size), hubs, spokes, own_hub])
        values = np.repeat([1.0, -1.0], [len(rows) - len(spokes), len(spokes)])
        upper = np.concatenate([np.ones(n), [region.most], np.zeros(len(spokes))])
        lower = np.concatenate([np.ones(n), [region.fewest], np.full(len(spokes), -np.inf)])
        self._first_row = len(upper)
        self._program.add_rows(Entries(rows, columns, values), lower, upper)
        if crisp.capacitated:
            self._add_capacities(node, hub, crisp)
        self.add(region.rows)

    def _add_capacities(self, node: Ints, hub: Ints, crisp: Crisp) -> None:
        """Their duals are not read: `bound.py` finds the best ones itself."""
        wanted = np.bincount(hub, crisp.demand[node], self._n)
        columns = np.flatnonzero((wanted > crisp.capacity)[hub])
        node, hub = node[columns], hub[columns]
        limited, row = np.unique(hub, return_inverse=True)
        share = crisp.demand[node] / crisp.capacity[hub] - (node == hub)
        zeros = np.zeros(len(limited))
        self._program.add_rows(Entries(row, columns, share), zeros - np.inf, zeros)
        self._first_row += len(limited)

    @property
    def size(self) -> int:
        return len(self._flat)

    def add(self, rows: Rows) -> None:
        if not len(rows.group):
            return
        is_cut = rows.group != CONSTRAINT
        scale = np.where(is_cut, 1 / self._unit, 1.0)
        row, column = rows.row, self._column[rows.column]
        live = column >= 0
        value = np.clip(rows.value * scale[row], -DEAREST * SCALED_COST, DEAREST * SCALED_COST)
        entries = Entries(
            np.concatenate([row[live], np.flatnonzero(is_cut)]),
            np.concatenate([column[live], self.size + rows.group[is_cut]]),
            np.concatenate([value[live], np.full(is_cut.sum(), -1.0)]),
        )
        self._program.add_rows(
            entries, np.full(len(scale), -np.inf), np.where(is_cut, 0.0, rows.limit)
        )
        self._row_scale = np.concatenate([self._row_scale, scale])
        self.rows = self.rows.plus(rows)

    def solve(self, live: Mask, clock: SolveClock) -> LinearOptimum | None:
        """The optimum; ``None`` if there is none, or HiGHS ran out of time or precision."""
        self._program.forbid(np.flatnonzero(~live.ravel()[self._flat]))
        self._program.solve_linear(clock)
        if not self._program.optimal or (values := self._program.values) is None:
            return None
        Z = np.zeros((self._n, self._n))
        Z.flat[self._flat] = values[: self.size]
        rows = self._with_duals(duals := self._program.duals * self._unit)
        tight = (rows.group == CONSTRAINT) & (rows.at(Z) > rows.limit - NEARLY_BINDING)
        return LinearOptimum(Z, duals[: self._n], rows.only((rows.duals > 0) | tight))

    @property
    def ray(self) -> tuple[Rows, Floats] | None:
        """The weights on the rows and the nodes, if HiGHS found the program infeasible."""
        ray = self._program.dual_ray
        return None if ray is None else (self._with_duals(ray), ray[: self._n])

    def refutes(self, region: Region, crisp: Crisp) -> bool:
        """Whether there is a ray that passes our own check."""
        return (ray := self.ray) is not None and is_refuted(region, ray[0], crisp, ray[1])

    def _with_duals(self, duals: Floats) -> Rows:
        return self.rows._replace(duals=np.maximum(-duals[self._first_row :], 0) * self._row_scale)
