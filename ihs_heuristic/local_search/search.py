"""The main loop of `vns`: shake, descend, judge, accept."""

import math
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.routing.best_modes import best_modes
from ihs_core.rules.rows import breach
from ihs_core.support.compiling import compiled, lean
from ihs_heuristic.archive import offer
from ihs_heuristic.encoding import BEST, OBJECTIVE, VIOLATIONS, Pool, Roles, better, copy
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.scoring import keep_best, overload

from .capacities import push_spokes, relieve
from .descent import descend
from .held_modes import draw_modes, fit_modes, holds_modes
from .links import Links, descend_by_link, descend_on_time, spare_services
from .penalties import COST_ONLY, measure_reach, penalty
from .rules import breaks_rules
from .settings import Settings
from .shaking import draw_cap, draw_swaps, scatter_spokes, shift_hub, swap_hub
from .solution import GAIN, Prices, Solution, adopt, recount, total_cost

CURRENT, TRIAL = 0, 1  # the rows of the pool, before `BEST`
GUIDED_DESCENTS = 0.5  # the share of the descents on cost that remain, where that is only a guide

# A link step that mixes modes gives up, unless it is within this share of being accepted:
HOPED_FROM_DESCENT = 0.02
HOPED_FROM_CAP = 0.003  # after the descent, when only a better cap can still help


class Search(NamedTuple):
    """All that the steps of one search share."""

    crisp: Crisp
    prices: Prices
    roles: Roles
    settings: Settings
    solution: Solution  # the one that is being changed
    links: Links
    pool: Pool
    guide: Prices  # for the shaking


@compiled
def run(monitor: Monitor, search: Search, rng: np.random.Generator) -> None:
    """Search until patience or time runs out, leaving the best solution in the pool.

    It starts from random hubs, unless the row `CURRENT` is marked as having no violations.
    """
    settings, pool, scores = search.settings, search.pool, search.pool.score
    time = record = np.inf  # the current solution's time; the best objective since the restart
    step = last_best = last_record = 0
    recount(search.crisp, search.solution)
    best_time = np.inf
    if scores[BEST, VIOLATIONS] == 0:  # a design to beat was given
        adopt(search.crisp, search.solution, pool.group[BEST], pool.hub[BEST])
        best_time = _judge(monitor, search.crisp, search.prices, search.solution, pool)
        copy(pool, TRIAL, BEST)
    resumed = _is_valid(pool)
    if resumed:
        adopt(search.crisp, search.solution, pool.group[CURRENT], pool.hub[CURRENT])
        time = _judge(monitor, search.crisp, search.prices, search.solution, pool)
        copy(pool, TRIAL, CURRENT)
        if keep_best(monitor, pool, CURRENT, step) and _is_valid(pool):
            record, best_time = scores[CURRENT, OBJECTIVE], time
    while step - last_best < settings.patience and not (step and stopped(monitor)):
        restart = (step == 0 and not resumed) or step - last_record > settings.restart_after
        step += 1
        if restart:
            scores[CURRENT], time, record = np.inf, np.inf, np.inf
        if settings.polish and best_time < np.inf and rng.random() < settings.polish:
            if _polish(monitor, search, best_time, rng):
                trial_time = _judge(monitor, search.crisp, search.prices, search.solution, pool)
                if keep_best(monitor, pool, TRIAL, step):
                    last_best, best_time = step, trial_time
            continue
        threshold = _acceptance_threshold(search, rng)
        if settings.link_steps and _is_valid(pool) and rng.random() < settings.link_steps:
            promising = _link_step(monitor, search, time, threshold, rng)
        else:
            swapped = _shake(monitor, search, time, restart, rng)
            promising = _descend(monitor, search, time, threshold, swapped, rng)
        if not promising:
            continue
        trial_time = _judge(monitor, search.crisp, search.prices, search.solution, pool)
        if _is_progress(pool, record):
            last_record, record = step, scores[TRIAL, OBJECTIVE]
        if _is_accepted(pool, threshold):
            copy(pool, TRIAL, CURRENT)
            time = trial_time
            if keep_best(monitor, pool, CURRENT, step):
                last_best, best_time = step, time if _is_valid(pool) else np.inf


