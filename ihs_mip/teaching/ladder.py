"""The formulations side by side, from the paper's model to the exact method."""

from typing import Any

import pandas as pd

from ihs_core import Problem
from ihs_core.crisp.arrays import features_of
from ihs_core.options.features import SUPPORT, WORDS
from ihs_core.support.clock import SolveClock
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.multiple import cuts
from ihs_mip.exact.regions.cuts import clusters, group_count
from ihs_mip.models.formulations import FORMULATIONS, build_model, check_formulation
from ihs_mip.models.model_solving import relaxation_bound
from ihs_mip.solving import prove

SMALL = 35_000  # variables for the routes, up to which a model is built
COLUMNS = ["variables", "constraints", "relaxation", "nodes", "seconds", "objective", "bound"]
WHY = {
    "paper": "With every Z at 1/2 or less, (3) asks nothing of X. Freight then travels free, so "
    "the bound is nearly empty, and the solver must branch until most of Z is fixed.",
    "tight": "Each pair pays for one whole path, however Z is split. Only the time can still be "
    "averaged over a fast path and a slow one. The bound is strong, but there are n^4 variables.",
    "flow": "All freight from one origin is one commodity, which leaves n^3 variables. If a node "
    "is split between two hubs, each part may send to the destinations that suit it best. So the "
    "bound is at most that of tight. No pair has a path of its own, so there is no time.",
    "exact": "Only Z is kept, with a few variables for the cost between the hubs. Cuts give those "
    "the cost that tight would, and are added only where they are needed. The bound is the one "
    "before the first branching. It also drops what cannot beat the best design, so it can exceed "
    "that of tight.",
}
WHY_MULTIPLE = {
    "tight": "A hub limits all of a pair's routes through it together, in either place. A hub that "
    "is half open can thus carry only half of the pair, and the bound is often the optimum.",
    "exact": "Only Z(k,k) is kept, with a few variables for the cost of routing. Cuts give those "
    "the cost that tight would, and are added only where they are needed.",
}


def ladder(problem: Problem, *, time_limit: float | None = 5) -> pd.DataFrame:
    """Compare the formulations ``paper``, ``tight`` and ``flow``, and the exact method.

    Parameters
    ----------
    problem
        The problem to solve in each way.
    time_limit
        The most seconds for each proof. The relaxations are solved apart from that.

    Returns
    -------
    pandas.DataFrame
        A row for each, with its ``variables`` and ``constraints``, the bound of its
        ``relaxation``, and the ``nodes`` of its tree and the ``seconds`` that led to its best
        ``objective`` and ``bound``. A ``note`` says if a model is too large, cannot state the
        problem, or was stopped.

    Raises
    ------
    InputError
        If the problem has joint service.

    Examples
    --------
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> table = ihs_mip.ladder(Problem(instances.generate_random(4), p=2, weight=1))
    >>> table["variables"].tolist()[:3]
    [785, 785, 80]
    """
    check_formulation(problem, "tight")
    rows = {name: _rung(problem, name, time_limit) for name in (*FORMULATIONS, "exact")}
    table = pd.DataFrame(rows.values(), index=list(rows), columns=[*COLUMNS, "note"])
    return table.astype(dict.fromkeys(("variables", "constraints", "nodes"), "Int64"))


def _rung(problem: Problem, name: str, time_limit: float | None) -> dict[str, Any]:
    if name == "exact":
        return _exact(problem, time_limit)
    for feature in features_of(problem.crisp) & ~SUPPORT[name].features:
        return {"note": f"it cannot state {WORDS[feature]}"}
    modes, n = len(problem.instance.modes), problem.n
    size = n**3 * (modes if problem.crisp.by_link else 1) if name == "flow" else modes * n**4
    if size > SMALL:
        return {"note": f"not built: it has about {size:,} variables"}
    model = build_model(problem, name)
    counts = {"variables": model.nvariables(), "constraints": model.nconstraints()}
    relaxation = relaxation_bound(problem, name)
    return counts | {"relaxation": relaxation} | _proof(problem, name, SolveClock(time_limit))


def _exact(problem: Problem, time_limit: float | None) -> dict[str, Any]:
    """Its constraints are those that it starts with."""
    crisp, n = problem.crisp, problem.n
    proof = _proof(problem, "exact", clock := SolveClock(time_limit))
    rules = len(crisp.rules.limit) if crisp.rules else 0
    root = [point.bound for point in clock.trace if point.step <= 1 and point.bound is not None]
    variables = n * n + group_count(clusters(crisp))
    rows = n * n + 1 + int((crisp.capacity < crisp.demand.sum()).sum())
    if crisp.multiple:
        variables, rows = n + cuts.group_count(n), 1
    counts = {"variables": variables, "constraints": rows + rules}
    return proof | counts | {"relaxation": max(root, default=None)}


def _proof(problem: Problem, name: str, clock: SolveClock) -> dict[str, Any]:
    if clock.expired:
        return {"note": ""}
    bound, _ = prove(problem, name, best := Incumbent(problem.crisp), clock)
    effort = {"nodes": clock.steps, "seconds": clock.seconds}
    if best.hub_of is None:
        return effort | {"note": "stopped" if clock.expired else "infeasible"}
    note = "stopped" if clock.expired and bound < best.cutoff else ""
    return effort | {"objective": best.objective, "bound": min(bound, best.objective), "note": note}
