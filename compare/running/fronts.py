"""The front of a run: the outcomes of its valid designs, of which none beats another."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel

from compare.checking.gaps import ROUNDING
from ihs_core import Design, InputError, Problem, evaluate
from ihs_core.result import TOLERANCE
from ihs_core.support.arrays import Floats, Mask

NEEDS_FRONTS = "to measure a method that gives several, use --fronts, or fronts=True in Python"


class Point(NamedTuple):
    cost: float
    time: float
    hubs: tuple[int, ...]


class Front(BaseModel, frozen=True):
    """A part of a run's line in the journal."""

    points: list[Point] = []  # from the cheapest to the fastest
    invalid: int = 0  # how many designs were left out
    fault: str = ""  # what is wrong with the first of those
    lower: list[tuple[float, float]] | None = None  # of a proof: the corners of its lower staircase

    def united(self, other: "Front") -> "Front":
        return Front(
            points=undominated([*self.points, *other.points]),
            invalid=self.invalid + other.invalid,
            fault=self.fault or other.fault,
        )


def checked_front(problem: Problem, designs: Iterable[Callable[[], Design | None]]) -> Front:
    """Each design comes as a function that reads it, because reading can fail too."""
    points, faults = [], []
    for number, read in enumerate(designs, 1):
        try:
            if design := read():
                found = evaluate(problem, design)
                points.append(Point(found.cost, found.time, tuple(found.design.hubs.tolist())))
        except InputError as error:
            faults.append(f"design {number}: {error}")
    return Front(points=undominated(points), invalid=len(faults), fault=next(iter(faults), ""))


def undominated(points: Iterable[Point]) -> list[Point]:
    """From the cheapest to the fastest. Figures that differ only by rounding count as equal."""
    kept: list[Point] = []
    for point in sorted(points):
        if kept and kept[-1].time <= point.time * (1 + ROUNDING):
            continue
        if kept and point.cost <= kept[-1].cost * (1 + ROUNDING):
            kept.pop()
        kept.append(point)
    return kept


def outcomes(points: Sequence[Point]) -> Floats:
    """``[point, (cost, time)]``"""
    return np.array([(point.cost, point.time) for point in points], float).reshape(-1, 2)


def attained(targets: Floats, by: Floats) -> Mask:
    """For each target, whether some outcome is as cheap and as fast, within the tolerance."""
    by, targets = by[by[:, 0].argsort()], targets * (1 + TOLERANCE)
    fastest = np.r_[np.inf, np.minimum.accumulate(by[:, 1])]  # of the cheapest 0, 1, 2, ...
    return fastest[np.searchsorted(by[:, 0], targets[:, 0], side="right")] <= targets[:, 1]
