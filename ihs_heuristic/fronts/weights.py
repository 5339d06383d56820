"""HMSA over a range of weights, which is the paper's way to trade cost against time."""

import math
from itertools import count

import numpy as np

from ihs_core import Design, Problem
from ihs_core.problem import check_problem
from ihs_core.support.clock import SolveClock
from ihs_core.support.errors import check_integer
from ihs_heuristic.annealing import Schedule, anneal, new_statistics
from ihs_heuristic.encoding import empty_pool, randomise, roles_of
from ihs_heuristic.paper.hmsa import hmsa, usual_starts
from ihs_heuristic.paper.hmsa_auto import Annealing, usual_moves
from ihs_heuristic.ranges import checked

from .front import Front

PRINTED = Schedule(**checked(Schedule, hmsa.__kwdefaults__ or {}), scaled=True)
END_SHARE = 0.01  # of the other objective at each end of the front, where it breaks ties
EFFORT = 0.25  # of hmsa-auto's usual moves, for each weight


def hmsa_front(
    problem: Problem,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    calibrated: bool = False,
    weights: int = 7,
    staircases: bool = True,
) -> list[Design]:
    """Search for the Pareto front by running HMSA at many weights.

    The weights apply to cost and time relative to their ranges, so the units do not matter. Every
    solution that HMSA accepts is a candidate, and not only the best one of each run. So it can
    also find points that no weight makes optimal.

    Parameters
    ----------
    problem
        The problem to solve. Its weight is not used.
    seed
        The same seed gives the same designs, if there is no time limit.
    time_limit
        The seconds to spend. All of them are used. Ctrl-C also returns the designs so far.
    calibrated
        Use the temperatures of `hmsa_auto`. Otherwise they are the paper's, measured as with the
        setting ``scaled`` of `hmsa`.
    weights
        The number of weights. Under a time limit, the calibrated runs share the time equally. The
        others have a fixed length, and go on with further weights.
    staircases
        Give each undominated allocation its best modes under every cap on time. Otherwise a design
        has the modes that HMSA found, one for each hub link.

    Returns
    -------
    list of Design
        Valid designs with their modes, from the cheapest to the fastest. None dominates another.

    Raises
    ------
    InputError
        If a setting is out of its range, or the problem has an option that is not supported.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Problem
    >>> from ihs_heuristic import hmsa_front
    >>> hmsa_front(Problem(instances.load("rg10"), p=3), seed=1)[0].hubs.tolist()
    [3, 7, 8]
    """
    check_problem(problem, "hmsa_front")
    weights, starts = check_integer("weights", weights, 1), usual_starts(problem)
    rng, roles = np.random.default_rng(check_integer("seed", seed)), roles_of(problem.crisp)
    with SolveClock(time_limit) as clock:
        front = Front(problem.crisp, clock, staircases, encoded=True)
        for turn in range(weights) if time_limit is None else count():
            crisp = front.weighted(_share_of_cost(turn))
            if calibrated:
                moves = EFFORT * usual_moves(crisp) if time_limit is None else math.inf
                part = clock.part(front.remaining / max(weights - turn, 1))
                front.run(Annealing(crisp, part, moves, rng).run)
            else:
                pool = empty_pool(crisp, starts + 2)
                randomise(crisp, pool, starts, rng)
                front.run(anneal, crisp, roles, pool, PRINTED, new_statistics(), rng)
            if not front.remaining:
                break
        return front.designs()


def _share_of_cost(turn: int) -> float:
    """The two ends, then 1/2, 1/4, 3/4, 1/8 and so on, so that it may stop at any turn."""
    if turn < 2:
        return END_SHARE if turn else 1 - END_SHARE
    digits = f"{turn - 1:b}"
    return int(digits[::-1], 2) / 2 ** len(digits)
