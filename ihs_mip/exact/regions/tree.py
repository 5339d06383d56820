"""Best-first branch and bound over regions. The least bound of any open region holds for all."""

import heapq
import itertools
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from ihs_core.support.clock import SolveClock

from .exploration import Context, Exploration
from .region import Region
from .rows import Rows

STORED_ENTRIES = 5e7  # of the open regions' rows, 12 bytes each; later regions find theirs anew


class Tree:
    def __init__(self, context: Context, root: Region) -> None:
        self.context, self.weight = context, context.crisp.weight
        self.open: list[tuple[float, int, Region]] = []
        self.active: dict[Exploration, float] = {}  # with the bound after its latest round
        self.order = itertools.count()
        self.steps = self.stored = 0
        root.cost_limit = 2 * context.worst_cost or 1.0  # an empty region's bound climbs for ever
        self._push(root)

    @property
    def bound(self) -> float:
        least_open = self.open[0][0] if self.open else np.inf
        return min(least_open, self.context.best.cutoff, *self.active.values())

    def advance(self, turn: SolveClock, threads: int) -> Iterator[None]:
        """Search until nothing is left or the turn is over, yielding after each round."""
        if threads == 1:
            while not turn.expired and (exploration := self._next(busy=[])):
                self._take(exploration, exploration.step(threads))
                yield
            return
        running: dict[Future[list[Region] | None], Exploration] = {}
        with ThreadPoolExecutor(threads) as pool:
            while True:
                while (
                    len(running) < threads
                    and not turn.expired
                    and (exploration := self._next([*running.values()]))
                ):
                    alone = len(self.active) == 1 and not self._has_open()
                    running[pool.submit(exploration.step, threads if alone else 1)] = exploration
                if not running:
                    return
                done = wait(running, return_when=FIRST_COMPLETED).done.pop()
                self._take(running.pop(done), done.result())
                yield

    def _has_open(self) -> bool:
        return bool(self.open) and self.open[0][0] < self.context.best.cutoff

    def _next(self, busy: list[Exploration]) -> Exploration | None:
        """An exploration that waits for its next round, or else a new one."""
        if waiting := [exploration for exploration in self.active if exploration not in busy]:
            return waiting[0]
        if not self._has_open():
            return None
        bound, _, region = heapq.heappop(self.open)
        self.stored -= len(region.rows.value)
        self.active[exploration := Exploration(self.context, region)] = bound
        return exploration

    def _take(self, exploration: Exploration, parts: list[Region] | None) -> None:
        if parts is None:
            self.active[exploration] = exploration.region.bound(self.weight)
            return
        self.steps += 1
        del self.active[exploration]
        for part in parts:
            self._push(part)

    def _push(self, region: Region) -> None:
        if self.stored > STORED_ENTRIES:
            region.rows, region.node_duals = Rows.none(), None
        self.stored += len(region.rows.value)
        heapq.heappush(self.open, (region.bound(self.weight), -next(self.order), region))
