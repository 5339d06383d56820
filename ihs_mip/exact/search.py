"""The main loop of the exact method: hand out tasks, take them back, report, and save."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, wait

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling.waiting import Abandoned
from ihs_core.support.cores import thread_count
from ihs_mip.designs.incumbent import Incumbent

from .sharing.checkpoint import Checkpoint
from .sharing.executors import Executor, ExecutorLost
from .sharing.scheduler import Scheduler
from .sharing.tasks import Outcome, Task, WorkerState

POLL_SECONDS = 0.1


class Search:
    """`notes` says what the user must know about how the search ended."""

    def __init__(
        self,
        crisp: Crisp,
        best: Incumbent,
        clock: SolveClock,
        executor: Executor | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.best, self.clock, self.checkpoint = best, clock, checkpoint
        self.executor = executor or Executor(thread_count())
        self.worker = WorkerState(crisp, best, clock)
        state = checkpoint.state if checkpoint else None
        self.scheduler = Scheduler(self.worker, clock, state, resumable=bool(checkpoint))
        self.running: dict[Future[Outcome], Task] = {}
        self.notes: list[str] = []

    def run(self) -> float:
        """Improve the incumbent, and return a lower bound on every design's objective."""
        self.executor.begin(self.worker, self.clock, self._report)
        try:
            self.best.construct(self.clock)
            self._work()
        except ExecutorLost as loss:
            self.notes.append(f"{loss} The design and the bound are the best that were reached.")
        except Abandoned:  # Ctrl-C while compiling; the task that waited is still accounted for
            pass
        finally:
            self.executor.end()
        self._report()
        if self.checkpoint:
            self.checkpoint.save(self.scheduler.state())
            if self.checkpoint.fault or not self.scheduler.done:
                going_on = "The same command goes on from the checkpoint."
                self.notes.append(self.checkpoint.fault or going_on)
        return self.scheduler.bound

    def _work(self) -> None:
        scheduler, executor = self.scheduler, self.executor
        while not scheduler.done and not self.clock.expired:
            executor.update_size(scheduler.effort)
            while len(self.running) < executor.size and (task := scheduler.next(executor)):
                self.running[executor.submit(task)] = task
            self._collect()
            if self.checkpoint and self.checkpoint.due:
                self.checkpoint.save(scheduler.state())
        last_call = time.monotonic() + executor.grace
        while self.running and not scheduler.done and time.monotonic() < last_call:
            self._collect()

    def _collect(self) -> None:
        done = wait(self.running, POLL_SECONDS, FIRST_COMPLETED).done
        for future in [future for future in self.running if future in done]:
            task = self.running.pop(future)
            self.scheduler.take(task, self.executor.outcome(future) or Outcome(0.0, task.parts))
        self._report()

    def _report(self) -> None:
        bound = self.scheduler.bound
        self.clock.record(self.scheduler.explored, self.best.objective, bound)
