"""Link costs in a region: what its hubs are sure to pay, and the split by one service."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints, Mask
from ihs_core.support.compiling import compiled
from ihs_core.support.limits import MAGNITUDE
from ihs_mip.pricing.transfer_prices import TransferPrices, lane_cost, mode_cost

from .region import Region


def least_link_costs(region: Region, crisp: Crisp) -> Floats:
    """``[k, l]`` the least fixed cost from k to l, in a design of the region with both as hubs.

    The two hubs are a pair themselves. If it is served and has no direct lane, it needs a service.
    """
    cost, needed = crisp.services.cost, crisp.served & ~np.eye(len(crisp.served), dtype=bool)
    if crisp.terms.has_direct:
        needed = needed & (crisp.terms.direct_time > region.high)
    usable = region.modes & (crisp.trunk < np.inf)
    least = np.where(needed & usable.any(axis=0), cost.min(axis=0, where=usable, initial=np.inf), 0)
    paid = np.zeros(least.shape)
    for m, k, l in region.running:
        paid[k, l] += cost[m, k, l]
    return np.maximum(least, paid)


def hub_shares(region: Region, crisp: Crisp) -> Floats:
    """``[k]`` what each open hub adds to the link costs at least.

    A hub that may be closed pays all its links to certain hubs. Two hubs of one kind pay half each.
    """
    both = (least := least_link_costs(region, crisp)) + least.T
    certain = region.certain_hubs
    doubtful = region.live.diagonal() & ~certain
    shares = both[:, certain].sum(axis=1) / np.where(certain, 2, 1)
    among = np.sort(both[np.ix_(doubtful, doubtful)], axis=1)  # the zero of the diagonal is first
    shares[doubtful] += among[:, : max(region.fewest - certain.sum(), 0)].sum(axis=1) / 2
    return shares


class Surcharges(NamedTuple):
    """What the links between certain hubs cost beyond their least costs, as in a box."""

    home: Ints  # [i] a guess of the node's hub
    added: Floats  # [k] the surcharges of the links from each hub, if all nodes stay at home
    rebate: Floats  # [i] the most by which they fall if the node leaves home
    exact: Mask  # [k, l] whether that is all that the link then costs

    @property
    def prices(self) -> Floats:
        """``[i, k]`` the same as costs of allocations."""
        away = self.home[:, None] != np.arange(len(self.home))
        return np.diag(self.added) - self.rebate[:, None] * away


def surcharges(region: Region, crisp: Crisp, prices: TransferPrices) -> Surcharges:
    """The cuts let each pair take its cheapest option. A set of modes may deny it that one."""
    n, hubs, count = len(region.live), np.flatnonzero(region.certain_hubs), len(crisp.trunk)
    legs = np.minimum(crisp.collect + crisp.deliver, MAGNITUDE)
    home = np.where(region.live, legs, np.inf).argmin(axis=1)
    found = Surcharges(home, np.zeros(n), np.zeros(n), np.zeros((n, n), bool))
    if len(hubs) < 2:
        return found
    links, at_home = np.ix_(hubs, hubs), (home[:, None] == hubs).astype(float)
    is_fixed = at_home * (region.live.sum(axis=1, keepdims=True) == 1)
    sets = np.arange(1 << count)[:, None] >> np.arange(count) & 1 == 1  # [set, m]

    *by_mode, lane = _option_costs(prices, home)
    paid = np.array([np.min([lane, *compress(by_mode, modes)], axis=0) for modes in sets])
    stranded = paid == np.inf  # no design has such a pair, so any price will do for it
    above = np.subtract(paid, paid[-1], out=np.zeros(paid.shape), where=~stranded)
    sent, received = above @ at_home, at_home.T @ above  # [set, i, b] and [set, a, j]
    total = at_home.T @ sent

    fixed = np.tensordot(sets, crisp.services.cost[:, hubs[:, None], hubs], 1)
    fixed[is_fixed.T @ stranded @ is_fixed > 0] = np.inf
    for m, k, l in region.running:
        fixed[~sets[:, m], *np.searchsorted(hubs, (k, l))] = np.inf
    best, least = (fixed + total).min(axis=0), least_link_costs(region, crisp)[links]
    counts = best < np.inf
    if crisp.by_link:  # while several modes are left, the cuts charge more than each pair's least
        counts &= (region.modes | region.modes.transpose(0, 2, 1)).sum(axis=0)[links] <= 1
    best = np.where(counts, best, least)
    needed = np.divide(
        best - fixed, total, out=np.zeros(total.shape), where=counts & (fixed < best)
    )
    found.added[hubs] = (best - least).sum(axis=1)
    found.rebate[:] = (at_home @ needed * sent).max(axis=0).sum(axis=1)
    found.rebate[:] += (needed @ at_home.T * received).max(axis=0).sum(axis=0)
    serves_all = at_home.T @ stranded @ at_home == 0
    found.exact[links] = counts & (serves_all & (fixed + total <= best)).any(axis=0)
    return found


def by_service(
    region: Region, crisp: Crisp, hub_of: Ints, prices: TransferPrices, exact: Mask
) -> list[Region]:
    """The service runs or it does not, for the one that raises the bound most in both parts.

    Links whose cost the bound knows `exact` are not split.
    """
    cost, options = crisp.services.cost, _option_costs(prices, hub_of)[::-1]  # the lane is first
    first, second = np.sort(options, axis=0)[:2]
    i, j = np.nonzero(first < options[0])
    saving, running = np.zeros(cost.shape), np.zeros(cost.shape, bool)
    taken = len(cost) - options.argmin(axis=0)[i, j], hub_of[i], hub_of[j]
    np.add.at(saving, taken, second[i, j] - first[i, j])
    for service in region.running:
        running[service] = True
    unpaid = cost.sum(axis=0, where=running | (saving > 0)) - least_link_costs(region, crisp)
    gain = np.minimum(np.minimum(saving, cost), unpaid) * (region.modes & ~running & ~exact)
    m, k, l = map(int, np.unravel_index(gain.argmax(), gain.shape))
    if gain[m, k, l] <= 1e-12 * cost[m, k, l]:
        return []
    without, within = region.child(), region.child()
    without.modes, within.running = region.modes.copy(), (*region.running, (m, k, l))
    without.modes[m, k, l] = False
    for hub in (k, l):
        within.allocate(hub, hub)
    if crisp.by_link:
        others = np.arange(len(cost)) != m
        within.modes = region.modes.copy()
        within.modes[others, k, l] = within.modes[others, l, k] = False
    return [without, within]


@compiled
def _option_costs(prices: TransferPrices, hub_of: Ints) -> Floats:
    """``[option, i, j]`` what a pair pays if its link runs each mode, or at last none.

    It is zero for a pair that needs no service.
    """
    count, n = len(prices.trunk), len(hub_of)
    costs = np.zeros((count + 1, n, n))
    for i, k in enumerate(hub_of):
        for j, l in enumerate(hub_of):
            if k != l and prices.served[i, j]:
                costs[count, i, j] = lane_cost(prices, i, j) if prices.terms.has_direct else np.inf
                for m in range(count):
                    costs[m, i, j] = mode_cost(prices, i, k, l, j, m)
    return costs
