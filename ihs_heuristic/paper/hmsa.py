"""HMSA, the paper's hybrid multi-start simulated annealing (Section 6)."""

import math
from typing import NamedTuple

import numpy as np

from ihs_core import Design, InputError, Problem, Result
from ihs_core.crisp import Crisp
from ihs_core.result import make_result
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.compiling import lean
from ihs_core.support.errors import check_integer, check_number, check_type
from ihs_heuristic.hub_counts import best_design
from ihs_heuristic.monitor import Monitor, run_on_clock, stopped

from .encoding import (
    BEST,
    OBJECTIVE,
    VIOLATIONS,
    Pool,
    Roles,
    copy,
    decode,
    empty_pool,
    randomise,
    roles_of,
    tally,
)
from .moves import move
from .scoring import keep_best, score

LARGE = 50  # nodes, from which the paper uses its settings for large networks
SCALED_UNITS = 10_000  # with `scaled`, the first objective counts as this many degrees
VIOLATION_TOLERANCE = 5  # on average, a move may add one part in this many to the violations


class Schedule(NamedTuple):
    start_temperature: float
    final_temperature: float
    cooling: float
    iterations: int
    patience: int
    boltzmann: float
    exchange: float
    mode_move: float
    scaled: bool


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
    exchange: float = 0.6,
    mode_move: float = 0.2,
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
        Its status is ``feasible``, or ``no_solution`` if no valid design was found.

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
    check_type(problem, Problem)
    large = problem.n >= LARGE
    starts = check_integer("starts", (5 if large else 2) if starts is None else starts, 1, 10_000)
    schedule = Schedule(
        check_number("start_temperature", start_temperature),
        check_number("final_temperature", final_temperature),
        check_number("cooling", cooling, 0, 1),
        check_integer("iterations", iterations, 1, 2**40),
        check_integer("patience", patience, 1, 2**40),
        check_number("boltzmann", boltzmann),
        check_number("exchange", exchange, 0, 1),
        check_number("mode_move", mode_move, 0, 1),
        bool(scaled),
    )
    if final_temperature > start_temperature:
        raise InputError("final_temperature must not exceed start_temperature")
    rng = np.random.default_rng(seed := check_integer("seed", seed))

    def run(crisp: Crisp, clock: SolveClock, *_: object) -> Design | None:
        pool = empty_pool(crisp, starts + 2)
        randomise(crisp, pool, starts, rng)
        run_on_clock(clock, anneal, crisp, roles_of(crisp), pool, schedule, rng)
        return decode(pool, BEST)

    limit = (100 if large else 10) if time_limit is None else time_limit
    with SolveClock(limit, progress) as clock:
        return make_result(problem, "hmsa", best_design(problem, clock, run), clock, seed=seed)


@lean
def anneal(
    monitor: Monitor,
    crisp: Crisp,
    roles: Roles,
    pool: Pool,
    schedule: Schedule,
    rng: np.random.Generator,
) -> None:
    """Anneal all rows of the pool but the last two, leaving the best solution in the last."""
    starts = len(pool.group) - 2
    best, trial = starts + 1, starts
    for s in range(starts):
        tally(crisp, pool, s)
        score(crisp, pool, s, np.inf)
        keep_best(monitor, pool, s, best, 0)
    unit = pool.score[0, OBJECTIVE] / SCALED_UNITS if schedule.scaled else 1.0
    temperature, idle, step = schedule.start_temperature, 0, 0
    while temperature >= schedule.final_temperature and idle < schedule.patience:
        idle += 1
        for _ in range(schedule.iterations):
            step += 1
            for s in range(starts):
                if stopped(monitor):
                    return
                copy(pool, s, trial)
                move(crisp, roles, pool, trial, schedule.exchange, schedule.mode_move, rng)
                # Drawing the tolerated loss first lets scoring give up on a hopeless trial.
                luck = -math.log(1 - rng.random())
                violations = pool.score[s, VIOLATIONS]
                acceptance_threshold = (
                    pool.score[s, OBJECTIVE] + luck * schedule.boltzmann * temperature * unit
                )
                score(crisp, pool, trial, np.inf if violations else acceptance_threshold)
                tolerable = pool.score[trial, VIOLATIONS] <= violations * (
                    1 + luck / VIOLATION_TOLERANCE
                )
                if tolerable and (
                    violations or pool.score[trial, OBJECTIVE] <= acceptance_threshold
                ):
                    copy(pool, trial, s)
                    if keep_best(monitor, pool, s, best, step):
                        idle = 0
        temperature *= schedule.cooling
