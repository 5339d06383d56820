"""HMSA, the paper's hybrid multi-start simulated annealing (Section 6)."""

import numpy as np

from ihs_core import Design, InputError, Problem, Result
from ihs_core.crisp.arrays import Crisp
from ihs_core.problem import check_problem
from ihs_core.result import make_result
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.errors import check_integer
from ihs_heuristic.annealing import REMEMBERED, Schedule, Statistics, anneal, new_statistics
from ihs_heuristic.encoding import BEST, decode, empty_pool, randomise, roles_of
from ihs_heuristic.hub_counts import best_design
from ihs_heuristic.monitor import run_on_clock
from ihs_heuristic.moves import EXCHANGE_CHANCE, MODE_CHANCE
from ihs_heuristic.ranges import checked

LARGE = 50  # nodes, from which the paper uses its settings for large networks
EVIDENCE = 100  # uphill moves; from fewer, nothing is said about the temperatures
REMEDY = "The method hmsa-auto fits them to the data."
TOO_HOT = (
    "HMSA ended while it still accepted most uphill moves, so its temperatures are too high for "
    f"these units. {REMEDY}"
)
TOO_COLD = (
    "HMSA accepted no uphill move at its start, so its temperatures are too low for these units. "
    f"{REMEDY}"
)
MISFITS = (TOO_HOT, TOO_COLD)


def hmsa(
    problem: Problem,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    starts: int | None = None,
    start_temperature: float = 1000.0,
    final_temperature: float = 1.0,
    cooling: float = 0.97,
    iterations: int = 100,
    patience: int = 50,
    boltzmann: float = 0.3,
    exchange: float = EXCHANGE_CHANCE,
    mode_move: float = MODE_CHANCE,
    scaled: bool = False,
    progress: Listener | None = None,
) -> Result:
    """Find a good design with HMSA, the paper's hybrid multi-start simulated annealing.

    Several random solutions are improved side by side, by small random moves. A move that makes
    the objective worse by ``delta`` is accepted with the chance
    ``exp(-delta / (boltzmann * temperature))``. A solution holds one mode for each two hubs, so
    HMSA can miss an optimum that mixes modes on a hub link. The default settings are the
    paper's, except that the paper has no move that changes a mode.

    Parameters
    ----------
    problem
        The problem to solve.
    seed
        The same seed gives the same design, unless the time limit ends the search.
    time_limit
        The most seconds to spend. By default 10, or 100 on networks of 50 nodes or more.
    starts
        The number of solutions. By default 2, or 5 on networks of 50 nodes or more.
    start_temperature
        The temperature at the start.
    final_temperature
        Stop when the temperature falls below this.
    cooling
        Each cooling multiplies the temperature by this factor.
    iterations
        The number of moves that each solution tries between two coolings.
    patience
        Stop after this many coolings without a new best design.
    boltzmann
        The factor on the temperature in the formula above. A larger one accepts more moves.
    exchange
        The chance that a move which keeps the modes is an exchange, and not a shift. An
        exchange makes a spoke the hub of its group. A shift moves a spoke to another hub.
    mode_move
        The chance that a move changes the mode of one hub link. With 0, the algorithm is the
        one that the paper prints.
    scaled
        Measure temperatures in 1/10,000 of the first solution's objective, so that the search
        does not depend on the units of the data.
    progress
        A function that is called with each new point of the result's ``trace``.
        The steps of the trace are iterations.

    Returns
    -------
    Result
        Its status is ``feasible``, or ``no_solution`` if no valid design was found. Its ``notes``
        say so if the temperatures did not suit the units of the data; see `hmsa_auto`.

    Raises
    ------
    InputError
        If a setting is out of its range.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import hmsa
    >>> hmsa(Problem(instances.load("rg10"), p=3), seed=1).hubs
    ['4', '8', '9']
    """
    given = locals().copy()
    check_problem(problem, "hmsa")
    starts = check_integer("starts", usual_starts(problem) if starts is None else starts, 1, 10_000)
    schedule = Schedule(**checked(Schedule, given), scaled=bool(scaled))
    if final_temperature > start_temperature:
        raise InputError("final_temperature must not exceed start_temperature")
    rng = np.random.default_rng(seed := check_integer("seed", seed))

    notes: set[str] = set()

    def run(crisp: Crisp, clock: SolveClock, *_: object) -> Design | None:
        pool, stats = empty_pool(crisp, starts + 2), new_statistics()
        randomise(crisp, pool, starts, rng)
        run_on_clock(clock, anneal, crisp, roles_of(crisp), pool, schedule, stats, rng)
        notes.update(_misfit(stats))
        return decode(pool, BEST)

    limit = (100 if problem.n >= LARGE else 10) if time_limit is None else time_limit
    with SolveClock(limit, progress) as clock:
        design = best_design(problem, clock, run)
        return make_result(problem, "hmsa", design, clock, seed=seed, notes=sorted(notes))


def usual_starts(problem: Problem) -> int:
    return 5 if problem.n >= LARGE else 2


def _misfit(stats: Statistics) -> list[str]:
    """What is wrong with the temperatures, judged by the first and the last uphill moves."""
    judged = min(int(stats.uphill[0]), REMEMBERED)
    if judged < EVIDENCE:
        return []
    if stats.refused[0] >= judged:
        return [TOO_COLD]
    return [TOO_HOT] if stats.accepted.sum() > judged / 2 else []
