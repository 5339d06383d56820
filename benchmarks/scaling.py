"""What more workers gain in one proof, and what stopping it costs.

Usage: python benchmarks/scaling.py [PART...], of workers, simulation and memory.
"""

import argparse
import heapq
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import NamedTuple

from distributed import LocalCluster
from harness import alone, table, tradeoff_cases, warm_up

import ihs_mip
from ihs_core import Problem, Result
from ihs_core.support.clock import SolveClock
from ihs_core.support.cluster import connected
from ihs_mip.designs.incumbent import Incumbent
from ihs_mip.exact.search import Search
from ihs_mip.exact.sharing.executors import ClusterExecutor, Executor
from ihs_mip.exact.sharing.settings import TASKS
from ihs_mip.exact.sharing.tasks import Outcome, Task

LONG = [("plane50", "link"), ("ap100", "link"), ("turkey81", "pair")]
WORKERS = (4, 8, 16, 32, 64)
PROBES, MEMORY_SECONDS = 50, 20


@cache
def case(name: str, choice: str, p: int = 6) -> Problem:
    key = name, p, choice
    return next(x for x in tradeoff_cases() if (x.instance.name, x.p, x.mode_choice) == key)


def proven(result: Result) -> float:
    assert result.status == "optimal"
    return result.seconds


@cache
def one_thread(name: str, choice: str) -> float:
    return proven(ihs_mip.solve(case(name, choice), threads=1))


def stopped_and_resumed(problem: Problem, stop: float) -> float:
    """The time on the wall, which includes writing and reading the file."""
    with tempfile.TemporaryDirectory() as folder:
        start, file = time.perf_counter(), Path(folder) / "proof"
        ihs_mip.solve(problem, threads=2, checkpoint=file, time_limit=stop)
        proven(ihs_mip.solve(problem, threads=2, checkpoint=file))
        return time.perf_counter() - start


def workers(address: str) -> Iterator[list[object]]:
    for name, choice in LONG:
        problem, one = case(name, choice), one_thread(name, choice)
        two = proven(ihs_mip.solve(problem, threads=2))
        dask = proven(ihs_mip.solve(problem, scheduler=address))
        ratios = one / two, one / dask, stopped_and_resumed(problem, two / 2) / two
        yield [name, choice, f"{one:.1f}", *(f"{ratio:.2f}" for ratio in ratios)]


class Recorded(NamedTuple):
    seconds: float
    needs: set[int]  # the tasks that made its parts


class Recorder(Executor):
    """It is handed tasks as a large cluster would be, and does them one at a time."""

    effort, batch = ClusterExecutor.effort, ClusterExecutor.batch

    def __init__(self) -> None:
        super().__init__(1)
        self.tasks: list[Recorded] = []
        self._makers: dict[
            int, tuple[int, object]
        ] = {}  # the part is kept, so its id is not reused

    def update_size(self, spent: float) -> None:
        self.size = TASKS.per_thread * max(WORKERS)

    def submit(self, task: Task) -> Future[Outcome]:
        start, done = time.perf_counter(), Future[Outcome]()
        done.set_result(outcome := task.run(self._worker, self._clock, lambda: None))
        given = map(id, (*task.parts.regions, *task.parts.boxes))
        needs = {self._makers[part][0] for part in given if part in self._makers}
        for part in (*outcome.left.regions, *outcome.left.boxes):
            self._makers[id(part)] = len(self.tasks), part
        self.tasks.append(Recorded(time.perf_counter() - start, needs))
        return done


def replay(tasks: list[Recorded], count: int, overhead: float) -> float:
    """When the last task ends. The client sends one task at a time, in the recorded order."""
    free, ends, sent = [0.0] * count, list[float](), 0.0
    for task in tasks:
        sent = max([sent, *(ends[need] for need in task.needs)]) + overhead
        ends.append(max(sent, heapq.heappop(free)) + task.seconds)
        heapq.heappush(free, ends[-1])
    return max(ends)


def task_overhead(address: str) -> float:
    """The time for each of many tasks that do nothing."""
    with connected(address) as cluster:
        times = []
        for _ in range(3):
            start = time.perf_counter()
            for future in [cluster.submit(abs, 0) for _ in range(PROBES)]:
                future.result()
            times.append((time.perf_counter() - start) / PROBES)
    return statistics.median(times)


def simulation(address: str) -> Iterator[list[object]]:
    overhead = task_overhead(address)
    for name, choice in LONG:
        crisp, executor, one = case(name, choice).crisp, Recorder(), one_thread(name, choice)
        Search(crisp, Incumbent(crisp), SolveClock(None), executor).run()
        shares = (one / count / replay(executor.tasks, count, overhead) for count in WORKERS)
        yield [name, choice, len(executor.tasks), *(f"{share:.0%}" for share in shares)]
    print(f"\nA task costs {1000 * overhead:.1f} ms.")


def limited(problem: Problem, threads: int) -> Result:
    return ihs_mip.solve(problem, threads=threads, time_limit=MEMORY_SECONDS)


def memory() -> Iterator[list[object]]:
    for choice in ("pair", "link"):
        peaks = (alone(limited, case("noisy100", choice), threads)[1] for threads in (2, 10))
        yield [choice, *(f"{peak:.0f}" for peak in peaks)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*", default=["workers", "simulation", "memory"])
    parts = parser.parse_args().parts
    warm_up(ihs_mip.solve)
    private = {"host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=2, threads_per_worker=1, **private) as dask:
        address = dask.scheduler_address
        ihs_mip.solve(case("ap50", "link"), scheduler=address)  # to load the workers' code
        if "workers" in parts:
            heading = "network | mode choice | 1 thread, s | 2 threads | 2 Dask workers | resumed"
            table(heading, workers(address))
        if "simulation" in parts:
            heading = " | ".join(["network | mode choice | tasks", *map(str, WORKERS)])
            table(heading, simulation(address))
    if "memory" in parts:
        table("mode choice | MB with 2 threads | with 10", memory())
