"""A free number of hubs: run a heuristic for each plausible number, and keep the best design."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ihs_core import Design, Problem, evaluate
from ihs_core.crisp.arrays import Crisp
from ihs_core.routing.loads import fewest_hubs, shortage
from ihs_core.support.clock import Progress, SolveClock

# A run takes a problem with fixed p, its clock, a share of the usual effort, and a design to beat.
Run = Callable[[Crisp, SolveClock, float, Design | None], Design | None]

FEW = 10  # if no more numbers are possible, all are tried
PATIENCE = 3  # otherwise the scan ends after this many numbers that are worse than the best
GROWTH = 0.2  # each number is this share larger than the last, and at least by one
SCAN_SHARE = 0.12  # of the time that is left, for one run of the scan
FINALISTS = 3


def best_design(
    problem: Problem,
    clock: SolveClock,
    run: Run,
    scan_effort: float = 1.0,
    finals: Sequence[tuple[float, float]] = (),
) -> Design | None:
    """Each of the `finals` is an effort, and the gap to the best within which numbers run again."""
    crisp = problem.crisp
    if shortage(crisp, problem.instance.nodes):
        return None
    if crisp.fewest_hubs == crisp.p:
        return run(crisp, clock, 1.0, None)
    counts = _Counts(problem, clock, run)
    counts.scan(scan_effort)
    for done, (effort, gap) in enumerate(finals):
        near = [p for p in counts.ranking if counts.objective[p] <= counts.least * (1 + gap)]
        for place, p in enumerate(near := near[:FINALISTS]):
            counts.attempt(p, effort, 1 / (len(near) - place) / (len(finals) - done))
    return counts.design[counts.ranking[0]]


class _Counts:
    def __init__(self, problem: Problem, clock: SolveClock, run: Run) -> None:
        self.problem, self.clock, self.run = problem, clock, run
        self.objective: dict[int, float] = {}
        self.design: dict[int, Design | None] = {}

    @property
    def ranking(self) -> list[int]:
        return sorted(self.objective, key=self.objective.__getitem__)

    @property
    def least(self) -> float:
        return min(self.objective.values())

    def scan(self, effort: float) -> None:
        """Go up from the fewest hubs, then fill in the numbers next to the best one."""
        crisp = self.problem.crisp
        most = min(crisp.p, int((crisp.access.diagonal() < np.inf).sum()))
        p = fewest = min(fewest_hubs(crisp), most)
        self.attempt(p, effort, SCAN_SHARE)
        while p < most and not self.clock.expired:
            worse = sum(tried > self.ranking[0] for tried in self.objective)
            if worse >= PATIENCE and most - fewest >= FEW and self.least < math.inf:
                break
            p = min(most, p + (max(1, int(GROWTH * p)) if most - fewest >= FEW else 1))
            self.attempt(p, effort, SCAN_SHARE)
        while not self.clock.expired and (between := self._beside_best()):
            self.attempt(between[0], effort, SCAN_SHARE)

    def _beside_best(self) -> list[int]:
        tried, best = sorted(self.objective), self.ranking[0]
        neighbours = tried[max(tried.index(best) - 1, 0) : tried.index(best) + 2]
        return [(best + p) // 2 for p in neighbours if abs(best - p) > 1]

    def attempt(self, p: int, effort: float, time_share: float) -> None:
        clock = self.clock
        if clock.expired and self.objective:
            return
        before = clock.trace[-1].step if clock.trace else 0

        def report(point: Progress) -> None:
            if point.objective is not None:
                clock.record(before + point.step, point.objective)

        crisp, known = self.problem.crisp._replace(p=p, fewest_hubs=p), self.design.get(p)
        design = self.run(crisp, clock.part(time_share * clock.remaining, report), effort, known)
        objective = evaluate(self.problem, design).objective if design else math.inf
        if objective <= self.objective.get(p, math.inf):
            self.objective[p], self.design[p] = objective, design
