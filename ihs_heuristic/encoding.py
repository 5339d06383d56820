"""The paper's encoding, which all heuristics use: groups of nodes, their hubs, a mode matrix."""

from typing import NamedTuple

import numpy as np

from ihs_core import Design
from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

VIOLATIONS, OBJECTIVE, COST = 0, 1, 2  # the columns of a score
BEST = -1  # the row of a pool in which a search leaves its best solution


class Pool(NamedTuple):
    """Solutions, one in each row."""

    group: Ints  # [s, i] the group of node i
    hub: Ints  # [s, a] the hub of group a
    mode: Ints  # [s, a, b] symmetric
    flow: Floats  # [s, a, b] all flow from group a to group b
    pairs: Ints  # [s, a, b] how many pairs are served from group a to group b
    score: Floats  # [s] violations, objective, and cost of the flow on the links
    slowest: Ints  # [s] the origin and destination of the slowest path, if time counts
    scratch: Floats  # [2, a] room for whoever needs it


class Roles(NamedTuple):
    may_open: Mask
    must_open: Mask


def roles_of(crisp: Crisp) -> Roles:
    """A node must be a hub if it can be allocated to no other."""
    allowed = crisp.access < np.inf
    return Roles(allowed.diagonal().copy(), allowed.diagonal() & (allowed.sum(axis=1) == 1))


def empty_pool(crisp: Crisp, size: int) -> Pool:
    square = (size, crisp.p, crisp.p)
    return Pool(
        np.zeros((size, len(crisp.access)), np.int64),
        np.zeros((size, crisp.p), np.int64),
        np.zeros(square, np.int64),
        np.zeros(square),
        np.zeros(square, np.int64),
        np.full((size, 3), np.inf),
        np.zeros((size, 2), np.int64),
        np.empty((2, crisp.p)),
    )


def rows_of(pool: Pool, rows: list[int]) -> Pool:
    """A new pool, with copies of these solutions."""
    return Pool._make(array if array is pool.scratch else array[rows] for array in pool)


def random_hubs(crisp: Crisp, rng: np.random.Generator) -> Ints:
    roles = roles_of(crisp)
    return np.argsort(rng.random(len(crisp.access)) - roles.must_open + ~roles.may_open)[: crisp.p]


def randomise(crisp: Crisp, pool: Pool, count: int, rng: np.random.Generator) -> None:
    """Draw the first `count` solutions. A node avoids the hubs that it cannot reach."""
    n, p = len(crisp.access), crisp.p
    for s in range(count):
        pool.hub[s] = hubs = random_hubs(crisp, rng)
        pool.group[s] = (rng.random((n, p)) + (crisp.access[:, hubs] < np.inf)).argmax(axis=1)
        pool.group[s, hubs] = np.arange(p)
        upper = np.triu(rng.integers(len(crisp.trunk), size=(p, p)), 1)
        pool.mode[s] = upper + upper.T


def encode(design: Design, pool: Pool, s: int) -> None:
    """Make a design solution `s`, with some mode that it uses on each hub link."""
    assert design.modes is not None
    pool.hub[s], pool.group[s] = np.unique(design.hub_of, return_inverse=True)
    i, j = np.nonzero(design.modes >= 0)
    pool.mode[s, pool.group[s, i], pool.group[s, j]] = design.modes[i, j]
    pool.mode[s] = np.maximum(pool.mode[s], pool.mode[s].T)


def decode(pool: Pool, s: int) -> Design | None:
    if pool.score[s, VIOLATIONS] > 0:
        return None
    group = pool.group[s]
    return Design(pool.hub[s, group], pool.mode[s][np.ix_(group, group)])


@lean
def tally(crisp: Crisp, pool: Pool, s: int) -> None:
    """Count the flows and pairs between groups from scratch."""
    group = pool.group[s]
    pool.flow[s], pool.pairs[s] = 0.0, 0
    for i in range(len(group)):
        for j in range(len(group)):
            pool.flow[s, group[i], group[j]] += crisp.flow[i, j]
            pool.pairs[s, group[i], group[j]] += crisp.served[i, j]


@inlined
def regroup(crisp: Crisp, pool: Pool, s: int, i: int, new: int) -> None:
    """Move node i to another group. Totals inside one group are not kept: they cost nothing."""
    old = pool.group[s, i]
    for j in range(pool.group.shape[1]):
        if j != i:
            b = pool.group[s, j]
            pool.flow[s, old, b] -= crisp.flow[i, j]
            pool.flow[s, new, b] += crisp.flow[i, j]
            pool.flow[s, b, old] -= crisp.flow[j, i]
            pool.flow[s, b, new] += crisp.flow[j, i]
            pool.pairs[s, old, b] -= crisp.served[i, j]
            pool.pairs[s, new, b] += crisp.served[i, j]
            pool.pairs[s, b, old] -= crisp.served[j, i]
            pool.pairs[s, b, new] += crisp.served[j, i]
    pool.group[s, i] = new


@inlined
def copy(pool: Pool, source: int, target: int) -> None:
    _copy(pool.group[source], pool.group[target])
    _copy(pool.hub[source], pool.hub[target])
    _copy(pool.mode[source], pool.mode[target])
    _copy(pool.flow[source], pool.flow[target])
    _copy(pool.pairs[source], pool.pairs[target])
    _copy(pool.score[source], pool.score[target])
    _copy(pool.slowest[source], pool.slowest[target])


@inlined
def _copy(source: Ints | Floats, target: Ints | Floats) -> None:
    """One flat loop, which is far quicker on small arrays than assigning to a slice."""
    for at in range(source.size):
        target.flat[at] = source.flat[at]


@inlined
def better(score: Floats, s: int, t: int) -> bool:
    """Fewer violations, then a smaller objective by more than rounding error."""
    if score[s, VIOLATIONS] != score[t, VIOLATIONS]:
        return score[s, VIOLATIONS] < score[t, VIOLATIONS]
    return score[s, OBJECTIVE] < score[t, OBJECTIVE] * (1 - 1e-12)


@inlined
def pick(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)
