"""Searching all boxes in passes, each of which proves a higher bound than the one before.

A depth-first search proves nothing until it ends. So the first pass only shows that no design is
far better than the incumbent, which is quick, and the last one that none is better at all.
"""

import itertools
import math
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from ihs_core.crisp import Crisp
from ihs_core.support.clock import SolveClock
from ihs_mip.exact.regions.exploration import Context
from ihs_mip.pricing.simd import ALL_LANES

from .boxes import MOST_SLOTS
from .depth_first import Job
from .tables import clusters_of_hubs, make_tables
from .worker import UNLIMITED, Worker

MOST_ROOTS = 3_000_000
JOB_ROOTS = 2000  # the most that a thread takes at once
JOBS = 200  # a pass is cut into at least this many, so that the threads end together
FIRST_STEPS = 12  # each root is first given this many bounds to meet the incumbent
FIRST_GAP, LEAST_STEP, MOST_STEP = 0.16, 0.005, 0.06  # as shares of the incumbent's objective
GROWTH = 5  # each pass should take this many times the work of the one before
STEEPNESS = 60.0  # a first guess of the rise in the logarithm of the work, for each unit of gap
SAFETY = 0.8  # the share of the time left that a pass may plan to use
SAMPLE = 0.15  # the share of its roots from which a pass judges whether it will end in time
NEIGHBOUR_STEPS = 1000  # the bounds that one box near the incumbent may take
LAST_FREED = 0.35  # after each hub that may move in such a box, the chance that the others stay
SECOND_JUMP = 0.4  # the chance that a second one leaves its cluster
NEIGHBOUR_SHARE = 0.12  # of all work goes into such boxes


def suits(crisp: Crisp) -> bool:
    """Whether this search applies. Its radii need all pairs, and times in closed form."""
    p, possible = crisp.p, int((crisp.access.diagonal() < np.inf).sum())
    if not (
        crisp.by_link
        and crisp.weight
        and crisp.fewest_hubs == p
        and 2 <= p <= min(MOST_SLOTS, possible)
    ):
        return False
    if (
        crisp.times.sampled.any()
        or not (crisp.served | np.eye(len(crisp.served), dtype=bool)).all()
    ):
        return False
    return math.comb(len(clusters_of_hubs(crisp)[0]) + p - 1, p) <= MOST_ROOTS


