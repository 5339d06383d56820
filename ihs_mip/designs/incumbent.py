"""The best design known, and the simple searches that supply it. No proof depends on them."""

import threading

import numpy as np

from ihs_core.best_modes import best_modes
from ihs_core.crisp import Crisp
from ihs_core.loads import fewest_hubs
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.clock import SolveClock

from .reallocating import reallocated, recentred

PRECISION = 1e-9  # a design must beat the incumbent by this share to be worth finding
NO_MODES = np.empty((0, 0), np.int8)
LARGE = 60  # from this many nodes on, moving the hubs of a rounded design pays


class Incumbent:
    """Any thread may offer a design."""

    def __init__(self, crisp: Crisp) -> None:
        self.crisp = crisp
        self.objective = self.time = np.inf
        self.hub_of: Ints | None = None
        self.modes = NO_MODES
        self._lock = threading.Lock()
        self._tried: set[int] = set()

    def offer(self, hub_of: Ints) -> tuple[float, float, Modes]:
        """Keep this allocation if it is the best so far. Returns what `best_modes` does."""
        hubs = len(np.unique(hub_of))
        if (hub_of[hub_of] != hub_of).any() or not self.crisp.fewest_hubs <= hubs <= self.crisp.p:
            return np.inf, np.inf, NO_MODES
        objective, time, modes = best_modes(self.crisp, hub_of)
        with self._lock:
            if objective < self.objective:
                self.modes, self.time, self.hub_of = modes, time, hub_of.copy()
                self.objective = objective
        return objective, time, modes

    @property
    def cutoff(self) -> float:
        """The objective that a design must beat to be worth finding."""
        return self.objective * (1 - PRECISION)

    def construct(self, clock: SolveClock) -> None:
        """Open hubs greedily, by access cost and again by access time."""
        crisp, fewest = self.crisp, fewest_hubs(self.crisp)
        most = min(crisp.p, int((crisp.access.diagonal() < np.inf).sum()))
        for p in sorted({min(count, most) for count in (fewest, 2 * fewest + 1, 4 * fewest + 4)}):
            for distance in (crisp.access, remoteness(crisp)):
                if not clock.expired and p >= fewest:
                    self._complete(self._roomy(_greedy_hubs(distance, p)), -distance, crisp.cap)

    def round(self, Z: Floats, cap: float) -> None:
        """Try the design that a fractional solution suggests."""
        crisp, order = self.crisp, np.argsort(-Z.diagonal(), kind="stable")
        enough = (crisp.capacity[order].cumsum() < crisp.demand.sum()).sum() + 1
        self._complete(
            order[: min(max(round(Z.trace()), crisp.fewest_hubs, enough), crisp.p)], Z, cap
        )

    def _roomy(self, hubs: Ints) -> Ints:
        """These hubs, with the smallest ones replaced until their capacities suffice."""
        crisp = self.crisp
        capacity = np.where(crisp.access.diagonal() < np.inf, crisp.capacity, -1)
        for k in np.argsort(-capacity):
            if capacity[hubs].sum() >= crisp.demand.sum():
                break
            if k not in hubs:
                hubs[capacity[hubs].argmin()] = k
        return hubs

    def _complete(self, hubs: Ints, preference: Floats, cap: float) -> None:
        """Allocate each node to the hub that it prefers, then move nodes while that helps."""
        crisp, hub_of = self.crisp, hubs[preference[:, hubs].argmax(axis=1)]
        hub_of[hubs] = hubs
        if not self._is_new(hub_of, cap):
            return
        self.offer(hub_of)
        moved, cost = reallocated(crisp, hub_of, cap)
        if not np.array_equal(moved, hub_of):
            self.offer(moved)
        while len(hub_of) >= LARGE and crisp.weight and cost < np.inf:
            hub_of = recentred(crisp, moved)
            if np.array_equal(hub_of, moved) or not self._is_new(hub_of):
                break
            moved, cost = reallocated(crisp, hub_of, cap)
            self.offer(moved)

    def _is_new(self, hub_of: Ints, cap: float = 0.0) -> bool:
        new = (key := hash((hub_of.tobytes(), cap))) not in self._tried
        self._tried.add(key)
        return new


def remoteness(crisp: Crisp) -> Floats:
    """``[i, k]`` a stand-in for cost where time decides: it grows fast with the round trip."""
    allowed = crisp.access < np.inf
    trip = np.where(allowed, np.maximum(crisp.times.leg + crisp.times.leg.T, 0), 0)
    return np.where(allowed, (trip / (trip.max() or 1)) ** 3, np.inf)


def _greedy_hubs(distance: Floats, p: int) -> Ints:
    """The p-median greedy, then one round of swaps. An unreachable node outweighs all else."""
    reachable = distance < np.inf
    penalty = 2 * len(distance) * distance[reachable].max() + 1
    distance, opening = np.where(reachable, distance, penalty), distance.diagonal()
    np.fill_diagonal(distance, 0)
    hubs: list[int] = []
    for step in range(2 * p):
        hubs = hubs[step >= p :]
        nearest = distance[:, hubs].min(axis=1, initial=penalty)
        total = np.minimum(distance, nearest[:, None]).sum(axis=0) + opening
        total[hubs] = np.inf
        hubs.append(int(total.argmin()))
    return np.array(hubs)
