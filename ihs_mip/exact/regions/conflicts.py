"""Rows that keep apart allocations whose paths would break the cap or lack a link.

If each hub of a set A for node i conflicts with each hub of a set B for node j, then::

    sum_{k in A} Z[i,k] + sum_{l in B} Z[j,l] <= 1
"""

import numpy as np
from scipy import sparse

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inner, lean
from ihs_mip.transfer_prices import TransferPrices, pair_cost

from .cuts import SUPPORT
from .region import CONFLICT, Columns, Rows
from .slicing import slices

VIOLATION = 0.02


@inner
def conflict(prices: TransferPrices, i: int, k: int, j: int, l: int) -> bool:
    """Whether no design has both i at hub k and j at hub l."""
    if (k == j and l != j) or (l == i and k != i):
        return True
    return pair_cost(prices, i, k, j, l) == np.inf


def conflict_rows(prices: TransferPrices, live: Mask, Z: Floats, clock: SolveClock) -> Rows:
    """For each node, the row that `Z` violates most."""
    n = len(Z)
    partner, sets = np.full(n, -1), np.zeros((n, 2, n), bool)
    used = Columns.of(Z > SUPPORT)
    for nodes in slices(prices, used, clock) if prices.binding else ():
        _separate(prices, live, used, Z, nodes, partner, sets)
    if not len(found := np.flatnonzero(partner >= 0)):
        return Rows.none(n)
    row, side, hub = np.nonzero(sets[found])
    node = np.where(side, partner[found[row]], found[row])
    matrix = sparse.csr_array((np.ones(len(row)), (row, node * n + hub)), (len(found), n * n))
    return Rows(matrix, np.full(len(found), CONFLICT))


@lean
def _separate(
    prices: TransferPrices,
    live: Mask,
    used: Columns,
    Z: Floats,
    nodes: Ints,
    partner: Ints,
    sets: Mask,
) -> None:
    n = len(Z)
    for i in nodes:
        ks = used.hub[used.start[i] : used.start[i + 1]]
        worst, seed = 1 + VIOLATION, i
        for j in range(n):
            if j == i or partner[j] == i:
                continue
            ls = used.hub[used.start[j] : used.start[j + 1]]
            for k in ks:
                total = _grow(prices, Z, i, ks, k, j, ls, sets[i, 0], sets[i, 1])
                if total > worst:
                    worst, partner[i], seed = total, j, k
        if partner[i] >= 0:
            j = partner[i]
            ls = used.hub[used.start[j] : used.start[j + 1]]
            sets[i] = False
            _grow(prices, Z, i, ks, seed, j, ls, sets[i, 0], sets[i, 1])
            _widen(prices, live, i, sets[i, 0], j, sets[i, 1])
            _widen(prices, live, j, sets[i, 1], i, sets[i, 0])


@inner
def _grow(
    prices: TransferPrices,
    Z: Floats,
    i: int,
    ks: Ints,
    seed: int,
    j: int,
    ls: Ints,
    A: Mask,
    B: Mask,
) -> float:
    """Among the hubs in use, B conflicts with `seed` and A with all of B. Returns the row's sum."""
    total = 0.0
    for l in ls:
        B[l] = conflict(prices, i, seed, j, l)
        total += B[l] * Z[j, l]
    if total == 0:
        return total
    for k in ks:
        A[k] = True
        for l in ls:
            A[k] = A[k] and (not B[l] or conflict(prices, i, k, j, l))
        total += A[k] * Z[i, k]
    return total


@inner
def _widen(prices: TransferPrices, live: Mask, i: int, A: Mask, j: int, B: Mask) -> None:
    """Make B all live hubs of j that conflict with the whole of A."""
    for l in range(len(live)):
        B[l] = live[j, l]
        for k in range(len(live)):
            B[l] = B[l] and (not A[k] or conflict(prices, i, k, j, l))
