"""The gap between a design and a reference."""

import math

from ihs_core import InputError, Result
from ihs_core.result import check_bound

from .fingerprints import case_digest


def gap(found: Result, reference: Result) -> float | None:
    """``(found - optimum) / optimum``, as a fraction.

    Where the reference is not proven, the gap is to its bound, and so an upper limit. It is
    ``None`` if `found` has no design or `reference` no bound.

    Raises
    ------
    InputError
        If the two are results of different problems. A design with mode choice ``link`` may
        be held against the optimum with ``pair``.
    ProofError
        If `found` beats what the reference claims to have proven.
    """
    problem = found.problem
    if reference.problem.mode_choice == "pair":
        problem = problem.replace(mode_choice="pair")
    if case_digest(problem) != case_digest(reference.problem):
        raise InputError(
            f"a gap needs one problem, not ({found.problem}) and ({reference.problem})"
        )
    return gap_to(found.objective, reference.status, reference.objective, reference.bound)


def gap_to(
    objective: float | None, status: str, optimum: float | None, bound: float | None
) -> float | None:
    floor = {"optimal": optimum, "infeasible": math.inf}.get(status, bound)
    if objective is None or floor is None:
        return None
    check_bound(objective, floor)
    if objective <= floor * (1 + 1e-12):
        return 0.0
    return (objective - floor) / floor if floor else math.inf
