"""Cuts that bound the trunk cost, which is quadratic in ``Z``, by functions linear in ``Z``.

For two nodes, any ``u`` and ``v`` with ``u[k] + v[l] <= price[k, l]`` on all live hubs give::

    trunk cost between i and j  >=  sum_k u[k] Z[i,k] + sum_l v[l] Z[j,l]

The best ones at a fractional ``Z`` are the duals of a transportation problem. Nodes are split
into clusters, and the pairs between two clusters are summed into one cut.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import TypeVar

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import compiled, inlined, lean
from ihs_mip.pricing.link_tables import lanes_where
from ihs_mip.pricing.simd import (
    LANES,
    Octet,
    empty_octets,
    full,
    least,
    load,
    minimum,
    store,
    where,
)
from ihs_mip.pricing.transfer_prices import (
    CHEAPEST,
    CHEAPEST_BACK,
    TransferPrices,
    finite_prices,
    pair_costs,
)

from .classes import Classes, form_classes
from .region import Columns, slices
from .rows import Rows
from .settings import PAIRS
from .transport import transport_duals

SUPPORT = 1e-7  # a smaller value of a variable counts as zero
ROW, SECOND_V, U, V, FIRST_ROW_IN_USE = range(5)  # what the scratch space holds
T = TypeVar("T")


def in_threads(work: Callable[[int], T], threads: int) -> list[T]:
    """Call `work` with the number of each thread. The calling thread is number 0."""
    with ThreadPoolExecutor(threads) as pool:
        others = pool.map(work, range(1, threads))
        return [work(0), *others]


def clusters(crisp: Crisp) -> Ints:
    """Split the nodes into a few clusters of neighbours. Any split is valid."""
    costless = not np.any(crisp.trunk, where=crisp.trunk < np.inf) and crisp.terms.active
    distance, seeds = (crisp.times.trunk if costless else crisp.trunk).min(axis=0), [0]
    for _ in range(min(PAIRS.clusters, len(distance)) - 1):
        seeds.append(int(distance[:, seeds].min(axis=1).argmax()))
    return np.unique(distance[:, seeds].argmin(axis=1), return_inverse=True)[1]


def group_count(cluster: Ints) -> int:
    return math.comb(cluster.max() + 2, 2)


def cut_groups(cluster: Ints) -> Ints:
    """``[i, j]`` the number of the cut that holds the two nodes."""
    larger = np.maximum.outer(cluster, cluster)
    return larger * (larger + 1) // 2 + np.minimum.outer(cluster, cluster)


def cluster_cuts(live: Mask, slopes: Floats, cluster: Ints) -> Rows:
    """One cut for each two clusters, from the `pair_slopes`."""
    flat = np.flatnonzero(live)
    group = cut_groups(np.arange(len(slopes)))[:, cluster[flat // len(live)]]
    columns, groups = np.tile(flat, len(slopes)), np.arange(group_count(cluster))
    return Rows.of(group.ravel(), columns, slopes.ravel(), groups)


def pair_slopes(
    prices: TransferPrices, live: Mask, Z: Floats, cluster: Ints, threads: int, clock: SolveClock
) -> Floats:
    """``[cluster, live allocation]`` the sum of its u and v with that cluster, tight at `Z`.

    Out of time, pairs are left out, which is valid because no pair costs less than zero.
    """
    n, count, classes = len(cluster), cluster.max() + 1, form_classes(prices, live, Z, cluster)
    columns, shared, used = map(Columns.of, (live, classes.live, classes.Z > SUPPORT))
    lanes = lanes_where(classes.live, prices.hubs)
    threads = threads if len(columns.hub) >= PAIRS.parallel_columns else 1

    def share(thread: int) -> Floats:
        slopes = empty_octets(count, n, len(prices.hubs))
        scratch = empty_octets(FIRST_ROW_IN_USE + np.diff(used.start).max(), len(prices.hubs))
        for some in slices(prices, shared, clock, thread, threads):
            _add_pairs(classes.prices, classes, shared, lanes, used, some, scratch, slopes)
        return slopes

    slopes = np.reshape(reduce(np.add, in_threads(share, threads)), (count, n, -1))
    return slopes[:, columns.node, prices.position[columns.hub]]


@compiled
def _add_pairs(
    prices: TransferPrices,
    classes: Classes,
    columns: Columns,
    lanes: Ints,
    used: Columns,
    some: Ints,
    scratch: Floats,
    slopes: Floats,
) -> None:
    """For `some` classes j and half of all i, add u and v to ``slopes[other's cluster, node]``.

    The two sides are not extended alike, so each class takes each side in half of its pairs.
    """
    octets = np.empty(len(prices.hubs), np.int64)
    for j in some:
        count = 0
        for octet in range(len(octets)):
            octets[count] = octet
            count += lanes[j, octet] != 0
        ls = used.hub[used.start[j] : used.start[j + 1]]
        for i in range(len(lanes)):
            free = prices.flow[i, j] + prices.flow[j, i] == 0 and not prices.terms.active
            if i == j or (i < j) == (i + j) % 2 or free:
                continue
            ks = used.hub[used.start[i] : used.start[i + 1]]
            v = _solve_support(prices, lanes, classes.Z, i, ks, j, ls, octets[:count], scratch)
            live = columns.hub[columns.start[i] : columns.start[i + 1]]
            _extend(prices, lanes, i, live, j, ls, octets[:count], v, scratch)
            _charge(classes, lanes, i, j, scratch, U, slopes)
            _charge(classes, lanes, j, i, scratch, V, slopes)


@inlined
def _charge(
    classes: Classes, lanes: Ints, own: int, other: int, scratch: Floats, side: int, slopes: Floats
) -> None:
    for member in range(classes.start[own], classes.start[own + 1]):
        i = classes.member[member]
        for octet in range(lanes.shape[1]):
            if lanes[own, octet]:
                at, duals = (classes.cluster[other], i, octet), load(scratch, (side, octet))
                store(slopes, at, load(slopes, at) + duals * classes.weight[other, i])


@inlined
def _prices(prices: TransferPrices, lanes: Ints, i: int, k: int, j: int, octet: int) -> Octet:
    costs = pair_costs(prices, i, k, j, octet, lanes[j, octet])
    return finite_prices(prices, i, k, j, octet, costs) if prices.binding else costs


@inlined
def _entry(prices: TransferPrices, scratch: Floats, row: int, l: int) -> float:
    return scratch[row, prices.position[l] >> 3, prices.position[l] & (LANES - 1)]


@compiled
def _solve_support(
    prices: TransferPrices,
    lanes: Ints,
    Z: Floats,
    i: int,
    ks: Ints,
    j: int,
    ls: Ints,
    octets: Ints,
    scratch: Floats,
) -> Floats:
    """The best v on the hubs in use. `SECOND_V` gets the largest v that suits the best u."""
    room = np.empty((len(ks) + 2) * len(ls) + len(ks))
    demand, supply = room[: len(ls)], room[len(ls) : len(ls) + len(ks)]
    cost = room[len(room) - len(ks) * len(ls) :].reshape(len(ks), len(ls))
    for a in range(len(ks)):
        for octet in octets:
            store(
                scratch, (FIRST_ROW_IN_USE + a, octet), _prices(prices, lanes, i, ks[a], j, octet)
            )
        for b in range(len(ls)):
            cost[a, b] = _entry(prices, scratch, FIRST_ROW_IN_USE + a, ls[b])
            supply[a], demand[b] = Z[i, ks[a]], Z[j, ls[b]]
    u, v = transport_duals(cost, supply, demand)
    for octet in octets:
        largest = full(np.inf)
        for a in range(len(ks)):
            largest = minimum(largest, load(scratch, (FIRST_ROW_IN_USE + a, octet)) - u[a])
        store(scratch, (SECOND_V, octet), where(lanes[j, octet], largest, -np.inf))
        store(scratch, (V, octet), full(np.inf))
    return v


@lean
def _extend(
    prices: TransferPrices,
    lanes: Ints,
    i: int,
    live: Ints,
    j: int,
    ls: Ints,
    octets: Ints,
    v: Floats,
    scratch: Floats,
) -> None:
    """Extend duals on the hubs in use to all live hubs: leave them in `U` and `V`.

    Extending one side first makes it as large as can be and the other weak, so both orders are
    averaged. The last step takes up the slack that is left, and alone makes the cut valid.
    """
    there, back, units = full(prices.flow[i, j]), full(prices.flow[j, i]), prices.units
    for k in live:
        row, second_u, first_u = prices.position[k], full(np.inf), np.inf
        for octet in octets if prices.binding else octets[:0]:
            price = _prices(prices, lanes, i, k, j, octet)
            store(scratch, (ROW, octet), price)
            second_u = minimum(second_u, price - load(scratch, (SECOND_V, octet)))
        for octet in octets[:0] if prices.binding else octets:  # the same, in a tighter loop
            price = (
                load(units, (CHEAPEST, row, octet)) * there
                + load(units, (CHEAPEST_BACK, row, octet)) * back
            )
            store(scratch, (ROW, octet), price)
            second_u = minimum(second_u, price - load(scratch, (SECOND_V, octet)))
        for b in range(len(ls)):
            first_u = min(first_u, _entry(prices, scratch, ROW, ls[b]) - v[b])
        u = (first_u + least(second_u)) / 2
        scratch[U, row >> 3, row & (LANES - 1)] = u
        for octet in octets:
            at = V, octet
            store(scratch, at, minimum(load(scratch, at), load(scratch, (ROW, octet)) - u))
