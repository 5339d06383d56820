"""Figures for a planner, each with its unit."""

from typing import NamedTuple

from ihs_core import Problem
from ihs_core.support.markup import amount, with_unit
from ihs_core.units import figure_units

LARGE = 1000


class Amounts(NamedTuple):
    units: dict[str, str]
    rounded: bool = False  # whether a large figure loses its decimals, as in a sentence

    @classmethod
    def of(cls, problem: Problem, rounded: bool = False) -> "Amounts":
        return cls(figure_units(problem), rounded)

    def cost(self, value: float) -> str:
        return self._text(value, "cost")

    def time(self, value: float) -> str:
        return self._text(value, "time")

    def flow(self, value: float) -> str:
        return self._text(value, "flow")

    def _text(self, value: float, quantity: str) -> str:
        shown = round(value, 0) if self.rounded and abs(value) >= LARGE else value
        return with_unit(amount(shown), self.units.get(quantity))
