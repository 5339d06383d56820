"""The best objective known for a case, and whether we proved it, found it or were only told."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ihs_core.result import TOLERANCE
from ihs_core.support.markup import number

from .gap_parts import Outcome
from .gaps import relative_excess

PROVEN, TOLD_OPTIMAL, TOLD, FOUND = "proven", "told optimal", "told", "found"
COARSEST = 1e-3  # however few digits a value has, rounding explains no larger share of it
CUT_OFF = 1e-5  # a last digit that is a smaller share than this may be cut off, and not rounded


class Told(NamedTuple):
    """An objective that someone else states, and that we have not proven."""

    objective: float
    source: str
    optimal: bool = False  # whether the source calls it optimal
    last_digit: float = 0.0  # the unit of its last digit, such as 0.01

    @property
    def rounding(self) -> float:
        """How far from the value an objective may lie, and still be the same."""
        cut_off = min(self.last_digit, CUT_OFF * self.objective)
        rounded = min(self.last_digit / 2, COARSEST * self.objective)
        return max(cut_off, rounded, TOLERANCE * self.objective)

    def is_beaten_by(self, objective: float | None) -> bool:
        return objective is not None and objective < self.objective - self.rounding

    def __str__(self) -> str:
        kind = "optimum" if self.optimal else "value"
        return f"the told {kind} {number(self.objective, 12)} ({self.source})"


class BestKnown(NamedTuple):
    objective: float | None
    status: str  # one of the four words above; empty if no objective is known
    findings: list[str]  # each told value that is beaten, or that our proof contradicts

    def deviation_percent(self, objective: float | None) -> float | None:
        if objective is None or self.objective is None:
            return None
        return 100 * relative_excess(objective, self.objective)

    def is_hit(self, objective: float | None) -> bool:
        deviation = self.deviation_percent(objective)
        return deviation is not None and deviation <= 100 * TOLERANCE


def best_known(
    reference: Outcome, runs: Mapping[str, Sequence[Outcome]], told: Sequence[Told]
) -> BestKnown:
    """A design that equals a told value to its last digit gives that value's further digits."""
    objectives = (x.objective for own in ([reference], *runs.values()) for x in own)
    found = min((x for x in objectives if x is not None), default=math.inf)
    floor = math.inf if reference.status == "infeasible" else reference.bound or 0.0
    if reference.status == TOLD and reference.objective is not None:
        told = [*told, Told(reference.objective, "the reference", optimal=True)]
    findings, possible = [], []
    for value in told:
        if value.objective + value.rounding < floor:
            findings.append(f"{value} contradicts our proof {_proof(reference)}, and is not used")
            continue
        possible.append(value)
        if value.is_beaten_by(found):
            findings.append(_beaten(value, found, reference, runs))
    if reference.status == "optimal":
        return BestKnown(reference.objective, PROVEN, findings)
    best = min([found, *(x.objective for x in possible if x.objective + x.rounding < found)])
    if best == math.inf:
        return BestKnown(None, "", findings)
    standing = [value for value in possible if not value.is_beaten_by(best)]
    findings += [
        f"{value} is above another told value, {number(best, 12)}"
        for value in possible
        if value.optimal and value.is_beaten_by(best) and not value.is_beaten_by(found)
    ]
    if any(value.optimal for value in standing):
        return BestKnown(best, TOLD_OPTIMAL, findings)
    return BestKnown(best, TOLD if standing else FOUND, findings)


def _proof(reference: Outcome) -> str:
    if reference.status == "infeasible":
        return "that no design exists"
    return f"that no design is below {number(reference.bound or 0.0)}"


def _beaten(
    value: Told, found: float, reference: Outcome, runs: Mapping[str, Sequence[Outcome]]
) -> str:
    winners = [
        f"{label} in {count} of {len(own)} runs"
        for label, own in runs.items()
        if (count := sum(value.is_beaten_by(run.objective) for run in own))
    ]
    if value.is_beaten_by(reference.objective):
        winners.append("our proven optimum" if reference.status == "optimal" else "the reference")
    return f"{value} is beaten by {' and by '.join(winners)}: a checked design has {number(found)}"
