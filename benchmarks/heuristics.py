"""`vns`, HMSA and HGA under equal limits, 10 seeds a case, against proven optima.

Usage: python benchmarks/heuristics.py [SET...], of rg10, median, recipe, center, tradeoff and
capacities. The last two run `vns` alone, against the values in tests/optima.
"""

import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import mean, median
from typing import NamedTuple

from harness import (
    SPAWN,
    Case,
    center_cases,
    hub_cases,
    known,
    median_cases,
    recipe_cases,
    rg10_cases,
    table,
    tradeoff_cases,
)

import ihs_heuristic
import ihs_mip
from ihs_core import Problem
from ihs_core.support.clock import Progress

SETS = {"rg10": rg10_cases, "median": median_cases, "recipe": recipe_cases, "center": center_cases}
SEEDS, HIT = range(10), 1e-7


class Target(NamedTuple):
    problem: Problem
    objective: float
    hit: float  # the largest gap that counts
    limit: float


def run(method: str, target: Target, seed: int) -> tuple[float, float]:
    """The gap, and when it was reached. A run that hits its target is stopped."""
    problem, optimum, hit, limit = target

    def stop_at_optimum(point: Progress) -> None:
        if point.objective and point.objective <= optimum * (1 + hit):
            raise StopIteration

    solve = getattr(ihs_heuristic, method)
    result = solve(problem, seed, time_limit=limit, progress=stop_at_optimum)
    return max(0, result.objective / optimum - 1), result.trace[-1].seconds


def proven_target(case: Case) -> Target:
    result = ihs_mip.solve(case.problem)
    assert result.status == "optimal" and result.objective
    case.check(result)
    n = case.problem.n
    return Target(case.problem, result.objective, HIT, 1 if n <= 50 else 5 if n <= 100 else 30)


def targets(name: str, pool: Executor) -> list[Target]:
    if name == "tradeoff":
        best = (float(row["objective"]) for row in known("tradeoff"))
        return [Target(*pair, 0.001, 10) for pair in zip(tradeoff_cases(), best, strict=True)]
    if name == "capacities":  # the optima are published to two decimals
        cases = ((x.case.problem, x.case.published or 0) for x in hub_cases(1, 200))
        return [Target(problem, optimum, 0.006 / optimum, 30) for problem, optimum in cases]
    return list(pool.map(proven_target, SETS[name]()))


def rows(name: str, pool: Executor) -> Iterator[list[object]]:
    cases = targets(name, pool)
    for method in ("vns", "hmsa", "hga") if name in SETS else ["vns"]:
        gaps, times, hits = [], [], []
        for case in cases:
            runs = list(pool.map(partial(run, method, case), SEEDS))
            reached = [seconds for gap, seconds in runs if gap <= case.hit]
            gaps += [gap for gap, _ in runs]
            times += reached
            hits.append(len(reached))
            if method == "vns" and len(reached) < 9:
                print(f"vns: {len(reached)} of 10 on {case.problem}", file=sys.stderr)
        steady = f"{sum(count >= 9 for count in hits)} of {len(cases)}"
        speed = f"{median(times):.3f}, {max(times):.2f}" if times else "never"
        yield [name, method, steady, f"{len(times)} of {len(gaps)}", f"{mean(gaps):.3%}", speed]


def main() -> None:
    with ProcessPoolExecutor(2, SPAWN) as pool:
        table(
            "set | method | cases with 9 or 10 hits | hits | mean gap | seconds to a hit: "
            "median, most",
            (
                row
                for name in sys.argv[1:] or [*SETS, "tradeoff", "capacities"]
                for row in rows(name, pool)
            ),
        )


if __name__ == "__main__":
    main()
