"""Equal effort: a method is started again and again, until its time is used or it is optimal."""

import math
from collections.abc import Callable

import numpy as np

from ihs_core.support.compiling.waiting import working_time

from .run_record import Run
from .tasks import Task
from .traces import Points, thinned

SLACK = 0.08  # a start may end this share of the budget late, which keeps an overrun below 10%
SEED_BITS = 31  # so that a seed fits the int of any language

# One start of a method takes a seed, a time limit, and the seconds after which it is too late.
Start = Callable[[int, float | None, float | None], Run]


def spend(task: Task, start: Start) -> Run:
    """The starts as one run. A start that crashes or is invalid makes the run fail."""
    assert task.budget
    best: Run | None = None
    spent, quickest, starts = 0.0, math.inf, 0
    trace: Points = []
    notes: dict[str, None] = {}
    while True:
        left, began = task.budget - spent, working_time()
        limit = left if task.time_limit is None else min(left, task.time_limit)
        run = start(_seed(task.seed or 0, starts), limit, left + SLACK * task.budget)
        ended = spent + (run.seconds or 0.0)
        # Before it starts again, someone's method also pays for the check of its answer.
        seconds = (run.seconds or 0.0) if task.method.ours else working_time() - began
        trace += [(spent + at, objective) for at, objective in run.trace]
        notes |= dict.fromkeys(run.notes)
        spent, quickest, starts = spent + seconds, min(quickest, seconds), starts + 1
        best = run if best is None else _joined(best, run)
        room = task.budget - spent - (0 if task.method.ours else quickest)  # ours can stop any time
        final = run.error or run.status == "infeasible" or task.method.proves
        if final or room <= 0 or task.is_met(best.objective) or task.is_whole(best.front):
            break
    trace = thinned(trace) if best.objective is not None else []
    outcome = {"seconds": ended, "starts": starts, "trace": trace, "notes": list(notes)}
    return best.model_copy(update=outcome)


def _joined(earlier: Run, run: Run) -> Run:
    """The better of two starts, or one with the union of their fronts."""
    if earlier.front and run.front:
        kept = earlier if earlier.has_design else run
        return kept.model_copy(update={"front": earlier.front.united(run.front)})
    return min(earlier, run, key=_rank)


def _rank(run: Run) -> float:
    if run.status in ("crashed", "invalid"):
        return -math.inf
    return math.inf if run.objective is None else run.objective


def _seed(seed: int, earlier: int) -> int:
    """The first start has the seed of its run. The others share theirs with no other run."""
    drawn = np.random.SeedSequence([seed, earlier]).generate_state(1)[0]
    return int(drawn) % 2**SEED_BITS if earlier else seed
