"""Which of a network's units a figure has. Units are only shown, and change no number."""

from collections.abc import Iterable

from .problem import Problem

COSTS = ("cost", "cost_saved", "cost_without_late", "cost_per_percent", "link_costs_paid")
COST_OPTIONS = ("opening_cost", "handling_cost", "direct_cost", "link_cost", "late_cost")
TIMES = ("time", "time_saved", "max_time", "deadline", "handling_time")
OBJECTIVES = ("objective", "bound", "optimum", "gain")


def unit_of(name: str, problem: Problem) -> str | None:
    """The unit of the figure or option with this key, if the network has one for it.

    Under coverage the cost is a flow. An objective that mixes cost and time has no unit.
    """
    units = problem.instance.units
    if name in OBJECTIVES and problem.weight in (0, 1):
        name = "cost" if problem.weight == 1 else "time"
    if name in COSTS:
        return units.get("flow" if problem.coverage else "cost")
    if name in COST_OPTIONS:
        return units.get("cost")
    if name in TIMES:
        return units.get("time")
    if name == "cost_per_time_saved":
        cost, time = unit_of("cost", problem), units.get("time")
        return f"{cost} per {time}" if cost and time else None
    return units.get("flow") if name in ("flow", "capacity") else None


def shared_unit(name: str, problems: Iterable[Problem]) -> str | None:
    """For a column or an axis: the unit, if it is the same in all these problems."""
    found = {unit_of(name, problem) for problem in problems}
    return found.pop() if len(found) == 1 else None


def figure_units(problem: Problem) -> dict[str, str]:
    """The units of a design's ``cost``, ``time`` and ``flow``, as far as they are known."""
    return {key: unit for key in ("cost", "time", "flow") if (unit := unit_of(key, problem))}


def units_notes(problems: Iterable[Problem]) -> list[str]:
    """For a table whose headings cannot say it: one sentence for each network that has units."""
    notes = (
        f"Units of {problem.instance.name}: {', '.join(f'{k} in {x}' for k, x in units.items())}."
        for problem in problems
        if (units := figure_units(problem))
    )
    return list(dict.fromkeys(notes))
