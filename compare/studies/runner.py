"""Getting tasks done: from memory, from the journal, or by workers."""

import logging
from collections.abc import Iterable
from contextlib import ExitStack

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from compare.running import workers
from compare.running.methods import Method
from compare.running.run_record import Run
from compare.running.tasks import Task
from ihs_core.support.files import PathName
from ihs_core.support.markup import plain

from .journal import Journal
from .references import execute

log = logging.getLogger("ihs.study")


class Runner(ExitStack):
    """It does no task twice. Its workers start when first needed, and end when it is left."""

    def __init__(
        self,
        methods: list[Method],
        jobs: int,
        scheduler: str | None,
        journal: PathName | None,
        progress: bool,
    ) -> None:
        super().__init__()
        self._jobs, self._scheduler, self._shown = workers.check_jobs(jobs), scheduler, progress
        self._imported = any(isinstance(x.source, str) and ":" in x.source for x in methods)
        self._journal = None if journal is None else Journal(journal)
        self._done = dict(self._journal.runs) if self._journal else {}
        self._pool: workers.Workers | None = None
        self._explained: set[str] = set()

    def __getitem__(self, task: Task) -> Run:
        return self._done[task.key]

    def skip(self, task: Task, status: str) -> None:
        """Count a task as done, without a line in the journal."""
        self._done[task.key] = task.record(status)

    def do(self, tasks: Iterable[Task], what: str) -> None:
        wanted = {task.key: task for task in tasks}
        missing = [task for key, task in wanted.items() if key not in self._done]
        if not missing:
            return
        with _bar(self._shown) as bar:
            counter = bar.add_task(what, total=len(wanted), completed=len(wanted) - len(missing))
            for task, run in self._workers().run(execute, missing):
                # A dead process is not journalled: the cause may lie outside the method.
                if run and self._journal:
                    self._journal.append(run)
                self._done[task.key] = run or task.record("crashed", error="its process died")
                bar.advance(counter)
                if run and run.traceback and run.method not in self._explained:
                    self._explained.add(run.method)
                    lines = "\n".join(map(plain, run.traceback.splitlines()))
                    failure = "%s failed with seed %s, on %s:\n%s"
                    log.warning(failure, run.method, run.seed, task.problem, lines)

    def _workers(self) -> workers.Workers:
        if self._pool:
            return self._pool
        if self._scheduler:
            self._pool = self.enter_context(workers.cluster(self._scheduler, bool(self._journal)))
        elif self._jobs > 1 or self._imported:
            self._pool = workers.processes(self._jobs, self)
        else:
            self._pool = workers.here()
        return self._pool


def _bar(shown: bool) -> Progress:
    console = Console(stderr=True)
    return Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not (shown and console.is_terminal),
    )
