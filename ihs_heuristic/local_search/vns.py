"""`vns`: variable neighbourhood search, with the best modes for every solution it judges."""

import math
from contextlib import suppress

import numpy as np

from ihs_core import Design, DesignError, Problem, Result, evaluate
from ihs_core.best_modes import best_modes
from ihs_core.crisp import NO_CAP, Crisp
from ihs_core.result import make_result
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.compiling import compiled, inner
from ihs_core.support.errors import check_integer, check_type
from ihs_heuristic.monitor import Monitor, run_on_clock, stopped
from ihs_heuristic.paper.encoding import (
    BEST,
    OBJECTIVE,
    VIOLATIONS,
    Pool,
    Roles,
    better,
    copy,
    decode,
    empty_pool,
    encode,
    pick,
    randomise,
    roles_of,
)
from ihs_heuristic.paper.hmsa import Schedule, anneal
from ihs_heuristic.paper.scoring import keep_best

from .descent import COST_ONLY, GAIN, descend, measure_reach, penalty
from .solution import (
    Prices,
    Solution,
    adopt,
    empty_solution,
    prices_of,
    reassign,
    recount,
    total_cost,
)

CURRENT, TRIAL = 0, 1  # rows of the pool
TOLERANCE = 0.02  # the mean loss that a step accepts, as a share of the objective per hub
JOINT_SCHEDULE = Schedule(
    start_temperature=100.0,
    final_temperature=0.1,
    cooling=0.9,
    iterations=300,
    patience=100,
    boltzmann=0.3,
    exchange=0.3,
    mode_move=0.2,
    scaled=True,
)


def vns(
    problem: Problem,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    progress: Listener | None = None,
) -> Result:
    """Our best heuristic. It has nothing to tune, and does not depend on the units of the data.

    Each step shakes the current solution, draws a cap on time near its own, descends under that
    cap, and gives every pair its best mode. A slightly worse solution is accepted now and then.
    The search ends after ``100 n p`` steps, and at least 5,000, without a new best;
    on sampled times, after a tenth of that.

    Parameters
    ----------
    time_limit
        By default 60 seconds.
    progress
        Called with each new point of the result's ``trace``.
    """
    check_type(problem, Problem)
    rng = np.random.default_rng(seed := check_integer("seed", seed))
    with SolveClock(60 if time_limit is None else time_limit, progress) as clock:
        if problem.service == "joint":
            design = _joint(problem, clock, rng)
        else:
            design = _per_path(problem.crisp, clock, rng)
        return make_result(problem, "vns", design, clock, seed=seed)


def _per_path(crisp: Crisp, clock: SolveClock, rng: np.random.Generator) -> Design | None:
    pool = empty_pool(crisp, 3)
    randomise(crisp, pool, 1, rng)
    roles, solution = roles_of(crisp), empty_solution(crisp)
    patience = max(5000, 100 * len(crisp.access) * crisp.p)
    if crisp.times.sampled.any():  # each step is far dearer
        patience //= 10
    run_on_clock(clock, _search, crisp, prices_of(crisp), roles, solution, pool, patience, rng)
    return None if pool.score[BEST, VIOLATIONS] else Design(pool.hub[BEST, pool.group[BEST]])


def _joint(problem: Problem, clock: SolveClock, rng: np.random.Generator) -> Design | None:
    """The joint time does not split into pairs: anneal the per-path best under it, gently."""
    crisp = problem.crisp
    first = _per_path(crisp, clock.share(0.5), rng)
    pool, found = empty_pool(crisp, 3), []
    randomise(crisp, pool, 1, rng)
    if first:
        encode(Design(first.hub_of, best_modes(crisp, first.hub_of.copy())[2]), pool, CURRENT)
        with suppress(DesignError):  # it may exceed max_time jointly
            found.append(evaluate(problem, first))
            encode(found[0].design, pool, CURRENT)
            clock.record(0, found[0].objective)
    schedule = JOINT_SCHEDULE._replace(iterations=max(JOINT_SCHEDULE.iterations, 10 * problem.n))
    run_on_clock(clock, anneal, crisp, roles_of(crisp), pool, schedule, rng)
    if second := decode(pool, BEST):
        found.append(evaluate(problem, second))
    return min(found, key=lambda item: item.objective).design if found else None


