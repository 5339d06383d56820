"""The score of an encoded solution, in O(n + p^2) steps plus the few paths that may be slowest.

Where the price of a route depends on its pair, every pair is priced.
"""

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.path_time import path_time, path_within
from ihs_core.crisp.routes import route_cost
from ihs_core.routing.best_options import EVERY_OPTION, best_options
from ihs_core.routing.joint_time import joint_time
from ihs_core.routing.sweep import sweep
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import compiled, inlined, lean

from .encoding import BEST, COST, OBJECTIVE, VIOLATIONS, Pool, better, copy
from .monitor import Monitor, log_best
from .route_prices import links_are_paid, services_are_paid, time_above, violation


@inlined
def score(crisp: Crisp, pool: Pool, s: int, acceptance_threshold: float) -> None:
    """Set the score of solution `s`, or any that exceeds `acceptance_threshold` if it does.

    Each absent link is a violation, and so are a load above a capacity and a time above the cap.
    So is a pair whose route is forbidden, unless it can go directly.
    """
    group, hub, violations, cost = pool.group[s], pool.hub[s], 0.0, 0.0
    for i in range(len(group)):
        access = crisp.access[i, hub[group[i]]]
        violations += access == np.inf
        cost += access if access < np.inf else 0.0
    for a in range(len(hub)):
        for b in range(len(hub)):
            if a != b and pool.pairs[s, a, b]:
                trunk = crisp.trunk[pool.mode[s, a, b], hub[a], hub[b]]
                violations += trunk == np.inf and not crisp.terms.active
                cost += pool.flow[s, a, b] * trunk if trunk < np.inf else 0.0
    if crisp.capacitated:
        violations += overload(crisp, group, hub, pool.scratch[0])
    fixed = _link_costs(crisp, pool, s) if services_are_paid(crisp) else 0.0
    objective = crisp.weight * (max(cost, 0.0) + fixed)
    if crisp.terms.active:
        if objective <= acceptance_threshold or not links_are_paid(crisp):
            broken, objective = _score_pairs(crisp, pool, s, fixed, acceptance_threshold)
            violations += broken
    elif (
        violations == 0
        and objective <= acceptance_threshold
        and (crisp.weight < 1 or crisp.cap < NO_CAP)
    ):
        too_slow = (
            (acceptance_threshold - objective) / (1 - crisp.weight) if crisp.weight < 1 else np.inf
        )
        time = _per_path_time(crisp, pool, s, too_slow)
        if crisp.joint and time <= too_slow:
            time = max(time, _joint_time(crisp, pool, s))
        violations = (time - crisp.cap) / time if time > crisp.cap else 0.0
        objective += (1 - crisp.weight) * time
    pool.score[s, VIOLATIONS], pool.score[s, OBJECTIVE] = violations, objective
    pool.score[s, COST] = cost


@lean
def _link_costs(crisp: Crisp, pool: Pool, s: int) -> float:
    hub, total = pool.hub[s], 0.0
    for a in range(len(hub)):
        for b in range(len(hub)):
            if a != b and pool.pairs[s, a, b]:
                total += crisp.services.cost[pool.mode[s, a, b], hub[a], hub[b]]
    return total


@inlined
def overload(crisp: Crisp, group: Ints, hub: Ints, load: Floats) -> float:
    """The flow above the capacities, in nodes of average size. It fills in each group's `load`."""
    load[:], excess, total = 0.0, 0.0, 0.0
    for i in range(len(group)):
        load[group[i]] += crisp.demand[i]
    for a in range(len(hub)):
        excess += max(load[a] - crisp.capacity[hub[a]], 0.0)
        total += load[a]
    return excess / total * len(group)


@inlined
def keep_best(monitor: Monitor, pool: Pool, s: int, step: int) -> bool:
    """Copy solution `s` to the row `BEST` if it is better than the one there."""
    if not better(pool.score, s, BEST):
        return False
    copy(pool, s, BEST)
    if not pool.score[s, VIOLATIONS]:
        log_best(monitor, step, pool.score[s, OBJECTIVE])
    return True


@inlined
def _per_path_time(crisp: Crisp, pool: Pool, s: int, too_slow: float) -> float:
    group, hub, mode, times = pool.group[s], pool.hub[s], pool.mode[s], crisp.times
    legs, trunks = times.leg_ceiling, times.trunk_ceiling
    reach, onward = pool.scratch[0], pool.scratch[1]  # ceilings to a hub's own nodes, and to any
    for a in range(len(hub)):
        reach[a] = onward[a] = 0.0
    for j in range(len(group)):
        reach[group[j]] = max(reach[group[j]], legs[hub[group[j]], j])
    for a in range(len(hub)):
        for b in range(len(hub)):
            onward[a] = max(onward[a], trunks[mode[a, b], hub[a], hub[b]] + reach[b])
    slowest, highest, first = 0.0, -np.inf, 0
    for i in range(len(group)):  # begin with the likeliest origin, which rules out most others
        ceiling = legs[i, hub[group[i]]] + onward[group[i]]
        first, highest = (i, ceiling) if ceiling > highest else (first, highest)
    for turn in range(len(group)):
        i = first if turn == 0 else 0 if turn == first else turn
        a, k = group[i], hub[group[i]]
        if legs[i, k] + onward[a] < slowest * (1 - 1e-12):
            continue
        for j in range(len(group)):
            l, m = hub[group[j]], mode[a, group[j]]
            if not crisp.served[i, j] or legs[i, k] + trunks[m, k, l] + legs[l, j] < slowest:
                continue
            if not (times.sampled[m] and path_within(times, i, k, l, j, m, slowest)):
                time = path_time(times, i, k, l, j, m)
                if time > slowest:
                    slowest = time
                    pool.slowest[s, 0], pool.slowest[s, 1] = i, j
        if slowest > too_slow * (1 + 1e-9):
            break
    return slowest


