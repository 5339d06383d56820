"""What a cap on time adds to the price of a node.

A solution is priced as its cost in the cheapest modes plus the *penalty* of the cap: what each
pair pays extra for the cheapest mode that keeps the cap, or a fine if none does. The penalty
is never negative, so it is only computed for a move that could gain. Where prices depend on the
pair, it also holds all that `prices_of` leaves out of them. With link costs, a pair may take only
the modes that are held for its link.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time, path_within
from ihs_core.support.compiling import inlined, lean, outlined
from ihs_heuristic.route_prices import LEAST_VIOLATION

from .pair_prices import node_surcharge
from .solution import ANY_MODE, Prices, Solution, has_mode, node_cost

COST_ONLY = np.inf  # as a cap: ignore penalty


@lean
def measure_reach(crisp: Crisp, solution: Solution) -> None:
    solution.reach[:] = 0.0
    for i in range(len(solution.group)):
        extend_reach(crisp, solution, i)


@inlined
def extend_reach(crisp: Crisp, solution: Solution, i: int) -> None:
    b, legs = solution.group[i], crisp.times.leg_ceiling
    solution.reach[0, b] = max(solution.reach[0, b], legs[i, solution.hub[b]])
    solution.reach[1, b] = max(solution.reach[1, b], legs[solution.hub[b], i])


@inlined
def node_price(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, a: int, cap: float
) -> float:
    """The cost and the penalty of node i as a member of group a."""
    k = solution.hub[a]
    return node_cost(prices, solution, i, k) + penalty(crisp, prices, solution, i, k, cap, np.inf)


@lean
def tabulate_prices(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> None:
    """Each spoke's price in each group. It is infinite for a hub."""
    measure_reach(crisp, solution)
    for i in range(len(solution.group)):
        is_hub = solution.hub[solution.group[i]] == i
        for a in range(len(solution.hub)):
            price = np.inf if is_hub else node_price(crisp, prices, solution, i, a, cap)
            solution.price[i, a] = price


@inlined
def penalty(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    """The penalty on all pairs of node i if its hub is k; it stops counting at `limit`."""
    if cap == COST_ONLY:
        return 0.0
    if crisp.terms.active:
        return node_surcharge(crisp, prices, solution, i, k, cap, limit)
    if crisp.services.active:
        return _held_penalty(crisp, prices, solution, i, k, cap, limit)
    legs = crisp.times.leg_ceiling
    longest = legs[i, k] + legs[k, i]
    for b in range(len(solution.hub)):
        l = solution.hub[b]
        longest = max(longest, legs[i, k] + prices.ceiling[k, l] + solution.reach[1, b])
        longest = max(longest, solution.reach[0, b] + prices.ceiling[l, k] + legs[k, i])
    return 0.0 if longest <= cap else _sum_penalty(crisp, prices, solution, i, k, cap, limit)


@outlined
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


@outlined
def _held_penalty(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    """The pairs of a link are priced one by one only if its cheapest mode may be too slow."""
    legs, trunks, group = crisp.times.leg_ceiling, crisp.times.trunk_ceiling, solution.group
    total = _pair_penalty(crisp, prices, i, k, k, i, cap)
    for b in range(len(solution.hub)):
        l, out, back = solution.hub[b], solution.modes[group[k], b], solution.modes[b, group[k]]
        m, unit = cheapest_mode(crisp, k, l, out)
        if unit < np.inf and legs[i, k] + trunks[m, k, l] + solution.reach[1, b] <= cap:
            total += solution.sent[b, i] * (unit - prices.trunk[k, l])
        else:
            for j in range(len(group)):
                if group[j] == b and j != i and crisp.served[i, j]:
                    total += _penalty_in(crisp, prices, i, k, l, j, out, cap)
        m, unit = cheapest_mode(crisp, l, k, back)
        if unit < np.inf and solution.reach[0, b] + trunks[m, l, k] + legs[k, i] <= cap:
            total += solution.received[b, i] * (unit - prices.trunk[l, k])
        else:
            for j in range(len(group)):
                if group[j] == b and j != i and crisp.served[j, i]:
                    total += _penalty_in(crisp, prices, j, l, k, i, back, cap)
        if total >= limit:
            break
    return total


@inlined
def cheapest_mode(crisp: Crisp, k: int, l: int, modes: int) -> tuple[int, float]:
    """That of a set, with its cost for one unit, which is infinite if none of them can run."""
    best, unit = 0, np.inf
    for m in range(len(crisp.trunk)):
        if has_mode(modes, m) and crisp.trunk[m, k, l] < unit:
            best, unit = m, crisp.trunk[m, k, l]
    return best, unit


@inlined
def _pair_penalty(
    crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, cap: float
) -> float:
    legs = crisp.times.leg_ceiling
    if not crisp.served[i, j] or legs[i, k] + prices.ceiling[k, l] + legs[l, j] <= cap:
        return 0.0
    return _penalty_in(crisp, prices, i, k, l, j, ANY_MODE, cap)


@inlined
def _penalty_in(
    crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, modes: int, cap: float
) -> float:
    times, cheapest, shortest, fastest = crisp.times, np.inf, np.inf, 0
    for m in range(len(crisp.trunk)):
        if not has_mode(modes, m):
            continue
        if crisp.trunk[m, k, l] < cheapest and path_within(times, i, k, l, j, m, cap):
            cheapest = crisp.trunk[m, k, l]
        if times.trunk[m, k, l] < shortest:
            shortest, fastest = times.trunk[m, k, l], m
    if cheapest < np.inf:
        return crisp.flow[i, j] * (cheapest - prices.trunk[k, l])
    # The fine grows with the excess, which leads the search towards the cap.
    excess = 1 - cap / path_time(times, i, k, l, j, fastest) if shortest < np.inf else 1.0
    return prices.violation_price * (LEAST_VIOLATION + excess)
