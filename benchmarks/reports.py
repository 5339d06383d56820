"""A report on 500 nodes: the time of each step, and the size of each file."""

import tempfile
import time
from pathlib import Path

from harness import table, warm_up

import compare
import ihs_mip
import instances
from ihs_core import Problem
from ihs_heuristic import vns

NODES, SEARCH_SECONDS = 500, 5


def row(network: str, problem: Problem) -> list[object]:
    result, start = vns(problem, time_limit=SEARCH_SECONDS), time.perf_counter()
    answers = compare.report(result)
    str(answers)
    proven = (answers.failures["status"] == "optimal").sum()
    cells = [f"{time.perf_counter() - start:.1f}", f"{proven} of {problem.p}"]
    with tempfile.TemporaryDirectory() as folder:
        for file in (Path(folder) / f"report.{ending}" for ending in ("html", "xlsx")):
            start = time.perf_counter()
            answers.save(file)
            cells += [f"{time.perf_counter() - start:.1f}", f"{file.stat().st_size / 1e6:.1f}"]
    return [network, problem.p, *cells]


if __name__ == "__main__":
    warm_up(ihs_mip.solve, vns)
    networks = {
        "random": instances.generate_random(NODES),
        "tradeoff": instances.generate_tradeoff(NODES),
    }
    table(
        "network | p | summary, s | failures proven | page, s | MB | workbook, s | MB",
        (
            row(name, Problem(networks[name], p))
            for name, p in [("random", 10), ("random", 50), ("tradeoff", 10)]
        ),
    )
