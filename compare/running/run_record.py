"""The record that one run leaves. Studies write it, and reports read it."""

from typing import Any

from pydantic import BaseModel, Field, InstanceOf

from compare.checking.gap_parts import GapParts

from .fronts import Front, Point


class Run(BaseModel, frozen=True):
    """A line of the journal. `status` is a result's, or ``invalid``, ``crashed`` or ``overrun``."""

    key: str
    instance: str
    parameters: dict[str, Any]
    method: str
    seed: int | None
    time_limit: float | None
    versions: dict[str, str]
    status: str
    seconds: float | None = None
    objective: float | None = None
    cost: float | None = None
    time: float | None = None
    bound: float | None = None
    hub_of: list[int] | None = None
    trace: list[tuple[float, float]] = []  # seconds, best objective
    budget: float | None = None  # the seconds for all its starts together
    starts: int = 1
    front: Front | None = None  # in a study of fronts, in place of one design and its figures
    notes: list[str] = []  # what one of our heuristics says about its own run
    gap_parts: InstanceOf[GapParts] | None = Field(
        None, exclude=True
    )  # a study adds these to its own copy
    error: str = ""
    traceback: str = ""  # of a function; of a program, the end of its standard error

    @property
    def points(self) -> list[Point]:
        return self.front.points if self.front else []

    @property
    def has_design(self) -> bool:
        return self.objective is not None or bool(self.points)
