"""A developer's check: this version beside the last release, case by case in one run.

Usage: python benchmarks/release.py [PART...] [--limit S] [--release-limit S] [--only PATTERN].
The parts are tradeoff, asymmetric, published and heuristics. The pattern picks cases of the first
two, as in "50 6 link".
The release is taken from the history of this repository.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from harness import (
    RELEASE,
    ROOT,
    asymmetric_cases,
    center_cases,
    data_file,
    known,
    median_cases,
    recipe_cases,
    rg10_cases,
    table,
    tradeoff_cases,
    unpack,
)

import instances
from ihs_core import Problem

REPEATS, REPEAT_SECONDS = 7, 2


class Outcome(NamedTuple):
    status: str
    objective: float
    bound: float
    seconds: float
    megabytes: float  # the most that the process has held so far

    def __str__(self) -> str:
        gap = 1 - self.bound / self.objective
        return f"{self.seconds:.1f} s" if self.status == "optimal" else f"gap {gap:.1%}"


class Prover:
    """One version of the toolkit, in a process of its own."""

    def __init__(self, source: Path, limit: float, folder: Path) -> None:
        self.limit, self.file = limit, folder / "instance.json"
        self.process = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("prover.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(source)},
            text=True,
        )
        self(Problem(instances.generate_tradeoff(30), 4, mode_choice="link"))  # to load its code

    def __call__(self, problem: Problem, method: str = "exact") -> Outcome:
        assert self.process.stdin and self.process.stdout
        instances.save(problem.instance, self.file)
        request = str(self.file), problem.parameters, self.limit, method
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return Outcome(*json.loads(self.process.stdout.readline()))


def compared(cases: list[Problem], new: Prover, old: Prover) -> Iterator[list[object]]:
    for problem in cases:
        ours, theirs = new(problem), old(problem)
        if ours.bound > theirs.objective * (1 + 1e-9) or theirs.bound > ours.objective * (1 + 1e-9):
            sys.exit(f"{problem}: one version's bound is above the other's design")
        quicker = ours.status == "optimal" and ours.seconds < theirs.seconds
        shown = quicker or ours.status == theirs.status == "optimal"
        ratio = (
            f"{'' if theirs.status == 'optimal' else 'over '}{theirs.seconds / ours.seconds:.1f}"
        )
        case = problem.instance.name, problem.p, problem.mode_choice
        yield [*case, f"{ours.objective:.5f}", ours, theirs, ratio * shown]
    print(f"\nPeak memory: {ours.megabytes:.0f} MB, and {theirs.megabytes:.0f} MB in the release.")


def cab_cases() -> list[Problem]:
    network = instances.load(data_file("real/cab25_long.txt"))
    rows = known("cab25_median")
    return [
        Problem(network, int(row["p"]), weight=1, discount=float(row["discount"])) for row in rows
    ]


def least_seconds(problem: Problem, *provers: Prover) -> np.ndarray:
    """Each prover's best time. Short proofs are repeated, as one pause would swamp them."""
    runs: list[list[float]] = []
    while len(runs) < REPEATS and np.sum(runs) < REPEAT_SECONDS:
        runs.append([prover(problem).seconds for prover in provers])
    return np.min(runs, axis=0)


def published(new: Prover, old: Prover) -> Iterator[list[object]]:
    sets = {
        "rg10": rg10_cases,
        "median": median_cases,
        "center": center_cases,
        "recipe": recipe_cases,
    }
    problems = {name: [case.problem for case in cases()] for name, cases in sets.items()}
    for name, cases in (problems | {"CAB": cab_cases()}).items():
        ours, theirs = np.array([least_seconds(case, new, old) for case in cases]).T
        speed = f"{theirs.sum() / ours.sum():.2f}", f"{(theirs / ours).min():.2f}"
        yield [name, len(cases), f"{ours.sum():.1f}", f"{theirs.sum():.1f}", *speed]


def heuristics(new: Prover, old: Prover) -> Iterator[list[object]]:
    """With the same seed, both must find the same design."""
    cases = [case for case in tradeoff_cases() if (case.n, case.p) == (25, 4)]
    cases += [
        case.problem for case in median_cases() if (case.problem.n, case.problem.p) == (50, 5)
    ]
    for method in ("hmsa", "hga", "vns"):
        runs = [[(new(x, method), old(x, method)) for x in cases] for _ in range(REPEATS)]
        assert all(ours.objective == theirs.objective for ours, theirs in runs[0])
        times = [[[outcome.seconds for outcome in pair] for pair in run] for run in runs]
        ours, theirs = np.min(times, axis=0).sum(axis=0)
        yield [method, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["tradeoff", "asymmetric", "published"])
    parser.add_argument("--limit", type=float, default=60)
    parser.add_argument("--release-limit", type=float, default=60)
    parser.add_argument("--only", default="")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = unpack(RELEASE, Path(name))
        new, old = Prover(ROOT, given.limit, folder), Prover(folder, given.release_limit, folder)
        for part in given.parts:
            if part == "published":
                heading = "set | cases | seconds | release | times as fast | in its worst case"
                table(heading, published(new, old))
            elif part == "heuristics":
                table("method | seconds | release | times as fast", heuristics(new, old))
            else:
                cases = {"tradeoff": tradeoff_cases, "asymmetric": asymmetric_cases}[part]()
                cases = [
                    c
                    for c in cases
                    if re.search(given.only, f"{c.instance.name} {c.p} {c.mode_choice}")
                ]
                heading = "network | p | mode choice | objective | exact | release | times as fast"
                table(heading, compared(cases, new, old))


if __name__ == "__main__":
    main()
