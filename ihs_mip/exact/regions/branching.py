"""Splitting a region into parts that together hold all of its designs."""

from collections.abc import Callable

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean
from ihs_mip.designs.target import Target, split_time, time_explains
from ihs_mip.pricing.transfer_prices import TransferPrices, mode_cost, pair_cost

from .region import Region
from .settings import BRANCHING


def branch(
    region: Region,
    Z: Floats,
    crisp: Crisp,
    target: Target,
    by_modes: Callable[[Ints], list[Region]],
) -> list[Region]:
    """The parts of a region that has more than one allocation, the most promising last.

    `by_modes` gives the parts for the modes of a hub link, if an allocation calls for that split.
    """
    undecided = region.live & (region.live.sum(axis=1) > 1)[:, None]
    fraction = np.where(undecided, np.minimum(Z, 1 - Z), 0)
    integral = fraction.max() <= BRANCHING.fractional
    low, high, cost = float(region.low), float(region.high), float(region.cost_bound)
    width = high - low if high < NO_CAP or len(target.time) else 0.0
    time_pays = width > 1e-9 * high and time_explains(target, low, high, cost, BRANCHING.time_share)
    if time_pays and (width > BRANCHING.wide_time * region.high or (crisp.multiple and integral)):
        return by_time(region, target)
    count, margin, load = Z.trace(), BRANCHING.whole_count, Z.sum(axis=0)
    if region.fewest + margin < count < region.most - margin and abs(count - round(count)) > margin:
        return by_count(region, int(count))
    if crisp.multiple:
        k = int(np.where(undecided, fraction + BRANCHING.fractional * Z, -1).diagonal().argmax())
        return by_allocation(region, k, k)
    if fraction.diagonal().max() > BRANCHING.fractional:
        k = int((fraction.diagonal() * load).argmax())
        return by_allocation(region, k, k)
    modes = by_modes(Z.argmax(axis=1))
    if time_pays and not modes and integral:
        return by_time(region, target)
    if (uncertain_hubs := undecided.diagonal() & (Z.diagonal() > 0.5)).any():
        k = int((uncertain_hubs * load).argmax())
        return by_allocation(region, k, k)
    if crisp.capacitated:  # a large node decides most about the room that is left
        fraction *= 1 + crisp.demand[:, None] / crisp.demand.mean()
    i, k = divmod(int(np.where(undecided, fraction + 1e-6 * Z, -1).argmax()), len(Z))
    return modes or by_allocation(region, i, k)


def by_time(region: Region, target: Target) -> list[Region]:
    fast, slow = region.child(), region.child()
    low, high = float(region.low), float(region.high)
    fast.high = slow.low = split_time(target, low, high, (low + high) / 2)
    return [slow, fast]


def by_count(region: Region, count: int) -> list[Region]:
    few, many = region.child(), region.child()
    few.most, many.fewest = count, count + 1
    return [few, many]


def by_allocation(region: Region, i: int, k: int) -> list[Region]:
    """Node i is at hub k or it is not; with i = k, hub k is open or closed."""
    without, within = region.child(), region.child()
    without.live[i, k] = False
    within.allocate(i, k)
    return [without, within]


def by_mode(region: Region, hub_of: Ints, prices: TransferPrices) -> list[Region]:
    """One part for each mode of the hub link whose pairs gain most by mixing modes."""
    if not prices.by_link:
        return []
    shared, mixed = np.zeros(region.modes.shape), np.zeros(region.live.shape)
    _link_costs(prices, hub_of, shared, mixed)
    open_choice = (region.modes.sum(axis=0) > 1) & (mixed < np.inf)
    gain = np.where(open_choice, shared.min(axis=0) - np.where(open_choice, mixed, 0), 0)
    k, l = np.unravel_index(gain.argmax(), gain.shape)
    if gain[k, l] <= 1e-12 * mixed[k, l]:
        return []
    parts = []
    for m in np.flatnonzero(region.modes[:, k, l] | region.modes[:, l, k]):
        parts.append(part := region.child())
        part.modes = region.modes.copy()
        others = np.arange(len(part.modes)) != m
        part.modes[others, k, l] = part.modes[others, l, k] = False
    return parts


@lean
def _link_costs(prices: TransferPrices, hub_of: Ints, shared: Floats, mixed: Floats) -> None:
    """Each hub link's cost in each one mode, and with the best mode for each two nodes."""
    for i in range(len(hub_of)):
        for j in range(len(hub_of)):
            k, l = hub_of[i], hub_of[j]
            if k < l:
                mixed[k, l] += pair_cost(prices, i, k, j, l)
                for m in range(len(shared)):
                    shared[m, k, l] += mode_cost(prices, i, k, l, j, m)
                    shared[m, k, l] += mode_cost(prices, j, l, k, i, m)