@lean
def _acceptance_threshold(search: Search, rng: np.random.Generator) -> float:
    """The worst objective that this step accepts. Drawing it first lets a step give up early."""
    loss = search.settings.tolerance / search.crisp.p * -math.log(1 - rng.random())
    return search.pool.score[CURRENT, OBJECTIVE] * (1 + loss)


@lean
def _shake(
    monitor: Monitor, search: Search, time: float, restart: bool, rng: np.random.Generator
) -> bool:
    """Change a copy of the current solution at random. Returns whether hubs were swapped."""
    crisp, _, roles, settings, solution, _, pool, guide = search
    current = pool.score[CURRENT, OBJECTIVE]
    time_share = (1 - crisp.weight) * time / current if _is_valid(pool) and current else 0.0
    chance = settings.cost_descent - settings.cost_descent_drop * time_share
    if crisp.terms.active:
        by_cost = rng.random() < GUIDED_DESCENTS * (1.0 if restart else chance)
    else:
        by_cost = restart or rng.random() < chance
    swaps = crisp.p if restart else draw_swaps(settings, rng)
    attract = by_cost or rng.random() < settings.attract
    adopt(crisp, solution, pool.group[CURRENT], pool.hub[CURRENT])
    if not swaps and crisp.capacitated and rng.random() < 0.5:
        push_spokes(crisp, guide, solution, settings.scatter, rng)
    elif not swaps:
        scatter_spokes(crisp, solution, settings.scatter, rng)
    for _ in range(swaps):
        swap_hub(crisp, guide, roles, solution, attract, rng)
    if swaps and by_cost:
        descend(monitor, crisp.rules, crisp, guide, roles, solution, COST_ONLY)
    return swaps > 0


@lean
def _polish(monitor: Monitor, search: Search, time: float, rng: np.random.Generator) -> bool:
    """Pack the best solution in another way. Returns whether that is worth judging."""
    crisp, prices, roles, settings, solution, _, pool, guide = search
    adopt(crisp, solution, pool.group[BEST], pool.hub[BEST])
    before = total_cost(prices, solution)
    cap = time if crisp.weight < 1 else crisp.cap
    fit_modes(crisp, prices, solution, cap)
    push_spokes(crisp, guide, solution, settings.scatter, rng)
    descend(monitor, crisp.rules, crisp, prices, roles, solution, cap)
    may_gain = (
        crisp.terms.active or crisp.services.active or total_cost(prices, solution) < GAIN * before
    )
    return may_gain and not _is_overloaded(search)


@lean
def _is_overloaded(search: Search) -> bool:
    crisp, _, _, _, solution, _, pool, _ = search
    return crisp.capacitated and overload(crisp, solution.group, solution.hub, pool.scratch[0]) > 0


@lean
def _descend(
    monitor: Monitor,
    search: Search,
    time: float,
    threshold: float,
    swapped: bool,
    rng: np.random.Generator,
) -> bool:
    """Improve the solution under a new cap. Returns whether it is worth judging."""
    crisp, prices, roles, settings, solution, _, pool, _ = search
    valid, weight = _is_valid(pool), crisp.weight
    cap = draw_cap(settings, time, crisp.cap, rng) if valid and weight < 1 else crisp.cap
    budget = threshold - (1 - weight) * settings.hoped_time * min(time, cap) if valid else np.inf
    if swapped and weight * total_cost(prices, solution) > budget:
        return False
    if rng.random() < settings.capped_descent:
        if holds_modes(crisp):
            draw_modes(crisp, prices, solution, cap, settings.mode_noise * rng.random(), rng)
        descend(monitor, crisp.rules, crisp, prices, roles, solution, cap)
    too_dear = weight * total_cost(prices, solution) > budget
    return not (too_dear or (valid and (_is_current(solution, pool) or _is_overloaded(search))))


