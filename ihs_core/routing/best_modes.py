"""The best modes for a fixed allocation, by one sweep over the cap on time.

A *choice* is one decision on a mode: for a pair or, with mode choice ``link``, for two hubs. Each
choice starts in its cheapest mode. As the cap falls past that mode's time, it pays for its cheapest
faster one. The best cap met on the way is optimal, because under any one cap the choices are
independent.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.design import NO_MODE
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.compiling import compiled, inlined, lean

from .best_options import EVERY_OPTION, best_options


@compiled
def best_modes(crisp: Crisp, hub_of: Ints) -> tuple[float, float, Modes]:
    """The least per-path objective of an allocation, infinite if none; its time and modes."""
    n, access = len(hub_of), 0.0
    slot, p, load = np.zeros(n, np.int64), 0, np.zeros(n)
    for i in range(n):
        access += crisp.access[i, hub_of[i]]
        load[hub_of[i]] += crisp.demand[i]
        if load[hub_of[i]] > crisp.capacity[hub_of[i]]:
            access = np.inf
        if hub_of[i] == i:
            slot[i], p = p, p + 1
    if breach(crisp.rules, hub_of):
        access = np.inf
    if crisp.terms.active or crisp.services.active:
        value, cap, modes = _by_options(crisp, hub_of, p)
        return (value if access < np.inf else np.inf), cap, modes
    choice_of, modes = np.zeros((n, n), np.int64), np.full((n, n), NO_MODE, np.int8)
    time = np.zeros((p * p if crisp.by_link else n * n, len(crisp.trunk)))
    cost = np.zeros(time.shape)
    _tabulate(crisp, hub_of, slot, p, choice_of, time, cost)
    value, cap = best_cap(time, cost, crisp.weight, crisp.cap)
    _pick(crisp, hub_of, choice_of, time, cost, cap, modes)
    return (crisp.weight * access + value if access < np.inf else np.inf), cap, modes


@compiled
def _by_options(crisp: Crisp, hub_of: Ints, p: int) -> tuple[float, float, Modes]:
    """The same with link costs, or prices that depend on the pair. `DIRECT` marks a direct lane."""
    n, hubs, opening = len(hub_of), np.empty(p, np.int64), 0.0
    first, last = np.empty((n, n), np.int64), np.empty((n, n), np.int64)
    for i in range(n):
        if hub_of[i] == i:
            p, opening = p - 1, opening + crisp.opening[i]
            hubs[p] = i
        for j in range(n):
            first[i, j], last[i, j] = hub_of[i], hub_of[j]
    value, time, modes = best_options(crisp, hubs, first, last, np.full((n, n), EVERY_OPTION))
    return crisp.weight * opening + value, time, modes


@lean
def _tabulate(
    crisp: Crisp, hub_of: Ints, slot: Ints, p: int, choice_of: Ints, time: Floats, cost: Floats
) -> None:
    """Fill in each pair's choice, and the time and trunk cost of each choice in each mode."""
    n = len(hub_of)
    for i in range(n):
        for j in range(n):
            if not crisp.served[i, j]:
                continue
            k, l = hub_of[i], hub_of[j]
            choice = slot[min(k, l)] * p + slot[max(k, l)] if crisp.by_link else i * n + j
            choice_of[i, j] = choice
            for m in range(len(crisp.trunk)):
                time[choice, m] = max(time[choice, m], path_time(crisp.times, i, k, l, j, m))
                if time[choice, m] < np.inf:
                    cost[choice, m] += crisp.flow[i, j] * crisp.trunk[m, k, l]


@lean
def _pick(
    crisp: Crisp,
    hub_of: Ints,
    choice_of: Ints,
    time: Floats,
    cost: Floats,
    cap: float,
    modes: Modes,
) -> None:
    for i in range(len(hub_of)):
        for j in range(len(hub_of)):
            if crisp.served[i, j] and hub_of[i] != hub_of[j]:
                modes[i, j] = _cheapest(time, cost, choice_of[i, j], cap)


@inlined
def _cheapest(time: Floats, cost: Floats, choice: int, cap: float) -> int:
    """The choice's cheapest mode within the cap, and of equally cheap ones the fastest."""
    best = NO_MODE
    for m in range(time.shape[1]):
        if time[choice, m] <= cap and (
            best == NO_MODE
            or cost[choice, m] < cost[choice, best]
            or (cost[choice, m] == cost[choice, best] and time[choice, m] < time[choice, best])
        ):
            best = m
    return best


@compiled
def best_cap(time: Floats, cost: Floats, weight: float, limit: float) -> tuple[float, float]:
    """The least ``weight * cost + (1 - weight) * cap`` over caps up to `limit`, and that cap."""
    choices, count = time.shape
    floor = 0.0
    for choice in range(choices):
        fastest = np.inf
        for m in range(count):
            fastest = min(fastest, time[choice, m])
        floor = max(floor, fastest)
    if floor > limit:
        return np.inf, limit

    total, steps = 0.0, 0
    step_time, surcharge = np.empty(choices * count), np.empty(choices * count)
    for choice in range(choices):
        m = _cheapest(time, cost, choice, limit)
        total += cost[choice, m]
        while time[choice, m] > floor:
            faster = _cheapest(time, cost, choice, np.nextafter(time[choice, m], -np.inf))
            step_time[steps], surcharge[steps] = (
                time[choice, m],
                cost[choice, faster] - cost[choice, m],
            )
            m, steps = faster, steps + 1
    step_time[steps], surcharge[steps] = floor, 0.0
    return sweep(total, step_time[: steps + 1], surcharge, weight, floor)


@compiled
def sweep(
    total: float, step_time: Floats, surcharge: Floats, weight: float, floor: float
) -> tuple[float, float]:
    """The best value and cap, if the cost rises from `total` as the cap falls below each time."""
    best, cap = np.inf, floor
    order = np.argsort(step_time)
    for position in range(len(order) - 1, -1, -1):  # downwards, so that costs are only ever added
        step = order[position]
        if step_time[step] < floor:
            break
        value = weight * total + (1 - weight) * step_time[step]
        if value < best:
            best, cap = value, step_time[step]
        total += surcharge[step]
    return best, cap
