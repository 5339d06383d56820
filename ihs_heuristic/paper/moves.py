"""The paper's three moves (Section 6), and a fourth that changes a mode."""

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.support.compiling import inlined

from .encoding import Pool, Roles, pick, regroup

ANY_GROUP = -1


@inlined
def move(
    crisp: Crisp,
    roles: Roles,
    pool: Pool,
    s: int,
    exchange: float,
    mode_move: float,
    rng: np.random.Generator,
) -> None:
    """Make one random move on solution `s`, or none if the drawn one is impossible."""
    p, modes = crisp.p, len(crisp.trunk)
    a = pick(rng, p)
    if p > 1 and modes > 1 and rng.random() < mode_move:
        b = _other(rng, p, a)
        pool.mode[s, a, b] = pool.mode[s, b, a] = _other(rng, modes, pool.mode[s, a, b])
    elif p == 1 or rng.random() < exchange:
        hub, spoke = pool.hub[s, a], _spoke(pool, s, a, rng)
        lone = spoke < 0
        if lone:
            spoke = _spoke(pool, s, ANY_GROUP, rng)
        if spoke >= 0 and roles.may_open[spoke] and not roles.must_open[hub]:
            pool.hub[s, a] = spoke  # exchange: a spoke becomes the hub of the group
            if lone:  # hybrid: the spoke comes from elsewhere, and the lone hub leaves
                regroup(crisp, pool, s, spoke, a)
                regroup(crisp, pool, s, hub, pick(rng, p))
    else:
        spoke = _spoke(pool, s, ANY_GROUP, rng)
        if spoke >= 0:  # shift: a spoke joins another group
            regroup(crisp, pool, s, spoke, _other(rng, p, pool.group[s, spoke]))


@inlined
def _other(rng: np.random.Generator, count: int, excluded: int) -> int:
    drawn = pick(rng, count - 1)
    return drawn + (drawn >= excluded)


@inlined
def _spoke(pool: Pool, s: int, a: int, rng: np.random.Generator) -> int:
    """A random spoke of group a, or -1 if it has none."""
    group, hub, count = pool.group[s], pool.hub[s], 0
    for i in range(len(group)):
        count += (hub[group[i]] != i) & ((a == ANY_GROUP) | (group[i] == a))
    left = pick(rng, count)
    for i in range(len(group)):
        left -= (hub[group[i]] != i) & ((a == ANY_GROUP) | (group[i] == a))
        if left < 0:
            return i
    return -1
