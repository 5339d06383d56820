"""The compiled search of a list of boxes. It pauses whenever Python has something to do."""

from typing import NamedTuple

import numpy as np

from ihs_core.rules.rows import RuleRows, breach
from ihs_core.support.arrays import Ints
from ihs_core.support.compiling import lean
from ihs_mip.pricing.simd import first_lane, full, is_single, least, load, store, where

from .bound import cost_bound, drop_dear
from .boxes import DEPTH, LOOSE, TIME_FIELDS, Boxes, Scratch, first_slot, in_slot, lanes_of
from .branching import split_allocation, split_for_time, split_slot, widest_slot
from .reduction import EMPTY, pin_nodes, reduce
from .ruling import narrowed_by_rules
from .tables import ACCESS, Tables

FINISHED, PAUSED, DESIGN, STUBBORN = range(4)  # why `search` returns
WORTH_A_ROUND = 0.1  # the share of the interval of time that a new bound must have removed,
WORTH_DROPPING = 20  # or the number of choices of nodes
DESIGN_STEPS = 10  # judging a design takes as long as this many bounds
CURSOR = np.dtype(
    [
        (name, np.int64)
        for name in ("root", "height", "steps", "root_since", "set_height", "set_since")
    ]
)


class Job(NamedTuple):
    """Boxes to search, which are called roots, with a limit on the work for each."""

    clusters: Ints  # [root, a]
    lanes: Ints  # [root, a]
    root_steps: int  # after this many bounds it gives up on a root


class Goal(NamedTuple):
    target: float  # prove that no design has a smaller objective
    best: float  # offer designs that may beat this
    cap: float
    dearest: float
    set_steps: int  # after this many bounds, one set of hubs is `STUBBORN`


@lean
def search(
    rules: RuleRows | None,
    tables: Tables,
    boxes: Boxes,
    scratch: Scratch,
    job: Job,
    goal: Goal,
    cursor: np.ndarray,
    steps: int,
) -> int:
    """Go on from the cursor. After `DESIGN`, ``scratch.hub_of`` holds a design.

    After `STUBBORN`, the caller must take the boxes of one set of hubs off the stack. They begin
    with the one at ``set_height``.
    """
    at = cursor[0]
    pause = at.steps + steps
    while at.steps < pause:
        if at.height and at.steps - at.root_since > job.root_steps:
            at.height = 0
        if not at.height:
            if at.root == len(job.lanes):
                return FINISHED
            _begin(tables, boxes, job.clusters[at.root], job.lanes[at.root], goal.cap)
            at.root, at.height, at.root_since, at.set_height = at.root + 1, 1, at.steps, 0
        s = at.height - 1
        if at.height < at.set_height:
            at.set_height = 0
        if at.set_height and (at.height == DEPTH or at.steps - at.set_since > goal.set_steps):
            return STUBBORN
        slack, rounds = _tighten(tables, boxes, scratch, s, goal)
        at.steps += rounds
        if slack <= 0 or pin_nodes(tables, boxes, s) == EMPTY or _has_empty_slot(boxes, s):
            at.height -= 1
            continue
        widest, slot, cut = widest_slot(tables, boxes, s)
        if slot >= 0:
            if not split_for_time(tables, boxes, s, slack, widest):
                split_slot(boxes, s, slot, cut)
            at.height += 1
        elif narrowed_by_rules(rules, tables, boxes, scratch, s):
            continue  # the same box is tightened again, or found to be empty
        elif _is_one_design(tables, boxes, scratch, s):
            at.height -= 1
            return DESIGN
        else:
            if not at.set_height:
                at.set_height, at.set_since = at.height, at.steps
            at.height += 1
            if not split_for_time(tables, boxes, s, slack, widest):
                estimate = split_allocation(tables, boxes, scratch, s, slack)
                if estimate < goal.best and not breach(rules, scratch.hub_of):
                    at.steps += DESIGN_STEPS
                    return DESIGN
    return PAUSED


@lean
def _begin(tables: Tables, boxes: Boxes, clusters: Ints, lanes: Ints, cap: float) -> None:
    p, candidates = len(clusters), 0
    for a in range(p):
        boxes.cluster[a], boxes.pick[0, a] = clusters[a], 0
        boxes.twin[a] = a + 1 < p and clusters[a] == clusters[a + 1] and lanes[a] == lanes[a + 1]
        for field in range(TIME_FIELDS):
            store(boxes.radius, (0, a, field), full(0.0))
    for i in range(boxes.live.shape[1]):
        live, nearest = 0, np.inf
        for a in range(p):
            allowed = tables.allowed[i, clusters[a]] & lanes[a]
            live |= in_slot(allowed, a)
            access = least(where(allowed, load(tables.legs, (i, clusters[a], ACCESS)), np.inf))
            if access < nearest:
                nearest, boxes.home[0, i] = access, a
        boxes.live[0, i], boxes.rank[0, i] = live, LOOSE
        candidates |= live
    boxes.candidates[0], boxes.cost[0], boxes.low[0], boxes.high[0] = candidates, 0.0, 0.0, cap


@lean
def _tighten(
    tables: Tables, boxes: Boxes, scratch: Scratch, s: int, goal: Goal
) -> tuple[float, int]:
    """Reduce and bound in rounds. Returns how far the cost may exceed its bound, and the rounds."""
    weight, rounds = tables.weight, 0
    budget = (goal.target - (1 - weight) * boxes.low[s]) / weight
    _lower_cap(boxes, s, weight, goal.target)
    while True:
        rounds += 1
        if boxes.high[s] < boxes.low[s] or not reduce(tables, boxes, scratch, s, goal.dearest):
            return 0.0, rounds
        bound = cost_bound(tables, boxes, scratch, s)
        boxes.cost[s] = max(boxes.cost[s], bound)
        if boxes.cost[s] >= budget:
            return 0.0, rounds
        shrunk, width = drop_dear(boxes, scratch, s, budget - bound), boxes.high[s] - boxes.low[s]
        if (
            _lower_cap(boxes, s, weight, goal.target) <= WORTH_A_ROUND * width
            and shrunk < WORTH_DROPPING
        ):
            return budget - bound, rounds


@lean
def _lower_cap(boxes: Boxes, s: int, weight: float, target: float) -> float:
    """A slower design than this misses the target. Returns how far the cap fell."""
    before = boxes.high[s]
    if weight < 1:
        boxes.high[s] = min(before, (target - weight * boxes.cost[s]) / (1 - weight))
    return before - boxes.high[s]


@lean
def _is_one_design(tables: Tables, boxes: Boxes, scratch: Scratch, s: int) -> bool:
    for i in range(boxes.live.shape[1]):
        live = boxes.live[s, i]
        if not is_single(live):
            return False
        a = first_slot(live)
        scratch.hub_of[i] = tables.node[boxes.cluster[a], first_lane(lanes_of(live, a))]
    return True


@lean
def _has_empty_slot(boxes: Boxes, s: int) -> bool:
    empty = False
    for a in range(len(boxes.cluster)):
        empty |= not lanes_of(boxes.candidates[s], a)
    return empty
