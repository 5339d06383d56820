"""What a pair pays for each route through the live hubs of a region. No n^4 array is made."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.crisp.path_time import Times, path_within
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

ROUNDING = 1e-12  # a sum of times in another order may differ by this share


class RoutePrices(NamedTuple):
    """Costs are for one unit of a pair's `size`. The live hubs are a and b.

    A route through hubs costs at least its three links. Under the user's own costs that is not so
    for the true links, and those here cost nothing.
    """

    hubs: Ints  # [a]
    at_risk: Mask  # [i, j] whether some sets of hubs may leave the pair without a route
    size: Floats  # [i, j] the flow, or 1 if the cost is no multiple of it; 0 if nothing is paid
    free: Mask  # [i, j] whether all routes through hubs cost nothing
    collect: Floats  # [i, a]
    deliver: Floats  # [j, b]
    trunk: Floats  # [m, a, b]
    cheapest: Floats  # [a, b] of the modes
    onward: Floats  # [j, a] the least cost from a to j
    inward: Floats  # [i, b] the least cost from i to b
    times: Times
    cap: float
    binding: bool  # whether the cap rules out any route
    time_onward: Floats  # [j, a] a lower limit on the time from a to j
    time_inward: Floats  # [i, b] likewise from i to b
    dearest: Floats  # [i, j] no route costs more
    direct: Floats  # [i, j] infinite unless the pair has a direct lane within the cap
    has_deadlines: bool
    deadline: Floats  # [i, j]
    late: Floats  # [i, j] what a late route costs more
    own: Floats  # [i, j, k, l, m] as in `PairTerms`


def route_prices(crisp: Crisp, hubs: Ints, cap: float) -> RoutePrices:
    times, terms, links = crisp.times, crisp.terms, (slice(None), hubs[:, None], hubs)
    legs = [crisp.collect[:, hubs].copy(), crisp.trunk[links].copy(), crisp.deliver[:, hubs].copy()]
    size, free = crisp.flow, crisp.flow == 0
    if terms.own.size:
        legs = [np.where(unit < np.inf, 0.0, np.inf) for unit in legs]
        size, free = crisp.served.astype(float), ~crisp.served
    collect, trunk, deliver = legs
    dearest, direct = np.full(size.shape, 2 * sum(map(_largest, legs))), np.full(size.shape, np.inf)
    late, has_deadlines = terms.late_cost, False
    if terms.active:
        units = np.where(free, 1.0, size)
        dearest += terms.dearest / units
        direct = np.where(terms.direct_time <= cap, terms.direct_cost / units, np.inf)
        late, size = late / units, np.where(direct < np.inf, units, size)
        has_deadlines = not terms.own.size and bool((terms.deadline < NO_CAP).any())
    binding = cap < 2 * _largest(times.leg_ceiling) + _largest(times.trunk_ceiling)
    time_onward = time_inward = np.full(collect.shape, -NO_CAP / 2)
    if (binding or has_deadlines) and times.z >= 0 and not times.sampled.any():
        fastest = times.trunk[links].min(axis=0)  # no time is below its mean
        time_onward = _shortest(times.leg[hubs].T, fastest.T)
        time_inward = _shortest(times.leg[:, hubs], fastest)
    cheapest, at_risk = trunk.min(axis=0), crisp.served
    if has_deadlines and not binding and max(collect.max(), deliver.max()) < np.inf:
        at_risk = at_risk & (late == np.inf)  # any one hub gives a route, if it may be late
    return RoutePrices(
        hubs,
        at_risk & (direct == np.inf),
        size if crisp.weight else np.zeros_like(size),
        free,
        collect,
        deliver,
        trunk,
        cheapest,
        _shortest(deliver, cheapest.T),
        _shortest(collect, cheapest),
        times,
        float(cap),
        bool(binding),
        time_onward,
        time_inward,
        np.where(dearest > 0, dearest, 1.0),
        direct,
        has_deadlines,
        terms.deadline,
        late,
        terms.own,
    )


def _largest(values: Floats) -> float:
    return float(np.max(values, where=values < np.inf, initial=0))


def _shortest(first: Floats, second: Floats) -> Floats:
    """``[i, b]`` the least ``first[i, a] + second[a, b]``."""
    least = np.full(first.shape, np.inf)
    _lower(np.ascontiguousarray(first), np.ascontiguousarray(second), least)
    return least


@lean
def _lower(first: Floats, second: Floats, least: Floats) -> None:
    for i in range(len(first)):
        for a in range(len(second)):
            start, row, found = first[i, a], second[a], least[i]
            for b in range(len(row)):
                found[b] = start + row[b] if start + row[b] < found[b] else found[b]


@inlined
def price(prices: RoutePrices, i: int, a: int, b: int, j: int, enough: float) -> float:
    """The least unit cost of ``i -> a -> b -> j`` within the cap, if it is below `enough`.

    Otherwise it is any value that is not below `enough`.
    """
    if prices.has_deadlines or prices.own.size:
        return _price_with_terms(prices, i, a, b, j, enough)
    legs = prices.collect[i, a] + prices.deliver[j, b]
    if not prices.binding or legs + prices.cheapest[a, b] >= enough:
        return legs + prices.cheapest[a, b]
    k, l, least = prices.hubs[a], prices.hubs[b], enough
    for m in range(len(prices.trunk) if a != b else 1):
        unit = legs + prices.trunk[m, a, b]
        if unit < least and path_within(prices.times, i, k, l, j, m, prices.cap):
            least = unit
    return least


@lean
def _price_with_terms(prices: RoutePrices, i: int, a: int, b: int, j: int, enough: float) -> float:
    k, l, least, times = prices.hubs[a], prices.hubs[b], enough, prices.times
    for m in range(len(prices.trunk) if a != b else 1):
        unit = prices.collect[i, a] + prices.deliver[j, b] + prices.trunk[m, a, b]
        if prices.own.size:
            unit = prices.own[i, j, k, l, m]
        if unit >= least:
            continue
        if prices.has_deadlines and not _is_within(times, i, k, l, j, m, prices.deadline[i, j]):
            unit += prices.late[i, j]
        if unit < least and (not prices.binding or _is_within(times, i, k, l, j, m, prices.cap)):
            least = unit
    return least


@lean
def _is_within(times: Times, i: int, k: int, l: int, j: int, m: int, limit: float) -> bool:
    return path_within(times, i, k, l, j, m, limit)


@inlined
def as_first(prices: RoutePrices, i: int, a: int, j: int) -> float:
    """A lower limit on the price of the routes whose first hub is a."""
    time = prices.times.leg[i, prices.hubs[a]] + prices.time_onward[j, a]
    return prices.collect[i, a] + prices.onward[j, a] + _surcharge(prices, i, j, time)


@inlined
def as_last(prices: RoutePrices, i: int, b: int, j: int) -> float:
    time = prices.time_inward[i, b] + prices.times.leg[prices.hubs[b], j]
    return prices.inward[i, b] + prices.deliver[j, b] + _surcharge(prices, i, j, time)


@inlined
def _surcharge(prices: RoutePrices, i: int, j: int, time: float) -> float:
    """What every route pays beyond its links if it takes at least this time."""
    surely = (1 - ROUNDING) * time
    if surely > prices.cap:
        return np.inf
    return prices.late[i, j] if prices.has_deadlines and surely > prices.deadline[i, j] else 0.0
