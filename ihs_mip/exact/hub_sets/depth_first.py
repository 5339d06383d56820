"""The search of boxes: a compiled loop, and `BoxSearch`, which acts whenever that pauses."""

from typing import NamedTuple

import numpy as np

from ihs_core.rules.rows import RuleRows, breach
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import interpreter, lean
from ihs_mip.designs.target import Target, budget, cap
from ihs_mip.exact.regions.exploration import Context
from ihs_mip.exact.regions.region import Region
from ihs_mip.pricing.simd import ALL_LANES, LANES

from .bound import cost_bound, fix_by_reduced_cost
from .boxes import DEPTH, Box, Boxes, Scratch, box_at, empty_boxes, empty_scratch, put_first
from .branching import put_root, split_allocation, split_for_time, split_slot, widest_slot
from .reduction import EMPTY, has_empty_slot, is_one_design, narrowed_by_rules, pin_nodes, reduce
from .settings import SEARCH
from .tables import Clusters, Tables, links_share_modes

FINISHED, PAUSED, DESIGN, SET_LIMIT = range(4)  # why `search` returns
UNLIMITED = 2**62
COUNTERS = ("root", "height", "steps", "root_since", "set_height", "set_since")
CURSOR = np.dtype([(name, np.int64) for name in COUNTERS])


class Job(NamedTuple):
    """Boxes to search, which are called roots, with a limit on the work for each."""

    clusters: Ints  # [root, a]
    lanes: Ints  # [root, a]
    root_steps: int  # after this many bounds it gives up on a root


class Goal(NamedTuple):
    target: Target  # prove that no design beats this
    best: Target  # offer designs that may beat this
    cap: float
    most: float  # the limit on what one node pays
    top_price: float  # the limit on a unit price
    set_steps: int  # after this many bounds, one set of hubs is handed to the regions
    slice_steps: int  # after this many, `search` pauses


@lean
def search(
    rules: RuleRows | None,
    tables: Tables,
    boxes: Boxes,
    scratch: Scratch,
    job: Job,
    goal: Goal,
    cursor: np.ndarray,
) -> int:
    """Go on from the cursor. After `DESIGN`, ``scratch.hub_of`` holds a design.

    After `SET_LIMIT`, the caller must take the boxes of one set of hubs off the stack. They begin
    with the one at ``set_height``.
    """
    at = cursor[0]
    pause = at.steps + goal.slice_steps
    while at.steps < pause:
        if at.height and at.steps - at.root_since > job.root_steps:
            at.height = 0
        if not at.height:
            if at.root == len(job.lanes):
                return FINISHED
            put_root(tables, boxes, job.clusters[at.root], job.lanes[at.root], goal.cap)
            at.root, at.height, at.root_since, at.set_height = at.root + 1, 1, at.steps, 0
        s = at.height - 1
        if at.height < at.set_height:
            at.set_height = 0
        if at.set_height and (at.height == DEPTH or at.steps - at.set_since > goal.set_steps):
            return SET_LIMIT
        slack, rounds = _tighten(tables, boxes, scratch, s, goal)
        at.steps += rounds
        if slack <= 0 or pin_nodes(tables, boxes, s) == EMPTY or has_empty_slot(boxes, s):
            at.height -= 1
            continue
        widest, slot, cut = widest_slot(tables, boxes, s)
        if slot >= 0:
            if not split_for_time(tables, boxes, s, goal.target, slack, widest):
                split_slot(boxes, s, slot, cut)
            at.height += 1
        elif narrowed_by_rules(rules, tables, boxes, scratch, s):
            continue  # the same box is tightened again, or found to be empty
        elif is_one_design(tables, boxes, scratch, s):
            at.height -= 1
            return DESIGN
        else:
            if not at.set_height:
                at.set_height, at.set_since = at.height, at.steps
            at.height += 1
            if not split_for_time(tables, boxes, s, goal.target, slack, widest):
                cost, time = split_allocation(tables, boxes, scratch, s, goal.target, slack)
                if cost < budget(goal.best, time) and not breach(rules, scratch.hub_of):
                    at.steps += SEARCH.design_steps
                    return DESIGN
    return PAUSED


