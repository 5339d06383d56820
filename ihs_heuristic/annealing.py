"""The annealing loop, which `hmsa`, `hmsa_auto` and `vns` each run on their own schedule."""

import math
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

from .archive import offer_encoded
from .encoding import OBJECTIVE, VIOLATIONS, Pool, Roles, copy, tally
from .monitor import Monitor, stopped
from .move_bounds import bound_after
from .moves import draw_move, make_move
from .ranges import Count, Number, Share
from .scoring import keep_best, score

SCALED_UNITS = 10_000  # with `scaled`, the first objective counts as this many degrees
VIOLATION_TOLERANCE = 5  # on average, a move may add one part in this many to the violations
ROUNDING = 1e-9  # a move that adds a smaller share to the objective is level, and not uphill
REMEMBERED = 1024  # uphill moves


class Schedule(NamedTuple):
    start_temperature: Number
    final_temperature: Number
    cooling: Share
    iterations: Count
    patience: Count
    boltzmann: Number
    exchange: Share
    mode_move: Share
    scaled: bool = False
    measuring: bool = False  # score every move in full, so that its size is known


class Statistics(NamedTuple):
    """How an annealing has gone so far. An *uphill* move makes a valid solution worse."""

    steps: Ints  # one number, as are the next two
    uphill: Ints  # how many such moves were tried
    refused: Ints  # how many of them came before the first that was accepted
    sizes: Floats  # a ring with the latest ones
    accepted: Mask  # likewise


def new_statistics() -> Statistics:
    steps, uphill, refused = np.zeros((3, 1), np.int64)
    return Statistics(steps, uphill, refused, np.zeros(REMEMBERED), np.zeros(REMEMBERED, bool))


@lean
def anneal(
    monitor: Monitor,
    crisp: Crisp,
    roles: Roles,
    pool: Pool,
    schedule: Schedule,
    stats: Statistics,
    rng: np.random.Generator,
) -> None:
    """Anneal all rows of the pool but the last two, leaving the best solution in the last.

    A further call goes on with the same solutions.
    """
    starts = trial = len(pool.group) - 2
    for s in range(starts):
        if pool.score[s, OBJECTIVE] == np.inf:
            tally(crisp, pool, s)
            score(crisp, pool, s, np.inf)
            offer_encoded(monitor.archive, crisp, pool, s)
            keep_best(monitor, pool, s, stats.steps[0])
    unit = pool.score[0, OBJECTIVE] / SCALED_UNITS if schedule.scaled else 1.0
    temperature, idle = schedule.start_temperature, 0
    while temperature >= schedule.final_temperature and idle < schedule.patience:
        idle += 1
        for _ in range(schedule.iterations):
            stats.steps[0] += 1
            for s in range(starts):
                if stopped(monitor):
                    return
                move = draw_move(crisp, roles, pool, s, schedule.exchange, schedule.mode_move, rng)
                # Drawing the tolerated loss first lets us give up early on a bad move.
                slack = -math.log(1 - rng.random())
                violations, objective = pool.score[s, VIOLATIONS], pool.score[s, OBJECTIVE]
                threshold = objective + slack * schedule.boltzmann * temperature * unit
                cutoff = np.inf if violations or schedule.measuring else threshold
                bound = bound_after(crisp, pool, s, move) if cutoff < np.inf else 0.0
                if bound > cutoff * (1 + ROUNDING):
                    _note_uphill(stats, bound - objective, False)
                    continue
                copy(pool, s, trial)
                make_move(crisp, pool, trial, move)
                score(crisp, pool, trial, cutoff)
                tolerable = pool.score[trial, VIOLATIONS] <= violations * (
                    1 + slack / VIOLATION_TOLERANCE
                )
                accepted = tolerable and (
                    violations > 0 or pool.score[trial, OBJECTIVE] <= threshold
                )
                size = pool.score[trial, OBJECTIVE] - objective
                if tolerable and not violations and size > ROUNDING * objective:
                    _note_uphill(stats, size, accepted)
                if accepted:
                    copy(pool, trial, s)
                    offer_encoded(monitor.archive, crisp, pool, s)
                    if keep_best(monitor, pool, s, stats.steps[0]):
                        idle = 0
        temperature *= schedule.cooling


@inlined
def _note_uphill(stats: Statistics, size: float, accepted: bool) -> None:
    at = stats.uphill[0] % REMEMBERED
    stats.sizes[at], stats.accepted[at] = size, accepted
    stats.refused[0] += stats.refused[0] == stats.uphill[0] and not accepted
    stats.uphill[0] += 1
