"""The true prices of pairs under a cap on time, where they depend on the pair (`Crisp.terms`)."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.routes import route_cost
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import outlined
from ihs_heuristic.route_prices import FORBIDDEN, links_are_paid, time_above, violation

from .solution import ANY_MODE, Prices, Solution, has_mode

NO_SERVICE = 2 * FORBIDDEN  # the violation of a pair whose link holds no mode; above all others


@outlined
def node_surcharge(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    """The surcharge on all pairs of node i if its hub is k; it stops counting at `limit`."""
    total, a = pair_surcharge(crisp, prices, i, k, k, i, ANY_MODE, cap), solution.group[k]
    for j in range(len(solution.group)):
        if j != i and total < limit:
            b = solution.group[j]
            l = solution.hub[b]
            total += pair_surcharge(crisp, prices, i, k, l, j, solution.modes[a, b], cap)
            total += pair_surcharge(crisp, prices, j, l, k, i, solution.modes[b, a], cap)
    return total


@outlined
def group_surcharge(
    crisp: Crisp, prices: Prices, solution: Solution, members: Ints, cap: float, limit: float
) -> float:
    """The same for all pairs with an end in one group, each of them once."""
    total, a = 0.0, solution.group[members[0]]
    k = solution.hub[a]
    for i in members:
        for j in range(len(solution.group)):
            b = solution.group[j]
            l = solution.hub[b]
            total += pair_surcharge(crisp, prices, i, k, l, j, solution.modes[a, b], cap)
            if l != k:
                total += pair_surcharge(crisp, prices, j, l, k, i, solution.modes[b, a], cap)
        if total >= limit:
            break
    return total


@outlined
def pair_surcharge(
    crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, modes: int, cap: float
) -> float:
    """What a pair's cheapest option within the cap costs beyond the `prices`, or else a fine."""
    if not crisp.served[i, j]:
        return 0.0
    terms, count = crisp.terms, len(crisp.trunk) if k != l else 1
    least = terms.direct_cost[i, j] if terms.direct_time[i, j] <= cap else np.inf
    for m in range(count):
        if (
            has_mode(modes, m) and route_cost(crisp, i, k, l, j, m, 0.0) < least
        ):  # if it were on time
            time = time_above(crisp.times, i, k, l, j, m, min(cap, terms.deadline[i, j]))
            if time <= cap:
                least = min(least, route_cost(crisp, i, k, l, j, m, time))
    if least == np.inf:
        least = prices.violation_price * NO_SERVICE
        for m in range(count):
            if has_mode(modes, m):
                least = min(least, prices.violation_price * violation(crisp, i, k, l, j, m, cap))
    elif links_are_paid(crisp):
        least -= crisp.flow[i, j] * (crisp.collect[i, k] + prices.trunk[k, l] + crisp.deliver[j, l])
    return least
