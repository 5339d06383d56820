"""`vns` under multiple allocation, where a solution is a set of hubs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.design import Design, allocation_to
from ihs_core.routing.best_routes import best_routes
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import compiled, inlined, lean
from ihs_core.support.compiling.waiting import Abandoned
from ihs_heuristic.encoding import roles_of

from .settings import Settings
from .solution import GAIN

PATIENCE, RESTART_AFTER = 300, 30
NO_LINK = 10  # an absent link counts as this many times the dearest one
TIME_SHARE = 0.85  # a swap is judged only if it would gain with this share of the current time

# Where cost alone does not decide, so many ways to replace one hub are judged:
BEST_OVERALL = 4  # the best by cost and time together,
CHEAPEST = 2  # the best by cost,
DRAWN = 1  # and some at random


class Score(NamedTuple):
    breach: float  # of the rules
    stranded: int  # pairs without a route
    objective: float
    time: float

    def beats(self, other: "Score") -> bool:
        return self[:3] < (other.breach, other.stranded, other.objective * GAIN)


WORST = Score(np.inf, 0, np.inf, np.inf)


def search_hubs(
    crisp: Crisp, settings: Settings, clock: SolveClock, rng: np.random.Generator
) -> Design | None:
    search = _HubSearch(crisp, clock, rng)
    if crisp.fewest_hubs <= len(search.possible) and len(search.fixed) <= crisp.p:
        with suppress(Abandoned):
            search.run(settings)
    return None if search.best is None else Design(allocation_to(len(crisp.access), search.best))


class _HubSearch:
    def __init__(self, crisp: Crisp, clock: SolveClock, rng: np.random.Generator) -> None:
        self.crisp, self.clock, self.rng, self.costs = crisp, clock, rng, HubCosts(crisp)
        self.possible, self.fixed = map(np.flatnonzero, roles_of(crisp))
        self.cost_decides = crisp.weight == 1 and crisp.cap == NO_CAP and not crisp.rules
        self.scores: dict[bytes, Score] = {}
        self.best: Ints | None = None
        self.least, self.step, self.last_gain = np.inf, 0, 0

    def run(self, settings: Settings) -> None:
        hubs, score, last_record = self.fixed, WORST, 0
        while self.step - self.last_gain < (settings.patience or PATIENCE):
            self.step += 1
            if self.step - last_record > (settings.restart_after or RESTART_AFTER):
                hubs, score = self.fixed, WORST
            trial, found = self._descend(self._shaken(hubs, settings.further_swap))
            if found.beats(score):
                last_record = self.step
            if not score.beats(found):
                hubs, score = trial, found
            if self.clock.expired:
                return

    def _shaken(self, hubs: Ints, further_swap: float) -> Ints:
        """Replace two or more hubs. With a free p, their number may change by one."""
        crisp, rng = self.crisp, self.rng
        count = np.clip(len(hubs) + rng.integers(-1, 2), crisp.fewest_hubs, crisp.p)
        leaving = rng.permutation(np.setdiff1d(hubs, self.fixed))
        kept = np.setdiff1d(hubs, leaving[: 1 + rng.geometric(1 - further_swap)])
        others = rng.permutation(np.setdiff1d(self.possible, kept))
        return np.union1d(kept, others[: max(count - len(kept), 0)])

    def _descend(self, hubs: Ints) -> tuple[Ints, Score]:
        while True:
            score = self._judge(hubs)
            better = (x for x in self._moves(hubs, score) if self._judge(x).beats(score))
            if (following := next(better, None)) is None:
                return hubs, score
            hubs = following

    def _moves(self, hubs: Ints, score: Score) -> Iterator[Ints]:
        """Promising ways to close a hub, to open one, or both."""
        crisp, rng = self.crisp, self.rng
        closed = np.setdiff1d(self.possible, hubs)
        bases = [hubs[hubs != hub] for hub in np.setdiff1d(hubs, self.fixed)]
        if len(hubs) < crisp.p:
            bases.append(hubs)
        least_time = (1 - crisp.weight) * TIME_SHARE * score.time
        valid = score.objective < np.inf and not score.breach
        limit = score.objective - least_time if valid else np.inf
        for at in rng.permutation(len(bases)):
            if self.clock.expired:
                return
            if len(hubs) > len(base := bases[at]) >= crisp.fewest_hubs:
                yield base
            cost = crisp.weight * self.costs.with_each(base, closed)
            order = rng.permutation(np.flatnonzero(cost < limit))
            cheapest = order[np.argsort(cost[order], kind="stable")]
            if self.cost_decides:
                tried = cheapest[:1]
            else:
                time = (1 - crisp.weight) * self.costs.time_with_each(base, closed[order])
                overall = order[np.argsort(cost[order] + time, kind="stable")]
                tried = np.r_[overall[:BEST_OVERALL], cheapest[:CHEAPEST], order[:DRAWN]]
            yield from (np.union1d(base, closed[[new]]) for new in tried if not self.clock.expired)

    def _judge(self, hubs: Ints) -> Score:
        if (key := hubs.tobytes()) not in self.scores:
            found = best_routes(self.crisp, hubs)
            broken = breach(self.crisp.rules, allocation_to(len(self.crisp.access), hubs))
            self.scores[key] = Score(broken, found.stranded, found.objective, found.time)
            if not broken and found.objective < self.least:
                self.best, self.least, self.last_gain = hubs, found.objective, self.step
                self.clock.record(self.step, found.objective)
        return self.scores[key]


class HubCosts:
    """What a set of hubs may reach with one more."""

    def __init__(self, crisp: Crisp) -> None:
        self._costs = _legs(crisp.collect.T, crisp.trunk, crisp.deliver.T)
        self._times = _legs(crisp.times.leg.T, crisp.times.trunk, crisp.times.leg)
        self._flow, self._served = crisp.flow, crisp.served.astype(float)
        self._opening = crisp.opening

    def with_each(self, hubs: Ints, others: Ints) -> Floats:
        """The cost of the hubs together with each of the others, by the cheapest routes."""
        routing = _over_pairs(self._costs, self._flow, hubs, others, False)
        return routing + self._opening[hubs].sum() + self._opening[others]

    def time_with_each(self, hubs: Ints, others: Ints) -> Floats:
        """Likewise the time by the fastest routes, without a margin for randomness."""
        return _over_pairs(self._times, self._served, hubs, others, True)


def _legs(first: Floats, trunk: Floats, last: Floats) -> Floats:
    legs = np.array([first, trunk.min(axis=0), last])
    return np.minimum(legs, NO_LINK * legs[legs < np.inf].max() or 1.0)


@compiled
def _over_pairs(legs: Floats, flow: Floats, hubs: Ints, others: Ints, largest: bool) -> Floats:
    """The sum, or the `largest`, of the pairs' flows times their best routes.

    A pair keeps its route, or takes the new hub as its first or its last one.
    """
    n, collect, deliver = len(flow), legs[0], legs[2]
    old, costs = np.full((n, n), np.inf), np.empty(len(others))
    inward, onward, totals = np.empty(n), np.empty(n), np.empty(n)
    for k in hubs:
        _ways_through(legs, hubs, k, inward, onward)
        for i in range(n):
            row, start = old[i], collect[k, i]
            for j in range(n):
                row[j] = _least(row[j], start + onward[j])
    for at, k in enumerate(others):
        _ways_through(legs, hubs, k, inward, onward)
        totals[:] = 0.0
        for i in range(n):
            row, sent, start, middle, end = old[i], flow[i], collect[k, i], inward[i], deliver[k]
            for j in range(n):
                own = sent[j] * _least(row[j], _least(start + onward[j], middle + end[j]))
                totals[j] = -_least(-totals[j], -own) if largest else totals[j] + own
        costs[at] = totals.max() if largest else totals.sum()
    return costs


@lean
def _ways_through(legs: Floats, hubs: Ints, k: int, inward: Floats, onward: Floats) -> None:
    """The least unit cost from each node to k, and from k to each node, by at most one hub."""
    collect, trunk, deliver = legs[0], legs[1], legs[2]
    for i in range(len(inward)):
        inward[i], onward[i] = collect[k, i], deliver[k, i]
    for l in hubs:
        there, back = trunk[l, k], trunk[k, l]
        for i in range(len(inward)):
            inward[i] = _least(inward[i], collect[l, i] + there)
            onward[i] = _least(onward[i], back + deliver[l, i])


@inlined
def _least(x: float, y: float) -> float:
    """Unlike `min`, this lets the compiler work on several numbers at once."""
    return x if x < y else y
