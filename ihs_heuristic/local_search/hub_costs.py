"""Under multiple allocation, quick estimates of all the ways to add one hub to a set of hubs."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import compiled, inlined, lean
from ihs_core.uncertainty.theorems import critical_time

NO_LINK = 10  # an absent link counts as this many times the dearest one


class HubCosts:
    """What a set of hubs may reach with one more."""

    def __init__(self, crisp: Crisp) -> None:
        self._costs = _legs(crisp.collect.T, crisp.trunk, crisp.deliver.T)
        self._times = _legs(crisp.times.leg.T, crisp.times.trunk, crisp.times.leg)
        self._crisp, self._served, terms = crisp, crisp.served.astype(float), crisp.terms
        self._no_route = self._direct_time = np.full(crisp.flow.shape, np.inf)
        if terms.active:
            links = crisp.flow.sum() * self._costs.max(axis=(1, 2)).sum()
            stranded = 2 * (links + terms.dearest.sum() + crisp.opening.sum())  # above any design
            direct = np.where(terms.direct_time <= crisp.cap, terms.direct_cost, stranded)
            self._without_hubs = np.where(crisp.served, direct, 0.0)
            self._direct_time = terms.direct_time

    def with_each(self, hubs: Ints, others: Ints) -> Floats:
        """The cost of the hubs together with each of the others, by the cheapest routes."""
        crisp = self._crisp
        if crisp.terms.active:
            routing = _with_terms(crisp, self._costs[2], self._without_hubs.copy(), hubs, others)
        else:
            routing = _over_pairs(self._costs, crisp.flow, self._no_route, hubs, others, False)
        return routing + crisp.opening[hubs].sum() + crisp.opening[others]

    def time_with_each(self, hubs: Ints, others: Ints) -> Floats:
        """Likewise the time by the fastest routes, without a margin for randomness."""
        return _over_pairs(self._times, self._served, self._direct_time, hubs, others, True)


def _legs(first: Floats, trunk: Floats, last: Floats) -> Floats:
    legs = np.array([first, trunk.min(axis=0), last])
    return np.minimum(legs, NO_LINK * legs[legs < np.inf].max() or 1.0)


@compiled
def _over_pairs(
    legs: Floats, flow: Floats, direct: Floats, hubs: Ints, others: Ints, largest: bool
) -> Floats:
    """The sum, or the `largest`, of the pairs' flows times their best routes.

    A pair keeps its route, or takes the new hub as its first or its last one.
    """
    n, collect, deliver = len(flow), legs[0], legs[2]
    old, costs = direct.copy(), np.empty(len(others))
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
        inward[i], onward[i] = collect[k, i] + trunk[k, k], trunk[k, k] + deliver[k, i]
    for l in hubs:
        there, back = trunk[l, k], trunk[k, l]
        for i in range(len(inward)):
            inward[i] = _least(inward[i], collect[l, i] + there)
            onward[i] = _least(onward[i], back + deliver[l, i])


@compiled
def _with_terms(crisp: Crisp, deliver: Floats, old: Floats, hubs: Ints, others: Ints) -> Floats:
    """The same sum where each route has a price of its own. `old` is the cost without hubs."""
    n, costs = len(old), np.zeros(len(others))
    row = np.empty(n)
    for i in range(n):
        for k in hubs:
            for l in hubs:
                _offer_routes(crisp, deliver, i, k, l, old[i])
        for at, k in enumerate(others):
            for j in range(n):
                row[j] = old[i, j]
            _offer_routes(crisp, deliver, i, k, k, row)
            for l in hubs:
                _offer_routes(crisp, deliver, i, k, l, row)
                _offer_routes(crisp, deliver, i, l, k, row)
            costs[at] += row.sum()
    return costs


@lean
def _offer_routes(crisp: Crisp, deliver: Floats, i: int, k: int, l: int, row: Floats) -> None:
    """Lower the cost from i to each node to that of ``i -> k -> l -> j``, in the best mode.

    The times are those of the closed form, also where the true ones come from a sample.
    """
    times, terms, z, cap = crisp.times, crisp.terms, crisp.times.z, crisp.cap
    flow, deadline, late = crisp.flow[i], terms.deadline[i], terms.late_cost[i]
    last, last_time, last_variance = deliver[l], times.leg[l], times.leg_variance[l]
    for m in range(len(crisp.trunk) if k != l else 1):
        unit = crisp.collect[i, k] + crisp.trunk[m, k, l]
        mean = times.leg[i, k] + times.trunk[m, k, l]
        variance = times.leg_variance[i, k] + times.trunk_variance[m, k, l]
        if terms.own.size:
            for j in range(len(row)):
                if terms.own[i, j, k, l, m] < row[j]:
                    time = critical_time(mean + last_time[j], variance + last_variance[j], z)
                    row[j] = terms.own[i, j, k, l, m] if time <= cap else row[j]
        elif unit < np.inf:
            for j in range(len(row)):
                time = critical_time(mean + last_time[j], variance + last_variance[j], z)
                surcharge = late[j]
                cost = flow[j] * (unit + last[j]) + (surcharge if time > deadline[j] else 0.0)
                row[j] = _least(row[j], cost if time <= cap else np.inf)


@inlined
def _least(x: float, y: float) -> float:
    """Unlike `min`, this lets the compiler work on several numbers at once."""
    return x if x < y else y
