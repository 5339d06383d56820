"""Time and memory of `exact`, each case in a new process. Published optima are checked.

Usage: python benchmarks/proofs.py [PART...], of median, center, recipe, growth, tradeoff and
asymmetric. The last two have a time limit of 60 s, or that of ``--limit S``. ``--only PATTERN``
picks some of their cases, as in "50 6 link".
"""

import argparse
import re
from collections.abc import Iterator

from harness import (
    Case,
    alone,
    asymmetric_cases,
    center_cases,
    median_cases,
    recipe_cases,
    table,
    tradeoff_cases,
    warm_up,
)

import ihs_mip
import instances
from ihs_core import Problem, Result

LIMIT = 600


def prove(problem: Problem, limit: float) -> Result:
    warm_up(ihs_mip.solve)
    return ihs_mip.solve(problem, time_limit=limit)


def measured(case: Case) -> list[str]:
    """The objective, seconds and peak memory as cells."""
    result, megabytes = alone(prove, case.problem, LIMIT)
    case.check(result)
    assert result.objective and result.bound is not None
    gap = "" if result.status == "optimal" else f", gap {1 - result.bound / result.objective:.1%}"
    return [f"{result.objective:.4f}", f"{result.seconds:.1f}{gap}", f"{megabytes:.0f}"]


def classic(cases: list[Case]) -> None:
    large = (case for case in cases if case.problem.n >= 100)
    table(
        "nodes | p | optimum | seconds | MB",
        ([case.problem.n, case.problem.p, *measured(case)] for case in large),
    )


def recipe() -> None:
    table(
        "nodes | p | alpha | optimum | seconds | MB",
        ([c.problem.n, c.problem.p, c.problem.alpha, *measured(c)] for c in recipe_cases()),
    )


def growth_rows() -> Iterator[list[object]]:
    for n in (20, 50, 100, 150, 200):
        yield [n, *measured(Case(Problem(instances.generate_random(n), 5)))]


def hard(cases: list[Problem], limit: float) -> None:
    def row(problem: Problem) -> list[object]:
        result = prove(problem, limit)
        assert result.objective and result.bound is not None
        gap = f"gap {1 - result.bound / result.objective:.1%}"
        outcome = f"{result.seconds:.1f} s" if result.status == "optimal" else gap
        case = problem.instance.name, problem.p, problem.mode_choice
        return [*case, f"{result.objective:.5f}", outcome]

    chosen = (x for x in cases if re.search(given.only, f"{x.instance.name} {x.p} {x.mode_choice}"))
    table("network | p | mode choice | objective | exact", map(row, chosen))


PARTS = {
    "median": lambda: classic(median_cases()),
    "center": lambda: classic(center_cases()),
    "recipe": recipe,
    "growth": lambda: table("nodes | optimum | seconds | MB", growth_rows()),
    "tradeoff": lambda: hard(tradeoff_cases(), given.limit),
    "asymmetric": lambda: hard(asymmetric_cases(), given.limit),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=[*PARTS])
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--only", default="")
    given = parser.parse_args()
    for part in given.parts:
        PARTS[part]()
