"""Classes of nodes that share their cuts, which spares most of the n^4 work of a round.

If no cap binds and prices are symmetric, two nodes pay their flow times one unit price. Any u and
v for that price, on all live hubs of two classes, then hold for every pair between the classes.
They lose nothing where the nodes of a class have the same row of ``Z``.
"""

from typing import NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import compiled
from ihs_mip.pricing.transfer_prices import CHEAPEST, CHEAPEST_BACK, TransferPrices

from .settings import PAIRS


class Classes(NamedTuple):
    """Class A has the nodes ``member[start[A] : start[A + 1]]``, all from one cluster."""

    member: Ints
    start: Ints
    cluster: Ints  # [A]
    weight: Floats  # [B, i] the multiple of the classes' price that i pays with the nodes of B
    live: Mask  # [A, k]
    Z: Floats  # [A, k]
    prices: TransferPrices  # whose flows are between classes


def form_classes(prices: TransferPrices, live: Mask, Z: Floats, cluster: Ints) -> Classes:
    n = len(Z)
    symmetric = np.array_equal(prices.units[CHEAPEST], prices.units[CHEAPEST_BACK])
    flow = prices.flow + prices.flow.T
    one_price = symmetric or (flow == 2 * prices.flow).all()
    if n < PAIRS.class_nodes or prices.binding or not one_price:
        return Classes(np.arange(n), np.arange(n + 1), cluster, np.ones((n, n)), live, Z, prices)

    hubs = np.flatnonzero(live.any(axis=0))
    landmarks = hubs[np.linspace(0, len(hubs) - 1, min(PAIRS.landmarks, len(hubs))).astype(int)]
    place = Z[:, hubs] @ prices.trunk[:, hubs[:, None], landmarks].min(axis=0)
    choices = live.sum(axis=1)
    most = max(PAIRS.least_classes, int(np.sqrt(PAIRS.class_effort * n / choices.mean())))
    if most >= n:  # only nodes that have one hub left, and the same one
        label = np.where(choices == 1, live.argmax(axis=1), n + np.arange(n))
    else:
        label = _nearest_seed(place, most) * 2 + (choices == 1)
    _, label = np.unique(label * (cluster.max() + 1) + cluster, return_inverse=True)
    member = np.argsort(label, kind="stable")
    start = np.searchsorted(label[member], np.arange(label.max() + 2))

    def by_class(rows: Floats | Mask) -> Floats:
        return np.add.reduceat(rows[member], start[:-1])

    size = flow.sum(axis=1, keepdims=True) + flow.mean() + np.finfo(float).tiny
    weight = by_class(flow)
    between = np.where(by_class(weight.T) > 0, 0.5, 0.0)  # half a unit each way
    return Classes(
        member,
        start,
        cluster[member[start[:-1]]],
        weight,
        np.logical_or.reduceat(live[member], start[:-1]),
        by_class(Z * size) / by_class(size),
        prices._replace(flow=np.ascontiguousarray(between)),
    )


@compiled
def _nearest_seed(place: Floats, most: int) -> Ints:
    """Each new seed is the node that is furthest from all seeds so far."""
    label, distance, seed = np.zeros(len(place), np.int64), np.full(len(place), np.inf), 0
    for number in range(most):
        furthest = seed
        for i in range(len(place)):
            apart = 0.0
            for axis in range(place.shape[1]):
                apart += abs(place[i, axis] - place[seed, axis])
            if apart < distance[i]:
                label[i], distance[i] = number, apart
        for i in range(len(place)):
            furthest = i if distance[i] > distance[furthest] else furthest
        if furthest == seed:
            break
        seed = furthest
    return label
