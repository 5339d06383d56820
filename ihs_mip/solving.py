"""The one entry to every method that proves."""

import math
from contextlib import ExitStack

from ihs_core import Design, DesignError, InputError, Problem, Result, evaluate
from ihs_core.crisp.arrays import is_tiny
from ihs_core.problem import check_problem
from ihs_core.result import make_result
from ihs_core.routing.loads import shortage
from ihs_core.support.clock import Listener, Progress, SolveClock
from ihs_core.support.cluster import connected
from ihs_core.support.compiling import interpreter
from ihs_core.support.compiling.waiting import Abandoned
from ihs_core.support.cores import thread_count
from ihs_core.support.errors import check_choice, check_type, place
from ihs_core.support.files import PathName, check_output

from .certificates.statement import check_certifiable
from .certificates.writing import certify
from .designs.incumbent import Incumbent
from .exact.search import Search
from .exact.sharing.checkpoint import Checkpoint
from .exact.sharing.executors import ClusterExecutor, Executor

METHODS = ("exact", "tight", "flow", "paper")
DESIGN_SHARE = 1 / 3  # of the time limit, if a certificate is to follow


def solve(
    problem: Problem,
    method: str = "exact",
    *,
    time_limit: float | None = None,
    start: Design | None = None,
    progress: Listener | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathName | None = None,
    certificate: PathName | None = None,
) -> Result:
    """Find the best design, and prove that it is the best.

    If the time limit or Ctrl-C ends the search, the result still has the best design and bound
    so far. Under joint service these methods solve the per-path problem, whose optimum is a
    lower bound, and the result's notes say so.

    Parameters
    ----------
    problem
        The problem to solve.
    method
        ``exact`` is the method for large networks. ``tight``, ``flow`` and ``paper`` solve the
        Pyomo models of `build_model`. ``flow`` is practical up to about 50 nodes, and the other
        two up to 10 or 15.
    time_limit
        The most seconds to spend, not counting compilation. By default there is no limit.
    start
        A valid design to start from, such as one that a heuristic found.
    progress
        A function that is called with each new point of the result's ``trace``.
    threads
        The most threads to use on this computer. By default it is every core that the process
        may use. With one thread, a proof gives the same design every time.
    scheduler
        The address of a Dask scheduler, whose workers then do the search of ``exact``.
    checkpoint
        A file in which ``exact`` keeps the state of the proof. If the file exists, the proof goes
        on from there. SIGTERM then acts as Ctrl-C does.
    certificate
        A file for a proof that anyone can check. A second search on this computer writes it, in
        the last two thirds of any time limit. The status and the bound are those that it proves.

    Returns
    -------
    Result
        Its status is ``optimal`` or ``infeasible`` if the proof is complete. Otherwise it is
        ``feasible``, or ``no_solution`` if no valid design was found.

    Raises
    ------
    InputError
        If the method is unknown, the time limit is negative, or the problem is too large for
        the method or cannot be stated in it. Also if no scheduler answers, or if the checkpoint
        is damaged or belongs to another problem, or if the problem can have no certificate.
    DesignError
        If `start` is not a valid design.
    ProofError
        If a design beats the proven bound, which would be a bug in the toolkit.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> result = ihs_mip.solve(Problem(instances.load("rg10"), p=3))
    >>> result.status, result.hubs
    ('optimal', ['4', '8', '9'])
    """
    check_type(problem, Problem)
    check_choice("method", method, METHODS)
    if method != "exact" and (scheduler is not None or checkpoint is not None):
        raise InputError(f"only the method exact can use a scheduler or a checkpoint, not {method}")
    if certificate is not None:
        check_certifiable(problem)
        check_output(certificate, inputs=[checkpoint])
    joint = problem.service == "joint"
    per_path = problem.replace(service="per-path") if joint else problem
    check_problem(per_path, method)
    executor, notes = Executor(thread_count(threads)), [_NOT_JOINT] if joint else []
    with ExitStack() as stack:
        file = None if checkpoint is None else Checkpoint(checkpoint, per_path)
        if scheduler is not None:
            executor = ClusterExecutor(stack.enter_context(connected(scheduler)))
        clock = stack.enter_context(SolveClock(time_limit, progress, sigterm=bool(file)))
        best = Incumbent(per_path.crisp)
        with place("the starting design"):
            known = None if start is None else evaluate(per_path, start).design.hub_of.copy()
        first = clock if certificate is None else _for_the_design(clock)
        with interpreter.preferred(is_tiny(per_path.crisp)):
            try:
                if known is not None:
                    best.offer(known)
                bound, remarks = prove(per_path, method, best, first, executor, file)
                notes += remarks
            except Abandoned:  # in the middle of a step, so only what was reported is certain
                bound = (first.trace[-1].bound if first.trace else None) or 0.0
            if certificate is not None:
                bound, remarks = certify(problem, best, clock, thread_count(threads), certificate)
                notes += remarks
        hub_of = known if best.hub_of is None else best.hub_of
        design = None if hub_of is None else Design(hub_of)
        try:
            return make_result(problem, method, design, clock, bound=bound, notes=notes)
        except DesignError:
            if not joint:
                raise
            notes.append("The best per-path design exceeds max_time jointly: try vns.")
            return make_result(problem, method, None, clock, bound=bound, notes=notes)


def _for_the_design(clock: SolveClock) -> SolveClock:
    """The bounds of this search will have no certificate, so only its designs are reported."""

    def report(point: Progress) -> None:
        clock.record(0, math.inf if point.objective is None else point.objective, 0.0)

    return clock.part(DESIGN_SHARE * clock.remaining, report)


def prove(
    problem: Problem,
    method: str,
    best: Incumbent,
    clock: SolveClock,
    executor: Executor | None = None,
    checkpoint: Checkpoint | None = None,
) -> tuple[float, list[str]]:
    """Improve `best`. Returns a lower bound, and notes for the result."""
    if shortage(problem.crisp, problem.instance.nodes):
        return math.inf, []
    if method == "exact":
        search = Search(problem.crisp, best, clock, executor, checkpoint)
        return search.run(), search.notes
    from .models.model_solving import solve_formulation  # Pyomo is slow to import

    return solve_formulation(problem, method, best, clock), []


_NOT_JOINT = (
    "The exact methods cannot minimise the joint time. They solved the per-path problem, whose "
    "optimum is a bound; the other figures are those of its design under joint service."
)
