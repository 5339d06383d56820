"""The best design known, and the simple searches that supply it. No proof depends on them."""

import threading

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.design import allocation_to
from ihs_core.routing.allocation import best_completion
from ihs_core.routing.loads import fewest_hubs
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Floats, Ints, Modes
from ihs_core.support.clock import SolveClock

from .reallocating import reallocated, reallocated_by_rules, recentred
from .repair import feasible_hubs
from .settings import DESIGNS, WALK
from .target import Target

PRECISION = 1e-9  # a design must beat the incumbent by this share to be worth finding
NO_MODES = np.empty((0, 0), np.int8)


class Incumbent:
    """Any thread may offer a design."""

    restart_steps = WALK.restart_steps

    def __init__(self, crisp: Crisp) -> None:
        self.crisp = crisp
        self.objective = self.time = np.inf
        self.hub_of: Ints | None = None
        self.modes = NO_MODES
        self.gains = 0  # how often it has improved
        self.lock = threading.Lock()
        self._tried: set[int] = set()
        self._repairs: float = DESIGNS.first_repairs  # how many may still be done
        self._known_hubs: dict[bytes, Ints] = {}

    def offer(self, hub_of: Ints) -> tuple[float, float, Modes]:
        """Keep this allocation if it is the best so far. Returns `best_completion`."""
        if not self._is_allocation(hub_of):
            return np.inf, np.inf, NO_MODES
        objective, time, modes = best_completion(self.crisp, hub_of)
        with self.lock:
            if objective < self.objective:
                self.modes, self.time, self.hub_of = modes, time, hub_of.copy()
                self.objective, self.gains = objective, self.gains + 1
        return objective, time, modes

    def _is_allocation(self, hub_of: Ints) -> bool:
        crisp, hubs = self.crisp, len(np.unique(hub_of))
        return bool((hub_of[hub_of] == hub_of).all() and crisp.fewest_hubs <= hubs <= crisp.p)

    def offer_all(self, designs: Ints | None) -> None:
        for hub_of in () if designs is None else np.atleast_2d(designs):
            self.offer(hub_of)

    def offer_hubs(self, hubs: Ints) -> None:
        self.offer(allocation_to(len(self.crisp.access), hubs))

    def swap_hubs(self, y: Floats, clock: SolveClock) -> None:
        """Under multiple allocation, try to replace each hub by near ones and by those of `y`.

        With deadlines the linear program spreads its hubs thinly, and rounding alone does poorly.
        """
        nearness, before = remoteness(self.crisp), -1
        suggested = np.argsort(-y, kind="stable")[: DESIGNS.swap_candidates]
        while self.hub_of is not None and self.gains > before:
            before, hubs = self.gains, np.unique(self.hub_of)
            for leaving in hubs:
                kept = np.setdiff1d(self.hub_of, leaving)
                near = np.argsort(nearness[leaving], kind="stable")[: DESIGNS.swap_candidates]
                for entering in np.setdiff1d(np.r_[suggested, near], hubs):
                    if not clock.expired and self._is_new(trial := np.union1d(kept, entering)):
                        self.offer_hubs(trial)

    @property
    def cutoff(self) -> float:
        """The objective that a design must beat to be worth finding."""
        return self.objective * (1 - PRECISION)

    @property
    def designs(self) -> Ints:
        """``[design, i]`` the allocations that another process needs to know as much."""
        hub_of = self.hub_of
        return np.empty((0, len(self.crisp.access)), np.int64) if hub_of is None else hub_of[None]

    @property
    def time_share(self) -> float:
        """How much of the objective is time."""
        counted = (1 - self.crisp.weight) * self.time
        return counted / self.objective if 0 < self.objective < np.inf else 1.0

    def value(self, cost: float, time: float) -> float:
        """The objective of these figures. It never falls if one of them rises."""
        return self.crisp.weight * cost + (1 - self.crisp.weight) * time

    def target(self, value: float) -> Target:
        """What a design must beat for its objective to be below this value."""
        return Target(float(self.crisp.weight), float(value))

    def start(self, rng: np.random.Generator) -> tuple[Ints, float, float, Modes]:
        """A design for a search nearby: its allocation, objective, time and modes."""
        with self.lock:
            assert self.hub_of is not None
            return self.hub_of, self.objective, self.time, self.modes

    def construct(self, clock: SolveClock) -> None:
        """Open hubs greedily, by access cost and again by access time."""
        crisp, fewest = self.crisp, fewest_hubs(self.crisp)
        most = min(crisp.p, int((crisp.access.diagonal() < np.inf).sum()))
        for p in sorted({min(count, most) for count in (fewest, 2 * fewest + 1, 4 * fewest + 4)}):
            for distance in (crisp.access, remoteness(crisp)):
                if not clock.expired and p >= fewest:
                    hubs = self._with_enough_capacity(_greedy_hubs(distance, p))
                    merit = np.isin(np.arange(len(distance)), hubs).astype(float)
                    self._complete(hubs, merit, -distance, crisp.cap)

    def round(self, Z: Floats, cap: float) -> None:
        """Try the design that a fractional solution suggests."""
        self._repairs += DESIGNS.repairs_per_round * (2 if self.hub_of is None else 1)
        crisp, order = self.crisp, np.argsort(-Z.diagonal(), kind="stable")
        enough = (crisp.capacity[order].cumsum() < crisp.demand.sum()).sum() + 1
        count = min(max(round(Z.trace()), crisp.fewest_hubs, enough), crisp.p)
        self._complete(order[:count], Z.diagonal(), Z, cap)

    def _with_enough_capacity(self, hubs: Ints) -> Ints:
        """These hubs, with the smallest ones replaced until their capacities suffice."""
        crisp = self.crisp
        capacity = np.where(crisp.access.diagonal() < np.inf, crisp.capacity, -1)
        for k in np.argsort(-capacity):
            if capacity[hubs].sum() >= crisp.demand.sum():
                break
            if k not in hubs:
                hubs[capacity[hubs].argmin()] = k
        return hubs

    def _complete(self, hubs: Ints, merit: Floats, preference: Floats, cap: float) -> None:
        """Allocate each node to the hub that it prefers, then move nodes while that helps.

        If the rules forbid these hubs, others are chosen by their `merit`.
        """
        if self.crisp.rules and (hubs := self._feasible_hubs(hubs, merit)).size == 0:
            return
        if self.crisp.multiple:
            if self._is_new(np.sort(hubs)):
                self.offer_hubs(hubs)
            return
        crisp, hub_of = self.crisp, hubs[preference[:, hubs].argmax(axis=1)]
        hub_of[hubs] = hubs
        if not self._is_new(hub_of, cap):
            return
        self.offer(hub_of)
        moved, cost = reallocated(crisp, hub_of, cap)
        if not np.array_equal(moved, hub_of):
            self.offer(moved)
        self.repair(moved, cost, cap)
        while len(hub_of) >= DESIGNS.recentre_nodes and crisp.weight and cost < np.inf:
            hub_of = recentred(crisp, moved)
            if np.array_equal(hub_of, moved) or not self._is_new(hub_of):
                break
            moved, cost = reallocated(crisp, hub_of, cap)
            self.offer(moved)
            self.repair(moved, cost, cap)

    def _feasible_hubs(self, hubs: Ints, merit: Floats) -> Ints:
        """Empty if there are none. The answer for the same hubs is sought only once."""
        if (key := np.sort(hubs).tobytes()) not in self._known_hubs:
            found = feasible_hubs(self.crisp, hubs, merit)
            self._known_hubs[key] = hubs[:0] if found is None else found
        return self._known_hubs[key]

    def repair(self, hub_of: Ints, cost: float, cap: float) -> None:
        """If a design of this cost breaks a rule but is promising, try its hubs under the rules."""
        crisp = self.crisp
        if not crisp.rules or not breach(crisp.rules, hub_of):
            return
        room = np.inf
        if self.hub_of is not None and cost == np.inf:
            room = 0.0
        elif self.hub_of is not None and crisp.weight:
            time = min(cap, self.time) if crisp.weight < 1 else 0.0
            room = self.target(self.cutoff).budget(time) - cost
        if room > 0 and self._repairs >= 1 and self._is_new(np.unique(hub_of), cap):
            self._repairs -= 1
            for repaired in reallocated_by_rules(crisp, hub_of, cap, room):
                self.offer(repaired)

    def _is_new(self, hub_of: Ints, cap: float = 0.0) -> bool:
        new = (key := hash((hub_of.tobytes(), cap))) not in self._tried
        self._tried.add(key)
        return new


def remoteness(crisp: Crisp) -> Floats:
    """``[i, k]`` a stand-in for cost where time decides: it grows fast with the round trip."""
    allowed = (crisp.access < np.inf) & (crisp.times.leg + crisp.times.leg.T < np.inf)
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
