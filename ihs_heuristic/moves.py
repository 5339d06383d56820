"""The paper's three moves (Section 6), and a fourth that changes a mode."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.compiling import inlined

from .encoding import Pool, Roles, pick, regroup

NO_MOVE, EXCHANGE, HYBRID, SHIFT, MODE = range(5)
EXCHANGE_CHANCE, MODE_CHANCE = 0.6, 0.2  # the first is the paper's
ANY_GROUP = NONE = -1


class Move(NamedTuple):
    """One change to a solution.

    - `EXCHANGE`: the spoke `node` becomes the hub of its group `a`.
    - `HYBRID`: `node` comes from elsewhere to be the hub of `a`, whose lone hub joins group `b`.
    - `SHIFT`: the spoke `node` leaves group `a` for group `b`.
    - `MODE`: the link between the groups `a` and `b` gets the `mode`.
    """

    kind: int
    a: int
    b: int
    node: int
    mode: int


@inlined
def draw_move(
    crisp: Crisp,
    roles: Roles,
    pool: Pool,
    s: int,
    exchange: float,
    mode_move: float,
    rng: np.random.Generator,
) -> Move:
    """A random move for solution `s`, or none if the drawn one is impossible."""
    p, modes = crisp.p, len(crisp.trunk)
    kind, a, b, spoke, mode = NO_MOVE, pick(rng, p), NONE, NONE, NONE
    if p > 1 and modes > 1 and rng.random() < mode_move:
        b = _other(rng, p, a)
        kind, mode = MODE, _other(rng, modes, pool.mode[s, a, b])
    elif p == 1 or rng.random() < exchange:
        spoke = _spoke(pool, s, a, rng)
        lone = spoke == NONE
        if lone:
            spoke = _spoke(pool, s, ANY_GROUP, rng)
        if spoke != NONE and roles.may_open[spoke] and not roles.must_open[pool.hub[s, a]]:
            kind, b = (HYBRID, pick(rng, p)) if lone else (EXCHANGE, NONE)
    else:
        spoke = _spoke(pool, s, ANY_GROUP, rng)
        if spoke != NONE:
            a = pool.group[s, spoke]
            kind, b = SHIFT, _other(rng, p, a)
    return Move(kind, a, b, spoke, mode)


@inlined
def make_move(crisp: Crisp, pool: Pool, s: int, move: Move) -> None:
    kind, a, b, node, mode = move
    if kind == MODE:
        pool.mode[s, a, b] = pool.mode[s, b, a] = mode
    if kind == HYBRID:
        regroup(crisp, pool, s, node, a)
        regroup(crisp, pool, s, pool.hub[s, a], b)
    if kind in (EXCHANGE, HYBRID):
        pool.hub[s, a] = node
    if kind == SHIFT:
        regroup(crisp, pool, s, node, b)


@inlined
def _other(rng: np.random.Generator, count: int, excluded: int) -> int:
    drawn = pick(rng, count - 1)
    return drawn + (drawn >= excluded)


@inlined
def _spoke(pool: Pool, s: int, a: int, rng: np.random.Generator) -> int:
    """A random spoke of group a, if it has any."""
    group, hub = pool.group[s], pool.hub[s]
    count = len(group) - len(hub)
    if a != ANY_GROUP:
        count = -1  # its hub is no spoke
        for i in range(len(group)):
            count += group[i] == a
    left = pick(rng, count)
    for i in range(len(group)):
        left -= (hub[group[i]] != i) & ((a == ANY_GROUP) | (group[i] == a))
        if left < 0:
            return i
    return NONE
