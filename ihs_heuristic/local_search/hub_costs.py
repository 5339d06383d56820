"""Under multiple allocation, what a set of hubs may reach with one more."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import compiled, inlined, lean

NO_LINK = 10  # an absent link counts as this many times the dearest one


class HubCosts:
    def __init__(self, crisp: Crisp) -> None:
        self._costs = _legs(crisp.collect.T, crisp.trunk, crisp.deliver.T)
        self._times = _legs(crisp.times.leg.T, crisp.times.trunk, crisp.times.leg)
        self._flow, self._served = crisp.flow, crisp.served.astype(float)
        self._opening = crisp.opening

    def with_each(self, hubs: Ints, others: Ints) -> Floats:
        """The cost of the hubs together with each of the others, by the cheapest routes."""
        routing = _over_pairs(self._costs, self._flow, hubs, others, False)
        return routing + self._opening[hubs].sum() + self._opening[others]

    def time_with_each(self, hubs: Ints, others: Ints) -> Floats:
        """Likewise the time by the fastest routes, without a margin for randomness."""
        return _over_pairs(self._times, self._served, hubs, others, True)


def _legs(first: Floats, trunk: Floats, last: Floats) -> Floats:
    legs = np.array([first, trunk.min(axis=0), last])
    return np.minimum(legs, NO_LINK * legs[legs < np.inf].max() or 1.0)


@compiled
def _over_pairs(legs: Floats, flow: Floats, hubs: Ints, others: Ints, largest: bool) -> Floats:
    """The sum, or the `largest`, of the pairs' flows times their best routes.

    A pair keeps its route, or takes the new hub as its first or its last one.
    """
    n, collect, deliver = len(flow), legs[0], legs[2]
    old, costs = np.full((n, n), np.inf), np.empty(len(others))
    inward, onward, totals = np.empty(n), np.empty(n), np.empty(n)
    for k in hubs:
        _ways_through(legs, hubs, k, inward, onward)
        for i in range(n):
            row, start = old[i], collect[k, i]
            for j in range(n):
                row[j] = _least(row[j], start + onward[j])
    for at, k in enumerate(others):
        _ways_through(legs, hubs, k, inward, onward)
        totals[:] = 0.0
        for i in range(n):
            row, sent, start, middle, end = old[i], flow[i], collect[k, i], inward[i], deliver[k]
            for j in range(n):
                own = sent[j] * _least(row[j], _least(start + onward[j], middle + end[j]))
                totals[j] = -_least(-totals[j], -own) if largest else totals[j] + own
        costs[at] = totals.max() if largest else totals.sum()
    return costs


@lean
def _ways_through(legs: Floats, hubs: Ints, k: int, inward: Floats, onward: Floats) -> None:
    """The least unit cost from each node to k, and from k to each node, by at most one hub."""
    collect, trunk, deliver = legs[0], legs[1], legs[2]
    for i in range(len(inward)):
        inward[i], onward[i] = collect[k, i], deliver[k, i]
    for l in hubs:
        there, back = trunk[l, k], trunk[k, l]
        for i in range(len(inward)):
            inward[i] = _least(inward[i], collect[l, i] + there)
            onward[i] = _least(onward[i], back + deliver[l, i])


@inlined
def _least(x: float, y: float) -> float:
    """Unlike `min`, this lets the compiler work on several numbers at once."""
    return x if x < y else y
