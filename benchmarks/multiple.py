"""Proofs and `vns` under multiple allocation, each proof in a new process.

Usage: python benchmarks/multiple.py [PART...], of published, pyomo, large and tradeoff.
"""

import sys
from collections.abc import Iterator

from harness import Case, alone, ap, hub_cases, known, table, tradeoff_cases

import ihs_mip
import instances
from ihs_core import Problem, Result
from ihs_heuristic import vns

LIMIT, VNS_SECONDS = 1200, 10
PYOMO_LIMIT = 300
COLUMNS = "optimum | seconds | MB | gap of `vns`"


def prove(problem: Problem) -> Result:
    for weight in (0.5, 1):  # to compile or load the inner loops
        ihs_mip.solve(
            Problem(instances.generate_tradeoff(20), 3, weight=weight, allocation="multiple")
        )
    return ihs_mip.solve(problem, time_limit=LIMIT)


def measured(case: Case) -> list[str]:
    best, megabytes = alone(prove, case.problem)
    case.check(best)
    assert best.objective and best.bound is not None
    open_gap = f", gap {1 - best.bound / best.objective:.1%}" * (best.status != "optimal")
    found = vns(case.problem, time_limit=VNS_SECONDS).objective or float("inf")
    gap = found / best.objective - 1
    figures = f"{best.objective:.2f}" if best.objective > 1e3 else f"{best.objective:.5f}"
    return [figures, f"{best.seconds:.2f}{open_gap}", f"{megabytes:.0f}", f"{gap:.3%}"]


def published() -> Iterator[list[object]]:
    for row in known("ap_multiple"):
        problem = Problem(ap(row["file"]), int(row["p"]), allocation="multiple")
        proven = row["proven"] == "yes"
        case = Case(problem, float(row["objective"]) if proven else None, 2)
        yield [problem.n, problem.p, row["objective"], row["proven"], *measured(case)]


def pyomo() -> Iterator[list[object]]:
    problem = Problem(ap("40.3"), 4, allocation="multiple")
    ours, theirs = prove(problem), ihs_mip.solve(problem, "tight", time_limit=PYOMO_LIMIT)
    over = "over " * (theirs.status != "optimal")
    ratio = theirs.seconds / ours.seconds
    yield [f"{ours.seconds:.2f}", f"{over}{theirs.seconds:.1f}", f"{over}{ratio:.0f}"]


def large() -> Iterator[list[object]]:
    for name, case, _ in hub_cases(250, 500):
        if case.problem.p == "free" and not case.problem.crisp.capacitated:
            yield [name, *measured(Case(case.problem.replace(allocation="multiple")))]


def tradeoff() -> Iterator[list[object]]:
    for problem in tradeoff_cases():
        if (problem.p, problem.mode_choice) == (4, "pair"):
            yield [problem.instance.name, *measured(Case(problem.replace(allocation="multiple")))]


PARTS = {
    "published": lambda: table(f"nodes | p | published | as proven | {COLUMNS}", published()),
    "pyomo": lambda: table("`exact`, s | `tight`, s | times as fast", pyomo()),
    "large": lambda: table(f"case | {COLUMNS}", large()),
    "tradeoff": lambda: table(f"network | {COLUMNS}", tradeoff()),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
