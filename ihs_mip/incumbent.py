"""The best design known, and the simple searches that supply it. No proof depends on them."""

import numpy as np

from ihs_core.best_modes import best_modes
from ihs_core.crisp import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import lean

from .transfer_prices import TransferPrices, make_prices, pair_price

PASSES = 6


class Incumbent:
    def __init__(self, crisp: Crisp) -> None:
        self.crisp = crisp
        self.objective = np.inf
        self.hub_of: Ints | None = None

    def offer(self, hub_of: Ints) -> None:
        """Keep this allocation, with its best modes, if it is valid and the best so far."""
        if (hub_of[hub_of] == hub_of).all() and len(np.unique(hub_of)) == self.crisp.p:
            objective = best_modes(self.crisp, hub_of)[0]
            if objective < self.objective:
                self.objective, self.hub_of = objective, hub_of.copy()

    def construct(self, clock: SolveClock) -> None:
        """Open hubs greedily, by access cost and again by access time."""
        prices = make_prices(self.crisp, self.crisp.cap)
        for distance in (self.crisp.access, remoteness(self.crisp)):
            if not clock.expired:
                hubs = _greedy_hubs(distance, self.crisp.p)
                self.complete(prices, hubs, -distance, clock)

    def complete(
        self, prices: TransferPrices, hubs: Ints, preference: Floats, clock: SolveClock
    ) -> None:
        """Allocate each node to the hub that it prefers, then move nodes while that helps."""
        hub_of = hubs[preference[:, hubs].argmax(axis=1)]
        hub_of[hubs] = hubs
        self.offer(hub_of)
        for _ in range(PASSES):
            if clock.expired or not _reallocate(prices, self.crisp.access, hubs, hub_of):
                return
            self.offer(hub_of)


def remoteness(crisp: Crisp) -> Floats:
    """``[i, k]`` a stand-in for cost where time decides: it grows fast with the round trip."""
    allowed = crisp.access < np.inf
    trip = np.where(allowed, np.maximum(crisp.times.leg + crisp.times.leg.T, 0), 0)
    return np.where(allowed, (trip / (trip.max() or 1)) ** 3, np.inf)


def _greedy_hubs(distance: Floats, p: int) -> Ints:
    """The p-median greedy, then one round of swaps. An unreachable node outweighs all else."""
    reachable = distance < np.inf
    penalty = 2 * len(distance) * distance[reachable].max() + 1
    distance, closed = np.where(reachable, distance, penalty), ~reachable.diagonal()
    hubs: list[int] = []
    for step in range(2 * p):
        hubs = hubs[step >= p :]
        nearest = distance[:, hubs].min(axis=1, initial=penalty)
        total = np.minimum(distance, nearest[:, None]).sum(axis=0)
        total[closed] = total[hubs] = np.inf
        hubs.append(int(total.argmin()))
    return np.array(hubs)


@lean
def _reallocate(prices: TransferPrices, access: Floats, hubs: Ints, hub_of: Ints) -> bool:
    """Give each spoke in turn the hub with the fewest conflicts, then the least cost."""
    moved = False
    for i in range(len(hub_of)):
        if hub_of[i] == i:
            continue
        best, fewest, least = hub_of[i], len(hub_of) + 1, np.inf
        for k in hubs:
            conflicts, cost = 0, access[i, k]
            if cost == np.inf:
                continue
            for j in range(len(hub_of)):
                price, conflict = pair_price(prices, i, k, j, k if j == i else hub_of[j])
                conflicts, cost = conflicts + conflict, cost + price
                if conflicts > fewest or (conflicts == fewest and cost >= least):
                    break
            else:
                best, fewest, least = k, conflicts, cost
        moved |= best != hub_of[i]
        hub_of[i] = best
    return moved
