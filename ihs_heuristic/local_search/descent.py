"""Local search under a cap on time: move spokes between groups, and hubs within them.

A solution is priced as its cost in the cheapest modes plus the *penalty* of the cap: what each
pair pays extra for the cheapest mode that keeps the cap, or a fine if none does. The penalty
is never negative, so it is only computed for a move that could gain.
"""

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.path_time import path_time, path_within
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined, inner
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.paper.encoding import Roles

from .solution import Prices, Solution, node_cost, reassign

COST_ONLY = np.inf  # as a cap: ignore penalty
ROUNDS = 30  # of all moves; a descent rarely needs more than a few
GAIN = 1 - 1e-12  # a move must gain more than rounding error
LEAST_VIOLATION = 0.01  # so that even a path that is barely too slow is worth mending


@inner
def descend(
    monitor: Monitor,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    cap: float,
    scratch: Floats,
) -> None:
    """Apply improving moves until none is left. `scratch` is ``2 x p``."""
    for _ in range(ROUNDS):
        measure_reach(crisp, solution)
        moved = False
        for i in range(len(solution.group)):
            if solution.hub[solution.group[i]] != i and not stopped(monitor):
                moved |= _move_spoke(crisp, prices, solution, i, cap)
        for a in range(len(solution.hub)):
            if not roles.must_open[solution.hub[a]]:
                moved |= _move_hub(monitor, crisp, prices, roles, solution, a, cap, scratch)
        if not moved:
            return


@inner
def _move_spoke(crisp: Crisp, prices: Prices, solution: Solution, i: int, cap: float) -> bool:
    old = best = solution.group[i]
    k = solution.hub[old]
    least = GAIN * (
        node_cost(prices, solution, i, k) + penalty(crisp, prices, solution, i, k, cap, np.inf)
    )
    for b in range(len(solution.hub)):
        k = solution.hub[b]
        if b != old and prices.access[i, k] < least:
            price = node_cost(prices, solution, i, k)
            if price < least:
                price += penalty(crisp, prices, solution, i, k, cap, least - price)
                if price < least:
                    best, least = b, price
    reassign(crisp, solution, i, best)
    _extend_reach(crisp, solution, i)
    return best != old


@inner
def _move_hub(
    monitor: Monitor,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    a: int,
    cap: float,
    scratch: Floats,
) -> bool:
    """Make the best member of group a its hub."""
    group, hub, sent, received = solution.group, solution.hub, scratch[0], scratch[1]
    sent[:], received[:] = 0.0, 0.0
    size = 0
    for i in range(len(group)):
        if group[i] == a:
            solution.members[size], size = i, size + 1
            for b in range(len(hub)):
                sent[b] += solution.sent[b, i]
                received[b] += solution.received[b, i]
    old = best = hub[a]
    members, least = solution.members[:size], np.inf
    for turn in range(-1, size):  # the present hub first
        k = old if turn < 0 else members[turn]
        if (turn >= 0 and k == old) or not roles.may_open[k] or stopped(monitor):
            continue
        price, hub[a] = 0.0, k
        for b in range(len(hub)):
            price += sent[b] * prices.trunk[k, hub[b]] + received[b] * prices.trunk[hub[b], k]
        for i in members:
            price += prices.access[i, k]
        if price < least and cap < COST_ONLY:
            measure_reach(crisp, solution)
            for i in members:
                if price < least:
                    price += penalty(crisp, prices, solution, i, k, cap, least - price)
        if price < least:
            best, least = k, GAIN * price
    hub[a] = best
    if cap < COST_ONLY:
        measure_reach(crisp, solution)
    return best != old


@inner
def measure_reach(crisp: Crisp, solution: Solution) -> None:
    solution.reach[:] = 0.0
    for i in range(len(solution.group)):
        _extend_reach(crisp, solution, i)


@inlined
def _extend_reach(crisp: Crisp, solution: Solution, i: int) -> None:
    b, legs = solution.group[i], crisp.times.leg_ceiling
    solution.reach[0, b] = max(solution.reach[0, b], legs[i, solution.hub[b]])
    solution.reach[1, b] = max(solution.reach[1, b], legs[solution.hub[b], i])


@inlined
def penalty(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    """The penalty on all pairs of node i if its hub is k; it stops counting at `limit`."""
    if cap == COST_ONLY:
        return 0.0
    legs = crisp.times.leg_ceiling
    longest = legs[i, k] + legs[k, i]
    for b in range(len(solution.hub)):
        l = solution.hub[b]
        longest = max(longest, legs[i, k] + prices.ceiling[k, l] + solution.reach[1, b])
        longest = max(longest, solution.reach[0, b] + prices.ceiling[l, k] + legs[k, i])
    return 0.0 if longest <= cap else _sum_penalty(crisp, prices, solution, i, k, cap, limit)


@inner
def _sum_penalty(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    total = _pair_penalty(crisp, prices, i, k, k, i, cap)
    for j in range(len(solution.group)):
        if j != i and total < limit:
            l = solution.hub[solution.group[j]]
            total += _pair_penalty(crisp, prices, i, k, l, j, cap)
            total += _pair_penalty(crisp, prices, j, l, k, i, cap)
    return total


@inlined
def _pair_penalty(
    crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, cap: float
) -> float:
    times, legs = crisp.times, crisp.times.leg_ceiling
    if not crisp.served[i, j] or legs[i, k] + prices.ceiling[k, l] + legs[l, j] <= cap:
        return 0.0
    cheapest, fastest = np.inf, 0
    for m in range(len(crisp.trunk)):
        if crisp.trunk[m, k, l] < cheapest and path_within(times, i, k, l, j, m, cap):
            cheapest = crisp.trunk[m, k, l]
        if times.trunk[m, k, l] < times.trunk[fastest, k, l]:
            fastest = m
    if cheapest < np.inf:
        return crisp.flow[i, j] * (cheapest - prices.trunk[k, l])
    # The fine grows with the excess, which leads the search towards the cap.
    excess = 1 - cap / path_time(times, i, k, l, j, fastest)
    return prices.violation_price * (LEAST_VIOLATION + excess)
