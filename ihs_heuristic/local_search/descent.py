"""Local search under a cap on time: move spokes between groups, and hubs within them."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.rules.rows import RuleRows
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.encoding import Roles
from ihs_heuristic.monitor import Monitor, stopped

from .capacities import make_room, relieve
from .held_modes import fit_modes, link_costs_at
from .pair_prices import group_surcharge
from .penalties import COST_ONLY, extend_reach, measure_reach, node_price, penalty
from .rules import ROUNDING, add_up, change_of_hub, is_broken, move_spokes_by_rules, recount_members
from .solution import GAIN, Prices, Solution, can_serve, fits, list_members, node_cost, reassign

ROUNDS = 30  # of all moves; a descent rarely needs more than a few


@lean
def descend(
    monitor: Monitor,
    rules: RuleRows | None,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    cap: float,
) -> None:
    """Apply improving moves until none is left.

    The `rules` are an argument of their own, so that their moves are not compiled if they are None.
    """
    if rules is not None:
        add_up(rules, solution)
    elif crisp.capacitated and not relieve(crisp, prices, solution, cap):
        return
    for _ in range(ROUNDS):
        moved = False
        if rules is not None:
            moved = move_spokes_by_rules(rules, crisp, prices, solution, cap)
        else:
            measure_reach(crisp, solution)
            for i in range(len(solution.group)):
                if solution.hub[solution.group[i]] != i and not stopped(monitor):
                    moved |= _move_spoke(crisp, prices, solution, i, cap)
        for a in range(len(solution.hub)):
            if not roles.must_open[solution.hub[a]]:
                moved |= _move_hub(monitor, rules, crisp, prices, roles, solution, a, cap)
        if rules is None and crisp.capacitated and not moved:
            moved = make_room(crisp, prices, solution, cap)
        if not moved and (cap == COST_ONLY or not fit_modes(crisp, prices, solution, cap)):
            return


@lean
def _move_spoke(crisp: Crisp, prices: Prices, solution: Solution, i: int, cap: float) -> bool:
    old = best = solution.group[i]
    least = GAIN * node_price(crisp, prices, solution, i, old, cap)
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
    rules: RuleRows | None,
    crisp: Crisp,
    prices: Prices,
    roles: Roles,
    solution: Solution,
    a: int,
    cap: float,
) -> bool:
    """Make that member of group a its hub which breaks the rules least, and then costs least."""
    members = solution.members[: list_members(solution, a)]
    old = best = solution.hub[a]
    broken = False if rules is None else is_broken(rules, crisp, solution)
    fewest, least = 0.0, GAIN * _hub_price(crisp, prices, solution, members, old, cap, np.inf)
    for k in members:
        if k == old or not roles.may_open[k] or not (broken or prices.near[old, k]):
            continue
        if rules is None and (stopped(monitor) or not can_serve(crisp, solution, a, k)):
            continue
        most = np.inf if broken else least
        price = _hub_price(crisp, prices, solution, members, k, cap, most)
        if price < most:
            added = 0.0 if rules is None else change_of_hub(rules, crisp, solution, members, old, k)
            if added < fewest - ROUNDING or (added <= fewest + ROUNDING and price < least):
                best, fewest, least = k, added, GAIN * price
    solution.hub[a] = best
    if rules is not None:
        recount_members(rules, solution, members, old, best)
    return best != old


@inlined
def _hub_price(
    crisp: Crisp, prices: Prices, solution: Solution, members: Ints, k: int, cap: float, most: float
) -> float:
    """Make node k the hub of its group, and price that. It stops counting at `most`."""
    hub, flows, price = solution.hub, solution.member_flow, 0.0
    hub[solution.group[k]] = k
    for b in range(len(hub)):
        price += flows[0, b] * prices.trunk[k, hub[b]] + flows[1, b] * prices.trunk[hub[b], k]
    for i in members:
        price += prices.access[i, k]
    if crisp.services.active and cap < COST_ONLY:
        price += link_costs_at(crisp, solution, solution.group[k])
    if price < most and cap < COST_ONLY:
        if crisp.terms.active:
            return price + group_surcharge(crisp, prices, solution, members, cap, most - price)
        measure_reach(crisp, solution)
        for i in members:
            if price < most:
                price += penalty(crisp, prices, solution, i, k, cap, most - price)
    return price
