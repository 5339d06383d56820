"""A random walk near the incumbent, which gives a long proof a good design to beat."""

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.design import NO_MODE
from ihs_core.support.arrays import Floats, Ints, Mask, Modes
from ihs_core.support.clock import SolveClock

from .incumbent import Incumbent, remoteness
from .reallocating import reallocated
from .settings import WALK


class SwapWalk:
    """It holds only its own position, so it can go on in another process."""

    def __init__(self, seed: int = 0) -> None:
        self.rng, self.steps, self.record = np.random.default_rng(seed), 0, np.inf

    def walk(self, best: Incumbent, steps: int, clock: SolveClock) -> None:
        nearness = remoteness(best.crisp)
        for _ in range(steps):
            if not clock.expired:
                self._step(best, nearness)

    def _step(self, best: Incumbent, nearness: Floats) -> None:
        """Move one hub to a node near it, draw a cap, and reallocate."""
        rng, crisp = self.rng, best.crisp
        if best.hub_of is None:
            return
        if best.objective < self.record or self.steps % best.restart_steps == 0:
            self._move_to(*best.start(rng))
            self.record = self.objective
        self.steps += 1
        hub_of = self.hub_of if rng.random() < WALK.keep_hubs else self._swapped(crisp, nearness)
        cap = crisp.cap
        if crisp.weight < 1:
            cap = min(cap, self.time * (1 + WALK.cap_change * rng.normal()))
        shared = crisp.by_link or crisp.services.active
        modes = self._drawn_modes(crisp, hub_of) if shared else None
        hub_of, cost = reallocated(crisp, hub_of, cap, modes)
        if crisp.services.active and modes is not None:
            hubs = np.ix_(np.arange(len(modes)), np.unique(hub_of), np.unique(hub_of))
            cost += crisp.services.cost[hubs].sum(where=modes[hubs])
        threshold = self.objective * (1 + rng.exponential(WALK.tolerance))
        if cost < np.inf:
            promising = best.value(cost, WALK.assumed_time * cap) < threshold
        else:
            promising = shared  # other modes than the drawn ones may suit the allocation
        if promising:
            best.repair(hub_of, cost, cap)
            objective, time, chosen = best.offer(hub_of)
            if objective < threshold:
                self._move_to(hub_of, objective, time, chosen)

    def _move_to(self, hub_of: Ints, objective: float, time: float, modes: Modes) -> None:
        self.hub_of, self.objective, self.time = hub_of, objective, time
        slot, (i, j) = np.unique(hub_of, return_inverse=True)[1], np.nonzero(modes > NO_MODE)
        self.link_modes = np.zeros((slot.max() + 1,) * 2, np.int64)  # each link's modes, as bits
        np.bitwise_or.at(self.link_modes, (slot[i], slot[j]), 1 << modes[i, j].astype(np.int64))

    def _drawn_modes(self, crisp: Crisp, hub_of: Ints) -> Mask:
        """The modes of each hub link: a few are drawn, and the others are inherited.

        Left free, each two nodes would choose their own, and none would move to spare a fast link.
        """
        allowed, chosen = np.ones(crisp.trunk.shape, bool), self.link_modes.copy()
        successors = hub_of[np.unique(self.hub_of)]
        while self.rng.random() < WALK.redraw:
            a, b = self.rng.integers(len(successors), size=2)
            drawn = 1 << self.rng.integers(len(allowed))
            if not crisp.by_link and self.rng.random() < WALK.second_mode:
                drawn |= chosen[a, b]
            chosen[a, b] = chosen[b, a] = drawn
        free = (chosen == 0) | (successors[:, None] == successors)
        for m, links in enumerate(allowed):
            links[np.ix_(successors, successors)] = free | (chosen >> m & 1 == 1)
        return allowed

    def _swapped(self, crisp: Crisp, nearness: Floats) -> Ints:
        hub_of, old = self.hub_of, self.rng.choice(np.unique(self.hub_of))
        distance = np.where(hub_of == np.arange(len(hub_of)), np.inf, nearness[old])
        new = np.argsort(distance)[int(self.rng.exponential(WALK.mean_rank)) % len(hub_of)]
        if distance[new] == np.inf:
            return hub_of
        if crisp.fewest_hubs < crisp.p and self.rng.random() < WALK.recount:
            return self._recounted(np.unique(hub_of), old, nearness)
        hub_of = np.where(hub_of == old, new, hub_of)
        hub_of[new] = new
        return hub_of

    def _recounted(self, hubs: Ints, old: int, nearness: Floats) -> Ints:
        """Close the hub `old` or open another, and send every node to its nearest hub."""
        closing = len(hubs) > 1 and self.rng.random() < 0.5
        possible = np.flatnonzero(nearness.diagonal() < np.inf)
        hubs = hubs[hubs != old] if closing else np.union1d(hubs, self.rng.choice(possible, 1))
        hub_of = hubs[nearness[:, hubs].argmin(axis=1)]
        hub_of[hubs] = hubs
        return hub_of
