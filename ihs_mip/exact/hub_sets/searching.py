"""One worker's search of some boxes: it runs the compiled loop, and acts on what that finds."""

import numpy as np

from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import interpreter
from ihs_mip.exact.regions.exploration import Context
from ihs_mip.exact.regions.region import Region
from ihs_mip.pricing.simd import ALL_LANES, LANES

from .boxes import Box, box_at, empty_boxes, empty_scratch, put_first
from .depth_first import CURSOR, DESIGN, FINISHED, STUBBORN, Goal, Job, search
from .tables import Tables

UNLIMITED = 2**62
SLICE_STEPS = 1000  # the bounds between two looks at the clock
STEP_EFFORT = 4e-8  # for each node and hub
SET_STEPS = 100_000  # after this many bounds, one set of hubs goes to the regions
RULED_SET_STEPS = 10_000  # under rules, which these bounds leave out
PAIR_SET_STEPS = 3000  # where no modes have to be shared, which makes regions quick
DEAREST = 1e3  # no unit price counts for more than this many times what a design can afford


class BoxSearch:
    """It needs an incumbent. What it does not settle, it leaves in `boxes` and `regions`."""

    def __init__(self, context: Context, tables: Tables, target: float, effort: float) -> None:
        self.context, self.tables, self.target = context, tables, target
        n, p = len(context.crisp.access), context.crisp.p
        self.stack, self.scratch = empty_boxes(n, p), empty_scratch(tables, p)
        self.step_effort, self.allowed, self.spent = STEP_EFFORT * n * p, effort, 0.0
        self.boxes: list[Box] = []
        self.regions: list[Region] = []

    @property
    def over(self) -> bool:
        return self.spent >= self.allowed or self.context.clock.expired

    def search(self, boxes: list[Box], roots: Ints) -> Ints:
        """Search the boxes, the last one first, and then the roots. Returns the roots left."""
        self.boxes = boxes.copy()
        job = Job(roots.astype(np.int64), np.full(roots.shape, ALL_LANES), UNLIMITED)
        no_roots = Job(job.clusters[:0], job.lanes[:0], UNLIMITED)
        while self.boxes and not self.over:
            put_first(self.stack, self.boxes.pop())
            self.run(no_roots, height=1)
        return roots[self.run(job) :]

    @interpreter.preferred(False)  # even a tiny network takes too many steps for plain Python
    def run(self, job: Job, height: int = 0) -> int:
        """Returns how many roots were begun. A set of hubs is left half done only at the end."""
        crisp, best, cursor = self.context.crisp, self.context.best, np.zeros(1, CURSOR)
        at = cursor[0]
        at["height"] = height
        dearest = DEAREST * best.objective / crisp.weight / (crisp.flow.sum() or 1)
        patience = RULED_SET_STEPS if crisp.rules else SET_STEPS
        patience = patience if crisp.by_link else PAIR_SET_STEPS
        while not self.over or (0 < at["set_height"] <= at["height"] and self._has_time()):
            goal = Goal(min(self.target, best.cutoff), best.cutoff, crisp.cap, dearest, patience)
            before = int(at["steps"])
            outcome = search(
                crisp.rules, self.tables, self.stack, self.scratch, job, goal, cursor, SLICE_STEPS
            )
            self.spent += (int(at["steps"]) - before + 1) * self.step_effort
            if outcome == FINISHED:
                break
            if outcome == DESIGN:
                best.offer(self.scratch.hub_of)
            elif outcome == STUBBORN:
                self.regions.append(self._as_region(at["set_height"] - 1, at["height"]))
                at["height"] = at["set_height"] - 1
        self.boxes += [box_at(self.stack, s) for s in range(at["height"])]
        return int(at["root"])

    def _has_time(self) -> bool:
        return not self.context.clock.expired

    def _as_region(self, first: int, last: int) -> Region:
        """A region that holds these boxes of the stack."""
        stack, region = self.stack, self.context.whole()
        live = np.bitwise_or.reduce(stack.live[first:last] & stack.candidates[first:last, None])
        hubs = self.tables.node[stack.cluster].ravel()
        node, candidate = np.nonzero(live[:, None] >> np.arange(LANES * len(stack.cluster)) & 1)
        region.live = np.zeros_like(region.live)
        region.live[node, hubs[candidate]] = True
        region.low, region.high = stack.low[first:last].min(), stack.high[first:last].max()
        return region
