"""Under multiple allocation, the best routes through a set of hubs.

This is the sweep of `best_modes.py`, in which a pair chooses its two hubs together with its mode.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.crisp.routes import route_cost
from ihs_core.design import DIRECT, NO_HUB, NO_MODE
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.compiling import compiled, inlined, lean

from .sweep import Steps, sweep


class Routing(NamedTuple):
    objective: float  # infinite if some pairs have no route
    time: float
    stranded: int  # how many those are
    routes: Ints  # [i, j, first or last hub]
    modes: Modes  # which also mark the `DIRECT` lanes


def best_routes(crisp: Crisp, hubs: Ints) -> Routing:
    """The objective includes the opening costs. Whether these hubs may open is not checked."""
    n, hubs, onward = len(crisp.access), hubs.astype(np.int64), _onward(crisp, hubs)
    routes, modes = np.full((n, n, 2), NO_HUB), np.full((n, n), NO_MODE, np.int8)
    cap = crisp.cap
    if crisp.weight < 1:
        total, step_time, surcharge, floor = _steps(crisp, hubs, onward)
        cap = sweep(total, step_time, surcharge, crisp.weight, floor)[1] if total < np.inf else cap
    cost, time, stranded = _route_all(crisp, hubs, onward, cap, routes, modes)
    objective = crisp.weight * (cost + crisp.opening[hubs].sum()) + (1 - crisp.weight) * time
    return Routing(np.inf if stranded else float(objective), time, stranded, routes, modes)


def route_steps(crisp: Crisp, hubs: Ints) -> Steps:
    """The steps of the same cost."""
    total, step_time, surcharge, floor = _steps(crisp, hubs.astype(np.int64), _onward(crisp, hubs))
    return total + crisp.opening[hubs].sum(), step_time, surcharge, floor


def _onward(crisp: Crisp, hubs: Ints) -> Floats:
    """``[j, a]`` the least unit cost from hub a to node j."""
    trunk = crisp.trunk[:, hubs[:, None], hubs].min(axis=0)
    return np.array([(row + crisp.deliver[:, hubs]).min(axis=1) for row in trunk]).T.copy()


@inlined
def _cheapest(
    crisp: Crisp, hubs: Ints, onward: Floats, i: int, j: int, cap: float
) -> tuple[float, float, int, int, int]:
    """The cheapest route within the cap, and of equally cheap ones the fastest.

    It is its cost, time, hubs and mode; the time is infinite if there is none.
    """
    if crisp.terms.active:
        return _cheapest_with_terms(crisp, hubs, i, j, cap)
    cost, time, first, last, mode = np.inf, np.inf, NO_HUB, NO_HUB, NO_MODE
    start = 0
    for a in range(len(hubs)):
        if crisp.collect[i, hubs[a]] + onward[j, a] < cost:
            cost, start = crisp.collect[i, hubs[a]] + onward[j, a], a
    cost = np.inf
    for turn in range(len(hubs)):
        a = (start + turn) % len(hubs)
        k = hubs[a]
        for l in hubs[: len(hubs) if crisp.collect[i, k] + onward[j, a] <= cost else 0]:
            for m in range(len(crisp.trunk) if k != l else 1):
                unit = crisp.collect[i, k] + (crisp.trunk[m, k, l] + crisp.deliver[j, l])
                if unit <= cost and unit < np.inf:
                    taken = path_time(crisp.times, i, k, l, j, m)
                    if taken <= cap and (unit < cost or taken < time):
                        cost, time, first, last, mode = unit, taken, k, l, m if k != l else NO_MODE
    return crisp.flow[i, j] * cost, time, first, last, mode


@lean
def _cheapest_with_terms(
    crisp: Crisp, hubs: Ints, i: int, j: int, cap: float
) -> tuple[float, float, int, int, int]:
    cost, time, first, last, mode, terms = np.inf, np.inf, NO_HUB, NO_HUB, NO_MODE, crisp.terms
    for k in hubs:
        for l in hubs:
            for m in range(len(crisp.trunk) if k != l else 1):
                if not route_cost(crisp, i, k, l, j, m, -np.inf) <= cost:  # even if it is on time
                    continue
                taken = path_time(crisp.times, i, k, l, j, m)
                paid = route_cost(crisp, i, k, l, j, m, taken) if taken <= cap else np.inf
                if paid < cost or (paid == cost < np.inf and taken < time):
                    cost, time, first, last, mode = paid, taken, k, l, m if k != l else NO_MODE
    paid, taken = terms.direct_cost[i, j], terms.direct_time[i, j]
    if taken <= cap and (paid < cost or (paid == cost and taken < time)):
        return paid, taken, NO_HUB, NO_HUB, DIRECT
    return cost, time, first, last, mode


@lean
def _route_all(
    crisp: Crisp, hubs: Ints, onward: Floats, cap: float, routes: Ints, modes: Modes
) -> tuple[float, float, int]:
    total, slowest, stranded = 0.0, 0.0, 0
    for i in range(len(routes)):
        for j in range(len(routes)):
            if crisp.served[i, j]:
                cost, time, k, l, m = _cheapest(crisp, hubs, onward, i, j, cap)
                routes[i, j, 0], routes[i, j, 1], modes[i, j] = k, l, m
                if time == np.inf:
                    stranded += 1
                else:
                    total, slowest = total + cost, max(slowest, time)
    return total, slowest, stranded


@compiled
def _steps(crisp: Crisp, hubs: Ints, onward: Floats) -> Steps:
    """Each pair's routes are followed down to the floor: the time that some pair cannot beat."""
    n, total, floor, steps = len(onward), 0.0, 0.0, 0
    step_time, surcharge = np.empty(n * n + 1), np.empty(n * n + 1)
    for i in range(n):
        for j in range(n):
            if not crisp.served[i, j]:
                continue
            cost, time, _, _, _ = _cheapest(crisp, hubs, onward, i, j, crisp.cap)
            if time == np.inf:
                return np.inf, step_time[:0], surcharge, floor
            total += cost
            while time > floor:
                below = np.nextafter(time, -np.inf)
                dearer, faster, _, _, _ = _cheapest(crisp, hubs, onward, i, j, below)
                if faster == np.inf:
                    floor = time
                    break
                if steps + 1 == len(step_time):
                    step_time, surcharge = _doubled(step_time), _doubled(surcharge)
                step_time[steps], surcharge[steps] = time, dearer - cost
                cost, time, steps = dearer, faster, steps + 1
    step_time[steps], surcharge[steps] = floor, 0.0
    return total, step_time[: steps + 1], surcharge, floor


@compiled
def _doubled(values: Floats) -> Floats:
    more = np.empty(2 * len(values))
    for at in range(len(values)):
        more[at] = values[at]
    return more
