"""Checking a design that any program wrote: its validity, its figures and its gap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import ihs_mip
from ihs_core import DesignError, Instance, Problem, Result, evaluate
from ihs_core.evaluation import Evaluation
from ihs_core.loads import hub_loads
from ihs_core.node_values import KINDS
from ihs_core.support.clock import Listener
from ihs_core.support.files import PathName
from ihs_core.support.markup import labelled
from instances.tables.reading import Reading

from .design_files import AGREEMENT, read_claim
from .gaps import gap_to


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `verify` found. Printing it shows a summary.

    Attributes
    ----------
    problem
        The problem that the file states.
    faults
        One sentence for each thing that is wrong with the design or with the file's claims.
    notes
        What a reader must know to understand the figures.
    found
        The design's recomputed figures, or ``None`` if the design is not valid.
    reference
        The solve that the gap is measured against, or ``None`` if the design is not valid.
    """

    problem: Problem
    faults: list[str]
    notes: list[str]
    found: Evaluation | None = None
    reference: Result | None = None

    @property
    def valid(self) -> bool:
        """Whether the design is valid, and every claim that was checked is right."""
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """Give the verdict as plain Python values.

        Returns
        -------
        dict
            The keys are ``valid``, ``objective``, ``cost``, ``time``, ``optimum``, ``bound``,
            ``proven``, ``gap_percent``, ``faults`` and ``notes``.
        """
        found, proof = self.found, self.reference
        content: dict[str, Any] = {"valid": self.valid}
        content |= {key: found and getattr(found, key) for key in ("objective", "cost", "time")}
        content |= {"optimum": None, "bound": None, "proven": False, "gap_percent": None}
        if found and proof:
            gap = gap_to(found.objective, proof.status, proof.objective, proof.bound)
            content |= {"bound": proof.bound, "proven": proof.status == "optimal"}
            content["optimum"] = proof.objective if content["proven"] else None
            content["gap_percent"] = None if gap is None or gap == math.inf else 100 * gap
        return content | {"faults": self.faults, "notes": self.notes}

    def __repr__(self) -> str:
        content = self.to_dict()
        rows = [("problem", str(self.problem)), ("valid", "yes" if self.valid else "no")]
        rows += [("fault", fault) for fault in self.faults]
        shown = ("objective", "cost", "time", "optimum" if content["proven"] else "bound")
        rows += [(key, f"{content[key]:.10g}") for key in shown if content[key] is not None]
        if (gap := content["gap_percent"]) is not None:
            limit = "" if content["proven"] else " at most: the optimum is not proven"
            rows.append(("gap", f"{gap:.4f}%{limit}"))
        rows += [("note", note) for note in self.notes]
        return labelled(rows)


def verify(
    instance: Instance,
    path: PathName,
    *,
    time_limit: float | None = None,
    progress: Listener | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    **options: Any,
) -> Verdict:
    """Check a result file from any program: its design, its figures and its gap.

    Parameters
    ----------
    instance
        The network that the result is for.
    path
        A JSON result file. It needs only the keys ``parameters`` and ``allocation``. If it
        also states hubs, loads, figures, a bound or the status ``optimal``, those are checked too.
        Or a table of node and hub.
    time_limit
        The most seconds for proving the optimum that the gap is measured against. By default
        there is no limit.
    progress
        A function that is called with each new point of that proof's ``trace``.
    encoding, columns, **options
        How to read a table, and the options of its problem, as in `read_design`.

    Returns
    -------
    Verdict
        An invalid design or a wrong figure raises no error. It makes ``valid`` false, and is
        listed in ``faults``.

    Raises
    ------
    InputError
        If the file cannot be read, or an option in it cannot be used.

    Examples
    --------
    >>> import compare
    >>> import ihs_heuristic
    >>> import instances
    >>> from ihs_core import Problem
    >>> network = instances.load("rg10")
    >>> ihs_heuristic.hmsa(Problem(network, p=3, weight=0.1), seed=1).save("result.json")
    >>> verdict = compare.verify(network, "result.json")
    >>> verdict.valid, round(verdict.to_dict()["gap_percent"], 2)
    (True, 0.12)
    """
    problem, claim = read_claim(instance, path, Reading(encoding, None, columns or {}), options)
    picked = "the best ones per path" if problem.service == "joint" else "the best ones"
    notes = [f"The file gives no modes, so {picked} were picked."] * (claim.modes is None)
    notes += [
        f"The file states its own {kind}, which was used instead of the network's."
        for kind in KINDS
        if kind in claim.parameters and kind in problem.parameters
    ]
    try:
        found = evaluate(problem, claim.design(instance))
    except DesignError as error:
        return Verdict(problem, [str(error)], [])
    proof = ihs_mip.solve(problem, start=found.design, time_limit=time_limit, progress=progress)
    faults = claim.wrong_figures(found)
    if claim.hubs is not None and set(claim.hubs) != {instance.nodes[k] for k in found.design.hubs}:
        faults.append("its hubs are not those of its allocation")
    loads = dict(zip(instance.nodes, hub_loads(problem.crisp, found.design.hub_of), strict=True))
    faults += [
        f"the load of {hub!r} is stated as {stated:.10g}, but is {loads.get(hub, 0):.10g}"
        for hub, stated in (claim.loads or {}).items()
        if not math.isclose(stated, loads.get(hub, 0), rel_tol=AGREEMENT)
    ]
    least = min(found.objective, math.inf if proof.objective is None else proof.objective)
    if claim.status == "optimal" and found.objective > least * (1 + AGREEMENT):
        faults.append(f"it is stated to be optimal, but a design reaches {least:.10g}")
    if claim.bound is not None and not claim.bound <= least * (1 + AGREEMENT):
        faults.append(
            f"its bound is stated as {claim.bound:.10g}, but a design reaches {least:.10g}"
        )
    return Verdict(problem, faults, [*notes, *proof.notes[:2]], found, proof)
