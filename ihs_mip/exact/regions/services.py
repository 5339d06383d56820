"""Link costs in a region: what its hubs are sure to pay, and the split by one service."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.compiling import lean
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


def by_service(region: Region, crisp: Crisp, hub_of: Ints, prices: TransferPrices) -> list[Region]:
    """The service runs or it does not, for the one that raises the bound most in both parts."""
    cost, saving = crisp.services.cost, np.zeros(region.modes.shape)
    _savings(prices, hub_of, saving)
    running = np.zeros(cost.shape, bool)
    for service in region.running:
        running[service] = True
    unpaid = cost.sum(axis=0, where=running | (saving > 0)) - least_link_costs(region, crisp)
    gain = np.minimum(np.minimum(saving, cost), unpaid) * (region.modes & ~running)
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


@lean
def _savings(prices: TransferPrices, hub_of: Ints, saving: Floats) -> None:
    """``[m, k, l]`` what the pairs that take this service would pay more without it."""
    for i, k in enumerate(hub_of):
        for j, l in enumerate(hub_of):
            if k == l or not prices.served[i, j]:
                continue
            best, first, second = -1, np.inf, np.inf
            if prices.terms.has_direct:
                first = lane_cost(prices, i, j)
            for m in range(len(saving)):
                cost = mode_cost(prices, i, k, l, j, m)
                if cost < first:
                    best, first, second = m, cost, first
                else:
                    second = min(second, cost)
            if best >= 0:
                saving[best, k, l] += second - first
