"""The trade-off between cost and time: the best designs for some weight, or the Pareto front."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import pandas as pd

import ihs_mip
from ihs_core import InputError, Problem, Result
from ihs_core.support.clock import Listener
from ihs_core.support.errors import check_integer, check_type
from ihs_core.support.files import PathName, write_as
from ihs_mip.fronts import check_both_count, prove_front

from .frontier_points import FrontierPoints, figures, hull, tie, with_weights
from .frontier_points import Point as Point
from .frontier_writers import WRITERS, as_dict, as_table, as_text


class Frontier(FrontierPoints):
    """The trade-off between cost and time that `frontier` found. Printing it shows a table.

    Attributes
    ----------
    problem
        The problem that was studied.
    points
        The designs, from the cheapest to the fastest. Each point has ``result``,
        ``weight_low`` and ``weight_high``. The weights are ``None`` if no weight reaches it.
    complete
        Whether the search came to its end, with everything proven. If not, other designs may lie
        between the points, and narrow their weights. So they may under a tolerance.
    interrupted
        Whether Ctrl-C ended the search.
    pareto
        Whether this is a Pareto front. Only that has a tolerance, a gap and a lower staircase.
    tolerance
        The gap that was asked for.
    gap
        It is proven that for every design, some point is at most this share dearer and at most
        this share slower. It is 0 if no point is missing, and infinite if nothing is proven.
    lower
        The corners of the proven lower staircase, as pairs of cost and time. Every design is at
        least as dear and as slow as one of them.
    notes
        What a reader must know to understand the figures.
    """

    @property
    def table(self) -> pd.DataFrame:
        """One row for each point, with its cost, time, weights, status and hubs."""
        return as_table(self)

    def to_dict(self) -> dict[str, Any]:
        """Give the frontier as plain Python values.

        Returns
        -------
        dict
            The keys are ``complete`` and ``points``. Each point is the content of a result
            file, with its ``weight_range`` added. A Pareto front also has ``interrupted``,
            ``tolerance``, ``gap``, ``notes`` and ``lower``. Its points have ``supported``, which
            tells whether a weight reaches them, and is ``None`` if that is not proven either way.
        """
        return as_dict(self)

    def save(self, path: PathName) -> None:
        """Write all points to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. A ``.csv`` or ``.xlsx`` file holds the `table`, and a ``.json``
            file also holds the designs.

        Raises
        ------
        InputError
            If the file cannot be written, or has another ending.
        """
        write_as(path, WRITERS, self)

    def __repr__(self) -> str:
        return as_text(self)


def frontier(
    problem: Problem,
    *,
    pareto: bool = False,
    points: int | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
    progress: Listener | None = None,
    announce: Callable[[str], None] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathName | None = None,
) -> Frontier:
    """Find the designs that are optimal as the weight on cost goes from 1 to 0, or the whole front.

    The first are the corners of the lower convex hull of cost and time. The *Pareto front* has
    every pair of cost and time that no design beats, also those that no weight reaches.
    Ctrl-C returns what has been found so far.

    Parameters
    ----------
    problem
        The problem to study. Its own weight is not used.
    pareto
        Whether to prove the whole Pareto front. Each point's result is then one for the problem
        with weight 1, and with the point's time as ``max_time``.
    points
        Without `pareto`, stop when this many designs are found. The widest spaces between known
        designs are searched first. By default the search goes on until it is complete.
    tolerance
        With `pareto`, accept fewer points if no design beats them by more than this share, in
        cost or in time. For 0.5%, give 0.005. By default no point may be missing.
    time_limit
        The most seconds for each solve, or with `pareto` for the whole front. By default there
        is no limit.
    progress
        A function that is called with each new point of each solve's ``trace``. With `pareto`,
        its ``objective`` is 1 once there is a design, and its ``bound`` is ``1 / (1 + gap)``.
    announce
        A function that is called before each solve, with a text that says what it seeks.
    threads, scheduler
        Where the proofs run, as in `ihs_mip.solve`.
    checkpoint
        With `pareto`, a file that keeps the state of the proof. If the file exists, the proof
        goes on from there.

    Returns
    -------
    Frontier
        The designs from the cheapest to the fastest. It has none if the problem is infeasible.

    Raises
    ------
    InputError
        If the problem has joint service or coverage, or an argument is out of its range or does
        not go with `pareto`. Also if no scheduler answers, or if the checkpoint is damaged or
        belongs to another problem.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> from ihs_core import Problem
    >>> found = compare.frontier(Problem(instances.load("rg10"), p=3), points=2)
    >>> cheapest, fastest = (point.result for point in found.points)
    >>> round(cheapest.cost), round(fastest.time, 2)
    (3455, 33.24)
    >>> front = compare.frontier(Problem(instances.load("rg10"), p=3), pareto=True)
    >>> front.complete, front.gap
    (True, 0.0)
    """
    check_type(problem, Problem)
    check_both_count(problem)
    _check_arguments(pareto, points, tolerance, checkpoint)
    of_proofs: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
    of_proofs |= {"threads": threads, "scheduler": scheduler}
    if not pareto:
        return _by_weights(problem, points, functools.partial(ihs_mip.solve, **of_proofs), announce)
    tolerance = 0.0 if tolerance is None else tolerance
    if announce:
        announce("Pareto front")
    front = prove_front(problem, tolerance=tolerance, checkpoint=checkpoint, **of_proofs)
    return Frontier(
        problem,
        with_weights(front.results, hull(front.results)),
        front.complete,
        front.interrupted,
        pareto=True,
        tolerance=float(tolerance),
        gap=float(front.gap),
        lower=[(cost, time) for cost, time in front.lower.tolist()],
        notes=tuple(front.notes),
    )


def _check_arguments(
    pareto: bool, points: int | None, tolerance: float | None, checkpoint: PathName | None
) -> None:
    if pareto and points is not None:
        raise InputError(
            "points (--points) does not go with the Pareto front, which is proven as a whole. "
            "For fewer points, give a tolerance (--tolerance)"
        )
    if not pareto and tolerance is not None:
        raise InputError(
            "a tolerance is a promise about the Pareto front, so it needs pareto=True (--pareto). "
            "For fewer weights, give points (--points)"
        )
    if not pareto and checkpoint is not None:
        raise InputError(
            "a checkpoint keeps one proof, so it needs pareto=True (--pareto). Without that, each "
            "weight has a proof of its own"
        )


def _by_weights(
    problem: Problem,
    points: int | None,
    solve: Callable[..., Result],
    announce: Callable[[str], None] | None,
) -> Frontier:
    """Between two known corners, solve at the weight that makes them equally good.

    Either a new corner appears, or none lies between them.
    """
    most = float("inf") if points is None else check_integer("points", points, 1)
    solved: dict[float, Result] = {}
    corners: list[Result] = []
    todo: list[tuple[float, Result | None]] = [(0.0, None), (1.0, None)]
    interrupted, case = False, problem
    while todo and len(corners) < most and not interrupted:
        weight, known = todo.pop()
        case, start = case.replace(weight=weight), known.design if known else None
        if announce:
            announce(f"point {len(corners) + 1}, weight {weight:.6g}")
        solved[weight] = result = solve(case, start=start)
        vars(case).pop("crisp")  # a result keeps its problem, which need not keep its arrays
        if result.status == "infeasible":
            return Frontier(problem, [], complete=True, interrupted=False)
        interrupted = result.interrupted
        corners = hull([*corners, result] if result.design else corners)
        if len(solved) > 1:
            spaces = sorted(itertools.pairwise(corners), key=lambda pair: _area(*pair))
            todo = [(tie(a, b), a) for a, b in spaces if tie(a, b) not in solved]
    complete = not todo and all(result.status == "optimal" for result in solved.values())
    return Frontier(problem, with_weights(corners, corners), complete, interrupted)


def _area(cheap: Result, fast: Result) -> float:
    (c0, t0), (c1, t1) = figures(cheap), figures(fast)
    return (c1 - c0) * (t0 - t1)
