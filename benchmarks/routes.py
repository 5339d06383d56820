"""Proofs with handling, direct lanes, deadlines and an own cost of a route.

Usage: python benchmarks/routes.py [PART...] [--limit S] [--only PATTERN] [--mode-choice link].
The parts are tradeoff, coverage, own, tight and vns. The pattern picks cases, as in "50 direct".
"""

import argparse
import re
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from harness import (
    against_tight,
    alone,
    data_file,
    known,
    outcome,
    searched,
    table,
    tradeoff_cases,
    warm_up,
)

import ihs_mip
import instances
from ihs_core import Problem, Result, Route

HANDLING_SHARE, CHANGE_SHARE = 0.15, 0.03  # of the mean cost and time of a road link
DIRECT_FACTOR = 1.2
DEADLINE_SHARE = 0.7  # of the longest time in the optimum without these options
LATE_SHARE = 0.5  # of the mean cost of a road link
COVERED_QUANTILE = 0.7  # of the direct times, as the deadline on the large networks


def variants(plain: Problem, longest: float) -> dict[str, dict[str, Any]]:
    """Hubs differ in their handling by a factor of up to three."""
    road, uneven = plain.instance.modes[0], np.random.default_rng(0).uniform(0.5, 1.5, plain.n)
    cost, hours = float(np.mean(road.cost.center.mean)), float(np.mean(road.time.center.mean))
    changes = [
        (x.name, CHANGE_SHARE * cost, CHANGE_SHARE * hours) for x in plain.instance.modes[1:]
    ]
    each: dict[str, dict[str, Any]] = {
        "handling": {
            "handling_cost": HANDLING_SHARE * cost * uneven,
            "handling_time": HANDLING_SHARE * hours * uneven,
            "mode_change": changes,
        },
        "direct": {"direct": DIRECT_FACTOR},
        "late": {"deadline": DEADLINE_SHARE * longest, "late_cost": LATE_SHARE * cost},
    }
    return each | {"all": {key: x for options in each.values() for key, x in options.items()}}


def cases(only: str, mode_choice: str) -> Iterator[tuple[str, Problem, Result]]:
    """Each with its name, and the optimum without its options."""
    for plain in tradeoff_cases():
        name = plain.instance.name
        kinds = [x for x in ("handling", "direct", "late", "all") if re.search(only, f"{name} {x}")]
        if (plain.p, plain.mode_choice) == (4, mode_choice) and kinds:
            before = ihs_mip.solve(plain)
            options = variants(plain, before.time or 0)
            yield from ((f"{name} | {x}", plain.replace(**options[x]), before) for x in kinds)


def tradeoff(only: str, mode_choice: str, limit: float, with_vns: bool) -> Iterator[list[object]]:
    for name, problem, before in cases(only, mode_choice):
        result = ihs_mip.solve(problem, time_limit=limit)
        assert result.design and before.design and result.objective
        moved = int((result.design.hub_of != before.design.hub_of).sum())
        row: list[object] = [name, f"{result.objective:.4f}", moved, outcome(result)]
        yield [*row, searched(problem, result.objective)] if with_vns else row


def covered(result: Result) -> float:
    return 100 * (1 - (result.cost or 0) / result.problem.crisp.flow.sum())


def coverage(only: str, limit: float) -> Iterator[list[object]]:
    cab = instances.load(data_file("real/cab25_long.txt"))
    for row in known("cab25_coverage") if re.search(only, "cab25 multiple") else ():
        options: dict[str, Any] = {key: float(row[key]) for key in ("p", "discount", "deadline")}
        result = ihs_mip.solve(Problem(cab, **options, coverage=True, allocation="multiple"))
        assert abs(covered(result) - float(row["percent_covered"])) < 1e-4
        yield ["cab25", row["p"], "multiple", f"{covered(result):.3f}", outcome(result)]
    for name in ("turkey81", "ap100"):
        network = instances.load(name)
        deadline = float(np.quantile(network.modes[0].time.center.mean, COVERED_QUANTILE))
        for allocation in (x for x in ("single", "multiple") if re.search(only, f"{name} {x}")):
            options = {"deadline": deadline, "coverage": True, "allocation": allocation}
            result = ihs_mip.solve(Problem(network, 5, discount=0.75, **options), time_limit=limit)
            yield [name, 5, allocation, f"{covered(result):.3f}", outcome(result)]


def slow_is_dear(route: Route) -> Any:
    return route.cost * (1 + (route.time / 30) ** 2)


def with_own_cost(problem: Problem, limit: float) -> tuple[float, str]:
    warm_up(ihs_mip.solve)
    start, own = time.perf_counter(), problem.replace(route_cost=slow_is_dear)
    result = ihs_mip.solve(own, time_limit=limit)
    return time.perf_counter() - start, result.status


def own(limit: float) -> Iterator[list[object]]:
    for problem in tradeoff_cases():
        if (problem.n, problem.p, problem.mode_choice) == (50, 4, "pair"):
            (seconds, status), megabytes = alone(with_own_cost, problem, limit)
            yield [problem.instance.name, status, f"{seconds:.1f}", f"{megabytes:.0f}"]


def with_all_three(plain: Problem) -> Problem:
    return plain.replace(**variants(plain, ihs_mip.solve(plain).time or 0)["all"])


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["vns", "coverage", "own", "tight"])
    parser.add_argument("--limit", type=float)
    parser.add_argument("--only", default="")
    parser.add_argument("--mode-choice", default="pair")
    given = parser.parse_args()
    warm_up(ihs_mip.solve)
    limit, heading = given.limit or 60, "network | options | objective | nodes moved | exact"
    for part in given.parts:
        if part in ("tradeoff", "vns"):
            rows = tradeoff(given.only, given.mode_choice, limit, with_vns=part == "vns")
            table(f"{heading} | gap of vns" if part == "vns" else heading, rows)
        elif part == "coverage":
            rows = coverage(given.only, given.limit or 300)
            table("network | p | allocation | % covered | exact", rows)
        elif part == "own":
            table("network | status | seconds, with the table | MB", own(limit))
        else:
            against_tight(with_all_three, limit)


if __name__ == "__main__":
    main()
