"""One thread's share of the search: it runs the compiled loop, and acts on what that finds."""

import numpy as np

from ihs_mip.exact.regions.exploration import Context
from ihs_mip.exact.regions.region import Region
from ihs_mip.exact.regions.tree import Tree

from .boxes import empty_boxes, empty_scratch
from .depth_first import CURSOR, DESIGN, FINISHED, STUBBORN, Goal, Job, search
from .tables import Tables

UNLIMITED = 2**62
SLICE_STEPS = 1000  # the bounds between two looks at the clock
SET_STEPS = 100_000  # after this many bounds, one set of hubs goes to the tree of regions
RULED_SET_STEPS = 10_000  # under rules, which these bounds leave out
DEAREST = 1e3  # no unit price counts for more than this many times what a design can afford


class Worker:
    def __init__(self, context: Context, tables: Tables) -> None:
        self.context, self.tables, crisp = context, tables, context.crisp
        self.boxes = empty_boxes(len(crisp.access), crisp.p)
        self.scratch = empty_scratch(tables, crisp.p)
        self.job: Job | None = None
        self.steps = self.side_steps = 0
        self.aside = False

    def begin(self, job: Job, target: float, aside: bool = False) -> None:
        """Take a job. One that is `aside` only looks for better designs."""
        self.job, self.target, self.aside = job, target, aside
        self.cursor = np.zeros(1, CURSOR)

    def work(self) -> bool:
        """Do a slice of the job. Returns whether the job is finished."""
        assert self.job is not None
        crisp, best, before = self.context.crisp, self.context.best, self.cursor["steps"][0]
        dearest = DEAREST * best.objective / crisp.weight / (crisp.flow.sum() or 1)
        done, outcome, patience = 0, DESIGN, RULED_SET_STEPS if crisp.rules else SET_STEPS
        while done < SLICE_STEPS and outcome != FINISHED and not self.context.clock.expired:
            goal = Goal(min(self.target, best.cutoff), best.cutoff, crisp.cap, dearest, patience)
            outcome = search(
                crisp.rules,
                self.tables,
                self.boxes,
                self.scratch,
                self.job,
                goal,
                self.cursor,
                SLICE_STEPS - done,
            )
            done = int(self.cursor["steps"][0] - before)
            if outcome == DESIGN:
                best.offer(self.scratch.hub_of)
            elif outcome == STUBBORN and not self.aside and not self._settle_hubs():
                return False  # the solve is over, and this job must never count as finished
        self.steps += done + 1
        self.side_steps += (done + 1) * self.aside
        return outcome == FINISHED

    def _settle_hubs(self) -> bool:
        """Search the designs of one set of hubs as a region. False if time ran out."""
        region = Region.whole(self.context.crisp)
        region.live &= np.isin(np.arange(len(region.live)), self.scratch.hub_of)
        tree = Tree(self.context, region)
        for _ in tree.advance(self.context.clock, threads=1):
            if tree.bound >= self.target:
                break
        return tree.bound >= min(self.target, self.context.best.cutoff)
