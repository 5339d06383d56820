"""What a pair pays for each route through the live hubs of a region. No n^4 array is held."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.crisp.path_time import Times, path_within
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import inlined, lean

ROUNDING = 1e-12  # a sum of times in another order may differ by this share


class RoutePrices(NamedTuple):
    """Costs are for one unit of flow. The live hubs are a and b."""

    hubs: Ints  # [a]
    served: Mask
    flow: Floats  # zero if cost does not count
    collect: Floats  # [i, a]
    deliver: Floats  # [j, b]
    trunk: Floats  # [m, a, b]
    cheapest: Floats  # [a, b] of the modes
    onward: Floats  # [j, a] the least cost from a to j
    inward: Floats  # [i, b] the least cost from i to b
    times: Times
    cap: float
    binding: bool  # whether the cap rules out any route
    room_onward: Floats  # [j, a] no longer first leg to a reaches j in time
    room_inward: Floats  # [i, b] likewise for a last leg from b
    dearest: float  # above that of any route


def route_prices(crisp: Crisp, hubs: Ints, cap: float) -> RoutePrices:
    times, links = crisp.times, (slice(None), hubs[:, None], hubs)
    collect, deliver = crisp.collect[:, hubs].copy(), crisp.deliver[:, hubs].copy()
    trunk = crisp.trunk[links].copy()
    cheapest = trunk.min(axis=0)
    binding = cap < 2 * _largest(times.leg_ceiling) + _largest(times.trunk_ceiling)
    room_onward = room_inward = np.full(collect.shape, np.inf)
    if binding and times.z >= 0 and not times.sampled.any():  # no time is below its mean
        fastest, limit = times.trunk[links].min(axis=0), cap + ROUNDING * abs(cap)
        room_onward = limit - _shortest(times.leg[hubs].T, fastest.T)
        room_inward = limit - _shortest(times.leg[:, hubs], fastest)
    return RoutePrices(
        hubs,
        crisp.served,
        crisp.flow if crisp.weight else np.zeros_like(crisp.flow),
        collect,
        deliver,
        trunk,
        cheapest,
        _shortest(deliver, cheapest.T),
        _shortest(collect, cheapest),
        times,
        float(cap),
        bool(binding),
        room_onward,
        room_inward,
        2 * (_largest(collect) + _largest(trunk) + _largest(deliver)) or 1.0,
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
    legs = prices.collect[i, a] + prices.deliver[j, b]
    if not prices.binding or legs + prices.cheapest[a, b] >= enough:
        return legs + prices.cheapest[a, b]
    k, l, least = prices.hubs[a], prices.hubs[b], enough
    for m in range(len(prices.trunk) if a != b else 1):
        unit = legs + prices.trunk[m, a, b]
        if unit < least and path_within(prices.times, i, k, l, j, m, prices.cap):
            least = unit
    return least


@inlined
def as_first(prices: RoutePrices, i: int, a: int, j: int) -> float:
    """A lower limit on the price of the routes whose first hub is a."""
    late = prices.times.leg[i, prices.hubs[a]] > prices.room_onward[j, a]
    return np.inf if late else prices.collect[i, a] + prices.onward[j, a]


@inlined
def as_last(prices: RoutePrices, i: int, b: int, j: int) -> float:
    late = prices.times.leg[prices.hubs[b], j] > prices.room_inward[i, b]
    return np.inf if late else prices.inward[i, b] + prices.deliver[j, b]