@compiled
def _search(
    monitor: Monitor,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    pool: Pool,
    patience: int,
    rng: np.random.Generator,
) -> None:
    n, p, best, scores = len(solution.group), crisp.p, len(pool.group) - 1, pool.score
    scratch, weight = pool.scratch, crisp.weight
    time = record = np.inf  # the current solution's time; the best objective since the restart
    timed = weight < 1 or crisp.cap < NO_CAP
    recount(crisp, solution)
    step = improved = settled = 0
    while step - improved < patience and not (step and stopped(monitor)):
        restart = step == 0 or step - settled > max(50, 2 * n * p)
        step += 1
        if restart:
            scores[CURRENT], time, record = np.inf, np.inf, np.inf
        valid, current = scores[CURRENT, VIOLATIONS] == 0, scores[CURRENT, OBJECTIVE]
        acceptance_threshold = current * (1 - TOLERANCE / p * math.log(1 - rng.random()))

        # Where time decides, the cheapest hubs and allocations mostly lead astray.
        time_share = (1 - weight) * time / current if valid and current else 0.0
        by_cost = restart or rng.random() < 0.9 - 0.7 * time_share
        swaps = p if restart else _swaps(rng, timed)
        adopt(crisp, solution, pool.group[CURRENT], pool.hub[CURRENT])
        _shake(crisp, prices, roles, solution, swaps, by_cost or rng.random() < 0.5, rng)
        if swaps and by_cost:
            descend(monitor, crisp, prices, roles, solution, COST_ONLY, scratch)

        cap = _draw_cap(rng, time, crisp.cap) if valid and weight < 1 else crisp.cap
        affordable = acceptance_threshold - (1 - weight) * 0.8 * min(time, cap) if valid else np.inf
        if swaps and weight * total_cost(prices, solution) > affordable:
            continue
        if rng.random() < 0.9:
            descend(monitor, crisp, prices, roles, solution, cap, scratch)
        if weight * total_cost(prices, solution) > affordable or (
            valid and _is_current(solution, pool)
        ):
            continue

        new_time = _judge(crisp, prices, solution, pool)
        objective = scores[TRIAL, OBJECTIVE]
        if objective < GAIN * record or (not valid and better(scores, TRIAL, CURRENT)):
            settled, record = step, objective
        if objective <= acceptance_threshold if valid else not better(scores, CURRENT, TRIAL):
            copy(pool, TRIAL, CURRENT)
            time = new_time
            if keep_best(monitor, pool, CURRENT, best, step):
                improved = step


@inner
def _is_current(solution: Solution, pool: Pool) -> bool:
    for i in range(len(solution.group)):
        if solution.hub[solution.group[i]] != pool.hub[CURRENT, pool.group[CURRENT, i]]:
            return False
    return True


@inner
def _swaps(rng: np.random.Generator, timed: bool) -> int:
    """How many hubs to replace: mostly one. None, to search the cap and the allocation alone."""
    if rng.random() < (0.3 if timed else 0.1):
        return 0
    return 1 + int(math.log(1 - rng.random()) / math.log(0.35))


@inner
def _draw_cap(rng: np.random.Generator, time: float, most: float) -> float:
    """A cap that differs from `time` by 0.03% to 30%, mostly downwards."""
    change = 0.3 * 1000 ** -rng.random()
    return min(most, time * (1 - change if rng.random() < 0.7 else 1 + change))


@inner
def _shake(
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    swaps: int,
    attract: bool,
    rng: np.random.Generator,
) -> None:
    """Replace some hubs by random spokes or, with no swaps, send a few spokes anywhere.

    A new hub takes over the spokes to which it is nearer only if it is to `attract` them.
    """
    group, hub = solution.group, solution.hub
    for _ in range(0 if swaps else pick(rng, 4)):
        i = pick(rng, len(group))
        if hub[group[i]] != i:
            reassign(crisp, solution, i, pick(rng, len(hub)))
    for _ in range(swaps):
        a, k = pick(rng, len(hub)), pick(rng, len(group))
        if hub[group[k]] == k or not roles.may_open[k] or roles.must_open[hub[a]]:
            continue
        hub[a] = k
        reassign(crisp, solution, k, a)
        for i in range(len(group)):
            nearest = group[i]
            if hub[nearest] != i and (
                nearest == a or (attract and prices.access[i, k] < prices.access[i, hub[nearest]])
            ):
                for b in range(len(hub)):
                    if prices.access[i, hub[b]] < prices.access[i, hub[nearest]]:
                        nearest = b
                reassign(crisp, solution, i, nearest)


@compiled
def _judge(crisp: Crisp, prices: Prices, solution: Solution, pool: Pool) -> float:
    """Store the solution as the trial, with its true score. Returns its time."""
    hub_of = np.empty(len(solution.group), np.int64)
    for i in range(len(hub_of)):
        pool.group[TRIAL, i] = solution.group[i]
        pool.hub[TRIAL, solution.group[i]] = hub_of[i] = solution.hub[solution.group[i]]
    objective, time, _ = best_modes(crisp, hub_of)
    violations = 0.0
    if objective == np.inf:
        measure_reach(crisp, solution)
        for i in range(len(hub_of)):
            violations += 1 / len(hub_of) + (crisp.access[i, hub_of[i]] == np.inf)
            violations += (
                penalty(crisp, prices, solution, i, hub_of[i], crisp.cap, np.inf)
                / prices.violation_price
            )
    pool.score[TRIAL, VIOLATIONS], pool.score[TRIAL, OBJECTIVE] = violations, objective
    return time
