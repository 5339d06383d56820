"""The points of a frontier, and the weights that reach them."""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

from ihs_core import Problem, Result

DISTINCT = 3e-9  # just above the precision of the exact method


class Point(NamedTuple):
    """One design of a frontier, and the range of weights for which no other point is better.

    On a Pareto front, both weights are ``None`` if another point is better at every weight. They
    are equal for a point on the straight line between two corners of the convex hull.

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
    weight_low: float | None
    weight_high: float | None


@dataclass(frozen=True, repr=False)
class FrontierPoints:
    """What the search found. `Frontier` explains the fields."""

    problem: Problem
    points: list[Point]
    complete: bool
    interrupted: bool
    pareto: bool = False
    tolerance: float = 0.0
    gap: float | None = None
    lower: list[tuple[float, float]] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def is_exact(found: FrontierPoints) -> bool:
    """Whether it is proven that no point is missing, so that the weights hold for all designs."""
    return found.gap == 0 or (found.complete and not found.tolerance)


def figures(result: Result) -> tuple[float, float]:
    assert result.cost is not None and result.time is not None
    return result.cost, result.time


def tie(cheap: Result, fast: Result) -> float:
    """The weight at which two designs have the same objective."""
    (c0, t0), (c1, t1) = figures(cheap), figures(fast)
    return (t0 - t1) / (t0 - t1 + c1 - c0)


def hull(results: list[Result]) -> list[Result]:
    """The corners of the lower convex hull, from cheapest to fastest."""
    corners: list[Result] = []
    for result in sorted(results, key=figures):
        if corners and not _beats(result, corners[-1], 0):
            continue
        while corners:
            weight = tie(corners[-2], result) if corners[1:] else 1
            if _beats(corners[-1], result, weight):
                break
            corners.pop()
        corners.append(result)
    return corners


def with_weights(results: list[Result], corners: list[Result]) -> list[Point]:
    """The results run from cheapest to fastest, and `corners` is their hull."""
    ties = [1.0, *itertools.starmap(tie, itertools.pairwise(corners)), 0.0]
    points, passed = [], 0
    for result in results:
        corner, weight = corners[min(passed, len(corners) - 1)], ties[passed]
        if result is corner:
            passed += 1
            points.append(Point(result, ties[passed], weight))
        elif _beats(corner, result, weight):  # even where it comes closest to the hull
            points.append(Point(result, None, None))
        else:
            points.append(Point(result, weight, weight))
    return points


def _beats(result: Result, other: Result, weight: float) -> bool:
    (c0, t0), (c1, t1) = figures(result), figures(other)
    return weight * c0 + (1 - weight) * t0 < (weight * c1 + (1 - weight) * t1) * (1 - DISTINCT)