@lean
def _link_step(
    monitor: Monitor, search: Search, time: float, threshold: float, rng: np.random.Generator
) -> bool:
    """Shake and descend with one mode on each link. Returns whether it is worth judging."""
    crisp, prices, roles, settings, solution, links, pool, _ = search
    adopt(crisp, solution, pool.group[CURRENT], pool.hub[CURRENT])
    for _ in range(draw_swaps(settings, rng)):
        if rng.random() < settings.near_swap:
            shift_hub(prices, roles, solution, rng)
        else:
            swap_hub(crisp, prices, roles, solution, True, rng)
    if crisp.capacitated and not relieve(crisp, prices, solution, COST_ONLY):
        return False
    if crisp.services.active and not crisp.by_link:
        return _mix_modes(monitor, search, time, threshold, rng)
    if crisp.weight:
        cap, noise = draw_cap(settings, time, crisp.cap, rng), settings.mode_noise * rng.random()
        estimate = descend_by_link(crisp, roles, solution, links, cap, noise, rng)
    else:
        scatter_spokes(crisp, solution, settings.scatter, rng)
        estimate, cap = descend_on_time(crisp, solution, links, rng), min(time, crisp.cap)
    # Those two descents know no rules.
    if estimate <= threshold and breaks_rules(crisp.rules, crisp, solution):
        fit_modes(crisp, prices, solution, cap)
        descend(monitor, crisp.rules, crisp, prices, roles, solution, cap)
    return estimate <= threshold and not _is_current(solution, pool)


@lean
def _mix_modes(
    monitor: Monitor, search: Search, time: float, threshold: float, rng: np.random.Generator
) -> bool:
    """The rest of a link step, where a link may run several services."""
    crisp, prices, roles, settings, solution, links, pool, _ = search
    cap = draw_cap(settings, time, crisp.cap, rng) if crisp.weight < 1 else crisp.cap
    noise = settings.mode_noise * rng.random()
    cap = min(spare_services(crisp, roles, solution, links, cap, noise, rng), crisp.cap)
    budget = threshold - (1 - crisp.weight) * cap
    if crisp.weight * total_cost(prices, solution) > budget:
        return False
    fit_modes(crisp, prices, solution, cap)
    if _weighted_cost(search) > budget + HOPED_FROM_DESCENT * threshold:
        return False
    descend(monitor, crisp.rules, crisp, prices, roles, solution, cap)
    too_dear = _weighted_cost(search) > budget + HOPED_FROM_CAP * threshold
    return not (too_dear or _is_current(solution, pool))


@lean
def _weighted_cost(search: Search) -> float:
    """With the services that were last fitted."""
    cost = total_cost(search.prices, search.solution) + search.solution.link_price.sum()
    return search.crisp.weight * cost


@compiled
def _judge(monitor: Monitor, crisp: Crisp, prices: Prices, solution: Solution, pool: Pool) -> float:
    """Store the solution as the trial, with its true score. Returns its time."""
    hub_of = np.empty(len(solution.group), np.int64)
    for i in range(len(hub_of)):
        pool.group[TRIAL, i] = solution.group[i]
        pool.hub[TRIAL, solution.group[i]] = hub_of[i] = solution.hub[solution.group[i]]
    objective, time, _ = best_modes(crisp, hub_of)
    violations = 0.0
    if objective == np.inf:
        violations = breach(crisp.rules, hub_of)
        measure_reach(crisp, solution)
        fit_modes(crisp, prices, solution, crisp.cap)
        if crisp.capacitated:
            violations += overload(crisp, solution.group, solution.hub, pool.scratch[0])
        for i in range(len(hub_of)):
            violations += 1 / len(hub_of) + (crisp.access[i, hub_of[i]] == np.inf)
            violations += (
                penalty(crisp, prices, solution, i, hub_of[i], crisp.cap, np.inf)
                / prices.violation_price
            )
    pool.score[TRIAL, VIOLATIONS], pool.score[TRIAL, OBJECTIVE] = violations, objective
    offer(monitor.archive, crisp, pool, TRIAL, time)
    return time


@lean
def _is_progress(pool: Pool, record: float) -> bool:
    if pool.score[TRIAL, OBJECTIVE] < GAIN * record:
        return True
    return not _is_valid(pool) and better(pool.score, TRIAL, CURRENT)


@lean
def _is_accepted(pool: Pool, threshold: float) -> bool:
    if _is_valid(pool):
        return pool.score[TRIAL, OBJECTIVE] <= threshold
    return not better(pool.score, CURRENT, TRIAL)


@lean
def _is_valid(pool: Pool) -> bool:
    return pool.score[CURRENT, VIOLATIONS] == 0


@lean
def _is_current(solution: Solution, pool: Pool) -> bool:
    for i in range(len(solution.group)):
        if solution.hub[solution.group[i]] != pool.hub[CURRENT, pool.group[CURRENT, i]]:
            return False
    return True
