"""The cases of a study of fronts, and what such a study refuses."""

from ihs_core import InputError, Problem
from ihs_core.support.errors import check_type


def front_cases(
    problems: list[Problem], proves: bool, gap_parts: bool, certificates: object, known: object
) -> list[Problem]:
    """The problems with the weight 1, so that a design without modes gets the cheapest ones."""
    if gap_parts:
        raise InputError("a front has no gap to split, so --gap-parts cannot go with --fronts")
    if certificates is not None:
        raise InputError(
            "a certificate proves one optimum, so --certificates cannot go with --fronts"
        )
    if known is not None:
        raise InputError("a known value is one objective, so --known cannot go with --fronts")
    weights: dict[object, float] = {}
    for problem in problems:
        check_type(problem, Problem)
        if problem.coverage:
            raise InputError("under coverage only the late flow counts, so there is no front")
        if proves and problem.service == "joint":
            raise InputError("no front can be proven under joint service; use --reference none")
        rest = problem.instance, id(problem.route_cost), repr(problem.parameters | {"weight": 1})
        if weights.setdefault(rest, problem.weight) != problem.weight:
            raise InputError(
                "a front covers every weight, so cases cannot differ in the weight alone"
            )
    return [problem.replace(weight=1) for problem in problems]