class HubSetSearch:
    """It needs an incumbent."""

    def __init__(self, context: Context, threads: int) -> None:
        self.context, self.best = context, context.best
        self.tables = make_tables(context.crisp)
        self.workers = [Worker(context, self.tables) for _ in range(threads)]
        p, self.rng = context.crisp.p, np.random.default_rng(0)
        roots = itertools.combinations_with_replacement(range(len(self.tables.node)), p)
        self.roots = np.fromiter(roots, np.dtype((np.int16, p)))
        self.open = np.ones(len(self.roots), bool)  # those that may still beat the incumbent
        self.proven, self.steepness = 0.0, STEEPNESS
        self.neighbour_steps = 0
        self.plan = self._passes()

    @property
    def bound(self) -> float:
        return min(self.proven, self.best.cutoff)

    @property
    def steps(self) -> int:
        return sum(worker.steps for worker in self.workers)

    def advance(self, turn: SolveClock) -> Iterator[None]:
        """Search until all is proven or the turn is over, yielding now and then."""
        running: dict[Future[bool], Worker] = {}
        with ThreadPoolExecutor(len(self.workers)) as pool:
            while True:
                for worker in self.workers if not turn.expired else ():
                    if worker not in running.values() and (worker.job or self._assign(worker)):
                        running[pool.submit(worker.work)] = worker
                if not running:
                    return
                done = wait(running, return_when=FIRST_COMPLETED).done.pop()
                if done.result():
                    running[done].job = None
                del running[done]
                yield

    def _assign(self, worker: Worker) -> bool:
        """Give the worker a job, unless the plan has to wait for the others."""
        self.neighbour_steps = sum(each.side_steps for each in self.workers)
        if self.bound < self.best.cutoff and self.neighbour_steps <= NEIGHBOUR_SHARE * self.steps:
            worker.begin(self._neighbours(), np.inf, aside=True)
        elif planned := next(self.plan, None):
            worker.begin(*planned)
        return worker.job is not None

    def _passes(self) -> Iterator[tuple[Job, float] | None]:
        """The jobs with their targets. ``None`` means that earlier jobs must end first."""
        yield from self._pass(np.inf, FIRST_STEPS)
        clock, gap, last = self.context.clock, FIRST_GAP, None
        while self.bound < self.best.cutoff:
            steps, start = self.steps, clock.seconds
            target = yield from self._pass(self.best.cutoff * (1 - gap), UNLIMITED)
            self.proven = max(self.proven, target) if self.open.any() else np.inf
            gap, steps = 1 - target / (self.best.cutoff or 1), self.steps - steps + 1
            if last and last[0] > gap and steps > last[1]:
                self.steepness = max(math.log(steps / last[1]) / (last[0] - gap), STEEPNESS / 2)
            last = gap, steps
            affordable = SAFETY * clock.remaining / max(clock.seconds - start, 1e-3)
            gap = self._next_gap(gap, max(affordable, 1))

    def _next_gap(self, gap: float, affordable: float) -> float:
        """The gap to aim at, with time left for `affordable` times the work of the last pass."""
        if gap * self.steepness < math.log(min(GROWTH**2, affordable)):
            return 0.0
        growth = affordable if affordable < GROWTH**2 / 2 else GROWTH
        return max(0.0, gap - min(max(math.log(growth) / self.steepness, LEAST_STEP), MOST_STEP))

    def _pass(
        self, target: float, root_steps: int
    ) -> Generator[tuple[Job, float] | None, None, float]:
        """Returns the target that was proven. A pass that would end too late lowers its target."""
        clock, roots = self.context.clock, self.rng.permutation(np.flatnonzero(self.open))
        settled = np.ones(len(roots), np.int64)
        size = min(len(roots) // JOBS + 1, JOB_ROOTS)
        mark, since = 0, clock.seconds  # where and when the present target was set
        for first in range(0, len(roots), size):
            if first - mark > SAMPLE * len(roots):
                needed = (clock.seconds - since) * (len(roots) - first) / (first - mark)
                if needed > (left := SAFETY * clock.remaining) > 0:
                    target *= 1 - min(math.log(needed / left) / self.steepness, MOST_STEP)
                    mark, since = first, clock.seconds
            clusters = self.roots[roots[first : first + size]].astype(np.int64)
            lanes = np.full(clusters.shape, ALL_LANES)
            yield Job(clusters, lanes, settled[first : first + size], root_steps), target
        while any(worker.job and not worker.aside for worker in self.workers):
            yield None
        if target >= self.best.cutoff:
            self.open[roots[settled == 1]] = False
        return target

    def _neighbours(self) -> Job:
        """Boxes that keep most of the incumbent's hubs: some may move nearby, and one anywhere."""
        assert self.best.hub_of is not None
        cluster, lane = np.nonzero(np.isin(self.tables.node, self.best.hub_of))
        count = len(self.tables.node)
        clusters, lanes = np.tile(cluster, (count, 1)), np.tile(1 << lane, (count, 1))
        freed = self.rng.permutation(len(cluster))[: self.rng.geometric(LAST_FREED)]
        clusters[:, freed[0]], lanes[:, freed] = np.arange(count), ALL_LANES
        if len(freed) > 1 and self.rng.random() < SECOND_JUMP:
            clusters[:, freed[1]] = self.rng.integers(count)
        return Job(clusters, lanes, np.ones(count, np.int64), NEIGHBOUR_STEPS)
