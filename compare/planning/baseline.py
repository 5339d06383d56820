"""The network that a design is measured against, such as the one that is run today."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from compare.checking.breakdown import Breakdown
from compare.checking.design_files import Claim, own_design, read_claim
from ihs_core import Design, DesignError, InputError, Problem, Result, evaluate
from ihs_core.options import FREE, MULTIPLE, SINGLE
from ihs_core.support.errors import place
from instances.cells.reading import Reading
from instances.cells.sheets import frame_sheet
from instances.tables.allocation import allocation_of_sheet

ROUNDING = 1e-13  # a smaller share of saving comes from the order of the sums

# An existing network may break these rules. Each is lifted only if that is needed.
_LIFTED: list[dict[str, Any]] = [{"rules": ()}, {"capacity": False}, {"max_time": None}]


class Baseline(NamedTuple):
    parts: Breakdown
    notes: list[str]


def as_design(problem: Problem, given: Any, reading: Reading) -> Design:
    """The design in a result, a file, a frame or a dict. One of another network is refused."""
    instance = problem.instance
    if isinstance(given, Design):
        return given
    if isinstance(given, Mapping):
        return Design.from_names(instance, given)
    if isinstance(given, pd.DataFrame):
        allocation = allocation_of_sheet(frame_sheet(given), instance.nodes, reading)
        return Design.from_names(instance, allocation)
    if isinstance(given, Result):
        stated = given.problem.replace(instance=instance)
        return own_design(stated, Claim.model_validate(given.to_dict())).design
    if not isinstance(given, str | PathLike):
        kind = type(given).__name__
        raise InputError(f"a design is a result, a Design, a dict, a frame or a file, not {kind}")
    stated, claim = read_claim(instance, given, reading, {})
    with place(given):
        return own_design(stated, claim).design if claim.parameters else claim.design(instance)


def baseline(problem: Problem, design: Design) -> Baseline:
    """The design under the problem's options, but with any hubs that it likes.

    It also keeps its own kind of allocation.
    """
    loose, notes = problem.replace(p=FREE, open=(), closed=(), allocation=SINGLE), []
    if design.routes is not None:
        free: dict[str, Any] = {"mode_choice": "pair", "service": "per-path", "capacity": False}
        loose = loose.replace(allocation=MULTIPLE, rules=(), **free)
    if loose.allocation != problem.allocation:
        notes.append(f"The other network has {loose.allocation} allocation.")
    widest = loose.replace(**{key: x for rule in _LIFTED for key, x in rule.items()})
    if design.modes is not None and _fault(widest, design):
        design = Design(design.hub_of, None, design.routes)  # they were chosen for other options
    if design.modes is None and len(problem.instance.modes) > 1:
        notes.append("The other network was given the best modes for its hubs.")
    evaluate(widest, design)
    for rule in _LIFTED:
        if (fault := _fault(loose, design)) not in ("", _fault(loose.replace(**rule), design)):
            notes.append(f"The other network breaks a rule that this design keeps: {fault}.")
            loose = loose.replace(**rule)
    found = evaluate(loose, design)
    return Baseline(
        Breakdown(problem if loose.allocation == problem.allocation else loose, found), notes
    )


def _fault(problem: Problem, design: Design) -> str:
    try:
        evaluate(problem, design)
    except DesignError as error:
        return str(error)
    return ""


def side_by_side(ours: Breakdown, theirs: Breakdown) -> pd.DataFrame:
    def figures(parts: Breakdown) -> dict[str, float]:
        found = parts.found
        split = dict(zip(parts.costs["part"], parts.costs["cost"], strict=True))
        return {"objective": found.objective, "cost": found.cost, **split, "time": found.time}

    table = pd.DataFrame({"design": figures(ours), "against": figures(theirs)})
    saving = table["against"] - table["design"]
    table["saving"] = saving.where(saving.abs() > ROUNDING * table["against"].abs(), 0.0)
    table["saving_percent"] = 100 * table["saving"] / table["against"].where(table["against"] != 0)
    return table.rename_axis("figure").reset_index()


def moved_nodes(ours: Breakdown, theirs: Breakdown) -> pd.DataFrame:
    hubs = {"from": theirs.nodes["hub"], "to": ours.nodes["hub"]}
    table = pd.DataFrame({"node": ours.nodes["node"], **hubs})
    return table[table["from"] != table["to"]].reset_index(drop=True)
