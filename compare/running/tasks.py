"""One run that is still to be done: a method on a case with a seed."""

from dataclasses import dataclass
from typing import Any

from ihs_core import Problem
from ihs_core.result import TOLERANCE, versions
from ihs_core.storage.fingerprints import digest

from .fronts import Front, attained, outcomes
from .methods import Method
from .run_record import Run


@dataclass(frozen=True)
class Task:
    problem: Problem
    case: str  # the problem's digest
    method: Method
    seed: int | None
    time_limit: float | None
    budget: float | None = None
    optimum: float | None = None  # if it is proven, and the run is to end there
    true_front: Front | None = None  # the same in a study of fronts

    @property
    def key(self) -> str:
        """The same only for tasks that are interchangeable."""
        version = versions()["intermodal-hubs"]
        parts = [self.case, self.method.digest, self.seed, self.time_limit, version]
        return digest(*parts, *([self.budget] if self.budget else []))

    def is_met(self, objective: float | None) -> bool:
        if objective is None or self.optimum is None:
            return False
        return objective <= self.optimum * (1 + TOLERANCE)

    def is_whole(self, front: Front | None) -> bool:
        """Whether it has every point of the true front."""
        if front is None or self.true_front is None:
            return False
        return bool(attained(outcomes(self.true_front.points), outcomes(front.points)).all())

    def record(self, status: str, **outcome: Any) -> Run:
        return Run(
            key=self.key,
            instance=self.problem.instance.name,
            parameters=self.problem.parameters,
            method=self.method.label,
            seed=self.seed,
            time_limit=self.time_limit,
            budget=self.budget,
            versions=versions(),
            status=status,
            **outcome,
        )
