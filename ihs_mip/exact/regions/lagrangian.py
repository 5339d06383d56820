"""The problem that is left once rows and nodes have duals, as the volume algorithm solves it."""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

from .knapsack import capacity_dual

STALE, EXACT, CHOSEN = range(3)


class Dual(NamedTuple):
    """The bound as a function of the duals, over the possible hubs alone.

    Each cut is shifted to be zero at a guess of each node's hub. A change of its dual then leaves
    the nodes' duals about right.
    """

    access: Floats  # [i, hub] infinite where not live
    hubs: Ints
    certain: Mask  # [hub]
    fewest: int
    most: int
    demand: Floats  # [i]
    capacity: Floats  # [hub]
    size: Floats  # [i] the scale of the node's dual
    start: Ints  # the rows, compressed
    column: Ints
    value: Floats
    constant: Floats  # [row]
    group: Ints
    groups: int
    scale: Floats  # [row] of its dual


class Hubs(NamedTuple):
    """The latest solution. A stale dual of a capacity can only make a hub look better."""

    worth: Floats  # what opening the hub adds to the bound
    dual: Floats  # of its capacity
    share: Floats  # that fits of the nodes whose gain equals that dual
    state: Ints
    scratch: Floats  # [2, i]


@lean
def relaxed_solution(dual: Dual, price: Floats, nodes: Floats, hubs: Hubs) -> float:
    """Choose the hubs that are worth most. Returns the bound, less the rows' constants."""
    worth, rate, state = hubs.worth, hubs.dual, hubs.state
    worth[:], bound = 0.0, 0.0
    for i in range(len(nodes)):
        own, demand = nodes[i], dual.demand[i]
        bound += own
        for k in range(len(worth)):
            worth[k] += min(price[i, k] - own + rate[k] * demand, 0.0)
    for k in range(len(worth)):
        worth[k] += _own_part(dual, price, nodes, k, rate[k])
        state[k] = STALE if dual.capacity[k] < np.inf else EXACT
    count = 0
    while count < dual.most:
        best, least = -1, np.inf if count < dual.fewest else 0.0
        for k in range(len(worth)):
            if state[k] != CHOSEN and (dual.certain[k] or worth[k] < least):
                best, least = k, -np.inf if dual.certain[k] else worth[k]
        if best < 0:
            break
        if state[best] == STALE:
            _renew(dual, price, nodes, hubs, best)
        else:
            bound, count = bound + worth[best], count + 1
        state[best] += 1
    return bound


@inlined
def _own_part(dual: Dual, price: Floats, nodes: Floats, k: int, rate: float) -> float:
    """A hub serves itself even at a loss, and is paid for its capacity."""
    i = dual.hubs[k]
    loss = max(price[i, k] - nodes[i] + rate * dual.demand[i], 0.0)
    return loss - rate * dual.capacity[k] if rate else loss


@inlined
def _renew(dual: Dual, price: Floats, nodes: Floats, hubs: Hubs, k: int) -> None:
    rate, hubs.share[k] = capacity_dual(
        price[:, k], nodes, dual.demand, dual.hubs[k], dual.capacity[k], hubs.scratch
    )
    hubs.dual[k], hubs.worth[k] = rate, _own_part(dual, price, nodes, k, rate)
    for i in range(len(nodes)):
        hubs.worth[k] += min(price[i, k] - nodes[i] + rate * dual.demand[i], 0.0)


@lean
def mix_in(
    dual: Dual, price: Floats, nodes: Floats, hubs: Hubs, share: float, Z: Floats, slope: Floats
) -> None:
    """Mix the relaxed solution into `Z`, and its violation of (4) into `slope`."""
    for i in range(len(nodes)):
        for k in range(Z.shape[1]):
            Z[i, k] *= 1 - share
        slope[i] += share * (1 - slope[i])
    for k in range(Z.shape[1]):
        for i in range(len(nodes) if hubs.state[k] == CHOSEN else 0):
            used = 1.0 * ((price[i, k] < nodes[i]) | (dual.hubs[k] == i))
            if used and hubs.dual[k] and dual.hubs[k] != i:
                rate = (nodes[i] - price[i, k]) / dual.demand[i]
                used = hubs.share[k] if rate == hubs.dual[k] else 1.0 * (rate > hubs.dual[k])
            Z[i, k] += share * used
            slope[i] -= share * used
