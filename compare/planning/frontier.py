"""The frontier between cost and time: the designs that are optimal for some weight."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import ihs_mip
from ihs_core import InputError, Problem, Result
from ihs_core.advice import discount_advice
from ihs_core.cost_parts import has_services, services_text
from ihs_core.support import markup
from ihs_core.support.clock import Listener
from ihs_core.support.errors import check_integer

DISTINCT = 3e-9  # just above the precision of the exact method


class Point(NamedTuple):
    """One design of a frontier, and the range of weights for which it is optimal.

    Attributes
    ----------
    result
        The result that holds the design, its cost and its time.
    weight_low
        The lowest weight of the range.
    weight_high
        The highest weight of the range.
    """

    result: Result
    weight_low: float
    weight_high: float


@dataclass(frozen=True, repr=False)
class Frontier:
    """The trade-off between cost and time that `frontier` found. Printing it shows a table.

    Attributes
    ----------
    problem
        The problem that was studied.
    points
        The designs, from the cheapest to the fastest. Each point has ``result``,
        ``weight_low`` and ``weight_high``.
    complete
        Whether the search ended with every solve proven. If not, other designs may lie
        between the points.
    interrupted
        Whether Ctrl-C ended the search.
    """

    problem: Problem
    points: list[Point]
    complete: bool
    interrupted: bool

    def to_dict(self) -> dict[str, Any]:
        """Give the frontier as plain Python values.

        Returns
        -------
        dict
            The keys are ``complete`` and ``points``. Each point is the content of a result
            file, with its ``weight_range`` added.
        """
        points = [result.to_dict() | {"weight_range": weights} for result, *weights in self.points]
        return {"complete": self.complete, "points": points}

    def __repr__(self) -> str:
        rows = [
            ["weight from", "to", "cost", "time", "cost per unit of time saved", "status", "hubs"]
        ]
        before = None
        for result, low, high in self.points:
            cost, time = _figures(result)
            price = markup.figure((cost - before[0]) / (before[1] - time)) if before else ""
            hubs, before = " ".join(result.hubs or []), (cost, time)
            figures = [f"{low:.6g}", f"{high:.6g}", markup.figure(cost), markup.figure(time)]
            rows.append([*figures, price, result.status, hubs])
        if has_services(self.problem):
            designs = [point.result.design for point in self.points if point.result.design]
            cells = ["services", *(services_text(self.problem, design) for design in designs)]
            rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
        caption = f"Frontier of {self.problem.describe(without=['weight'])}"
        caveat = "\n\nNot complete: other designs may lie between these and narrow their weights."
        notes = "".join(f"\n\n{note}" for note in discount_advice(self.problem))
        return f"{caption}\n\n{markup.text_table(rows)}{'' if self.complete else caveat}{notes}"


def frontier(
    problem: Problem,
    *,
    points: int | None = None,
    time_limit: float | None = None,
    progress: Listener | None = None,
    announce: Callable[[str], None] | None = None,
) -> Frontier:
    """Find the designs that are optimal as the weight on cost goes from 1 to 0.

    They are the corners of the lower convex hull of cost and time. Between two known corners,
    the problem is solved at the weight that makes them equally good. Either a new corner
    appears, or none lies between them. Ctrl-C returns what has been found so far.

    Parameters
    ----------
    problem
        The problem to study. Its own weight is not used.
    points
        Stop when this many designs are found. The widest spaces between known designs are
        searched first. By default the search goes on until it is complete.
    time_limit
        The most seconds for each solve. By default there is no limit.
    progress
        A function that is called with each new point of each solve's ``trace``.
    announce
        A function that is called before each solve, with a text that says which point it seeks.

    Returns
    -------
    Frontier
        The designs from the cheapest to the fastest. It has none if the problem is infeasible.

    Raises
    ------
    InputError
        If the problem has joint service or coverage, or `points` or `time_limit` is out of its
        range.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> from ihs_core import Problem
    >>> found = compare.frontier(Problem(instances.load("rg10"), p=3), points=2)
    >>> cheapest, fastest = (point.result for point in found.points)
    >>> round(cheapest.cost), round(fastest.time, 2)
    (3455, 33.24)
    """
    if problem.service == "joint":
        raise InputError("a frontier needs proofs, and no exact method minimises the joint time")
    if problem.coverage:
        raise InputError(
            "a frontier weighs cost against time, but coverage counts the late flow and nothing "
            "else. To see how that changes, sweep the deadline"
        )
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
        solved[weight] = result = ihs_mip.solve(
            case, start=start, time_limit=time_limit, progress=progress
        )
        vars(case).pop("crisp")  # a result keeps its problem, which need not keep its arrays
        if result.status == "infeasible":
            return Frontier(problem, [], complete=True, interrupted=False)
        interrupted = result.interrupted
        corners = _hull([*corners, result] if result.design else corners)
        if len(solved) > 1:
            spaces = sorted(itertools.pairwise(corners), key=lambda pair: _area(*pair))
            todo = [(_tie(a, b), a) for a, b in spaces if _tie(a, b) not in solved]
    ties = [1.0, *itertools.starmap(_tie, itertools.pairwise(corners)), 0.0]
    found = [Point(result, ties[at + 1], ties[at]) for at, result in enumerate(corners)]
    complete = not todo and all(result.status == "optimal" for result in solved.values())
    return Frontier(problem, found, complete, interrupted)


def _figures(result: Result) -> tuple[float, float]:
    assert result.cost is not None and result.time is not None
    return result.cost, result.time


def _tie(cheap: Result, fast: Result) -> float:
    """The weight at which two designs have the same objective."""
    (c0, t0), (c1, t1) = _figures(cheap), _figures(fast)
    return (t0 - t1) / (t0 - t1 + c1 - c0)


def _area(cheap: Result, fast: Result) -> float:
    (c0, t0), (c1, t1) = _figures(cheap), _figures(fast)
    return (c1 - c0) * (t0 - t1)


def _hull(results: list[Result]) -> list[Result]:
    """The corners, from cheapest to fastest."""

    def value(result: Result, weight: float) -> float:
        cost, time = _figures(result)
        return weight * cost + (1 - weight) * time

    def beats(result: Result, other: Result, weight: float) -> bool:
        return value(result, weight) < value(other, weight) * (1 - DISTINCT)

    hull: list[Result] = []
    for result in sorted(results, key=_figures):
        if hull and not beats(result, hull[-1], 0):
            continue
        while hull and not beats(hull[-1], result, _tie(hull[-2], result) if hull[1:] else 1):
            hull.pop()
        hull.append(result)
    return hull
