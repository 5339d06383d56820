"""What a worker is asked to do. It is the same for a thread and for a worker of a cluster.

Work is measured as *effort*: steps, each counted as the seconds that it typically takes. Unlike the
clock, effort is the same in every run. So one worker always takes the same course.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.designs.swaps import SwapWalk
from ihs_mip.exact.hub_sets.boxes import Box
from ihs_mip.exact.hub_sets.depth_first import BoxSearch, neighbours
from ihs_mip.exact.hub_sets.tables import Clusters, Tables, make_tables
from ihs_mip.exact.regions.exploration import Context
from ihs_mip.exact.regions.region import Region

from .settings import TASKS
from .tree import Tree


@dataclass(frozen=True)
class Subproblems:
    """Sets of designs that are still to be searched. Of each kind, the last one comes first."""

    regions: list[Region] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    roots: Ints = field(default_factory=lambda: np.empty((0, 0), np.int64))


class Outcome(NamedTuple):
    effort: float
    left: Subproblems = (
        Subproblems()
    )  # of the task's parts, what may still hold a design below its target
    regions: int = 0  # how many were explored
    walk: SwapWalk | None = None
    designs: Ints | None = None  # the best ones of a worker in another process


class WorkerState:
    """What the tasks of one proof share within one process."""

    def __init__(self, crisp: Crisp, best: Incumbent, clock: SolveClock) -> None:
        self.crisp, self.best, self.context = crisp, best, Context.of(crisp, best, clock)
        self._tables: Tables | None = None

    def tables(self, clusters: Clusters) -> Tables:
        self._tables = self._tables or make_tables(self.crisp, clusters)
        return self._tables


@dataclass(eq=False, kw_only=True)
class Task:
    effort: float  # it ends at the first good moment after this much
    parts: Subproblems = field(default_factory=Subproblems)
    target: float = np.inf  # show that no design of the parts is below this, or the incumbent
    bound: float = 0.0  # on the designs of its parts; a worker in this process keeps it fresh

    def run(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> Outcome:
        """Do the work. `moved` is called whenever `bound` may have risen."""
        raise NotImplementedError


@dataclass(eq=False, kw_only=True)
class RegionTask(Task):
    threads: int = 1  # for the cuts, if no other worker has anything to do

    def run(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> Outcome:
        def report(bound: float) -> None:
            self.bound = max(self.bound, bound)
            moved()

        tree, context = Tree(worker.best, self.parts.regions), worker.context
        spent, count = 0.0, 0
        while tree.bound < min(self.target, worker.best.cutoff):
            if clock.expired or spent > self.effort:
                break
            spent += tree.explore(context._replace(clock=clock), self.threads, report)
            count += 1
        return Outcome(spent, Subproblems(tree.below(min(self.target, worker.best.cutoff))), count)


@dataclass(eq=False, kw_only=True)
class BoxTask(Task):
    clusters: Clusters

    def _search(self, worker: WorkerState, clock: SolveClock) -> BoxSearch:
        context = worker.context._replace(clock=clock)
        return BoxSearch(context, worker.tables(self.clusters), self.target, self.effort)

    def run(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> Outcome:
        search = self._search(worker, clock)
        roots = search.search(self.parts.boxes, self.parts.roots)
        return Outcome(search.spent, Subproblems(search.regions, search.boxes, roots))


@dataclass(eq=False, kw_only=True)
class NeighbourTask(BoxTask):
    """It only looks for better designs, in boxes near the incumbent."""

    seed: int

    def run(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> Outcome:
        search, rng = self._search(worker, clock), np.random.default_rng(self.seed)
        while not search.over and worker.best.hub_of is not None:
            search.run(neighbours(self.clusters, worker.best.start(rng)[0], rng))
        return Outcome(search.spent)


@dataclass(eq=False, kw_only=True)
class WalkTask(Task):
    """It only looks for better designs, by swaps."""

    walk: SwapWalk

    def run(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> Outcome:
        steps = 1 + int(self.effort / (TASKS.swap_effort * len(worker.crisp.access)))
        self.walk.walk(worker.best, steps, clock)
        return Outcome(self.effort, walk=self.walk)
