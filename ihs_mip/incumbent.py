"""The best design known, and the simple searches that supply it. No proof depends on them."""

import threading

import numpy as np

from ihs_core.best_modes import best_modes
from ihs_core.crisp import Crisp
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inner, lean

from .link_tables import NO_HUB
from .octets import LANES, first_lane, full, least, where
from .transfer_prices import TransferPrices, finite_prices, make_prices, pair_cost, pair_costs

PRECISION = 1e-9  # a design must beat the incumbent by this share to be worth finding
PASSES = 6


class Incumbent:
    """Any thread may offer a design."""

    def __init__(self, crisp: Crisp) -> None:
        self.crisp = crisp
        self.objective = self.time = np.inf
        self.hub_of: Ints | None = None
        self._lock = threading.Lock()

    def offer(self, hub_of: Ints) -> tuple[float, float]:
        """Keep this allocation if it is the best so far. Returns its objective and its time."""
        if (hub_of[hub_of] != hub_of).any() or len(np.unique(hub_of)) != self.crisp.p:
            return np.inf, np.inf
        objective, time, _ = best_modes(self.crisp, hub_of)
        with self._lock:
            if objective < self.objective:
                self.objective, self.time, self.hub_of = objective, time, hub_of.copy()
        return objective, time

    @property
    def cutoff(self) -> float:
        """The objective that a design must beat to be worth finding."""
        return self.objective * (1 - PRECISION)

    def construct(self, clock: SolveClock) -> None:
        """Open hubs greedily, by access cost and again by access time."""
        for distance in (self.crisp.access, remoteness(self.crisp)):
            if not clock.expired:
                self.complete(_greedy_hubs(distance, self.crisp.p), -distance, self.crisp.cap)

    def complete(self, hubs: Ints, preference: Floats, cap: float) -> None:
        """Allocate each node to the hub that it prefers, then move nodes while that helps."""
        hub_of = hubs[preference[:, hubs].argmax(axis=1)]
        hub_of[hubs] = hubs
        self.offer(hub_of)
        if not np.array_equal(moved := reallocated(self.crisp, hub_of, cap)[0], hub_of):
            self.offer(moved)


def reallocated(crisp: Crisp, hub_of: Ints, cap: float) -> tuple[Ints, float]:
    """The allocation after moving spokes under the cap, and its cost; infinite if too slow."""
    hub_of = hub_of.copy()
    prices = make_prices(crisp, np.unique(hub_of), cap)
    return hub_of, _reallocate(prices, crisp.access, hub_of)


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
def _reallocate(prices: TransferPrices, access: Floats, hub_of: Ints) -> float:
    """Give each spoke in turn the hub with the fewest conflicts, then the least cost."""
    for _ in range(PASSES):
        moved, total = False, 0.0
        for j in range(len(hub_of)):
            k, conflicts, cost = _best_hub(prices, access, hub_of, j)
            moved, hub_of[j] = moved or k != hub_of[j], k
            total += np.inf if conflicts else (cost + access[j, k]) / 2  # pairs are met twice
        if not moved:
            break
    return total


@inner
def _best_hub(
    prices: TransferPrices, access: Floats, hub_of: Ints, j: int
) -> tuple[int, float, float]:
    best, fewest, cheapest = hub_of[j], np.inf, np.inf
    for octet in range(len(prices.hubs)):
        conflicts, cost, lanes = full(np.inf), full(0.0), 0
        for lane in range(LANES):
            k = prices.hubs[octet, lane]
            if k != NO_HUB and access[j, k] < np.inf and (k == j or hub_of[j] != j):
                late = pair_cost(prices, j, k, j, k) == np.inf
                conflicts, cost = (
                    where(1 << lane, late, conflicts),
                    where(1 << lane, access[j, k], cost),
                )
                lanes |= 1 << lane
        for i in range(len(hub_of) if lanes else 0):
            if i != j:
                costs = pair_costs(prices, i, hub_of[i], j, octet, lanes)
                conflicts = conflicts + where(costs < np.inf, 0.0, 1.0)
                cost = cost + finite_prices(prices, i, hub_of[i], j, octet, costs)
        cost = where(conflicts <= least(conflicts), cost, np.inf)
        if lanes and (least(conflicts), least(cost)) < (fewest, cheapest):
            fewest, cheapest = least(conflicts), least(cost)
            best = prices.hubs[octet, first_lane(cost <= cheapest)]
    return best, fewest, cheapest
