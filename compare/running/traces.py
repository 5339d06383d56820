"""How a run improved over time: as our methods record it, and as other people's report it."""

import math
from collections.abc import Iterable

from compare.checking.design_files import AGREEMENT
from ihs_core import Result

TRACE_POINTS = 100
Points = list[tuple[float, float]]  # seconds, and the best objective by then


def points_of(result: Result) -> Points:
    return [(p.seconds, p.objective) for p in result.trace if p.objective is not None]


def thinned(points: Iterable[tuple[float, float]]) -> Points:
    """Only the improvements, and at most about `TRACE_POINTS` of them, with the last one."""
    gains: Points = []
    for seconds, objective in points:
        if not gains or objective < gains[-1][1]:
            gains.append((seconds, objective))
    return gains[:: -1 - len(gains) // TRACE_POINTS][::-1]


def settled(claimed: Iterable[tuple[float, float]], seconds: float, objective: float) -> Points:
    """A reported trace, held to the run's measured `seconds` and its recomputed `objective`.

    A value below that objective has no design behind it, and is dropped.
    """
    kept = [
        (at, objective if value <= objective * (1 + AGREEMENT) else value)
        for at, value in claimed
        if 0 <= at <= seconds and objective * (1 - AGREEMENT) <= value < math.inf
    ]
    return thinned([*sorted(kept), (seconds, objective)])
