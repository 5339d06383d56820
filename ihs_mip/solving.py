"""The one entry to every method that proves."""

from ihs_core import Design, DesignError, Problem, Result, evaluate
from ihs_core.result import make_result
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.errors import check_choice, check_type, place

from .exact.search import search
from .incumbent import Incumbent

METHODS = ("exact", "tight", "paper")


def solve(
    problem: Problem,
    method: str = "exact",
    *,
    time_limit: float | None = None,
    start: Design | None = None,
    progress: Listener | None = None,
) -> Result:
    """Find the best design and prove it. A time limit or Ctrl-C keeps the design and the bound.

    Parameters
    ----------
    method
        ``exact`` reaches hundreds of nodes. ``tight`` and ``paper`` solve the Pyomo models of
        `build_model`, and stop near 10 to 15 nodes.
    time_limit
        Seconds, without compiling.
    start
        A valid design to start from.
    progress
        Called with each new point of the result's ``trace``.
    """
    check_type(problem, Problem)
    check_choice("method", method, METHODS)
    joint = problem.service == "joint"
    per_path = problem.replace(service="per-path") if joint else problem
    with SolveClock(time_limit, progress) as clock:
        best = Incumbent(per_path.crisp)
        if start is not None:
            with place("the starting design"):
                best.offer(evaluate(per_path, start).design.hub_of.copy())
        if method == "exact":
            bound = search(per_path.crisp, best, clock)
        else:
            from .models.model_solving import solve_model  # Pyomo is slow to import

            bound = solve_model(per_path, method, best, clock)
        design = None if best.hub_of is None else Design(best.hub_of)
        notes = [_NOT_JOINT] if joint else []
        try:
            return make_result(problem, method, design, clock, bound=bound, notes=notes)
        except DesignError:
            if not joint:
                raise
            notes.append("The best per-path design exceeds max_time jointly: try vns.")
            return make_result(problem, method, None, clock, bound=bound, notes=notes)


_NOT_JOINT = (
    "The exact methods cannot minimise the joint time. They solved the per-path problem, whose "
    "optimum is a bound; the other figures are those of its design under joint service."
)
