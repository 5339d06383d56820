"""Local search under a cap on time: move spokes between groups, and hubs within them."""

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import lean
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.paper.encoding import Roles

from .capacities import make_room, relieve
from .penalties import COST_ONLY, extend_reach, measure_reach, penalty
from .solution import GAIN, Prices, Solution, can_serve, fits, node_cost, reassign

ROUNDS = 30  # of all moves; a descent rarely needs more than a few


@lean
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
    if crisp.capacitated and not relieve(crisp, prices, solution, cap):
        return
    for _ in range(ROUNDS):
        measure_reach(crisp, solution)
        moved = False
        for i in range(len(solution.group)):
            if solution.hub[solution.group[i]] != i and not stopped(monitor):
                moved |= _move_spoke(crisp, prices, solution, i, cap)
        for a in range(len(solution.hub)):
            if not roles.must_open[solution.hub[a]]:
                moved |= _move_hub(monitor, crisp, prices, roles, solution, a, cap, scratch)
        if not (moved or (crisp.capacitated and make_room(crisp, prices, solution, cap))):
            return


@lean
def _move_spoke(crisp: Crisp, prices: Prices, solution: Solution, i: int, cap: float) -> bool:
    old = best = solution.group[i]
    k = solution.hub[old]
    least = GAIN * (
        node_cost(prices, solution, i, k) + penalty(crisp, prices, solution, i, k, cap, np.inf)
    )
    for b in range(len(solution.hub)):
        k = solution.hub[b]
        if b != old and prices.access[i, k] < least and fits(crisp, solution, i, b):
            price = node_cost(prices, solution, i, k)
            if price < least:
                price += penalty(crisp, prices, solution, i, k, cap, least - price)
                if price < least:
                    best, least = b, price
    reassign(crisp, solution, i, best)
    extend_reach(crisp, solution, i)
    return best != old


@lean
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
        if turn >= 0 and not can_serve(crisp, solution, a, k):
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
