"""Writing and checking certificates, beside the plain proof in the same run.

Usage: python benchmarks/certificates.py [PART...], of rg10, median, tradeoff and others.
"""

import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from harness import center_cases, hub_cases, median_cases, rg10_cases, table, tradeoff_cases

import ihs_mip
import instances
from ihs_core import Problem
from ihs_core.storage.crisp_file import crisp_json
from ihs_mip.certificates.checker import check

LIMIT = 180
HEADING = "cases | certified | plain, s | with a certificate, s | checking, s | MB"


def measured(problem: Problem, file: Path) -> list[float]:
    plain, start = ihs_mip.solve(problem), time.perf_counter()
    ihs_mip.solve(problem, certificate=file, time_limit=LIMIT)
    written = time.perf_counter()
    proof = check(crisp_json(problem), file)
    assert plain.objective is not None and proof.bound <= plain.objective
    seconds = plain.seconds, written - start, time.perf_counter() - written
    return [proof.optimal, *seconds, file.stat().st_size / 1e6]


def row(name: str, problems: Iterable[Problem], file: Path) -> list[object]:
    """Each figure is the largest of its cases."""
    figures = np.array([measured(problem, file) for problem in problems])
    certified = f"{figures[:, 0].sum():.0f} of {len(figures)}"
    return [name, certified, *(f"{x:.2f}" for x in figures.max(axis=0)[1:])]


def sets(part: str) -> Iterator[tuple[str, list[Problem]]]:
    if part == "rg10":
        for choice in ("pair", "link"):
            yield f"rg10, {choice}", [x.problem.replace(mode_choice=choice) for x in rg10_cases()]
    if part == "median":
        problems = [case.problem for case in median_cases()]
        yield "AP median, up to 50 nodes", [x for x in problems if x.n <= 50]
        yield "AP median, 100 nodes", [x for x in problems if x.n == 100]
    if part == "tradeoff":
        for x in tradeoff_cases():
            if x.p == 4 and x.mode_choice == "pair" and x.n <= 50:
                yield f"{x.instance.name}, p 4, pair", [x]
    if part == "others":
        yield "AP center, up to 50 nodes", [x.problem for x in center_cases() if x.problem.n <= 50]
        yield "Capacities, up to 50 nodes", [x.case.problem for x in hub_cases(10, 50)]
        for x in tradeoff_cases():
            if (x.instance.name, x.p, x.mode_choice) in (
                ("cab25", 4, "link"),
                ("ap100", 4, "pair"),
            ):
                yield f"{x.instance.name}, p 4, {x.mode_choice}", [x]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file, parts = (
            Path(folder) / "proof",
            sys.argv[1:] or ["rg10", "median", "tradeoff", "others"],
        )
        for weight in (0.5, 1):  # to compile or load the inner loops
            measured(Problem(instances.generate_tradeoff(25), 4, weight=weight), file)
        table(HEADING, (row(name, cases, file) for part in parts for name, cases in sets(part)))
