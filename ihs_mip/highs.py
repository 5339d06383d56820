"""The one place that calls HiGHS: a linear or integer program given as arrays."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock

Status = highspy.HighsModelStatus
SLICE_SECONDS = 0.5
POLL_SECONDS = 0.05

_COMMON = {"output_flag": False, "parallel": "off", "threads": 1}
_LINEAR = {"presolve": "off", "solver": "simplex"}
_INTEGER = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "presolve_rule_off": 2**15,  # probing, which takes longer here than all the rest
}
_ROUGH = {"mip_rel_gap": 0.01, "mip_max_nodes": 20, "mip_heuristic_run_feasibility_jump": False}


class Entries(NamedTuple):
    """The coefficients of some rows, in any order."""

    row: Ints
    column: Ints
    value: Floats


class Program:
    """Minimise ``cost @ x`` over ``lower <= x <= upper`` and the rows that are added."""

    def __init__(
        self, cost: Floats, upper: Floats, integer: Mask | None = None, lower: Floats | None = None
    ) -> None:
        """By default no variable is integer, and none is negative."""
        self._highs = highs = highspy.Highs()
        self._has_integers = integer is not None and bool(integer.any())
        for name, value in (_COMMON | (_LINEAR if integer is None else _INTEGER)).items():
            self._set(name, value)
        count, every = len(cost), np.arange(len(cost), dtype=np.int32)
        _checked(
            highs.addVars(count, np.zeros(count) if lower is None else lower, upper),
            "the variables",
        )
        _checked(highs.changeColsCost(count, every, cost), "the costs")
        if integer is not None:
            _checked(highs.changeColsIntegrality(count, every, integer.astype(np.uint8)), "types")

    def _set(self, name: str, value: Any) -> None:
        _checked(self._highs.setOptionValue(name, value), f"the option {name}")

    def _run(self) -> None:
        """HiGHS keeps a scheduler for each thread, and refuses a solve of another thread count.

        So we neither use one that the user's own model has left, nor leave ours behind.
        """
        highspy.Highs.resetGlobalScheduler(False)
        try:
            self._highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(False)

    def add_rows(self, entries: Entries, lower: Floats, upper: Floats) -> None:
        order = np.argsort(entries.row, kind="stable")
        starts = np.searchsorted(entries.row[order], np.arange(len(lower))).astype(np.int32)
        columns, values = entries.column[order].astype(np.int32), entries.value[order]
        status = self._highs.addRows(len(lower), lower, upper, len(order), starts, columns, values)
        _checked(status, "the rows")

    def forbid(self, columns: Ints) -> None:
        """Fix these variables at zero."""
        zeros = np.zeros(len(columns))
        status = self._highs.changeColsBounds(len(columns), columns.astype(np.int32), zeros, zeros)
        _checked(status, "the bounds")

    def solve_linear(self, clock: SolveClock) -> None:
        """Run the simplex method from the last basis, in slices so that Ctrl-C is seen."""
        while True:
            seconds = min(clock.remaining, SLICE_SECONDS + 0.1 * self._highs.getRunTime())
            self._set("time_limit", self._highs.getRunTime() + seconds)  # earlier runs count
            self._run()
            if self._highs.getModelStatus() != Status.kTimeLimit or clock.expired:
                return

    def solve_integer(
        self, clock: SolveClock, start: Floats | None, report: Callable[[float, float], None]
    ) -> None:
        """Branch and cut to a gap of zero; `report` hears of the objective and the bound."""

        def poll(event: Any) -> None:
            report(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound)

        if start is not None:
            every = np.arange(len(start), dtype=np.int32)
            _checked(self._highs.setSolution(len(start), every, start), "the start")
        self._set("time_limit", clock.remaining)
        self._highs.cbMipInterrupt.subscribe(poll)
        with ThreadPoolExecutor(1) as pool:  # this thread stays free to handle Ctrl-C
            running = pool.submit(self._run)
            try:
                while not wait([running], POLL_SECONDS).done and not clock.interrupted:
                    pass
            finally:
                self._set("time_limit", 0.0)  # presolve calls no callback, but reads the clock
        running.result()

    def solve_roughly(self, clock: SolveClock) -> None:
        """Look for a good whole solution, where nothing has to be proven."""
        for name, value in (_ROUGH | {"time_limit": clock.remaining}).items():
            self._set(name, value)
        self._run()

    @property
    def nodes(self) -> int:
        """Of the tree of branch and cut."""
        return max(0, self._highs.getInfo().mip_node_count)

    @property
    def optimal(self) -> bool:
        return self._highs.getModelStatus() == Status.kOptimal

    @property
    def infeasible(self) -> bool:
        """Only a program with a negative cost or variable can be `unbounded` instead."""
        return self._highs.getModelStatus() in (Status.kInfeasible, Status.kUnboundedOrInfeasible)

    @property
    def unbounded(self) -> bool:
        """Whether it may be so."""
        return self._highs.getModelStatus() in (Status.kUnbounded, Status.kUnboundedOrInfeasible)

    @property
    def values(self) -> Floats | None:
        """The best feasible point, if one is known."""
        if self._highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        return np.array(self._highs.getSolution().col_value)

    @property
    def objective(self) -> float:
        return self._highs.getInfo().objective_function_value

    @property
    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def proven_bound(self, upper: Floats) -> float:
        """The bound that the duals give for ``x <= upper``. No tolerance can make it false."""
        lp, duals = self._highs.getLp(), self.duals
        sides = np.where(duals > 0, lp.row_lower_, lp.row_upper_)
        duals[np.isinf(sides)] = sides[np.isinf(sides)] = 0.0
        kind = (
            sparse.csc_array
            if lp.a_matrix_.format_ == highspy.MatrixFormat.kColwise
            else sparse.csr_array
        )
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        reduced = lp.col_cost_ - duals @ kind(entries, (lp.num_row_, lp.num_col_))
        return float(duals @ sides + np.minimum(reduced, 0) @ np.minimum(upper, lp.col_upper_))

    @property
    def dual_ray(self) -> Floats | None:
        """Weights on the rows, signed like `duals`, that are said to show infeasibility."""
        if not self.infeasible:
            return None
        _, exists, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        return np.array(ray) if exists else None

    @property
    def integer_bound(self) -> float:
        if self.infeasible:
            return np.inf
        if not self._has_integers:  # HiGHS then solves a linear program, and sets no such bound
            return self.objective if self.optimal else 0.0
        stopped = self._highs.getModelStatus() == Status.kTimeLimit
        return max(0.0, self._highs.getInfo().mip_dual_bound) if self.optimal or stopped else 0.0


def _checked(status: highspy.HighsStatus, what: str) -> None:
    """HiGHS raises nothing: it returns an error code and carries on without the data."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")
