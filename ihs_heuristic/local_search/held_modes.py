"""The set of modes that a descent holds for each hub link, in `Solution.modes`.

No single node can save a service, or change the one mode of a link. So the sets stay as they are
while nodes move, and are fitted again when none does.
"""

import math

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.path_time import path_within
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.encoding import pick

from .pair_prices import pair_surcharge
from .penalties import cheapest_mode
from .solution import CAP_BIAS, Prices, Solution, has_mode, list_members

RANDOM_MODE = 0.3  # the chance that one link gets any mode, or loses it, whatever that costs
THERE, BACK, SCRATCH = range(3)  # the rows of `Solution.by_set`


@inlined
def holds_modes(crisp: Crisp) -> bool:
    return crisp.services.active or (crisp.terms.active and crisp.by_link)


@lean
def fit_modes(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> bool:
    """Give each hub link its best modes under the cap, if modes are held. True if any changed."""
    changed = False
    for a in range(len(solution.hub) if holds_modes(crisp) else 0):
        for b in range(a):
            changed |= _fit_link(crisp, prices, solution, a, b, cap)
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
    p, modes = len(solution.hub), solution.modes
    for a in range(p):
        for b in range(a):
            change = noise * (CAP_BIAS + rng.random() - rng.random())
            _fit_link(crisp, prices, solution, a, b, min(cap * math.exp(change), NO_CAP))
    if rng.random() < RANDOM_MODE:
        a, b, drawn = pick(rng, p), pick(rng, p), 1 << pick(rng, len(crisp.trunk))
        if a != b:
            modes[a, b] = modes[b, a] = drawn if crisp.by_link else modes[a, b] ^ drawn


@lean
def link_costs_at(crisp: Crisp, solution: Solution, a: int) -> float:
    """Those of the held services from and to the hub of group a."""
    k, total = solution.hub[a], 0.0
    for b, l in enumerate(solution.hub):
        total += _link_cost(crisp, k, l, solution.modes[a, b])
        total += _link_cost(crisp, l, k, solution.modes[b, a])
    return total


@inlined
def _link_cost(crisp: Crisp, k: int, l: int, modes: int) -> float:
    total = 0.0
    for m in range(len(crisp.trunk)):
        total += crisp.services.cost[m, k, l] if has_mode(modes, m) else 0.0
    return total


@lean
def _fit_link(crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float) -> bool:
    old = solution.modes[a, b], solution.modes[b, a]
    if crisp.services.active:
        _fit_services(crisp, prices, solution, a, b, cap)
    else:
        _fit_mode(crisp, prices, solution, a, b, cap)
    return old != (solution.modes[a, b], solution.modes[b, a])


@inlined
def _fit_mode(crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float) -> None:
    group, k, l, least = solution.group, solution.hub[a], solution.hub[b], np.inf
    for m in range(len(crisp.trunk)):
        total = 0.0
        for i in range(len(group)):
            if group[i] == a and total < least:
                for j in range(len(group)):
                    if group[j] == b:
                        total += pair_surcharge(crisp, prices, i, k, l, j, 1 << m, cap)
                        total += pair_surcharge(crisp, prices, j, l, k, i, 1 << m, cap)
        if total < least:
            solution.modes[a, b], solution.modes[b, a], least = 1 << m, 1 << m, total


@inlined
def _fit_services(
    crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float
) -> None:
    """Of two sets that cost the same, the larger is held, as it leaves the nodes more room."""
    there, back, out, home = solution.by_set[THERE], solution.by_set[BACK], 0, 0
    _price_sets(crisp, prices, solution, a, b, cap, there)
    _price_sets(crisp, prices, solution, b, a, cap, back)
    if crisp.by_link:
        for m in range(len(crisp.trunk)):
            one = 1 << m if there[1 << m] <= there[0] else 0
            other = 1 << m if back[1 << m] <= back[0] else 0
            if there[one] + back[other] <= there[out] + back[home]:
                out, home = one, other
    else:
        for modes in range(len(there)):
            out = modes if there[modes] <= there[out] else out
            home = modes if back[modes] <= back[home] else home
    solution.modes[a, b], solution.link_price[a, b] = out, there[out]
    solution.modes[b, a], solution.link_price[b, a] = home, back[home]


@lean
def _price_sets(
    crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float, price: Floats
) -> None:
    """The `link_price` from group a to group b, for each set of modes."""
    for modes in range(len(price)):
        price[modes] = _link_cost(crisp, solution.hub[a], solution.hub[b], modes)
    if crisp.terms.active:
        _add_surcharges(crisp, prices, solution, a, b, cap, price)
    else:
        _add_penalties(crisp, prices, solution, a, b, cap, price)


@inlined
def _add_surcharges(
    crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float, price: Floats
) -> None:
    k, l, least = solution.hub[a], solution.hub[b], solution.by_set[SCRATCH]
    members = solution.members[: list_members(solution, b)]
    for i in range(len(solution.group)):
        for j in members[: len(members) if solution.group[i] == a else 0]:
            least[0] = pair_surcharge(crisp, prices, i, k, l, j, 0, cap)
            for m in range(len(crisp.trunk)):
                alone = pair_surcharge(crisp, prices, i, k, l, j, 1 << m, cap)
                for earlier in range(1 << m):
                    least[earlier | 1 << m] = min(least[earlier], alone)
            for modes in range(len(price)):
                price[modes] += least[modes]


@inlined
def _add_penalties(
    crisp: Crisp, prices: Prices, solution: Solution, a: int, b: int, cap: float, price: Floats
) -> None:
    """Pairs that keep the cap in the same modes are priced together.

    A pair that keeps it in none is taken to need the fastest.
    """
    k, l, times, flow = solution.hub[a], solution.hub[b], crisp.times, solution.by_set[SCRATCH]
    members, fastest = solution.members[: list_members(solution, b)], 0
    for m in range(len(crisp.trunk)):
        fastest = m if times.trunk[m, k, l] < times.trunk[fastest, k, l] else fastest
    flow[:] = -1.0  # no pair at all, which differs from pairs without flow
    for i in range(len(solution.group)):
        for j in members[: len(members) if solution.group[i] == a else 0]:
            if crisp.served[i, j]:
                in_time = 0
                for m in range(len(crisp.trunk)):
                    in_time |= int(path_within(times, i, k, l, j, m, cap)) << m
                in_time = in_time or 1 << fastest
                flow[in_time] = max(flow[in_time], 0.0) + crisp.flow[i, j]
    for in_time in range(len(flow)):
        for modes in range(len(price) if flow[in_time] >= 0 else 0):
            extra = cheapest_mode(crisp, k, l, modes & in_time)[1] - prices.trunk[k, l]
            price[modes] += flow[in_time] * extra if extra < np.inf else prices.violation_price
