"""A lower bound on the objective after a move, which spares making and scoring most bad moves."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import path_time
from ihs_core.support.compiling import inlined, lean

from .encoding import COST, Pool
from .moves import EXCHANGE, HYBRID, MODE, SHIFT, Move
from .route_prices import links_are_paid


@inlined
def bound_after(crisp: Crisp, pool: Pool, s: int, move: Move) -> float:
    """The cost of the links, with the time of the pair that is now the slowest; or 0 if unknown.

    Solution `s` must be valid. An absent link makes a sum infinite or NaN, and so unknown.
    """
    if move.kind == HYBRID or not links_are_paid(crisp):
        return 0.0
    bound = crisp.weight * (pool.score[s, COST] + _added_cost(crisp, pool, s, move))
    if crisp.services.active:
        bound += crisp.weight * _link_costs_after(crisp, pool, s, move)
    i, j = pool.slowest[s, 0], pool.slowest[s, 1]
    if crisp.weight < 1 and crisp.served[i, j]:
        a, k = _place_after(pool, s, move, i)
        b, l = _place_after(pool, s, move, j)
        m = _mode_after(pool, s, move, a, b)
        bound += (1 - crisp.weight) * path_time(crisp.times, i, k, l, j, m)
    return bound if bound < np.inf else 0.0


@inlined
def _place_after(pool: Pool, s: int, move: Move, i: int) -> tuple[int, int]:
    """The group and the hub of node i."""
    a = move.b if move.kind == SHIFT and move.node == i else pool.group[s, i]
    return a, move.node if move.kind == EXCHANGE and move.a == a else pool.hub[s, a]


@inlined
def _mode_after(pool: Pool, s: int, move: Move, a: int, b: int) -> int:
    changed = move.kind == MODE and a + b == move.a + move.b and move.a in (a, b)
    return move.mode if changed else pool.mode[s, a, b]


@lean
def _link_costs_after(crisp: Crisp, pool: Pool, s: int, move: Move) -> float:
    """A shift may leave a link without pairs, unless the pair of its two hubs is served."""
    total = 0.0
    for a in range(crisp.p):
        k = _place_after(pool, s, move, pool.hub[s, a])[1]
        for b in range(crisp.p):
            l = _place_after(pool, s, move, pool.hub[s, b])[1]
            if a != b and (crisp.served[k, l] if move.kind == SHIFT else pool.pairs[s, a, b] > 0):
                total += crisp.services.cost[_mode_after(pool, s, move, a, b), k, l]
    return total


@inlined
def _added_cost(crisp: Crisp, pool: Pool, s: int, move: Move) -> float:
    kind, a, b, node, m = move
    group, hub, mode, flow = pool.group[s], pool.hub[s], pool.mode[s], pool.flow[s]
    added, k, trunk = 0.0, hub[a], crisp.trunk
    if kind == MODE:
        l, old = hub[b], mode[a, b]
        added += flow[a, b] * (trunk[m, k, l] - trunk[old, k, l])
        added += flow[b, a] * (trunk[m, l, k] - trunk[old, l, k])
    elif kind == EXCHANGE:
        for i in range(len(group)):
            change = crisp.access[i, node] - crisp.access[i, k]
            added += change if group[i] == a else 0.0
        for c in range(len(hub)):
            if c != a:
                l, m = hub[c], mode[a, c]
                added += flow[a, c] * (trunk[m, node, l] - trunk[m, k, l])
                added += flow[c, a] * (trunk[m, l, node] - trunk[m, l, k])
    elif kind == SHIFT:
        out, back = pool.scratch[0], pool.scratch[1]  # the change for one unit, to and from a group
        for c in range(len(hub)):
            out[c] = trunk[mode[b, c], hub[b], hub[c]] - trunk[mode[a, c], k, hub[c]]
            back[c] = trunk[mode[b, c], hub[c], hub[b]] - trunk[mode[a, c], hub[c], k]
        added += crisp.access[node, hub[b]] - crisp.access[node, k]
        added -= crisp.flow[node, node] * (out[a] + back[a])  # which the loop wrongly counts
        for j in range(len(group)):
            added += crisp.flow[node, j] * out[group[j]] + crisp.flow[j, node] * back[group[j]]
    return added
