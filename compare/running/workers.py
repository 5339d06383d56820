"""Where runs happen: here, in local processes, or on a cluster."""

import os
import signal
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import loky
import psutil

from ihs_core.support import cores
from ihs_core.support.cluster import connected
from ihs_core.support.errors import InputError, check_integer

from .process_cleanup import PATIENCE, is_alive, is_guard

JOBS_PER_CORE = 8  # more processes than this are surely a typing error
PARENT_CHECK_SECONDS = 0.5
GUARD_SECONDS = 3  # the longest wait for a guard to clean up
TASKS_PER_THREAD, LEAST_TASKS = 4, 64  # queued on a cluster, so that late workers find work too
SCRATCH = "IHS_SCRATCH"  # the environment variable that names the folder of a study's workers
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


Task = TypeVar("Task")
Answer = TypeVar("Answer")
Slot = Callable[[Callable[[Any], Any], Any], Future[Any]]  # starts a function on one argument


@dataclass
class Workers:
    """Each slot takes one task at a time. `deaths` are the errors that mean its process died."""

    slots: list[Slot]
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor,)

    def run(
        self, work: Callable[[Task], Answer], tasks: list[Task]
    ) -> Iterator[tuple[Task, Answer | None]]:
        """Each task as it finishes, with its answer, or ``None`` if it killed its process."""
        waiting, idle = deque(tasks), list(self.slots)
        busy: dict[Future[Answer], tuple[Slot, Task]] = {}
        while waiting or busy:
            while waiting and idle:
                slot, task = idle.pop(), waiting.popleft()
                busy[slot(work, task)] = slot, task
            done = wait(busy, return_when=FIRST_COMPLETED).done
            for future in sorted(done, key=lambda x: bool(x.exception())):  # so no answer is lost
                slot, task = busy.pop(future)
                idle.append(slot)
                died = isinstance(future.exception(), self.deaths)
                yield task, None if died else future.result()


def check_jobs(jobs: object) -> int:
    return check_integer("jobs", jobs, 1, JOBS_PER_CORE * (os.cpu_count() or 1))


def here() -> Workers:
    def submit(work: Callable[[Task], Answer], task: Task) -> Future[Answer]:
        future: Future[Answer] = Future()
        future.set_result(work(task))
        return future

    return Workers([submit])


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """In a worker it lies inside the study's own, which is removed even if the worker is killed."""
    return tempfile.TemporaryDirectory("", "ihs-", os.environ.get(SCRATCH), True)


def processes(count: int, stack: ExitStack) -> Workers:
    environment = _ONE_THREAD | {SCRATCH: stack.enter_context(scratch_folder())}
    environment[cores.VARIABLE] = str(max(1, cores.thread_count() // count))
    return Workers([stack.enter_context(_Process(environment)).submit for _ in range(count)])


@contextmanager
def cluster(address: str, journalled: bool) -> Iterator[Workers]:
    with connected(address) as dask:

        def submit(work: Callable[[Task], Answer], task: Task) -> Future[Answer]:
            return dask.submit(partial(_on_one_thread, work), task)

        try:
            room = max(LEAST_TASKS, TASKS_PER_THREAD * dask.threads())
            yield Workers([submit] * room, (dask.death,))
        except Exception as error:
            if not dask.is_loss(error):
                raise
            kept = "The journal has the finished runs, and the same command resumes from it."
            raise InputError(
                f"the Dask scheduler at {address} was lost. Start it again, with its workers. "
                + (kept if journalled else "To keep finished runs next time, add --journal.")
            ) from None


def _on_one_thread(work: Callable[[Task], Answer], task: Task) -> Answer:
    """Dask gives each of a worker's threads a run of its own."""
    with cores.limited(1):
        return work(task)


class _Process:
    """A pool of one process, so that a crash is blamed on the right task."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._pool: Any = None

    def submit(self, work: Callable[[Task], Answer], task: Task) -> Future[Answer]:
        try:
            if self._pool is not None:
                return self._pool.submit(work, task)
        except BrokenExecutor:
            self._pool.shutdown()
        self._pool = loky.ProcessPoolExecutor(
            1, initializer=_follow, initargs=(os.getpid(),), env=self._environment
        )
        self._pid = self._pool.submit(os.getpid)
        return self._pool.submit(work, task)

    def __enter__(self) -> "_Process":
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._pool is None:
            return
        if error is not None and self._pid.done() and not self._pid.exception():
            _kill(self._pid.result())
        self._pool.shutdown(kill_workers=error is not None)


def _kill(pid: int) -> None:
    """End a worker and its descendants. A guard ends by itself, once it has cleaned up."""
    with suppress(psutil.Error):
        worker = psutil.Process(pid)
        worker.suspend()
        family = worker.children(recursive=True)
        guards = [process for process in family if is_guard(process)]
        worker.kill()
        deadline = time.monotonic() + GUARD_SECONDS
        while any(map(is_alive, guards)) and time.monotonic() < deadline:
            time.sleep(PATIENCE)
        for process in family:
            with suppress(psutil.Error):
                process.kill()


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def exit_with_parent() -> None:
        with suppress(psutil.Error):
            watched = psutil.Process(parent)  # on Windows, os.getppid does not show its end
            while is_alive(watched):
                time.sleep(PARENT_CHECK_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
