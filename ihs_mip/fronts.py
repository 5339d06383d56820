"""Proving the Pareto front: every pair of cost and time that no design beats in both."""

import math
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from ihs_core import Design, InputError, Problem, Result
from ihs_core.crisp.arrays import is_tiny
from ihs_core.crisp.path_time import CAP_SLACK
from ihs_core.problem import check_problem
from ihs_core.result import make_result
from ihs_core.routing.loads import shortage
from ihs_core.routing.staircase import undominated
from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import Listener, SolveClock
from ihs_core.support.cluster import connected
from ihs_core.support.compiling import interpreter
from ihs_core.support.cores import thread_count
from ihs_core.support.errors import check_number, check_type
from ihs_core.support.files import PathName

from .designs.front import Front, Points
from .designs.incumbent import PRECISION
from .exact.search import Search
from .exact.sharing.checkpoint import Checkpoint
from .exact.sharing.executors import ClusterExecutor, Executor

BOTH_COUNT = 0.5  # any weight between 0 and 1 tells the search to watch both cost and time
SEARCH_SHARE = 0.6  # of a tolerance; the rest is used to leave points out


class ProvenFront(NamedTuple):
    """Each result is for the problem with weight 1, and with its own time as `max_time`."""

    results: list[Result]  # from the cheapest to the fastest
    lower: Floats  # [corner, (cost, time)] every design is as dear and as slow as some corner
    gap: float  # every design has a point that is at most this share dearer and slower
    complete: bool  # whether the search ended, so that the gap is within the tolerance
    interrupted: bool
    seconds: float
    notes: list[str]


def prove_front(
    problem: Problem,
    *,
    tolerance: float = 0.0,
    time_limit: float | None = None,
    progress: Listener | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathName | None = None,
) -> ProvenFront:
    """One search for all points. The arguments are those of `solve`; the weight is not used."""
    check_type(problem, Problem)
    check_both_count(problem)
    tolerance = check_number("tolerance", tolerance, 0, 1)
    problem = problem.replace(weight=BOTH_COUNT)
    check_problem(problem, "exact")
    crisp, executor = problem.crisp, Executor(thread_count(threads))
    best = Front(crisp, SEARCH_SHARE * tolerance)
    with ExitStack() as stack:
        file = None if checkpoint is None else Checkpoint(checkpoint, problem, tolerance)
        if scheduler is not None:
            executor = ClusterExecutor(stack.enter_context(connected(scheduler)))
        clock = stack.enter_context(SolveClock(time_limit, progress, sigterm=bool(file)))
        if reason := shortage(crisp, problem.instance.nodes):
            return ProvenFront([], np.empty((0, 2)), 0.0, True, False, clock.seconds, [reason])
        with interpreter.preferred(is_tiny(crisp)):
            search = Search(crisp, best, clock, executor, file)
            proven = search.run()
        complete, points = proven >= best.cutoff, best.points
        lower = _lower_staircase(best, proven, search)
        kept = np.arange(len(points.cost))
        if tolerance and complete:
            kept = _fewest_points(points, lower, tolerance)
        results = [_result(problem, points, at, lower) for at in kept[::-1]]
    gap = 0.0 if complete and not tolerance else _gap(points, kept, lower)
    notes = search.notes + [note for result in results[:1] for note in result.notes[:1]]
    return ProvenFront(results, lower, gap, complete, clock.interrupted, clock.seconds, notes)


def check_both_count(problem: Problem) -> None:
    """Refuse a problem in which cost cannot be set against time with a proof."""
    if problem.service == "joint":
        raise InputError("a frontier needs proofs, and no exact method minimises the joint time")
    if problem.coverage:
        raise InputError(
            "a frontier weighs cost against time, but coverage counts the late flow and nothing "
            "else. To see how that changes, sweep the deadline"
        )


def _lower_staircase(best: Front, proven: float, search: Search) -> Floats:
    """The higher of two: the points times the proven value, and what the open regions leave."""
    points = np.column_stack([best.points.cost, best.points.time])
    if proven >= best.cutoff:
        return points[::-1] / (1 + best.tolerance)
    corners = [(x.cost_bound, x.low) for x in search.scheduler.regions.parts().regions]
    by_regions = np.vstack([points / (1 + best.tolerance), np.reshape(corners, (-1, 2))])
    by_value = proven * points if len(points) else np.zeros((1, 2))
    time = np.append(by_regions[:, 1], by_value[:, 1])
    cost = np.maximum(_least_cost(by_regions, time), _least_cost(by_value, time))
    return np.column_stack([cost, time])[undominated(cost, time)]


def _least_cost(corners: Floats, time: Floats) -> Floats:
    """The least cost of the corners within each time."""
    cost, within = corners[np.argsort(corners[:, 1])].T
    return np.minimum.accumulate(np.append(np.inf, cost))[np.searchsorted(within, time, "right")]


def _fewest_points(points: Points, lower: Floats, tolerance: float) -> Ints:
    """As few points as leave every corner with one within the tolerance.

    The fastest corner without one takes the cheapest point that is fast enough for it.
    """
    kept: list[int] = []
    for cost, time in lower[::-1] * (1 + tolerance):
        if not kept or points.cost[kept[-1]] > cost:
            kept.append(int(np.searchsorted(points.time, time, "right")) - 1)
    return np.array(kept, np.int64)


def _gap(points: Points, kept: Ints, lower: Floats) -> float:
    """The least share by which every corner must grow to reach a point."""
    figures, factor = np.column_stack([points.cost, points.time])[kept], 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        for corner in lower:
            ratios = np.where(figures <= corner, 1.0, figures / corner)
            factor = max(factor, ratios.max(axis=1).min(initial=math.inf))
    return float(factor - 1)


def _result(problem: Problem, points: Points, at: int, lower: Floats) -> Result:
    """The evaluator picks the point's modes again, and computes its figures."""
    time = float(points.time[at])
    limit = time if problem.max_time is None else min(time, problem.max_time)
    case = problem.replace(weight=1, max_time=limit)
    vars(case)["crisp"] = problem.crisp._replace(weight=1.0, cap=limit * (1 + CAP_SLACK))
    bound = float(_least_cost(lower, np.array([time * (1 + PRECISION / 2)]))[0])
    design = Design(points.hub_of[points.design[at]])
    return make_result(case, "exact", design, SolveClock(None), bound=bound * (1 - PRECISION))
