"""Proofs of the whole Pareto front, beside a plain loop that lowers max_time.

Usage: python benchmarks/fronts.py [PART...] [--limit S] [--only PATTERN] [--no-loop].
The parts are whole, tolerance and published. The pattern picks cases, as in "50 pair".
"""

import argparse
import csv
import re
import time
from collections.abc import Iterator

import numpy as np
from harness import ap, data_file, table, tradeoff_cases, warm_up

import ihs_mip
import instances
from ihs_core import Problem
from ihs_mip.fronts import ProvenFront, prove_front

TOLERANCE = 0.005
STEP = 1e-8  # the share by which the loop lowers the time
LOOP_FACTOR = 3.5  # the loop is stopped once it has taken this many times as long as the search,
LOOP_SECONDS = 6.0  # but not before this


def cases(only: str) -> Iterator[tuple[str, Problem]]:
    found = [(f"{x.instance.name} | {x.mode_choice}", x) for x in tradeoff_cases() if x.p == 4]
    found.append(("ap100, p 5 | one mode", Problem(ap("100.3"), 5)))
    return (case for case in found if re.search(only, case[0].replace(" |", "")))


def outcome(front: ProvenFront) -> str:
    return f"{front.seconds:.1f}" if front.complete else f"gap {front.gap:.1%}"


def loop(problem: Problem, front: ProvenFront) -> list[object]:
    """How far it gets. Each of its designs must be on the front, or be slower at the same cost."""
    limit, start = max(LOOP_SECONDS, LOOP_FACTOR * front.seconds), time.perf_counter()
    points = np.array([(result.cost, result.time) for result in front.results])
    cap, passed = None, 0
    while (left := limit - (time.perf_counter() - start)) > 0:
        result = ihs_mip.solve(problem.replace(weight=1, max_time=cap), time_limit=left)
        if result.status != "optimal" or result.time is None:
            break
        cap, within = result.time * (1 - STEP), points[:, 1] <= result.time * (1 + STEP)
        assert not front.complete or np.isclose(result.cost or 0, points[within, 0].min(), 1e-7)
        passed = int((points[:, 1] > cap).sum())
    seconds, more = time.perf_counter() - start, "" if result.status == "infeasible" else "over "
    return [passed, f"{more}{seconds:.1f}", f"{more}{seconds / front.seconds:.1f}"]


def whole(only: str, limit: float, with_loop: bool) -> Iterator[list[object]]:
    for name, problem in cases(only):
        front = prove_front(problem, time_limit=limit)
        yield [
            name,
            len(front.results),
            outcome(front),
            *(loop(problem, front) if with_loop else ()),
        ]


def tolerant(only: str, limit: float) -> Iterator[list[object]]:
    for name, problem in cases(only):
        front = prove_front(problem, tolerance=TOLERANCE, time_limit=limit)
        yield [name, len(front.results), outcome(front)]


def published() -> Iterator[list[object]]:
    """The fronts of the CAB data under multiple allocation, which were found by enumeration."""
    cab = instances.load(data_file("real/cab25_long.txt"))
    with data_file("optima/cab25_fronts.csv").open() as file:
        rows = list(csv.DictReader(file))
    for p, discount in dict.fromkeys((row["p"], row["discount"]) for row in rows):
        problem = Problem(cab, int(p), discount=float(discount), allocation="multiple")
        front, flow = prove_front(problem), problem.crisp.flow.sum()
        known = [
            (x["cost_per_unit"], x["time"])
            for x in rows
            if (x["p"], x["discount"]) == (p, discount)
        ]
        found = [((result.cost or 0) / flow, result.time) for result in front.results]
        np.testing.assert_allclose(np.array(found), np.array(known, float), atol=1e-4)
        yield [p, discount, len(found), outcome(front)]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["published", "whole", "tolerance"])
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--only", default="")
    parser.add_argument("--no-loop", action="store_true")
    given = parser.parse_args()
    warm_up(ihs_mip.solve, lambda problem: prove_front(problem).results[0])
    heading = "network | modes by | points | seconds"
    for part in given.parts:
        if part == "published":
            table("p | discount | points | seconds", published())
        elif part == "whole":
            rows = whole(given.only, given.limit, not given.no_loop)
            table(f"{heading} | points of the loop | its seconds | times as fast", rows)
        else:
            table(heading, tolerant(given.only, given.limit))


if __name__ == "__main__":
    main()
