"""Checking a design that any program wrote: its validity, its figures and its gap."""

import difflib
import math
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict

import ihs_mip
from ihs_core import Design, DesignError, InputError, Instance, Problem, Result, evaluate
from ihs_core.evaluation import Evaluation
from ihs_core.options import Options
from ihs_core.result import FORMAT
from ihs_core.support.clock import Listener
from ihs_core.support.errors import check_choice, place, warn
from ihs_core.support.files import PathName, read_bytes
from ihs_core.support.markup import labelled
from ihs_core.support.text import decode, parse_json, validated

from .gaps import gap_to

AGREEMENT = 1e-6  # a stated figure may differ from the recomputed one by this share


class _Claim(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    format: str = FORMAT
    parameters: dict[str, Any]
    allocation: dict[str, str] | None
    modes: list[list[str | None]] | None = None
    hubs: list[str] | None = None
    status: str | None = None
    objective: float | None = None
    cost: float | None = None
    time: float | None = None
    bound: float | None = None


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `verify` found. `valid` means a valid design with no wrong claim about it."""

    problem: Problem
    faults: list[str]
    notes: list[str]
    found: Evaluation | None = None
    reference: Result | None = None

    @property
    def valid(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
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


def read_design(instance: Instance, path: PathName) -> tuple[Problem, Design]:
    """The problem and the design that a result file states."""
    problem, claim = _read(instance, path)
    with place(path):
        return problem, _design(instance, claim)


def verify(
    instance: Instance,
    path: PathName,
    *,
    time_limit: float | None = None,
    progress: Listener | None = None,
) -> Verdict:
    """Check a result file, which needs only ``parameters`` and ``allocation``.

    Parameters
    ----------
    time_limit
        Seconds for proving the optimum that the gap is measured against.
    progress
        Hears of that proof, as in `ihs_mip.solve`.
    """
    problem, claim = _read(instance, path)
    picked = "the best ones per path" if problem.service == "joint" else "the best ones"
    notes = [f"The file gives no modes, so {picked} were picked."] * (claim.modes is None)
    try:
        found = evaluate(problem, _design(instance, claim))
    except DesignError as error:
        return Verdict(problem, [str(error)], [])
    proof = ihs_mip.solve(problem, start=found.design, time_limit=time_limit, progress=progress)
    faults = [
        f"its {key} is stated as {stated:.10g}, but is {getattr(found, key):.10g}"
        for key in ("objective", "cost", "time")
        if (stated := getattr(claim, key)) is not None
        and not math.isclose(stated, getattr(found, key), rel_tol=AGREEMENT)
    ]
    if claim.hubs is not None and set(claim.hubs) != {instance.nodes[k] for k in found.design.hubs}:
        faults.append("its hubs are not those of its allocation")
    least = min(found.objective, math.inf if proof.objective is None else proof.objective)
    if claim.status == "optimal" and found.objective > least * (1 + AGREEMENT):
        faults.append(f"it is stated to be optimal, but a design reaches {least:.10g}")
    if claim.bound is not None and not claim.bound <= least * (1 + AGREEMENT):
        faults.append(
            f"its bound is stated as {claim.bound:.10g}, but a design reaches {least:.10g}"
        )
    return Verdict(problem, faults, [*notes, *proof.notes[:2]], found, proof)


def _read(instance: Instance, path: PathName) -> tuple[Problem, _Claim]:
    with place(path):
        content = parse_json(decode(read_bytes(path)))
        if isinstance(content, dict) and content.get("format", FORMAT) != FORMAT:
            raise InputError(f"its format is {content['format']!r}; a result has {FORMAT!r}")
        claim = validated(_Claim, content)
        for key in content.keys() - _Claim.model_fields.keys():
            absent = _Claim.model_fields.keys() - content.keys()
            if near := difflib.get_close_matches(key.lower(), absent, n=1, cutoff=0.85):
                warn(f"The key {key!r} is not checked; did you mean {near[0]!r}?")
        with place("parameters"):
            for key in claim.parameters:
                check_choice("option", key, ["discount", *Options.__annotations__])
            given = {key: value for key, value in claim.parameters.items() if value is not None}
            return Problem(instance, **given), claim


def _design(instance: Instance, claim: _Claim) -> Design:
    if claim.allocation is None:
        raise DesignError("the file holds no design")
    return Design.from_names(instance, claim.allocation, claim.modes)
