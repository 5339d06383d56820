"""Why a design misses the optimum: its gap, split into its hubs, its allocation and its modes."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from ihs_core import Design, DesignError, Problem, evaluate
from ihs_core.result import TOLERANCE
from ihs_core.support.arrays import Ints

PARTS = ("hubs", "allocation", "modes")
UNPROVEN = "unproven"


class Outcome(Protocol):
    """A `Result`, or its record in a study."""

    @property
    def status(self) -> str: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def bound(self) -> float | None: ...


class _ProvenParts(NamedTuple):
    hubs: float  # what other hubs are proven to save beyond that
    allocation: float  # what the best allocation to the same hubs would save further
    modes: float  # what the best modes for the same allocation would save
    unproven: tuple[str, ...] = ()  # the names of the parts that may be wrong


class GapParts(_ProvenParts):
    """In units of the objective. They add up to the distance from the optimum or its bound.

    `rest` is no item of the tuple, because users' programs unpack its four items.
    """

    rest: float = 0.0  # what is not proven to come from any of the three, or to be a gap at all

    @property
    def amounts(self) -> dict[str, float]:
        """Each part by name. The rest is called ``unproven``, and is left out if there is none."""
        named = {name: getattr(self, name) for name in PARTS}
        return named | {UNPROVEN: self.rest} if self.rest else named


def with_same_hubs(problem: Problem, hub_of: Ints | Sequence[int]) -> Problem:
    hubs = [problem.instance.nodes[k] for k in sorted(set(hub_of))]
    return problem.replace(p=len(hubs), open=hubs)


def settles(
    reference: Outcome, its_hubs: Ints | Sequence[int], objective: float, hubs: Ints | Sequence[int]
) -> bool:
    """Whether the reference is also the optimum with the `hubs` of a design of this objective."""
    optimum = reference.objective if reference.status == "optimal" else None
    return optimum is not None and (
        objective <= optimum * (1 + TOLERANCE) or set(its_hubs) == set(hubs)
    )


def split_gap(
    problem: Problem,
    hub_of: Ints | Sequence[int],
    objective: float,
    same_hubs: Outcome | None,
    reference: Outcome,
    best_found: float = math.inf,
) -> GapParts | None:
    """`same_hubs` is a solve of `with_same_hubs`. There are no parts if there is no bound.

    The hubs are blamed only as far as a design, the reference's or one with the objective
    `best_found`, lies below the bound for the same hubs.
    """
    proven = reference.status == "optimal"
    if (floor := reference.objective if proven else reference.bound) is None:
        return None
    best_modes = objective
    with suppress(DesignError):  # under joint service, the picked modes may exceed max_time
        if not problem.crisp.multiple:  # where routes and their modes count as the allocation
            best_modes = min(objective, evaluate(problem, Design(hub_of)).objective)
    found = math.inf if same_hubs is None or same_hubs.objective is None else same_hubs.objective
    floor = min(floor, objective)
    best_modes = max(floor, best_modes)
    best_allocation = max(floor, min(best_modes, found))
    if reference.objective is not None:
        best_found = min(best_found, reference.objective)
    with_hubs = floor  # no design with these hubs is below it
    if same_hubs is not None:
        with_hubs = found if same_hubs.status == "optimal" else same_hubs.bound or floor
    hubs = max(0.0, min(with_hubs, best_allocation) - max(floor, best_found))
    doubts = set() if proven else {"hubs"}
    if best_modes > floor * (1 + TOLERANCE):
        if same_hubs is None or same_hubs.status != "optimal":
            doubts |= {"hubs", "allocation"}
        if problem.service == "joint" and len(problem.instance.modes) > 1:
            doubts |= {"allocation", "modes"}
    parts = GapParts(
        hubs,
        best_modes - best_allocation,
        objective - best_modes,
        tuple(part for part in PARTS if part in doubts),
    )
    parts.rest = best_allocation - floor - hubs if doubts else 0.0
    return parts
