"""Running a study: cases times methods times runs, each against its case's reference."""

import logging
from collections.abc import Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from compare.fingerprints import case_digest
from compare.reports.paper_table import as_paper_table
from compare.reports.study_tables import Case, StudyTables
from compare.reports.writers import WRITERS, as_text
from ihs_core import InputError, Problem
from ihs_core.crisp_file import check_crisp_size
from ihs_core.support import limits
from ihs_core.support.errors import check_choice, check_integer, check_number
from ihs_core.support.files import PathName, write_as
from ihs_core.support.markup import plain

from . import workers
from .cluster import cluster
from .journal import Journal
from .methods import PROVING, Method, Methods, resolve
from .programs import Program
from .runs import Task, execute

LAYOUTS = ("list", "paper")
log = logging.getLogger("ihs.study")


class Study(StudyTables):
    """The outcome of `study`. Printing it shows the gap table with its averages and tests.

    The same figures are in the pandas frames `table`, `runs`, `summary`, `tests` and `friedman`.

    Attributes
    ----------
    cases
        For each case, its ``problem``, its ``reference`` solve, and its ``runs`` by method.
    title
        The caption of the gap table.
    remarks
        Sentences that are printed below the tables.
    """

    def save(
        self,
        path: PathName,
        *,
        layout: str = "list",
        caption: str | None = None,
        label: str | None = None,
    ) -> None:
        """Write the tables to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. Its ending chooses the format: ``.csv``, ``.md``, ``.tex``,
            ``.xlsx`` or ``.html``.
        layout
            For ``.tex``: ``list`` has one row for each case and method. ``paper`` has one row for
            each case, with the methods side by side and the best in bold.
        caption
            The caption of the layout ``paper``, as plain text. By default it names the options.
        label
            Its label for ``\\ref``. By default it is ``tab:`` and the name of the file.

        Raises
        ------
        InputError
            If the file cannot be written or has another ending, or the layout is unknown.
        """
        writers = dict(WRITERS)
        if check_choice("layout", layout, LAYOUTS) == "paper":
            label = label or f"tab:{Path(path).stem}"
            writers[".tex"] = partial(as_paper_table, caption=caption, label=label)
        write_as(path, writers, self)

    def __repr__(self) -> str:
        return as_text(self)


def study(
    problems: Problem | Iterable[Problem],
    methods: Methods = "hmsa",
    *,
    runs: int = 10,
    seed: int = 0,
    reference: str = "exact",
    time_limit: float | None = None,
    reference_time_limit: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    journal: PathName | None = None,
    progress: bool = False,
) -> Study:
    """Run every method on every problem, and measure its gap to the proven optimum.

    If a function of your own raises an error or returns an invalid design, that run is
    recorded as failed and the study continues. The first traceback of each method is logged, and
    all are in the column ``traceback`` of the study's ``runs``.

    Parameters
    ----------
    problems
        One problem, or several. `grid` makes a list of them.
    methods
        One method, a list of them, or a dict from a label to a method. A method is a name
        (``hmsa``, ``hga``, ``vns``, ``exact``, ``tight`` or ``paper``), a `Program`, a function,
        or a text of the form ``package.module:function``. In a dict, it may come with its
        settings, as in ``("hmsa", {"mode_move": 0})``.

        A function is given a problem and a seed. It returns a `Design`, a `Result`, a list of
        each node's hub by position, a dict ``{node: hub}`` of names, or ``None``. If it has a
        parameter ``time_limit``, it gets the limit. If it has ``progress``, it gets a function
        to call with each better design or objective.
    runs
        How many times each heuristic runs on each problem. An exact method runs once.
    seed
        The seed of the first run. The later runs have ``seed + 1``, ``seed + 2`` and so on.
    reference
        The method that proves each optimum: ``exact``, ``tight`` or ``paper``.
    time_limit
        The most seconds for each solve. By default each method has its own limit.
    reference_time_limit
        The most seconds for each proof of an optimum. By default it is `time_limit`.
    jobs
        The number of processes to use on this computer.
    scheduler
        The address of a Dask scheduler. If it is given, the runs are done on that cluster.
    journal
        A file that keeps each finished run, so that a stopped study can continue. A run that
        the file already holds is not done again.
    progress
        Show a progress bar on standard error, if that is a terminal.

    Returns
    -------
    Study
        The gap table, every run, the averages, and significance tests.

    Raises
    ------
    InputError
        If a method cannot be found, an option is out of its range, the journal cannot be
        used, or the scheduler does not answer.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> cases = compare.grid(instances.load("rg10"), p=3, weight=[0.1, 0.5])
    >>> done = compare.study(cases, "hmsa", runs=3)
    >>> done.table["gap_percent"].round(2).tolist()
    [0.12, 0.0]
    >>> done.save("table.tex")
    """
    cases = [problems] if isinstance(problems, Problem) else list(problems)
    chosen = resolve(methods)
    (prover,) = resolve(check_choice("reference", reference, PROVING))
    first, runs = check_integer("seed", seed), check_integer("runs", runs, 1)
    jobs = workers.check_jobs(jobs)
    check_integer("the number of cases", len(cases), 1, limits.CASES)
    if (total := len(cases) * len(chosen) * runs) > limits.RUNS:
        raise InputError(f"the study has {total:,} runs, and the limit is {limits.RUNS:,}")
    limit, reference_limit = (
        None if seconds is None else check_number("time limit", seconds)
        for seconds in (time_limit, reference_time_limit)
    )
    reference_limit = limit if reference_limit is None else reference_limit

    seeds, plan = range(first, first + runs), []
    for problem in cases:
        case = case_digest(problem)
        if any(isinstance(method.source, Program) for method in chosen):
            check_crisp_size(problem)
        tasks = [
            [Task(problem, case, method, s, limit) for s in ([None] if method.proves else seeds)]
            for method in chosen
        ]
        plan.append([[Task(problem, case, prover, None, reference_limit)], *tasks])

    book = None if journal is None else Journal(journal)
    wanted = {task.key: task for groups in plan for group in groups for task in group}
    done = {key: book.runs[key] for key in wanted if book and key in book.runs}
    missing = [task for key, task in wanted.items() if key not in done]
    explained: set[str] = set()
    with ExitStack() as stack:
        bar = stack.enter_context(_bar(progress))
        counter = bar.add_task("runs", total=len(wanted), completed=len(done))
        if scheduler and missing:
            pool = stack.enter_context(cluster(scheduler, journalled=book is not None))
        else:
            pool = _local_workers(chosen, jobs, stack)
        for task, run in pool.run(execute, missing):
            if run and book:  # a dead process is not recorded: the cause may lie outside the method
                book.append(run)
            done[task.key] = run or task.record("crashed", error="its process died")
            bar.advance(counter)
            if run and run.traceback and run.method not in explained:
                explained.add(run.method)
                lines = "\n".join(map(plain, run.traceback.splitlines()))
                log.warning(
                    "%s failed with seed %s, on %s:\n%s", run.method, run.seed, task.problem, lines
                )

    results = []
    for problem, ((proof,), *groups) in zip(cases, plan, strict=True):
        by_label = {group[0].method.label: [done[task.key] for task in group] for group in groups}
        reference_run = done[proof.key].model_copy(update={"method": reference})  # not a label
        results.append(Case(problem, reference_run, by_label))
    return Study(results, remarks=[method.remark for method in chosen if method.remark])


def _local_workers(methods: list[Method], jobs: int, stack: ExitStack) -> workers.Workers:
    imported = any(isinstance(method.source, str) and not method.ours for method in methods)
    return workers.processes(jobs, stack) if jobs > 1 or imported else workers.here()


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
