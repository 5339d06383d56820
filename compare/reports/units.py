"""Figures for a planner, each with its unit."""

from typing import NamedTuple

from ihs_core import Problem
from ihs_core.support.markup import amount, with_unit
from ihs_core.units import figure_units


class Amounts(NamedTuple):
    units: dict[str, str]

    @classmethod
    def of(cls, problem: Problem) -> "Amounts":
        return cls(figure_units(problem))

    def cost(self, value: float) -> str:
        return with_unit(amount(value), self.units.get("cost"))

    def time(self, value: float) -> str:
        return with_unit(amount(value), self.units.get("time"))

    def flow(self, value: float) -> str:
        return with_unit(amount(value), self.units.get("flow"))
