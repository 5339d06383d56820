"""What a cap on time adds to the price of a node.

A solution is priced as its cost in the cheapest modes plus the *penalty* of the cap: what each
pair pays extra for the cheapest mode that keeps the cap, or a fine if none does. The penalty
is never negative, so it is only computed for a move that could gain. Where prices depend on the
pair, it also holds all that `prices_of` leaves out of them.
"""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time, path_within
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.route_prices import LEAST_VIOLATION

from .pair_prices import node_surcharge
from .solution import Prices, Solution, node_cost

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
    legs = crisp.times.leg_ceiling
    longest = legs[i, k] + legs[k, i]
    for b in range(len(solution.hub)):
        l = solution.hub[b]
        longest = max(longest, legs[i, k] + prices.ceiling[k, l] + solution.reach[1, b])
        longest = max(longest, solution.reach[0, b] + prices.ceiling[l, k] + legs[k, i])
    return 0.0 if longest <= cap else _sum_penalty(crisp, prices, solution, i, k, cap, limit)


@lean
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
