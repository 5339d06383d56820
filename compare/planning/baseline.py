"""The network that a design is measured against, such as the one that is run today."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from compare.checking.breakdown import Breakdown
from compare.checking.design_files import (
    Claim,
    measure_claim,
    own_design,
    read_claim,
    stated_problem,
)
from ihs_core import Design, DesignError, InputError, Problem, Result
from ihs_core.breaches import Breach, allowing, breaches, closest_note, is_about_hubs, measure
from ihs_core.crisp.values import network_values
from ihs_core.options.statement import FREE, MULTIPLE, SINGLE
from ihs_core.support.errors import place
from ihs_core.support.markup import amount
from instances.cells.reading import Reading
from instances.cells.sheets import frame_sheet
from instances.tables.allocation import allocation_of_sheet

ROUNDING = 1e-13  # a smaller share of saving comes from the order of the sums
SUBJECT = "the other network"


class Given(NamedTuple):
    """A design as it was read. One that was saved with its options also has a `claim`."""

    design: Design
    stated: Problem | None = None
    claim: Claim | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Baseline(Breakdown):
    """The other network. It `breaks` limits of this problem, and `breaks_own` saved ones."""

    breaks: list[Breach]
    breaks_own: list[Breach]
    notes: list[str]


def read_given(problem: Problem, given: Any, reading: Reading) -> Given:
    """The design in a result, a file, a frame or a dict. Its nodes must be the network's."""
    instance = problem.instance
    if isinstance(given, Given):
        return given
    if isinstance(given, Design):
        return Given(given)
    if isinstance(given, Mapping):
        return Given(Design.from_names(instance, given))
    if isinstance(given, pd.DataFrame):
        allocation = allocation_of_sheet(frame_sheet(given), instance.nodes, reading)
        return Given(Design.from_names(instance, allocation))
    if isinstance(given, Result):
        claim = Claim.model_validate(given.to_dict())
        return _saved(stated_problem(instance, claim, {}, as_it_is=True), claim)
    if not isinstance(given, str | PathLike):
        kind = type(given).__name__
        raise InputError(f"a design is a result, a Design, a dict, a frame or a file, not {kind}")
    stated, claim = read_claim(instance, given, reading, {}, as_it_is=True, beside=problem)
    with place(given):
        return _saved(stated, claim) if claim.parameters else Given(claim.design(instance))


def _saved(stated: Problem, claim: Claim) -> Given:
    return Given(measure_claim(stated, claim).found.design, stated, claim)


def as_design(problem: Problem, given: Any, reading: Reading) -> Design:
    """The design to report on. One that was saved for other data is refused."""
    design, stated, claim = read_given(problem, given, reading)
    return own_design(stated, claim).design if stated and claim else design


def baseline(problem: Problem, given: Given) -> Baseline:
    """The design under the problem's options, but with any hubs that it likes.

    It also keeps its own kind of allocation, and may break any limit.
    """
    design, own, notes = _as_saved(given)
    if given.claim and design.direct is None:  # it was saved without direct lanes, and gets none
        design = Design(design.hub_of, design.modes, design.routes, np.zeros((problem.n,) * 2))
    loose = problem.replace(p=FREE, open=(), closed=(), allocation=SINGLE)
    if design.routes is not None:
        if network_values("link_cost", problem.instance, problem) is not None:
            raise InputError(
                "it has multiple allocation, which does not go with link costs. To compare its "
                "main hubs, give them as a table of node and hub"
            )
        free: dict[str, Any] = {"mode_choice": "pair", "service": "per-path", "capacity": False}
        loose = loose.replace(allocation=MULTIPLE, rules=(), **free)
        notes += _not_comparable(problem)
    if loose.allocation != problem.allocation:
        notes.append(f"The other network has {loose.allocation} allocation.")
    try:
        found, _, closest = measure(loose, design)
    except DesignError:  # its modes were chosen for other options
        has_lanes = design.direct is not None and design.direct.any()
        design = Design(design.hub_of, None, None if has_lanes else design.routes)
        if has_lanes:
            notes.append("The routes of the other network do not fit, and were chosen again.")
        found, _, closest = measure(loose, design)
    if closest:
        notes.append(closest_note(loose, found, SUBJECT))
    elif design.modes is None and len(problem.instance.modes) > 1:
        notes.append("The other network was given the best modes for its hubs.")
    if design.direct is None and problem.direct is not None:
        notes.append("The other network was given the best direct lanes for its hubs.")
    breaks = breaches(problem, found)
    notes += [f"The other network breaks the rules of this problem: {x.text}." for x in breaks]
    notes += [
        f"The other network breaks the rules that it was saved with: {x.text}."
        for x in own
        if x not in breaks
    ]
    # Under single allocation, the user's function is not asked about round trips via two hubs.
    priced = loose if problem.route_cost and found.design.routes is not None else problem
    other = Baseline(allowing(priced, found.design), found, breaks, own, notes)
    if other.problem.require_service and (
        paid := other.links.query("pairs == 0")["link_cost"].sum()
    ):
        notes.append(
            f"The other network pays {amount(paid)} for required services that it does not use."
        )
    return other


def _as_saved(given: Given) -> tuple[Design, list[Breach], list[str]]:
    """The design on today's data under its own options, what it breaks there, and notes."""
    design, stated, claim = given
    if not stated or not claim:
        return design, [], []
    found, breaks, closest = measure_claim(stated, claim)
    notes = [closest_note(stated, found, SUBJECT)] if closest else []
    if wrong := claim.wrong_figures(found):
        notes.append(
            f"The other network was saved for other data: {wrong[-1]} under its own options. It is "
            "measured as it is, on this network's data."
        )
    if claim.names_another(stated.instance):
        notes.append(
            f"The other network was saved for {claim.instance!r}, and is measured on "
            f"{stated.instance.name!r}."
        )
    return found.design, breaks, notes


def _not_comparable(problem: Problem) -> list[str]:
    """What has no meaning for a network in which each pair has its own hubs."""
    notes = [
        f"The rule {rule.name!r} is not checked for the other network, whose nodes have no one hub."
        for rule in problem.rules
        if not is_about_hubs(rule)
    ]
    if problem.crisp.joint:
        notes.append("The time of the other network is per-path. Its joint time may be longer.")
    return notes


def side_by_side(ours: Breakdown, theirs: Breakdown) -> pd.DataFrame:
    def figures(parts: Breakdown) -> dict[str, float]:
        found = parts.found
        split = dict(zip(parts.costs["part"], parts.costs["cost"], strict=True))
        return {"objective": found.objective, "cost": found.cost, **split, "time": found.time}

    table = pd.DataFrame({"design": (own := figures(ours))})
    table["against"] = pd.Series(dict.fromkeys(own, 0.0) | figures(theirs))
    saving = table["against"] - table["design"]
    table["saving"] = saving.where(saving.abs() > ROUNDING * table["against"].abs(), 0.0)
    table["saving_percent"] = 100 * table["saving"] / table["against"].where(table["against"] != 0)
    return table.rename_axis("figure").reset_index()


def moved_nodes(ours: Breakdown, theirs: Breakdown) -> pd.DataFrame:
    hubs = {"from": theirs.nodes["hub"], "to": ours.nodes["hub"]}
    table = pd.DataFrame({"node": ours.nodes["node"], **hubs})
    return table[table["from"] != table["to"]].reset_index(drop=True)
