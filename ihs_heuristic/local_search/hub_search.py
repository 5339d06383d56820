"""`vns` under multiple allocation, where a solution is a set of hubs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import NO_CAP, Crisp
from ihs_core.design import Design, allocation_to
from ihs_core.routing.best_routes import best_routes
from ihs_core.rules.rows import breach
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling.waiting import Abandoned
from ihs_heuristic.encoding import roles_of

from .hub_costs import HubCosts
from .settings import Settings
from .solution import GAIN

PATIENCE, RESTART_AFTER = 300, 30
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
        plain = crisp.cap == NO_CAP and not crisp.rules and not crisp.terms.active
        self.cost_decides = crisp.weight == 1 and plain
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
