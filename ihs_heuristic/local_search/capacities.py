"""The moves of `vns` under capacities: relieve a full hub, make room in one, and push nodes."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.compiling import inlined, lean
from ihs_heuristic.encoding import pick

from .penalties import node_price, tabulate_prices
from .solution import GAIN, Prices, Solution, fits, node_cost, reassign, room

MOST_RANK = 30  # a pushed node is the best of a sample that holds at least one node in this many


@lean
def _tabulate_losses(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> None:
    """What each move of one spoke would cost. It is infinite for a node that may not move."""
    tabulate_prices(crisp, prices, solution, cap)
    for i in range(len(solution.group)):
        own, price = solution.group[i], solution.price[i]
        present, stays = GAIN * price[own], solution.hub[own] == i or solution.pinned[i]
        for a in range(len(solution.hub)):
            price[a] = np.inf if stays or a == own else price[a] - present


@lean
def relieve(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> bool:
    """Move spokes out of overloaded hubs, the cheapest flow first. False if some remain so."""
    total, least = 0.0, 0.0
    for a in range(len(solution.hub)):
        total, least = total + room(crisp, solution, a), min(least, room(crisp, solution, a))
    if least < 0 <= total:
        _tabulate_losses(crisp, prices, solution, cap)
        while _relieve_once(crisp, solution):
            pass
    solution.pinned[:], least = False, 0.0
    for a in range(len(solution.hub)):
        least = min(least, room(crisp, solution, a))
    return least == 0


@inlined
def _relieve_once(crisp: Crisp, solution: Solution) -> bool:
    """A move may overload its target, if that lessens the overload in all."""
    least, node, target = np.inf, -1, -1
    for i in range(len(solution.group)):
        excess, demand = -room(crisp, solution, solution.group[i]), crisp.demand[i]
        if excess <= 0:
            continue
        for b in range(len(solution.hub)):
            relief = min(demand, excess) - max(demand - max(room(crisp, solution, b), 0.0), 0.0)
            if relief > 0 and solution.price[i, b] / relief < least:
                least, node, target = solution.price[i, b] / relief, i, b
    if node >= 0:
        reassign(crisp, solution, node, target)
        solution.price[node] = np.inf
    return node >= 0


@lean
def make_room(crisp: Crisp, prices: Prices, solution: Solution, cap: float) -> bool:
    """Let a spoke enter a full hub that it prefers, where another can leave for less."""
    _tabulate_losses(crisp, prices, solution, cap)
    loss, moved = solution.price, False
    for i in range(len(solution.group)):
        for b in range(len(solution.hub)):
            if loss[i, b] < 0:
                j, c = _cheapest_leaver(crisp, solution, i, b)
                if j >= 0 and _try_chain(crisp, prices, solution, i, b, j, c, cap):
                    loss[i], loss[j], moved = np.inf, np.inf, True
    return moved


@inlined
def _cheapest_leaver(crisp: Crisp, solution: Solution, i: int, b: int) -> tuple[int, int]:
    most, node, target = -solution.price[i, b], -1, -1
    lack = crisp.demand[i] - room(crisp, solution, b)
    for j in range(len(solution.group)):
        if solution.group[j] == b and crisp.demand[j] >= lack:
            for c in range(len(solution.hub)):
                freed = crisp.demand[i] if c == solution.group[i] else 0.0
                if (
                    solution.price[j, c] < most
                    and crisp.demand[j] <= room(crisp, solution, c) + freed
                ):
                    most, node, target = solution.price[j, c], j, c
    return node, target


@lean
def _try_chain(
    crisp: Crisp, prices: Prices, solution: Solution, i: int, b: int, j: int, c: int, cap: float
) -> bool:
    """Move i to group b and j from there to c. Undo it if their own flow spoils the gain."""
    a, before, after = solution.group[i], 0.0, 0.0
    for node, old, new in ((i, a, b), (j, b, c)):
        before += node_price(crisp, prices, solution, node, old, cap)
        after += node_price(crisp, prices, solution, node, new, cap)
        reassign(crisp, solution, node, new)
    if after >= GAIN * before:
        reassign(crisp, solution, j, b)
        reassign(crisp, solution, i, a)
    return after < GAIN * before


@lean
def push_spokes(
    crisp: Crisp, prices: Prices, solution: Solution, most: int, rng: np.random.Generator
) -> None:
    """Pin a few spokes in other groups, full or not. They are among the cheapest to move."""
    hub, group = solution.hub, solution.group
    for _ in range(1 + pick(rng, most)):
        a, least, node, target = group[pick(rng, len(group))], np.inf, -1, -1
        sample, any_target = MOST_RANK ** -rng.random(), rng.random() < 0.5
        for i in range(len(group)):
            if group[i] == a and hub[a] != i and not solution.pinned[i] and rng.random() < sample:
                present = node_cost(prices, solution, i, hub[a])
                for b in range(len(hub)):
                    rate = (node_cost(prices, solution, i, hub[b]) - present) / crisp.demand[i]
                    if b != a and rate < least and (any_target or not fits(crisp, solution, i, b)):
                        least, node, target = rate, i, b
        if node >= 0:
            reassign(crisp, solution, node, target)
            solution.pinned[node] = True
