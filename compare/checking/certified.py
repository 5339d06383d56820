"""Holding the claims of a result against a certificate."""

import math
from pathlib import Path

from ihs_core import Problem, Result
from ihs_core.result import TOLERANCE
from ihs_core.storage.crisp_file import crisp_json
from ihs_core.support.errors import place
from ihs_core.support.files import PathName
from ihs_core.support.markup import number
from ihs_mip.certificates.checker import NotProven, check
from ihs_mip.certificates.statement import check_certifiable

from .design_files import Claim


def certified(
    problem: Problem, claim: Claim, objective: float | None, certificate: PathName
) -> tuple[list[str], list[str], Result | None]:
    """The faults, a note on what is proven, and that as a result.

    `objective` is that of the claim's design, if it has one.
    """
    check_certifiable(problem)
    with place(certificate):
        Path(certificate).open("rb").close()  # a wrong name is bad input, not a failed proof
    try:
        proof = check(crisp_json(problem), Path(certificate))
    except NotProven as error:
        return [str(error)], [], None
    if objective is not None and objective < proof.bound * (1 - TOLERANCE):
        return [f"the certificate's bound, {number(proof.bound)}, is above this design"], [], None
    stated = {"optimal": objective, "infeasible": math.inf}.get(claim.status or "")
    faults = [
        f"{what}, but the certificate proves only that {proof}"
        for what, bound in (
            (f"it is stated to be {claim.status}", stated),
            (f"its bound is stated as {number(claim.bound or 0)}", claim.bound),
        )
        if bound is not None and not bound * (1 - TOLERANCE) <= proof.bound
    ]
    least = min((x for x in (objective, proof.objective) if x is not None), default=None)
    proof = proof._replace(objective=least)
    status = "optimal" if proof.optimal else "feasible" if least is not None else "no_solution"
    reference = Result(problem, "certificate", status, objective=least, bound=proof.bound)
    if proof.bound == math.inf:
        reference = Result(problem, "certificate", "infeasible")
    return faults, [f"The certificate proves that {proof}."], reference
