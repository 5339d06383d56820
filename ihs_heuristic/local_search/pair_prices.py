"""The true prices of pairs under a cap on time, where they depend on the pair (`Crisp.terms`).

With mode choice ``link``, a descent holds one mode for each hub link, in `Solution.mode`.
"""

import math

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.routes import route_cost
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.encoding import pick
from ihs_heuristic.route_prices import links_are_paid, time_above, violation

from .solution import ANY_MODE, CAP_BIAS, Prices, Solution

RANDOM_MODE = 0.3  # the chance that one link gets any mode, whatever that costs


@lean
def node_surcharge(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, k: int, cap: float, limit: float
) -> float:
    """The surcharge on all pairs of node i if its hub is k; it stops counting at `limit`."""
    total, a = _surcharge(crisp, prices, i, k, k, i, ANY_MODE, cap), solution.group[k]
    for j in range(len(solution.group)):
        if j != i and total < limit:
            l, m = solution.hub[solution.group[j]], solution.mode[a, solution.group[j]]
            total += _surcharge(crisp, prices, i, k, l, j, m, cap)
            total += _surcharge(crisp, prices, j, l, k, i, m, cap)
    return total


@lean
def group_surcharge(
    crisp: Crisp, prices: Prices, solution: Solution, members: Ints, cap: float, limit: float
) -> float:
    """The same for all pairs with an end in one group, each of them once."""
    total, a = 0.0, solution.group[members[0]]
    k = solution.hub[a]
    for i in members:
        for j in range(len(solution.group)):
            l, m = solution.hub[solution.group[j]], solution.mode[a, solution.group[j]]
            total += _surcharge(crisp, prices, i, k, l, j, m, cap)
            if l != k:
                total += _surcharge(crisp, prices, j, l, k, i, m, cap)
        if total >= limit:
            break
    return total


@lean
def _surcharge(
    crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, mode: int, cap: float
) -> float:
    """What a pair's cheapest option within the cap costs beyond the `prices`, or else a fine."""
    if not crisp.served[i, j]:
        return 0.0
    terms, first, end = crisp.terms, 0, 1
    if k != l:
        first, end = (0, len(crisp.trunk)) if mode == ANY_MODE else (mode, mode + 1)
    least = terms.direct_cost[i, j] if terms.direct_time[i, j] <= cap else np.inf
    for m in range(first, end):
        if route_cost(crisp, i, k, l, j, m, 0.0) < least:  # if it were on time
            time = time_above(crisp.times, i, k, l, j, m, min(cap, terms.deadline[i, j]))
            if time <= cap:
                least = min(least, route_cost(crisp, i, k, l, j, m, time))
    if least == np.inf:
        for m in range(first, end):
            least = min(least, prices.violation_price * violation(crisp, i, k, l, j, m, cap))
    elif links_are_paid(crisp):
        least -= crisp.flow[i, j] * (crisp.collect[i, k] + prices.trunk[k, l] + crisp.deliver[j, l])
    return least


@inlined
def holds_modes(crisp: Crisp) -> bool:
    return crisp.terms.active and crisp.by_link


@lean
def fit_modes(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> bool:
    """Give each hub link its best mode under the cap, if modes are held. True if any changed."""
    changed = False
    for a in range(len(solution.hub) if holds_modes(crisp) else 0):
        for b in range(a):
            changed |= _fit_mode(crisp, prices, solution, a, b, cap)
    return changed


@lean
def draw_modes(
    crisp: Crisp,
    prices: Prices,
    solution: Solution,
    cap: float,
    noise: float,
    rng: np.random.Generator,
) -> None:
    """Fit each link to a cap of its own, so that some become too slow and some faster."""
    p = len(solution.hub)
    for a in range(p):
        for b in range(a):
            change = noise * (CAP_BIAS + rng.random() - rng.random())
            _fit_mode(crisp, prices, solution, a, b, min(cap * math.exp(change), NO_CAP))
    if rng.random() < RANDOM_MODE:
        a, b = pick(rng, p), pick(rng, p)
        solution.mode[a, b] = solution.mode[b, a] = pick(rng, len(crisp.trunk))


@lean
def _fit_mode(crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float) -> bool:
    group, k, l = solution.group, solution.hub[a], solution.hub[b]
    old, least = solution.mode[a, b], np.inf
    for m in range(len(crisp.trunk)):
        total = 0.0
        for i in range(len(group)):
            if group[i] == a and total < least:
                for j in range(len(group)):
                    if group[j] == b:
                        total += _surcharge(crisp, prices, i, k, l, j, m, cap)
                        total += _surcharge(crisp, prices, j, l, k, i, m, cap)
        if total < least:
            solution.mode[a, b], solution.mode[b, a], least = m, m, total
    return solution.mode[a, b] != old
