"""The gap between a design and a reference."""

import math

from ihs_core import InputError, Result
from ihs_core.result import check_bound
from ihs_core.storage.fingerprints import case_digest

ROUNDING = 1e-12  # a relative difference this small is rounding error, and no gap


def gap(found: Result, reference: Result) -> float | None:
    """Measure how far a design is from the optimum, as ``(found - optimum) / optimum``.

    Parameters
    ----------
    found
        The result to judge, usually that of a heuristic.
    reference
        A result of `ihs_mip.solve` for the same problem. If it is not proven optimal, its bound
        takes the place of the optimum, and the true gap may be smaller.

    Returns
    -------
    float or None
        The gap as a fraction, so that 0.01 is 1%. It is ``None`` if `found` has no design or
        `reference` has no bound.

    Raises
    ------
    InputError
        If the two results are for different problems. One difference is allowed: a design
        with mode choice ``link`` may be measured against the optimum with ``pair``.
    ProofError
        If `found` is better than what the reference claims to have proven.

    Examples
    --------
    >>> import compare
    >>> import ihs_heuristic
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem
    >>> problem = Problem(instances.load("rg10"), p=3, weight=0.1)
    >>> found, best = ihs_heuristic.hmsa(problem, seed=1), ihs_mip.solve(problem)
    >>> print(f"{compare.gap(found, best):.2%}")
    0.12%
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
    return relative_excess(objective, floor)


def relative_excess(objective: float, floor: float) -> float:
    if objective <= floor * (1 + ROUNDING):
        return 0.0
    return (objective - floor) / floor if floor else math.inf