@compiled
def _score_pairs(
    crisp: Crisp, pool: Pool, s: int, fixed: float, threshold: float
) -> tuple[float, float]:
    """The violations of the pairs, and the objective with the best direct lanes.

    `fixed` are the link costs that are paid in any case.
    """
    size = crisp.served.size + 1 if crisp.terms.has_direct else 1
    step_time, surcharge = np.empty(size), np.empty(size)
    violations, cost, floor, steps = _price_pairs(
        crisp, pool, s, fixed, threshold, step_time, surcharge
    )
    objective, kept = crisp.weight * cost + (1 - crisp.weight) * floor, 0
    if violations or objective > threshold:
        return violations, objective
    if crisp.services.active and not services_are_paid(crisp):
        return 0.0, _with_best_services(crisp, pool, s)
    if not steps:
        return 0.0, objective
    for step in range(steps):
        if step_time[step] > floor:
            step_time[kept], surcharge[kept], kept = step_time[step], surcharge[step], kept + 1
    step_time[kept], surcharge[kept] = floor, 0.0
    return 0.0, sweep(cost, step_time[: kept + 1], surcharge, crisp.weight, floor)[0]


@compiled
def _with_best_services(crisp: Crisp, pool: Pool, s: int) -> float:
    """The objective, where a service need not run if all its pairs go directly."""
    group, hub, n, opening = pool.group[s], pool.hub[s], pool.group.shape[1], 0.0
    first, last = np.empty((n, n), np.int64), np.empty((n, n), np.int64)
    permitted, lane = np.empty((n, n), np.int64), 1 << len(crisp.trunk)
    for i in range(n):
        for j in range(n):
            a, b = group[i], group[j]
            first[i, j], last[i, j] = hub[a], hub[b]
            permitted[i, j] = EVERY_OPTION if a == b else lane | 1 << pool.mode[s, a, b]
    for k in hub:
        opening += crisp.opening[k]
    return crisp.weight * opening + best_options(crisp, hub, first, last, permitted)[0]


@lean
def _price_pairs(
    crisp: Crisp,
    pool: Pool,
    s: int,
    fixed: float,
    threshold: float,
    step_time: Floats,
    surcharge: Floats,
) -> tuple[float, float, float, int]:
    """The violations, the least cost and the least time, until they exceed the `threshold`.

    Last comes the number of steps. Each says what a pair pays more once the cap is below some time.
    """
    group, hub, terms, weight = pool.group[s], pool.hub[s], crisp.terms, crisp.weight
    violations, total, floor, steps = 0.0, fixed, 0.0 if weight < 1 else crisp.cap, 0
    for k in hub:
        total += crisp.opening[k]
    for i in range(len(group)):
        for j in range(len(group)):
            if not crisp.served[i, j]:
                continue
            k, l, m = hub[group[i]], hub[group[j]], pool.mode[s, group[i], group[j]]
            time = time_above(crisp.times, i, k, l, j, m, min(floor, terms.deadline[i, j]))
            cost = route_cost(crisp, i, k, l, j, m, time) if time <= crisp.cap else np.inf
            lane_time = terms.direct_time[i, j]
            lane_cost = terms.direct_cost[i, j] if lane_time <= crisp.cap else np.inf
            if min(cost, lane_cost) == np.inf:
                violations += violation(crisp, i, k, l, j, m, crisp.cap)
                continue
            total += min(cost, lane_cost)
            cheap, dear = (time, lane_time) if cost <= lane_cost else (lane_time, time)
            fastest = min(cheap, dear) if max(cost, lane_cost) < np.inf else cheap
            if fastest > floor:
                floor, pool.slowest[s, 0], pool.slowest[s, 1] = fastest, i, j
            if cheap > floor:
                step_time[steps], surcharge[steps], steps = cheap, abs(cost - lane_cost), steps + 1
        if weight * total + (1 - weight) * floor > threshold:
            break
    return violations, total, floor, steps


@compiled
def _joint_time(crisp: Crisp, pool: Pool, s: int) -> float:
    group, n = pool.group[s], pool.group.shape[1]
    hub_of, modes = np.empty(n, np.int64), np.empty((n, n), np.int8)
    for i in range(n):
        hub_of[i] = pool.hub[s, group[i]]
        for j in range(n):
            modes[i, j] = pool.mode[s, group[i], group[j]]
    return joint_time(crisp, hub_of, modes)
