"""Checking a design that any program wrote: its validity, its figures and its gap."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import ihs_mip
from ihs_core import DesignError, Instance, Problem, Result, evaluate
from ihs_core.evaluation import Evaluation
from ihs_core.options.node_values import KINDS
from ihs_core.options.statement import MODE_VALUES, NETWORK_VALUES
from ihs_core.problem import broken_rules
from ihs_core.routing.loads import hub_loads
from ihs_core.support.clock import Listener
from ihs_core.support.files import PathName
from ihs_core.support.markup import labelled, number, with_unit
from ihs_core.units import figure_units, unit_of
from instances.cells.reading import Reading

from .certified import certified
from .design_files import AGREEMENT, Claim, read_claim
from .gap_parts import UNPROVEN, GapParts, settles, split_gap, with_same_hubs
from .gaps import gap_to
from .statuses import STATUSES, meaning

NO_DESIGN = ("infeasible", "no_solution")
UNPROVEN_PARTS = (
    "Not every part of the gap is proven. The hubs, the allocation and the modes get only what "
    "is proven to come from them. The unproven rest may come from any of them, or be no gap at all."
)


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
        The solve or the certificate that the gap is measured against. It is ``None`` if the design
        is not valid, or the certificate does not hold.
    gap_parts
        How much of the gap comes from the design's ``hubs``, ``allocation`` and ``modes``, in units
        of the objective. Its ``rest`` is what is not proven to come from any of them, and its
        ``unproven`` names the parts that may be larger. It is ``None`` if there is no gap to split,
        because the design is not valid or the reference has no bound.
    unconfirmed
        One sentence for each claim that was neither confirmed nor refuted, because the proof was
        cut short.
    certificate_holds
        Whether the certificate holds, or ``None`` if none was checked.
    """

    problem: Problem
    faults: list[str]
    notes: list[str]
    found: Evaluation | None = None
    reference: Result | None = None
    gap_parts: GapParts | None = None
    unconfirmed: list[str] = field(default_factory=list)
    certificate_holds: bool | None = None

    @property
    def valid(self) -> bool:
        """Whether no fault was found in the design, the file's claims or the certificate."""
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """Give the verdict as plain Python values.

        Returns
        -------
        dict
            The keys are ``valid``, ``objective``, ``cost``, ``time``, ``optimum``, ``bound``,
            ``proven``, ``gap_percent``, ``gap_parts``, ``unproven_parts``, ``design_valid``,
            ``certificate_holds``, ``unconfirmed``, ``faults`` and ``notes``. If the network has
            ``units``, they are there too.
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
        parts = self.gap_parts
        content["gap_parts"] = parts and parts.amounts
        content["unproven_parts"] = list(parts.unproven) if parts else []
        content |= {"design_valid": found is not None, "certificate_holds": self.certificate_holds}
        content["unconfirmed"] = self.unconfirmed
        if units := figure_units(self.problem):
            content["units"] = units
        return content | {"faults": self.faults, "notes": self.notes}

    def _judgement(self) -> list[tuple[str, str]]:
        """Which of the design, the file's claims and the certificate is at fault."""
        if self.certificate_holds is False:
            design = "valid" if self.found else "none in the file"
            return [("design", design), ("certificate", "does not hold")]
        if self.faults and self.found:
            return [("valid", "no: the design is valid, but the file's claims do not all hold")]
        if self.faults:
            return [("valid", "no")]
        return [("valid", "yes, but not every claim is confirmed" if self.unconfirmed else "yes")]

    def __repr__(self) -> str:
        content = self.to_dict()
        rows = [("problem", str(self.problem)), *self._judgement()]
        rows += [("fault", fault) for fault in self.faults]
        rows += [("unconfirmed", claim) for claim in self.unconfirmed]
        shown = ("objective", "cost", "time", "optimum" if content["proven"] else "bound")
        rows += [
            (key, with_unit(number(content[key]), unit_of(key, self.problem)))
            for key in shown
            if content[key] is not None
        ]
        if (gap := content["gap_percent"]) is not None:
            limit = "" if content["proven"] else " at most: the optimum is not proven"
            rows.append(("gap", f"{gap:.4f}%{limit}"))
        for name, part in content["gap_parts"].items() if gap and self.gap_parts else ():
            doubt = ", or more" if name in content["unproven_parts"] else ""
            heading = name if name == UNPROVEN else f"from {name}"
            share = part / content[shown[-1]]
            size = with_unit(number(part, 7), unit_of("objective", self.problem))
            rows.append((heading, f"{share:.4%}, or {size} of the objective{doubt}"))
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
    certificate: PathName | None = None,
    **options: Any,
) -> Verdict:
    """Check a result file from any program: its design, its figures and its gap.

    The gap is split into three parts. ``modes`` is what the best modes and direct lanes for the
    same allocation would save. ``allocation`` is what the best allocation to the same hubs would
    save further. ``hubs`` is what other hubs would save beyond that. What is not proven is a part
    of its own.

    Parameters
    ----------
    instance
        The network that the result is for.
    path
        A JSON result file. It needs only the keys ``parameters`` and ``allocation``, or
        under multiple allocation ``parameters`` and ``hubs``. If it also states hubs, loads,
        figures, a bound or a status, those are checked too. A status that is not understood is a
        fault. Or a table of node and hub.
    time_limit
        The most seconds for proving the optimum that the gap is measured against, and again for
        the best allocation to the design's hubs. By default there is no limit.
    progress
        A function that is called with each new point of that proof's ``trace``.
    certificate
        A file from `ihs_mip.solve`. No solver is then run, and the gap is not split. The result
        may claim no more than the certificate proves.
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
    missing = "routes" if problem.crisp.multiple and claim.routes is None else "modes"
    notes = [f"The file gives no {missing}, so {picked} were picked."] * (claim.modes is None)
    notes += [
        f"The file states its own {kind}, which was used instead of the network's."
        for kind in (*NETWORK_VALUES, *MODE_VALUES)
        if kind in claim.parameters
        and kind in problem.parameters
        and (kind in KINDS or getattr(instance, kind, None) is not None)
    ]
    if problem.direct is not None and claim.direct is None:
        notes.append("The file does not say which pairs go directly, so the best were picked.")
    claim, faults = _with_our_status(claim)
    has_design = claim.allocation is not None or bool(claim.hubs and claim.is_multiple)
    found = None
    # That there is no design can be checked too; that none was found, only beside a certificate.
    if has_design or claim.status not in (NO_DESIGN if certificate else ("infeasible",)):
        try:
            found = evaluate(problem, claim.design(instance))
        except DesignError as error:
            return Verdict(problem, _faults(problem, claim, error) + faults, [])
        faults += _misstated(problem, claim, found)
        if claim.status in NO_DESIGN:
            faults.append(f"its status is {claim.status}, but it holds a valid design")
            claim = claim.model_copy(update={"status": None})
    else:
        notes = []
        faults += [
            f"it states its {key}, but holds no design"
            for key in ("objective", "cost", "time")
            if getattr(claim, key) is not None
        ]
    objective = found.objective if found else None
    if certificate is not None:
        unproven, proven, checked = certified(problem, claim, objective, certificate)
        faults, notes, holds = faults + unproven, notes + proven, checked is not None
        return Verdict(problem, faults, notes, found, checked, certificate_holds=holds)
    start = found.design if found else None
    proof = ihs_mip.solve(problem, start=start, time_limit=time_limit, progress=progress)
    refuted, unconfirmed = _held_against(proof, claim, objective)
    faults += refuted
    if found is None:
        if proof.status == "infeasible":
            notes.append("It is proven that no design exists.")
        return Verdict(problem, faults, notes, None, proof, None, unconfirmed)
    parts, interrupted = _parts(problem, found, proof, time_limit)
    notes += [UNPROVEN_PARTS] * bool(parts and parts.unproven)
    proof = replace(proof, interrupted=interrupted)
    return Verdict(problem, faults, [*notes, *proof.notes[:2]], found, proof, parts, unconfirmed)


def _with_our_status(claim: Claim) -> tuple[Claim, list[str]]:
    """The claim with its status in our words, and the fault if that status is not understood."""
    if claim.status is None:
        return claim, []
    ours, faults = meaning(claim.status), []
    if ours is None:
        faults.append(
            f"its status {claim.status!r} is not understood, and so cannot be checked; "
            f"write one of {', '.join(STATUSES)}"
        )
    return claim.model_copy(update={"status": ours}), faults


def _held_against(
    proof: Result, claim: Claim, objective: float | None
) -> tuple[list[str], list[str]]:
    """The claims that a design refutes, and those that are left open. Each is a lower bound."""
    claimed = {}
    if claim.status == "optimal" and objective is not None:
        claimed["it is stated to be optimal"] = objective
    if claim.status == "infeasible":
        claimed["it is stated to be infeasible"] = math.inf
    if claim.bound is not None:
        claimed[f"its bound is stated as {number(claim.bound)}"] = claim.bound
    least = min((x for x in (objective, proof.objective) if x is not None), default=None)
    proven = math.inf if proof.status == "infeasible" else proof.bound or 0.0
    refuted, unconfirmed = [], []
    for what, bound in claimed.items():
        if least is not None and not bound <= least * (1 + AGREEMENT):
            refuted.append(f"{what}, but a design reaches {number(least)}")
        elif not bound <= proven * (1 + AGREEMENT):
            unconfirmed.append(f"{what}, but our proof reached only the bound {number(proven)}")
    return refuted, unconfirmed


def _misstated(problem: Problem, claim: Claim, found: Evaluation) -> list[str]:
    faults, nodes = claim.wrong_figures(found), problem.instance.nodes
    if claim.hubs is not None and set(claim.hubs) != {nodes[k] for k in found.design.hubs}:
        faults.append("its hubs are not those of its allocation")
    loads = dict(zip(nodes, hub_loads(problem.crisp, found.design), strict=True))
    return faults + [
        f"the load of {hub!r} is stated as {number(stated)}, but is {number(loads.get(hub, 0))}"
        for hub, stated in (claim.loads or {}).items()
        if not math.isclose(stated, loads.get(hub, 0), rel_tol=AGREEMENT)
    ]


def _faults(problem: Problem, claim: Claim, error: DesignError) -> list[str]:
    """The first thing that is wrong, and each broken rule."""
    faults = []
    try:
        hub_of = claim.design(problem.instance).hub_of
        faults = [f"it breaks the rule {name!r}" for name in broken_rules(problem, hub_of)]
        evaluate(problem.replace(rules=()), claim.design(problem.instance))
    except DesignError as other:
        faults.insert(0, str(other))
    return faults or [str(error)]


def _parts(
    problem: Problem, found: Evaluation, proof: Result, time_limit: float | None
) -> tuple[GapParts | None, bool]:
    """The parts of the gap, and whether Ctrl-C ended one of the two proofs."""
    hub_of, same_hubs = found.design.hub_of, None
    if proof.design and settles(proof, proof.design.hub_of, found.objective, hub_of):
        same_hubs = proof
    elif not proof.interrupted:
        fixed = with_same_hubs(problem, hub_of)
        same_hubs = ihs_mip.solve(fixed, start=found.design, time_limit=time_limit)
    parts = split_gap(problem, hub_of, found.objective, same_hubs, proof)
    return parts, (same_hubs or proof).interrupted
