"""What happens if a hub fails: its nodes move to the remaining hubs, and all others stay."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import Design, DesignError, Problem, evaluate
from ihs_core.crisp import Crisp
from ihs_core.evaluation import Evaluation
from ihs_core.loads import shortage
from ihs_core.options import FREE
from ihs_core.result import TOLERANCE
from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.designs.reallocating import reallocated
from ihs_mip.exact.search import Search

FIGURES = ("cost", "time", "objective")
_COLUMNS = [*FIGURES, *(f"extra_{key}" for key in FIGURES)]


class Outcome(NamedTuple):
    status: str  # as that of a result
    found: Evaluation | None = None


def failure_table(problem: Problem, before: Evaluation, seconds: float) -> pd.DataFrame:
    """Each hub gets an equal share of the `seconds` that are left."""
    loose = problem.replace(p=FREE, open=(), rules=())
    unlimited = loose.replace(max_time=None)
    names, hub_of, rows = problem.instance.nodes, before.design.hub_of, []
    with SolveClock(seconds) as clock:
        for done, hub in enumerate(before.design.hubs):
            share = clock.remaining / (len(before.design.hubs) - done)
            (status, after), note = _without(loose, hub_of, hub, clock.part(share)), ""
            if status == "infeasible" and problem.max_time is not None:
                status, after = _without(unlimited, hub_of, hub, clock.part(share))
                note = "max time cannot be kept"
            if clock.interrupted:
                raise KeyboardInterrupt
            row: dict[str, Any] = {"hub": names[hub], "status": status, "moves": {}}
            if after is None:
                rows.append(row | {"note": _reason(problem, before, status)})
                continue
            moved = np.flatnonzero(hub_of == hub)
            row["moves"] = {names[i]: names[after.design.hub_of[i]] for i in moved}
            row |= {key: getattr(after, key) for key in FIGURES}
            row |= {f"extra_{key}": row[key] - getattr(before, key) for key in FIGURES}
            unproven = "a better way may exist" * (status == "feasible")
            rows.append(row | {"note": "; ".join(filter(None, [note, unproven]))})
    table = pd.DataFrame(rows, columns=["hub", "status", *_COLUMNS, "note", "moves"])
    return table.astype(dict.fromkeys(_COLUMNS, float))


def _reason(problem: Problem, before: Evaluation, status: str) -> str:
    if len(before.design.hubs) == 1:
        return "no hub is left"
    if status != "infeasible":
        return "no way was found within the time limit"
    return f"the other hubs lack the {'capacity or the ' * problem.crisp.capacitated}links"


def _without(problem: Problem, hub_of: Ints, failed: int, clock: SolveClock) -> Outcome:
    """The exact method, on the problem in which only the failed hub's nodes have a choice."""
    if problem.crisp.multiple:
        return _rerouted(problem, np.setdiff1d(hub_of, failed))
    crisp = _restricted(problem.crisp, hub_of, failed)
    stranded = (crisp.access == np.inf).all(axis=1).any()
    if stranded or shortage(crisp, problem.instance.nodes):
        return Outcome("infeasible")
    best = Incumbent(crisp)
    best.offer(reallocated(crisp, crisp.access.argmin(axis=1), crisp.cap)[0])  # even with no time
    bound = 0.0 if clock.expired else Search(crisp, best, clock).run()
    if best.hub_of is None:
        return Outcome("infeasible" if bound == math.inf else "no_solution")
    try:
        found = evaluate(problem, Design(best.hub_of))
    except DesignError:  # under joint service, which the search does not see
        return Outcome("no_solution")
    return Outcome("optimal" if bound >= found.objective * (1 - TOLERANCE) else "feasible", found)


def _rerouted(problem: Problem, hubs: Ints) -> Outcome:
    try:
        return Outcome("optimal", evaluate(problem, Design.from_hubs(problem.instance, hubs)))
    except DesignError:
        return Outcome("infeasible")


def _restricted(crisp: Crisp, hub_of: Ints, failed: int) -> Crisp:
    nodes = np.arange(len(hub_of))
    left = (hub_of == nodes) & (nodes != failed)
    allowed = np.where((hub_of == failed)[:, None], left, hub_of[:, None] == nodes)
    count, access = int(left.sum()), np.where(allowed, crisp.access, np.inf)
    return crisp._replace(p=count, fewest_hubs=count, access=access, joint=False)
