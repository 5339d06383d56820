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

from .best_options import EVERY_OPTION, best_options, option_steps
from .sweep import Steps, sweep


@compiled
def best_modes(crisp: Crisp, hub_of: Ints) -> tuple[float, float, Modes]:
    """The least per-path objective of an allocation, infinite if none; its time and modes.

    Among the modes, `DIRECT` marks a direct lane.
    """
    access = _access_cost(crisp, hub_of)
    if crisp.terms.active or crisp.services.active:
        hubs, first, last, permitted, opening = _as_routes(crisp, hub_of)
        value, cap, modes = best_options(crisp, hubs, first, last, permitted)
        return (crisp.weight * opening + value if access < np.inf else np.inf), cap, modes
    choice_of, time, cost = _choices(crisp, hub_of)
    value, cap = best_cap(time, cost, crisp.weight, crisp.cap)
    modes = np.full(choice_of.shape, NO_MODE, np.int8)
    _pick(crisp, hub_of, choice_of, time, cost, cap, modes)
    return (crisp.weight * access + value if access < np.inf else np.inf), cap, modes


@compiled
def mode_steps(crisp: Crisp, hub_of: Ints) -> Steps:
    """The steps of an allocation's whole cost. The total is infinite if it is not valid."""
    access = _access_cost(crisp, hub_of)
    if crisp.terms.active or crisp.services.active:
        hubs, first, last, permitted, opening = _as_routes(crisp, hub_of)
        total, step_time, surcharge, floor = option_steps(crisp, hubs, first, last, permitted)
        return (opening + total if access < np.inf else np.inf), step_time, surcharge, floor
    _, time, cost = _choices(crisp, hub_of)
    total, step_time, surcharge, floor = _choice_steps(time, cost, crisp.cap)
    return access + total, step_time, surcharge, floor


@compiled
def _access_cost(crisp: Crisp, hub_of: Ints) -> float:
    """It is infinite if the allocation breaks a capacity or a rule."""
    access, load = 0.0, np.zeros(len(hub_of))
    for i, k in enumerate(hub_of):
        access += crisp.access[i, k]
        load[k] += crisp.demand[i]
        if load[k] > crisp.capacity[k]:
            access = np.inf
    return np.inf if breach(crisp.rules, hub_of) else access


@compiled
def _as_routes(crisp: Crisp, hub_of: Ints) -> tuple[Ints, Ints, Ints, Ints, float]:
    """The arguments of `best_options`, and the opening costs that it leaves out."""
    n, p, opening = len(hub_of), 0, 0.0
    hubs, first, last = (
        np.empty(n, np.int64),
        np.empty((n, n), np.int64),
        np.empty((n, n), np.int64),
    )
    for i in range(n):
        if hub_of[i] == i:
            p, opening = p + 1, opening + crisp.opening[i]
            hubs[n - p] = i
        for j in range(n):
            first[i, j], last[i, j] = hub_of[i], hub_of[j]
    return hubs[n - p :], first, last, np.full((n, n), EVERY_OPTION), opening


@compiled
def _choices(crisp: Crisp, hub_of: Ints) -> tuple[Ints, Floats, Floats]:
    n, p, slot = len(hub_of), 0, np.zeros(len(hub_of), np.int64)
    for i in range(n):
        if hub_of[i] == i:
            slot[i], p = p, p + 1
    time = np.zeros((p * p if crisp.by_link else n * n, len(crisp.trunk)))
    choice_of, cost = np.zeros((n, n), np.int64), np.zeros(time.shape)
    _tabulate(crisp, hub_of, slot, p, choice_of, time, cost)
    return choice_of, time, cost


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
    total, step_time, surcharge, floor = _choice_steps(time, cost, limit)
    return sweep(total, step_time, surcharge, weight, floor) if floor <= limit else (np.inf, limit)


@compiled
def _choice_steps(time: Floats, cost: Floats, limit: float) -> Steps:
    choices, count = time.shape
    floor = 0.0
    for choice in range(choices):
        fastest = np.inf
        for m in range(count):
            fastest = min(fastest, time[choice, m])
        floor = max(floor, fastest)
    if floor > limit:
        return np.inf, np.empty(0), np.empty(0), floor

    total, steps = 0.0, 0
    step_time, surcharge = np.empty(choices * count + 1), np.empty(choices * count + 1)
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
    return total, step_time[: steps + 1], surcharge, floor
