"""Local search under a cap on time: move spokes between groups, and hubs within them.

A solution is priced as its cost in the cheapest modes plus the *strain* of the cap: what each
pair pays extra for the cheapest mode that keeps the cap, or a penalty if none does. Strain is
never negative, so it is only computed for a move that could gain.
"""

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.path_time import path_time, path_within
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined, inner
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.paper.encoding import Roles

from .solution import Layout, Prices, node_cost, reassign

COST_ONLY = np.inf  # as a cap: ignore strain
ROUNDS = 30
GAIN = 1 - 1e-12


@inner
def descend(
    monitor: Monitor,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    layout: Layout,
    cap: float,
    scratch: Floats,
) -> None:
    """Apply improving moves until none is left. `scratch` is ``2 x p``."""
    for _ in range(ROUNDS):
        measure_reach(crisp, layout)
        moved = False
        for i in range(len(layout.group)):
            if layout.hub[layout.group[i]] != i and not stopped(monitor):
                moved |= _move_spoke(crisp, prices, layout, i, cap)
        for a in range(len(layout.hub)):
            if not roles.must_open[layout.hub[a]]:
                moved |= _move_hub(monitor, crisp, prices, roles, layout, a, cap, scratch)
        if not moved:
            return


@inner
def _move_spoke(crisp: Crisp, prices: Prices, layout: Layout, i: int, cap: float) -> bool:
    old = best = layout.group[i]
    k = layout.hub[old]
    least = GAIN * (
        node_cost(prices, layout, i, k) + strain(crisp, prices, layout, i, k, cap, np.inf)
    )
    for b in range(len(layout.hub)):
        k = layout.hub[b]
        if b != old and prices.access[i, k] < least:
            price = node_cost(prices, layout, i, k)
            if price < least:
                price += strain(crisp, prices, layout, i, k, cap, least - price)
                if price < least:
                    best, least = b, price
    reassign(crisp, layout, i, best)
    _extend_reach(crisp, layout, i)
    return best != old


@inner
def _move_hub(
    monitor: Monitor,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    layout: Layout,
    a: int,
    cap: float,
    scratch: Floats,
) -> bool:
    """Make the best member of group a its hub."""
    group, hub, sent, received = layout.group, layout.hub, scratch[0], scratch[1]
    sent[:], received[:] = 0.0, 0.0
    size = 0
    for i in range(len(group)):
        if group[i] == a:
            layout.members[size], size = i, size + 1
            for b in range(len(hub)):
                sent[b] += layout.sent[b, i]
                received[b] += layout.received[b, i]
    old = best = hub[a]
    members, least = layout.members[:size], np.inf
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
            measure_reach(crisp, layout)
            for i in members:
                if price < least:
                    price += strain(crisp, prices, layout, i, k, cap, least - price)
        if price < least:
            best, least = k, GAIN * price
    hub[a] = best
    if cap < COST_ONLY:
        measure_reach(crisp, layout)
    return best != old


@inner
def measure_reach(crisp: Crisp, layout: Layout) -> None:
    layout.reach[:] = 0.0
    for i in range(len(layout.group)):
        _extend_reach(crisp, layout, i)


@inlined
def _extend_reach(crisp: Crisp, layout: Layout, i: int) -> None:
    b, legs = layout.group[i], crisp.times.leg_ceiling
    layout.reach[0, b] = max(layout.reach[0, b], legs[i, layout.hub[b]])
    layout.reach[1, b] = max(layout.reach[1, b], legs[layout.hub[b], i])


@inlined
def strain(
    crisp: Crisp, prices: Prices, layout: Layout, i: int, k: int, cap: float, enough: float
) -> float:
    """The strain on all pairs of node i if its hub is k; it stops counting at `enough`."""
    if cap == COST_ONLY:
        return 0.0
    legs = crisp.times.leg_ceiling
    longest = legs[i, k] + legs[k, i]
    for b in range(len(layout.hub)):
        l = layout.hub[b]
        longest = max(longest, legs[i, k] + prices.ceiling[k, l] + layout.reach[1, b])
        longest = max(longest, layout.reach[0, b] + prices.ceiling[l, k] + legs[k, i])
    return 0.0 if longest <= cap else _sum_strain(crisp, prices, layout, i, k, cap, enough)


@inner
def _sum_strain(
    crisp: Crisp, prices: Prices, layout: Layout, i: int, k: int, cap: float, enough: float
) -> float:
    total = _pair_strain(crisp, prices, i, k, k, i, cap)
    for j in range(len(layout.group)):
        if j != i and total < enough:
            l = layout.hub[layout.group[j]]
            total += _pair_strain(crisp, prices, i, k, l, j, cap)
            total += _pair_strain(crisp, prices, j, l, k, i, cap)
    return total


@inlined
def _pair_strain(crisp: Crisp, prices: Prices, i: int, k: int, l: int, j: int, cap: float) -> float:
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
    # The penalty grows with the excess, which leads the search towards the cap.
    excess = 1 - cap / path_time(times, i, k, l, j, fastest)
    return prices.penalty * (0.01 + excess)
