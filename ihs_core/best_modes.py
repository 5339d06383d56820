"""The best modes for a fixed allocation, by one sweep over the cap on time.

A *lane* is what gets one mode: a pair, or with mode choice ``link`` two hubs. Each lane starts
in its cheapest mode. As the cap falls past that mode's time, the lane pays for its cheapest
faster one. The best cap met on the way is optimal, because under any one cap the lanes are
independent.
"""

import numpy as np

from .crisp import Crisp
from .path_time import path_time
from .support.arrays import Floats, Ints, Modes
from .support.compiling import compiled, inlined

NO_MODE = -1


@compiled
def best_modes(crisp: Crisp, hub_of: Ints) -> tuple[float, float, Modes]:
    """The least per-path objective of an allocation, infinite if none; its time and modes."""
    n = len(hub_of)
    modes = np.full((n, n), NO_MODE, np.int8)
    lane_of, time, cost = _lanes(crisp, hub_of)
    value, cap = _best_cap(time, cost, crisp.weight, crisp.cap)
    access = 0.0
    for i in range(n):
        access += crisp.access[i, hub_of[i]]
        for j in range(n):
            if crisp.served[i, j] and hub_of[i] != hub_of[j]:
                modes[i, j] = _cheapest(time, cost, lane_of[i, j], cap)
    return (crisp.weight * access + value if access < np.inf else np.inf), cap, modes


@compiled
def _lanes(crisp: Crisp, hub_of: Ints) -> tuple[Ints, Floats, Floats]:
    """Each pair's lane, and the time and trunk cost of each lane in each mode."""
    n, count = len(hub_of), len(crisp.trunk)
    slot, p = np.zeros(n, np.int64), 0
    for k in range(n):
        if hub_of[k] == k:
            slot[k], p = p, p + 1
    lane_of = np.zeros((n, n), np.int64)
    time = np.zeros((p * p if crisp.by_link else n * n, count))
    cost = np.zeros(time.shape)
    for i in range(n):
        for j in range(n):
            if not crisp.served[i, j]:
                continue
            k, l = hub_of[i], hub_of[j]
            lane = slot[min(k, l)] * p + slot[max(k, l)] if crisp.by_link else i * n + j
            lane_of[i, j] = lane
            for m in range(count):
                time[lane, m] = max(time[lane, m], path_time(crisp.times, i, k, l, j, m))
                if time[lane, m] < np.inf:
                    cost[lane, m] += crisp.flow[i, j] * crisp.trunk[m, k, l]
    return lane_of, time, cost


@inlined
def _cheapest(time: Floats, cost: Floats, lane: int, cap: float) -> int:
    """The lane's cheapest mode within the cap, and of equally cheap ones the fastest."""
    best = NO_MODE
    for m in range(time.shape[1]):
        if time[lane, m] <= cap and (
            best == NO_MODE
            or cost[lane, m] < cost[lane, best]
            or (cost[lane, m] == cost[lane, best] and time[lane, m] < time[lane, best])
        ):
            best = m
    return best


@compiled
def _best_cap(time: Floats, cost: Floats, weight: float, limit: float) -> tuple[float, float]:
    """The least ``weight * cost + (1 - weight) * cap`` over caps up to `limit`, and that cap."""
    lanes, count = time.shape
    floor = 0.0
    for lane in range(lanes):
        fastest = np.inf
        for m in range(count):
            fastest = min(fastest, time[lane, m])
        floor = max(floor, fastest)
    if floor > limit:
        return np.inf, limit

    total, steps = 0.0, 0
    step_time, surcharge = np.empty(lanes * count), np.empty(lanes * count)
    for lane in range(lanes):
        m = _cheapest(time, cost, lane, limit)
        total += cost[lane, m]
        while time[lane, m] > floor:
            faster = _cheapest(time, cost, lane, np.nextafter(time[lane, m], -np.inf))
            step_time[steps], surcharge[steps] = time[lane, m], cost[lane, faster] - cost[lane, m]
            m, steps = faster, steps + 1
    step_time[steps], surcharge[steps] = floor, 0.0

    best, best_cap = np.inf, limit
    order = np.argsort(step_time[: steps + 1])
    for position in range(steps, -1, -1):  # downwards, so that costs are only ever added
        step = order[position]
        value = weight * total + (1 - weight) * step_time[step]
        if value < best:
            best, best_cap = value, step_time[step]
        total += surcharge[step]
    return best, best_cap
