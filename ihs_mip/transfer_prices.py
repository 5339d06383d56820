"""What two nodes pay each other under a cap on time, given the hubs they are allocated to."""

from typing import NamedTuple

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.path_time import Times, path_within
from ihs_core.support.arrays import Floats, Mask
from ihs_core.support.compiling import inlined


class TransferPrices(NamedTuple):
    """The hub links under one cap, with shortcuts for the usual case that it does not bind."""

    cap: float
    by_link: bool
    binding: bool  # false if every pair can simply take its cheapest mode
    served: Mask
    flow: Floats
    trunk: Floats  # [m, k, l] infinite for a mode that is absent or ruled out
    cheapest: Floats  # [k, l]
    cheapest_back: Floats  # its transpose, for loops that read both along a row
    dearest: Floats  # [k, l] finite: the stand-in price of a path that breaks the cap
    ceiling: Floats  # [k, l] no less than the time of the cheapest mode
    times: Times


def make_prices(crisp: Crisp, cap: float, modes: Mask | None = None) -> TransferPrices:
    trunk = crisp.trunk if modes is None else np.where(modes, crisp.trunk, np.inf)
    cheapest = trunk.min(axis=0)
    ceiling = np.where(trunk == cheapest, crisp.times.trunk_ceiling, np.inf).min(axis=0)
    dearest = np.where(trunk < np.inf, trunk, 0).max(axis=0)
    ceiling[cheapest == np.inf], dearest[cheapest == np.inf] = np.inf, dearest.max()
    by_link = crisp.by_link and len(trunk) > 1
    longest_leg = np.max(crisp.times.leg_ceiling, where=crisp.times.leg < np.inf, initial=0)
    return TransferPrices(
        float(cap),
        by_link,
        bool(by_link or 2 * longest_leg + ceiling.max() > cap),
        crisp.served,
        crisp.flow,
        trunk,
        cheapest,
        cheapest.T.copy(),
        dearest,
        ceiling,
        crisp.times,
    )


@inlined
def pair_cost(prices: TransferPrices, i: int, k: int, j: int, l: int) -> float:
    """The least trunk cost both ways between i at hub k and j at hub l; infinite if too slow."""
    if not prices.by_link:
        return _one_way(prices, i, k, l, j) + _one_way(prices, j, l, k, i)
    best = np.inf
    for m in range(len(prices.trunk)):
        best = min(best, mode_cost(prices, i, k, l, j, m) + mode_cost(prices, j, l, k, i, m))
    return best


@inlined
def pair_price(prices: TransferPrices, i: int, k: int, j: int, l: int) -> tuple[float, bool]:
    """`pair_cost` with a finite stand-in, and whether the two allocations conflict."""
    cost = pair_cost(prices, i, k, j, l)
    if cost < np.inf:
        return cost, False
    return prices.flow[i, j] * prices.dearest[k, l] + prices.flow[j, i] * prices.dearest[l, k], True


@inlined
def mode_cost(prices: TransferPrices, i: int, k: int, l: int, j: int, m: int) -> float:
    if not prices.served[i, j]:
        return 0.0
    if prices.trunk[m, k, l] < np.inf and path_within(prices.times, i, k, l, j, m, prices.cap):
        return prices.flow[i, j] * prices.trunk[m, k, l]
    return np.inf


@inlined
def _one_way(prices: TransferPrices, i: int, k: int, l: int, j: int) -> float:
    if not prices.served[i, j]:
        return 0.0
    legs = prices.times.leg_ceiling
    if legs[i, k] + prices.ceiling[k, l] + legs[l, j] <= prices.cap:
        return prices.flow[i, j] * prices.cheapest[k, l]
    best = np.inf
    for m in range(len(prices.trunk)):
        if prices.trunk[m, k, l] < best and path_within(prices.times, i, k, l, j, m, prices.cap):
            best = prices.trunk[m, k, l]
    return prices.flow[i, j] * best if best < np.inf else np.inf
