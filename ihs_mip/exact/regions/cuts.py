"""Cuts that bound the trunk cost, which is quadratic in ``Z``, by functions linear in ``Z``.

For two nodes, any ``u`` and ``v`` with ``u[k] + v[l] <= price[k, l]`` on all live hubs give::

    trunk cost between i and j  >=  sum_k u[k] Z[i,k] + sum_l v[l] Z[j,l]

The best ones at a fractional ``Z`` are the duals of a transportation problem. Nodes are split
into clusters, and the pairs between two clusters are summed into one cut.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import sparse

from ihs_core.crisp import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import compiled, inlined, inner
from ihs_mip.transfer_prices import TransferPrices, pair_price

from .region import Columns, Rows
from .slicing import slices
from .transport import transport_duals

CLUSTERS = 8
SUPPORT = 1e-7
THREADS = 2
PARALLEL_COLUMNS = 400


def clusters(crisp: Crisp) -> Ints:
    """Split the nodes into a few clusters of neighbours. Any split is valid."""
    distance, seeds = crisp.trunk.min(axis=0), [0]
    for _ in range(min(CLUSTERS, len(distance)) - 1):
        seeds.append(int(distance[:, seeds].min(axis=1).argmax()))
    return np.unique(distance[:, seeds].argmin(axis=1), return_inverse=True)[1]


def group_count(cluster: Ints) -> int:
    return math.comb(cluster.max() + 2, 2)


def trunk_cuts(
    prices: TransferPrices,
    columns: Columns,
    Z: Floats,
    cluster: Ints,
    most: float,
    clock: SolveClock,
) -> Rows:
    """One cut for each two clusters, tight at `Z`. No price counts for more than `most`.

    Out of time, pairs are left out, which is valid because no pair costs less than zero.
    """
    n, count = len(cluster), cluster.max() + 1
    z = Z[columns.node, columns.hub]
    threads = THREADS if len(z) >= PARALLEL_COLUMNS else 1

    def share(thread: int) -> Floats:
        slopes = np.zeros((count, len(z)))
        for nodes in slices(prices, columns, clock, thread, threads):
            _add_pairs(prices, columns, z, cluster, most, nodes, slopes)
        return slopes

    with ThreadPoolExecutor(threads) as pool:
        others = pool.map(share, range(1, threads))
        slopes = sum(others, share(0))

    own, other = cluster[columns.node], np.arange(count)[:, None]
    group = np.maximum(own, other) * (np.maximum(own, other) + 1) // 2 + np.minimum(own, other)
    flat = np.tile(columns.node * n + columns.hub, count)
    groups = group_count(cluster)
    matrix = sparse.csr_array((slopes.ravel(), (group.ravel(), flat)), shape=(groups, n * n))
    return Rows(matrix, np.arange(groups))


@compiled
def _add_pairs(
    prices: TransferPrices,
    columns: Columns,
    z: Floats,
    cluster: Ints,
    most: float,
    nodes: Ints,
    slopes: Floats,
) -> None:
    """For i in `nodes` and each later j, add u and v to ``slopes[partner's cluster, column]``."""
    n, start = len(cluster), columns.start
    space, duals = np.empty(n * n), np.empty((4, n))
    for i in nodes:
        ks, zi = columns.hub[start[i] : start[i + 1]], z[start[i] : start[i + 1]]
        used_i = _support(zi)
        for j in range(i + 1, n):
            if prices.flow[i, j] == 0 and prices.flow[j, i] == 0:
                continue
            ls, zj = columns.hub[start[j] : start[j + 1]], z[start[j] : start[j + 1]]
            used_j = _support(zj)
            price = space[: len(ks) * len(ls)].reshape(len(ks), len(ls))
            _fill_prices(prices, i, ks, j, ls, most, price)
            u, v = _solve_support(price, zi, used_i, zj, used_j)
            _extend(price, used_i, u, used_j, v, duals)
            for a in range(len(ks)):
                slopes[cluster[j], start[i] + a] += duals[0, a]
            for b in range(len(ls)):
                slopes[cluster[i], start[j] + b] += duals[1, b]


@compiled
def _support(z: Floats) -> Ints:
    used, count = np.empty(len(z), np.int64), 0
    for a in range(len(z)):
        used[count] = a
        count += z[a] > SUPPORT
    return used[:count]


@inner
def _fill_prices(
    prices: TransferPrices, i: int, ks: Ints, j: int, ls: Ints, most: float, price: Floats
) -> None:
    there, back = prices.flow[i, j], prices.flow[j, i]
    for a in range(len(ks)):
        if prices.binding:
            for b in range(len(ls)):
                price[a, b] = min(most, pair_price(prices, i, ks[a], j, ls[b])[0])
        else:
            outward, homeward = prices.cheapest[ks[a]], prices.cheapest_back[ks[a]]
            for b in range(len(ls)):
                l = np.uint64(ls[b])  # unsigned, or Numba checks each index for wrapping round
                price[a, b] = min(most, there * outward[l] + back * homeward[l])


@compiled
def _solve_support(
    price: Floats, zi: Floats, used_i: Ints, zj: Floats, used_j: Ints
) -> tuple[Floats, Floats]:
    cost = np.empty((len(used_i), len(used_j)))
    supply, demand = np.empty(len(used_i)), np.empty(len(used_j))
    for a in range(len(used_i)):
        for b in range(len(used_j)):
            cost[a, b] = price[used_i[a], used_j[b]]
            supply[a], demand[b] = zi[used_i[a]], zj[used_j[b]]
    return transport_duals(cost, supply, demand)


@inner
def _extend(price: Floats, used_i: Ints, u: Floats, used_j: Ints, v: Floats, duals: Floats) -> None:
    """Extend duals on the supports to all live hubs, in ``duals[0]`` and ``duals[1]``.

    Extending one side first makes it as large as can be and the other weak, so both orders are
    averaged. The last step takes up the slack that is left, and alone makes the cut valid.
    """
    rows, columns = price.shape
    full_u, full_v, second_u, second_v = duals[0], duals[1], duals[2], duals[3]
    for a in range(rows):
        full_u[a] = np.inf
        for at in range(len(used_j)):
            full_u[a] = min(full_u[a], price[a, used_j[at]] - v[at])
    for b in range(columns):
        second_v[b] = np.inf
        for at in range(len(used_i)):
            second_v[b] = min(second_v[b], price[used_i[at], b] - u[at])
    _best_u(price, second_v, second_u)
    for a in range(rows):
        full_u[a] = (full_u[a] + second_u[a]) / 2
    _best_v(price, full_u, full_v)


@inlined
def _best_u(price: Floats, v: Floats, u: Floats) -> None:
    for a in range(price.shape[0]):
        least = np.inf
        for b in range(price.shape[1]):
            least = min(least, price[a, b] - v[b])
        u[a] = least


@inlined
def _best_v(price: Floats, u: Floats, v: Floats) -> None:
    for b in range(price.shape[1]):
        v[b] = np.inf
    for a in range(price.shape[0]):
        for b in range(price.shape[1]):
            v[b] = min(v[b], price[a, b] - u[a])