@lean
def _tighten(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, goal: Goal
) -> tuple[float, int]:
    """Reduce and bound in rounds. Returns how far the cost may exceed its bound, and the rounds."""
    rounds, affordable = 0, budget(goal.target, boxes.low[s])
    _lower_cap(boxes, s, goal.target)
    while True:
        rounds += 1
        if boxes.high[s] < boxes.low[s] or not reduce(tables, boxes, scratch, s, goal.top_price):
            return 0.0, rounds
        bound = cost_bound(tables, boxes, scratch, s, goal.most, goal.top_price)
        boxes.cost[s] = max(boxes.cost[s], bound)
        if boxes.cost[s] >= affordable:
            return 0.0, rounds
        shrunk = fix_by_reduced_cost(boxes, scratch, s, affordable - bound)
        width = boxes.high[s] - boxes.low[s]
        fall = _lower_cap(boxes, s, goal.target)
        if fall <= SEARCH.repeat_if_cap_falls * width and shrunk < SEARCH.repeat_if_dropped:
            return affordable - bound, rounds


@lean
def _lower_cap(boxes: Boxes, s: int, target: Target) -> float:
    """A slower design than this misses the target. Returns how far the cap fell."""
    before = boxes.high[s]
    boxes.high[s] = min(before, cap(target, boxes.cost[s]))
    return before - boxes.high[s]


class BoxSearch:
    """It needs an incumbent. What it does not settle, it leaves in `boxes` and `regions`."""

    def __init__(self, context: Context, tables: Tables, target: float, effort: float) -> None:
        self.context, self.tables, self.target = context, tables, target
        n, p = len(context.crisp.access), context.crisp.p
        self.stack, self.scratch = empty_boxes(n, p), empty_scratch(tables, p)
        self.step_effort, self.allowed, self.spent = SEARCH.step_effort * n * p, effort, 0.0
        if tables.pairs.active:
            self.step_effort *= 1 + SEARCH.pair_effort * n
        if tables.services.active:
            self.step_effort *= SEARCH.service_effort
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
        at, clock = cursor[0], self.context.clock
        at["height"] = height
        most = SEARCH.top_price * best.target(best.objective).dearest
        set_steps = SEARCH.set_steps_under_rules if crisp.rules else SEARCH.set_steps
        set_steps = set_steps if links_share_modes(crisp) else SEARCH.set_steps_by_pair
        if crisp.by_link and self.tables.pairs.active and crisp.weight < 1:
            set_steps = min(set_steps, SEARCH.set_steps_with_pair_prices)
        limits = crisp.cap, most, most / (crisp.flow.sum() or 1), set_steps, SEARCH.slice_steps
        while not self.over or (0 < at["set_height"] <= at["height"] and not clock.expired):
            goal = Goal(best.target(min(self.target, best.cutoff)), self.context.target, *limits)
            before = int(at["steps"])
            outcome = search(crisp.rules, self.tables, self.stack, self.scratch, job, goal, cursor)
            self.spent += (int(at["steps"]) - before + 1) * self.step_effort
            if outcome == FINISHED:
                break
            if outcome == DESIGN:
                best.offer(self.scratch.hub_of)
            elif outcome == SET_LIMIT:
                self.regions.append(self._as_region(at["set_height"] - 1, at["height"]))
                at["height"] = at["set_height"] - 1
        self.boxes += [box_at(self.stack, s) for s in range(at["height"])]
        return int(at["root"])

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


def neighbours(clusters: Clusters, hub_of: Ints, rng: np.random.Generator) -> Job:
    """Boxes that keep most of a design's hubs: some may move nearby, and one anywhere."""
    cluster, lane = np.nonzero(np.isin(clusters.node, hub_of))
    count = len(clusters.node)
    chosen, lanes = np.tile(cluster, (count, 1)), np.tile(1 << lane, (count, 1))
    freed = rng.permutation(len(cluster))[: rng.geometric(SEARCH.stop_freeing)]
    chosen[:, freed[0]], lanes[:, freed] = np.arange(count), ALL_LANES
    if len(freed) > 1 and rng.random() < SEARCH.second_jump:
        chosen[:, freed[1]] = rng.integers(count)
    return Job(chosen, lanes, SEARCH.neighbour_steps)
