"""The linear program of a region: ``Z``, constraints (4) to (6), capacities, and the rows found.

Under multiple allocation it has only the diagonal of ``Z``, and of the constraints only their sum.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_mip.highs import Entries, Program

from .bound import is_refuted
from .region import LinearOptimum, Region
from .rows import CONSTRAINT, Rows

SCALED_COST = 1e4  # about the optimum that HiGHS sees
LARGEST = 1e7  # a larger coefficient is cut back, as only the duals are used


class Relaxation:
    """Minimises ``cost @ Z`` plus one variable for the remaining cost of each group of pairs."""

    def __init__(
        self, region: Region, cost: Floats, crisp: Crisp, groups: int, scale: float
    ) -> None:
        self._n = n = len(cost)
        self._unit, self._multiple = scale / SCALED_COST, crisp.multiple
        self._flat = np.flatnonzero(
            np.diag(region.live.diagonal()) if crisp.multiple else region.live
        )
        self.size, self.rows = len(self._flat), Rows.none()
        self._first_row, self._row_scale = 0, np.empty(0)
        self._column, every = np.full(n * n, -1), np.arange(self.size)
        self._column[self._flat] = every
        (node, hub), certain = np.divmod(self._flat, n), region.certain_hubs
        scaled = np.minimum(cost.ravel()[self._flat] / self._unit, LARGEST)
        upper = np.concatenate([np.ones(self.size), np.full(groups, np.inf)])
        lower = np.zeros(len(upper))
        lower[: self.size] = certain[hub] & crisp.multiple
        self._program = Program(np.concatenate([scaled, np.ones(groups)]), upper, None, lower)

        if not crisp.multiple:  # each node has one hub
            self._constrain(Entries(node, every, np.ones(self.size)), n, 1, 1)
        self._node_rows, hubs = self._first_row, every[node == hub]
        count = Entries(np.zeros_like(hubs), hubs, np.ones(len(hubs)))
        self._constrain(count, 1, region.fewest, region.most)
        if len(spokes := every[(node != hub) & ~certain[hub]]):  # a node's hub is open
            row, own_hub = np.arange(len(spokes)), self._column[hub[spokes] * (n + 1)]
            signs = np.repeat([1.0, -1.0], len(spokes))
            entries = Entries(np.tile(row, 2), np.concatenate([spokes, own_hub]), signs)
            self._constrain(entries, len(spokes), -np.inf, 0)
        if crisp.capacitated:
            self._add_capacities(node, hub, crisp)
        self.add(region.rows)

    def _constrain(self, entries: Entries, count: int, lower: float, upper: float) -> None:
        self._program.add_rows(entries, np.full(count, lower, float), np.full(count, upper, float))
        self._first_row += count

    def _add_capacities(self, node: Ints, hub: Ints, crisp: Crisp) -> None:
        """Their duals are not read: `bound.py` finds the best ones itself."""
        wanted = np.bincount(hub, crisp.demand[node], self._n)
        columns = np.flatnonzero((wanted > crisp.capacity)[hub])
        node, hub = node[columns], hub[columns]
        limited, row = np.unique(hub, return_inverse=True)
        share = crisp.demand[node] / crisp.capacity[hub] - (node == hub)
        self._constrain(Entries(row, columns, share), len(limited), -np.inf, 0)

    def add(self, rows: Rows) -> None:
        if not len(rows.group):
            return
        is_cut = rows.group != CONSTRAINT
        scale = np.where(is_cut, 1 / np.maximum(self._unit, -rows.limit / LARGEST), 1.0)
        row, column = rows.row, self._column[rows.column]
        live = column >= 0
        value = np.clip(rows.value * scale[row], -LARGEST, LARGEST)
        entries = Entries(
            np.concatenate([row[live], np.flatnonzero(is_cut)]),
            np.concatenate([column[live], self.size + rows.group[is_cut]]),
            np.concatenate([value[live], np.full(is_cut.sum(), -1.0)]),
        )
        upper = rows.limit * scale if self._multiple else np.where(is_cut, 0.0, rows.limit)
        self._program.add_rows(entries, np.full(len(scale), -np.inf), upper)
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
        duals = self._program.duals * self._unit
        return LinearOptimum(Z, duals[: self._node_rows], self._with_duals(duals))

    @property
    def ray(self) -> tuple[Rows, Floats] | None:
        """The weights on the rows and the nodes, if HiGHS found the program infeasible."""
        ray = self._program.dual_ray
        return None if ray is None else (self._with_duals(ray), ray[: self._node_rows])

    def refutes(self, region: Region, crisp: Crisp) -> bool:
        """Whether there is a ray that passes our own check."""
        return (ray := self.ray) is not None and is_refuted(region, ray[0], crisp, ray[1])

    def _with_duals(self, duals: Floats) -> Rows:
        return self.rows._replace(duals=np.maximum(-duals[self._first_row :], 0) * self._row_scale)
