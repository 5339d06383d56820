"""Running a compiled search in its own thread, while this one watches the clock and Ctrl-C.

The search polls one flag and logs each new best objective. Its course therefore depends on its
seed alone, and it stops within one step of being told to.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ihs_core.support.arrays import Floats, Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling import inlined
from ihs_core.support.compiling.waiting import Abandoned

from .archive import NO_ARCHIVE, Archive

POLL_SECONDS = 0.002
LOG_ROWS = 2**14


class Monitor(NamedTuple):
    stop: Ints  # one flag
    logged: Ints  # how many rows were ever logged
    log: Floats  # a ring of (step, objective)
    archive: Archive = NO_ARCHIVE


@inlined
def stopped(monitor: Monitor) -> bool:
    return monitor.stop[0] != 0


@inlined
def log_best(monitor: Monitor, step: int, objective: float) -> None:
    row = monitor.logged[0] % len(monitor.log)
    monitor.log[row, 0], monitor.log[row, 1] = step, objective
    monitor.logged[0] += 1


def run_on_clock(
    clock: SolveClock, search: Callable[..., None], *arguments: Any, archive: Archive = NO_ARCHIVE
) -> None:
    """Call ``search(monitor, *arguments)`` until it returns or the clock expires."""
    monitor = Monitor(
        np.zeros(1, np.int64), np.zeros(1, np.int64), np.empty((LOG_ROWS, 2)), archive
    )
    monitor.stop[0], seen, done = clock.expired, 0, False
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(search, monitor, *arguments)
        try:
            while not done:
                done = bool(wait([running], POLL_SECONDS).done)
                monitor.stop[0], logged = clock.expired, int(monitor.logged[0])
                for row in range(max(seen, logged - LOG_ROWS), logged):
                    step, objective = monitor.log[row % LOG_ROWS]
                    clock.record(int(step), objective)
                seen = logged
        finally:
            monitor.stop[0] = 1
    with suppress(Abandoned):
        running.result()
