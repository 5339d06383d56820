"""`vns`, HMSA and HGA under equal limits, 10 seeds a case, against proven optima.

Usage: python benchmarks/heuristics.py [SET...], of rg10, median, recipe and center.
"""

import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from statistics import mean, median

from harness import SPAWN, Case, center_cases, median_cases, recipe_cases, rg10_cases, table

import ihs_heuristic
import ihs_mip
from ihs_core import Problem
from ihs_core.support.clock import Progress

SETS = {"rg10": rg10_cases, "median": median_cases, "recipe": recipe_cases, "center": center_cases}
SEEDS, HIT = range(10), 1e-7


def run(method: str, problem: Problem, optimum: float, seed: int) -> tuple[float, float]:
    """The gap, and when it was reached. A run at the optimum is stopped: it cannot improve."""
    stopped = False

    def stop_at_optimum(point: Progress) -> None:
        nonlocal stopped
        if point.objective and point.objective <= optimum * (1 + HIT) and not stopped:
            stopped = True
            signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    limit = 1 if problem.n <= 50 else 5 if problem.n <= 100 else 30
    solve = getattr(ihs_heuristic, method)
    result = solve(problem, seed, time_limit=limit, progress=stop_at_optimum)
    return max(0, result.objective / optimum - 1), result.trace[-1].seconds


def optimum_of(case: Case) -> float:
    result = ihs_mip.solve(case.problem)
    assert result.status == "optimal" and result.objective
    case.check(result)
    return result.objective


def rows(name: str, pool: Executor) -> Iterator[list[object]]:
    cases = SETS[name]()
    optima = list(pool.map(optimum_of, cases))
    for method in ("vns", "hmsa", "hga"):
        gaps, times, hits = [], [], []
        for case, optimum in zip(cases, optima, strict=True):
            runs = list(pool.map(partial(run, method, case.problem, optimum), SEEDS))
            reached = [seconds for gap, seconds in runs if gap <= HIT]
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
            (row for name in sys.argv[1:] or SETS for row in rows(name, pool)),
        )


if __name__ == "__main__":
    main()
