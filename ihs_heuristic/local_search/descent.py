"""Local search under a cap on time: move spokes between groups, and hubs within them."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import lean
from ihs_heuristic.monitor import Monitor, stopped
from ihs_heuristic.paper.encoding import Roles

from .capacities import make_room, relieve
from .groups import hub_price, list_members
from .penalties import COST_ONLY, extend_reach, measure_reach, penalty
from .ruled_descent import descend_by_rules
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
    if descend_by_rules(crisp.rules, crisp, prices, roles, solution, cap, scratch):
        return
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
    hub, members = solution.hub, solution.members[: list_members(solution, a, scratch)]
    old = best = hub[a]
    least = np.inf
    for turn in range(-1, len(members)):  # the present hub first
        k = old if turn < 0 else members[turn]
        if (turn >= 0 and k == old) or not roles.may_open[k] or stopped(monitor):
            continue
        if turn >= 0 and not can_serve(crisp, solution, a, k):
            continue
        price = hub_price(crisp, prices, solution, members, k, cap, least, scratch)
        if price < least:
            best, least = k, GAIN * price
    hub[a] = best
    if cap < COST_ONLY:
        measure_reach(crisp, solution)
    return best != old
