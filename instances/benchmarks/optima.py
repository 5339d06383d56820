"""The optima that others have published for the named networks."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakSet

from ihs_core import Instance, Problem, Result
from ihs_core.crisp.values import network_values
from ihs_core.options.node_values import KINDS
from ihs_core.options.statement import ALWAYS_STORED
from ihs_core.result import TOLERANCE

from .fetching import rows_of

_genuine: WeakSet[Instance] = WeakSet()  # a changed copy of a network is another object


class Published(NamedTuple):
    objective: float
    decimals: int
    source: str


def mark_genuine(network: Instance) -> None:
    _genuine.add(network)


def published(problem: Problem) -> Published | None:
    """The known optimum, if this is exactly the problem that it belongs to."""
    for row in _rows(problem):
        if row["p"] == str(problem.p):
            decimals = len(row["objective"].partition(".")[2])
            return Published(float(row["objective"]), decimals, row["source"])
    return None


def published_notes(result: Result) -> list[str]:
    known = published(result.problem)
    if known is None:
        others = ", ".join(row["p"] for row in _rows(result.problem))
        return [f"With these options, optima are published for p {others}."] * bool(others)
    kind = "known" if known.source == "enumeration" else "published"
    note = f"The {kind} optimum is {known.objective:,.{known.decimals}f} ({known.source})."
    if result.objective is None:
        return [note]
    last_digit = 10**-known.decimals
    if math.isclose(result.objective, known.objective, rel_tol=TOLERANCE, abs_tol=last_digit):
        return [f"{note} This design reaches it."]
    excess = result.objective / known.objective - 1
    return [f"{note} This design is {abs(excess):.4%} {'above' if excess > 0 else 'below'} it."]


def _rows(problem: Problem) -> Iterator[dict[str, str]]:
    """Those that fit the problem in all but p. Each is for cost alone, or for time alone."""
    further = problem.parameters.keys() - {*ALWAYS_STORED, "allocation"}
    changed = problem.open or problem.closed or problem.max_time is not None
    changed = changed or any(getattr(problem, key) is not False for key in further)
    if problem.instance not in _genuine or changed or problem.pairs != "all":
        return
    discount = problem.cost_discount if problem.weight else problem.time_discount
    used = ["no" if network_values(x, problem.instance, problem) is None else "yes" for x in KINDS]
    for row in rows_of("optima.csv"):
        stated = row["benchmark"], float(row["weight"]), float(row["discount"])
        same = used == [row[kind] for kind in KINDS] and row["allocation"] == problem.allocation
        if same and stated == (problem.instance.name, problem.weight, discount):
            yield row
