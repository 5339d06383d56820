"""The score of an encoded solution, in O(n + p^2) steps plus the few paths that may be slowest."""

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.path_time import path_time, path_within
from ihs_core.routing.joint_time import joint_time
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import compiled, inlined

from .encoding import BEST, COST, OBJECTIVE, VIOLATIONS, Pool, better, copy
from .monitor import Monitor, log_best


@inlined
def score(crisp: Crisp, pool: Pool, s: int, acceptance_threshold: float) -> None:
    """Set the score of solution `s`, or any that exceeds `acceptance_threshold` if it does.

    Each absent link is a violation, and so are a load above a capacity and a time above the cap.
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
                violations += trunk == np.inf
                cost += pool.flow[s, a, b] * trunk if trunk < np.inf else 0.0
    if crisp.capacitated:
        violations += overload(crisp, group, hub, pool.scratch[0])
    objective = crisp.weight * max(cost, 0.0)
    if (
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
def _joint_time(crisp: Crisp, pool: Pool, s: int) -> float:
    group, n = pool.group[s], pool.group.shape[1]
    hub_of, modes = np.empty(n, np.int64), np.empty((n, n), np.int8)
    for i in range(n):
        hub_of[i] = pool.hub[s, group[i]]
        for j in range(n):
            modes[i, j] = pool.mode[s, group[i], group[j]]
    return joint_time(crisp, hub_of, modes)
