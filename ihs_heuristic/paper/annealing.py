"""The annealing loop, which `hmsa`, `hmsa_auto` and `vns` each run on their own schedule."""

import math
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.monitor import Monitor, stopped

from .encoding import OBJECTIVE, VIOLATIONS, Pool, Roles, copy, tally
from .foresight import floor_after
from .moves import draw_move, make_move
from .scoring import keep_best, score

SCALED_UNITS = 10_000  # with `scaled`, the first objective counts as this many degrees
VIOLATION_TOLERANCE = 5  # on average, a move may add one part in this many to the violations
ROUNDING = 1e-9  # a move that adds a smaller share to the objective is level, and not uphill
REMEMBERED = 1024  # uphill moves


class Schedule(NamedTuple):
    start_temperature: float
    final_temperature: float
    cooling: float
    iterations: int
    patience: int
    boltzmann: float
    exchange: float
    mode_move: float
    scaled: bool = False
    measuring: bool = False  # score even a hopeless move in full, so that its size is known


class Course(NamedTuple):
    """How an annealing has gone so far. An *uphill* move makes a valid solution worse."""

    steps: Ints  # one number, as are the next two
    uphill: Ints  # how many such moves were tried
    refused: Ints  # how many of them came before the first that was accepted
    sizes: Floats  # a ring with the latest ones
    accepted: Mask  # likewise


def new_course() -> Course:
    steps, uphill, refused = np.zeros((3, 1), np.int64)
    return Course(steps, uphill, refused, np.zeros(REMEMBERED), np.zeros(REMEMBERED, bool))


@lean
def anneal(
    monitor: Monitor,
    crisp: Crisp,
    roles: Roles,
    pool: Pool,
    schedule: Schedule,
    course: Course,
    rng: np.random.Generator,
) -> None:
    """Anneal all rows of the pool but the last two, leaving the best solution in the last.

    A further call goes on with the same solutions.
    """
    starts = len(pool.group) - 2
    best, trial = starts + 1, starts
    for s in range(starts):
        if pool.score[s, OBJECTIVE] == np.inf:
            tally(crisp, pool, s)
            score(crisp, pool, s, np.inf)
            keep_best(monitor, pool, s, best, course.steps[0])
    unit = pool.score[0, OBJECTIVE] / SCALED_UNITS if schedule.scaled else 1.0
    temperature, idle = schedule.start_temperature, 0
    while temperature >= schedule.final_temperature and idle < schedule.patience:
        idle += 1
        for _ in range(schedule.iterations):
            course.steps[0] += 1
            for s in range(starts):
                if stopped(monitor):
                    return
                move = draw_move(crisp, roles, pool, s, schedule.exchange, schedule.mode_move, rng)
                # Drawing the tolerated loss first lets us give up early on a hopeless move.
                luck = -math.log(1 - rng.random())
                violations, objective = pool.score[s, VIOLATIONS], pool.score[s, OBJECTIVE]
                threshold = objective + luck * schedule.boltzmann * temperature * unit
                hopeless = np.inf if violations or schedule.measuring else threshold
                floor = floor_after(crisp, pool, s, move) if hopeless < np.inf else 0.0
                if floor > hopeless * (1 + ROUNDING):
                    _note_uphill(course, floor - objective, False)
                    continue
                copy(pool, s, trial)
                make_move(crisp, pool, trial, move)
                score(crisp, pool, trial, hopeless)
                tolerable = pool.score[trial, VIOLATIONS] <= violations * (
                    1 + luck / VIOLATION_TOLERANCE
                )
                accepted = tolerable and (
                    violations > 0 or pool.score[trial, OBJECTIVE] <= threshold
                )
                size = pool.score[trial, OBJECTIVE] - objective
                if tolerable and not violations and size > ROUNDING * objective:
                    _note_uphill(course, size, accepted)
                if accepted:
                    copy(pool, trial, s)
                    if keep_best(monitor, pool, s, best, course.steps[0]):
                        idle = 0
        temperature *= schedule.cooling


@inlined
def _note_uphill(course: Course, size: float, accepted: bool) -> None:
    at = course.uphill[0] % REMEMBERED
    course.sizes[at], course.accepted[at] = size, accepted
    course.refused[0] += course.refused[0] == course.uphill[0] and not accepted
    course.uphill[0] += 1
