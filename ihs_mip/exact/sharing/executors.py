"""Who does the tasks of a proof: the threads of this process, or the workers of a cluster."""

import contextvars
import logging
import math
import pickle
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from ihs_core.support.arrays import Ints
from ihs_core.support.clock import SolveClock
from ihs_core.support.cluster import Cluster
from ihs_mip.designs.front import Front
from ihs_mip.designs.incumbent import Incumbent

from .settings import TASKS
from .tasks import Outcome, Task, WorkerState

T = TypeVar("T")
log = logging.getLogger("ihs.proof")


class ExecutorLost(Exception):
    """No more tasks can be done. The message says why."""


class Executor:
    """Threads. A single one is the caller's own, which does each task as it is submitted."""

    effort, grace = TASKS.thread_effort, math.inf
    batch = 1  # the most regions in one task

    def __init__(self, threads: int) -> None:
        self.threads, self.size = threads, 1  # `size` tasks may be out at once

    def begin(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> None:
        self._worker, self._clock, self._moved = worker, clock.part(math.inf), moved
        self._pool = ThreadPoolExecutor(self.threads)

    def update_size(self, spent: float) -> None:
        """Renew `size`, once the proof has taken this much effort."""
        crisp = self._worker.crisp
        # With weight 0 many designs tie, and one thread makes the choice among them repeatable.
        large = len(crisp.access) >= TASKS.threaded_nodes and crisp.weight
        self.size = self.threads if large or spent >= TASKS.alone_effort else 1

    def submit(self, task: Task) -> Future[Outcome]:
        if self.size > 1:
            run = contextvars.copy_context().run
            return self._pool.submit(run, task.run, self._worker, self._clock, _nothing)
        done: Future[Outcome] = Future()
        done.set_result(task.run(self._worker, self._clock, self._moved))
        return done

    def outcome(self, done: Future[Outcome]) -> Outcome | None:
        """``None`` if the task was not done after all."""
        return done.result()

    def end(self) -> None:
        self._clock.end()
        self._pool.shutdown()


class ClusterExecutor(Executor):
    """Dask places the tasks, and repeats those of a worker that dies."""

    effort, grace, batch = TASKS.cluster_effort, TASKS.grace_seconds, 4

    def __init__(self, cluster: Cluster) -> None:
        super().__init__(1)
        self._cluster, self._counted, self._deaths = cluster, -math.inf, 0
        self._proof, self._workers = secrets.token_hex(), 1

    def begin(self, worker: WorkerState, clock: SolveClock, moved: Callable[[], None]) -> None:
        super().begin(worker, clock, moved)
        self._crisp = self._cluster.share(pickle.dumps(worker.crisp))

    def update_size(self, spent: float) -> None:
        if time.monotonic() < self._counted + TASKS.count_seconds:
            return
        before, self._workers = self._workers, self._unless_lost(self._cluster.threads)
        if before and not self._workers:
            log.warning("The cluster has no worker left. The proof goes on when one joins.")
        self.size, self._counted = TASKS.per_thread * max(self._workers, 1), time.monotonic()

    def submit(self, task: Task) -> Future[Outcome]:
        best = self._worker.best
        tolerance = best.tolerance if isinstance(best, Front) else None
        request = _Request(self._proof, task, best.designs, tolerance, self._clock.remaining)
        return self._unless_lost(lambda: self._cluster.submit(_do, request, self._crisp))

    def outcome(self, done: Future[Outcome]) -> Outcome | None:
        if not isinstance(done.exception(), self._cluster.death):
            return self._unless_lost(done.result)
        self._deaths += 1
        if self._deaths > TASKS.most_deaths:
            raise ExecutorLost("The cluster's workers keep dying, perhaps for lack of memory.")
        return None

    def _unless_lost(self, call: Callable[[], T]) -> T:
        try:
            return call()
        except Exception as error:
            if self._cluster.is_loss(error):
                raise ExecutorLost("The Dask scheduler was lost.") from None
            raise


class _Request(NamedTuple):
    proof: str
    task: Task
    designs: Ints  # the incumbent, which so reaches every worker
    tolerance: float | None  # if it is a front
    seconds: float


_worker_states: dict[str, WorkerState] = {}
_lock = threading.Lock()


def _do(request: _Request, pickled_crisp: bytes) -> Outcome:
    """This runs on a worker of the cluster."""
    clock = SolveClock(request.seconds if request.seconds < math.inf else None)
    with _lock:
        if (worker := _worker_states.pop(request.proof, None)) is None:
            crisp = pickle.loads(pickled_crisp)
            best = (
                Incumbent(crisp) if request.tolerance is None else Front(crisp, request.tolerance)
            )
            worker = WorkerState(crisp, best, clock)
        _worker_states[request.proof] = worker
        for proof in [*_worker_states][: -TASKS.kept_proofs]:
            del _worker_states[proof]
    worker.best.offer_all(request.designs)
    return request.task.run(worker, clock, _nothing)._replace(designs=worker.best.designs)


def _nothing() -> None:
    """Only the thread of the search itself reports progress."""
