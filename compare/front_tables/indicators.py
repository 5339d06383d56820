"""How near a run's front is to the reference front of its case."""

from typing import NamedTuple

import numpy as np

from compare.gap_tables.study_tables import Case
from compare.running.fronts import Point, attained, outcomes, undominated
from ihs_core import ProofError
from ihs_core.support.arrays import Floats

REFERENCE_POINT = 1.1  # of the hypervolume, in scaled cost and in scaled time


class Indicators(NamedTuple):
    hypervolume_percent: float
    igd_plus: float
    epsilon: float
    found: int


def indicators(points: Floats, reference: Floats) -> Indicators:
    """Both are ``[point, (cost, time)]``, and neither is empty."""
    import moocore  # only a study of fronts waits for it

    found = attained(reference, points)
    points = np.r_[points, reference[found]]  # so that rounding costs nothing
    own, best = (scaled(x, reference) for x in (points, reference))
    volume, whole = (moocore.hypervolume(x, ref=[REFERENCE_POINT] * 2) for x in (own, best))
    return Indicators(
        100 * min(volume / whole, 1.0),
        moocore.igd_plus(own, ref=best),
        max(0.0, moocore.epsilon_additive(own, ref=best)),
        int(found.sum()),
    )


def scaled(points: Floats, reference: Floats) -> Floats:
    """The reference front runs from 0 to 1. If it is one point, its own figures are the units."""
    ideal = reference.min(axis=0)
    unit = np.ptp(reference, axis=0) if len(reference) > 1 else ideal
    return (points - ideal) / np.where(unit > 0, unit, 1.0)


def is_proven(case: Case) -> bool:
    return case.reference.status in ("optimal", "infeasible")


def reference_front(case: Case) -> list[Point]:
    """The true front if it is proven, and otherwise the best of all that the study has found."""
    if is_proven(case):
        return case.reference.points
    runs = [case.reference, *(run for own in case.runs.values() for run in own)]
    return undominated(point for run in runs for point in run.points)


def check_proof(case: Case) -> None:
    """Every valid design must lie on or above the proven lower staircase."""
    proof = case.reference.front
    if proof is None or proof.lower is None:
        return
    corners = np.array(proof.lower, float).reshape(-1, 2)
    for label, runs in case.runs.items():
        for run in runs:
            points = outcomes(run.points)
            for cost, time in points[~attained(points, corners)].tolist():
                raise ProofError(
                    f"a valid design of {label} with seed {run.seed} has cost {cost!r} and time "
                    f"{time!r}, and so beats the proven front of "
                    f"{case.problem.describe(without=['weight'])}; please report this with the "
                    "instance and its options"
                )
