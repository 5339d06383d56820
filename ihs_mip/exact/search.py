"""The main loop of the exact method: hand out tasks, take them back, report, and save."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, wait

from ihs_core.crisp.arrays import Crisp
from ihs_core.support.clock import SolveClock
from ihs_core.support.compiling.waiting import Abandoned
from ihs_core.support.cores import thread_count
from ihs_mip.designs.incumbent import Incumbent

from .sharing.checkpoint import Checkpoint
from .sharing.crews import Crew, CrewLost
from .sharing.plan import Plan
from .sharing.tasks import Outcome, Task, Workshop

POLL_SECONDS = 0.1


class Search:
    """`notes` says what the user must know about how the search ended."""

    def __init__(
        self,
        crisp: Crisp,
        best: Incumbent,
        clock: SolveClock,
        crew: Crew | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.best, self.clock, self.checkpoint = best, clock, checkpoint
        self.crew, self.shop = crew or Crew(thread_count()), Workshop(crisp, best, clock)
        state = checkpoint.state if checkpoint else None
        self.plan = Plan(self.shop, clock, state, resumable=bool(checkpoint))
        self.running: dict[Future[Outcome], Task] = {}
        self.notes: list[str] = []

    def run(self) -> float:
        """Improve the incumbent, and return a lower bound on every design's objective."""
        self.crew.begin(self.shop, self.clock, self._report)
        try:
            self.best.construct(self.clock)
            self._work()
        except CrewLost as loss:
            self.notes.append(f"{loss} The design and the bound are the best that were reached.")
        except Abandoned:  # Ctrl-C while compiling; the task that waited is still accounted for
            pass
        finally:
            self.crew.end()
        self._report()
        if self.checkpoint:
            self.checkpoint.save(self.plan.state())
            going_on = "" if self.plan.done else "The same command goes on from the checkpoint."
            self.notes += filter(None, [self.checkpoint.fault or going_on])
        return self.plan.bound

    def _work(self) -> None:
        plan, crew = self.plan, self.crew
        while not plan.done and not self.clock.expired:
            crew.muster(plan.effort)
            while len(self.running) < crew.size and (task := plan.next(crew)):
                self.running[crew.submit(task)] = task
            self._collect()
            if self.checkpoint and self.checkpoint.due:
                self.checkpoint.save(plan.state())
        last_call = time.monotonic() + crew.grace
        while self.running and not plan.done and time.monotonic() < last_call:
            self._collect()

    def _collect(self) -> None:
        done = wait(self.running, POLL_SECONDS, FIRST_COMPLETED).done
        for future in [future for future in self.running if future in done]:
            task = self.running.pop(future)
            self.plan.take(task, self.crew.outcome(future) or Outcome(0.0, task.parts))
        self._report()

    def _report(self) -> None:
        bound = self.plan.bound
        self.clock.record(self.plan.explored, self.best.objective, bound)
