"""Rows that keep apart allocations whose paths would break the cap or lack a link.

If each hub of a set A for node i conflicts with each hub of a set B for node j, then::

    sum_{k in A} Z[i,k] + sum_{l in B} Z[j,l] <= 1
"""

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inlined, lean
from ihs_mip.pricing.simd import LANES
from ihs_mip.pricing.transfer_prices import TransferPrices, compatible

from .cuts import SUPPORT
from .region import Columns, slices
from .rows import CONSTRAINT, Rows
from .settings import PAIRS

MOST_HUBS = 63  # of one node's hubs in use are looked at, as bits of one integer


@inlined
def conflict(prices: TransferPrices, i: int, k: int, j: int, l: int) -> bool:
    """Whether no design has both i at hub k and j at hub l."""
    octet, lane = divmod(prices.position[l], LANES)
    return not compatible(prices, i, k, j, octet, 1 << lane)


def conflict_rows(prices: TransferPrices, live: Mask, Z: Floats, clock: SolveClock) -> Rows:
    """For each node, the row that `Z` violates most."""
    n = len(Z)
    partner, sets = np.full(n, -1), np.zeros((n, 2, n), bool)
    clashes = np.zeros(n, np.int64)
    used = Columns.of(Z > SUPPORT)
    for nodes in slices(prices, used, clock) if prices.binding else ():
        _separate(prices, live, used, Z, nodes, clashes, partner, sets)
    if not len(found := np.flatnonzero(partner >= 0)):
        return Rows.none()
    row, side, hub = np.nonzero(sets[found])
    node = np.where(side, partner[found[row]], found[row])
    return Rows.of(row, node * n + hub, np.ones(len(row)), np.full(len(found), CONSTRAINT))


@lean
def _separate(
    prices: TransferPrices,
    live: Mask,
    used: Columns,
    Z: Floats,
    nodes: Ints,
    clashes: Ints,
    partner: Ints,
    sets: Mask,
) -> None:
    for i in nodes:
        ks, worst = used.hub[used.start[i] : used.start[i + 1]], 1 + PAIRS.conflict_violation
        for j in range(len(Z)):
            if j == i or partner[j] == i:
                continue
            ls = used.hub[used.start[j] : used.start[j + 1]][:MOST_HUBS]
            _find_clashes(prices, i, ks, j, ls, clashes)
            for seed in range(len(ks)):
                # B is the hubs that clash with the seed, and A those that clash with all of B.
                B, total = clashes[seed], 0.0
                for b in range(len(ls) if B else 0):
                    total += (B >> b & 1) * Z[j, ls[b]]
                for a in range(len(ks) if B else 0):
                    total += (clashes[a] & B == B) * Z[i, ks[a]]
                if total > worst:
                    worst, partner[i] = total, j
                    _mark(ks, clashes, B, sets[i, 0])
        if partner[i] >= 0:
            j = partner[i]
            _widen(prices, live, i, sets[i, 0], j, sets[i, 1])
            _widen(prices, live, j, sets[i, 1], i, sets[i, 0])


@lean
def _mark(ks: Ints, clashes: Ints, B: int, A: Mask) -> None:
    for a, k in enumerate(ks):
        A[k] = clashes[a] & B == B


@inlined
def _find_clashes(
    prices: TransferPrices, i: int, ks: Ints, j: int, ls: Ints, clashes: Ints
) -> None:
    """Bit b of ``clashes[a]`` says whether i at ``ks[a]`` conflicts with j at ``ls[b]``."""
    for a in range(len(ks)):
        clashes[a] = 0
        for b in range(len(ls)):
            clashes[a] |= conflict(prices, i, ks[a], j, ls[b]) << b


@lean
def _widen(prices: TransferPrices, live: Mask, i: int, A: Mask, j: int, B: Mask) -> None:
    """Make B all live hubs of j that conflict with the whole of A."""
    for l in range(len(live)):
        B[l] = live[j, l]
    for k in range(len(live)):
        for l in range(len(live) if A[k] else 0):
            B[l] = B[l] and conflict(prices, i, k, j, l)
