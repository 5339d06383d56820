"""Running a study: cases times methods times runs, each against its case's reference."""

from collections.abc import Iterable
from contextlib import ExitStack

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from compare.fingerprints import case_digest
from compare.reports.study_tables import Case, StudyTables
from compare.reports.writers import WRITERS, as_text
from ihs_core import InputError, Problem
from ihs_core.support import limits
from ihs_core.support.errors import check_choice, check_integer, check_number
from ihs_core.support.files import PathName, write_as

from . import workers
from .journal import Journal
from .methods import PROVING, Method, Methods, resolve
from .runs import Task, execute


class Study(StudyTables):
    """The outcome of `study`. Printing it shows the gap table with its averages and tests.

    The same figures are in the pandas frames `table`, `runs`, `summary` and `tests`.

    Attributes
    ----------
    cases
        For each case, its ``problem``, its ``reference`` solve, and its ``runs`` by method.
    title
        The caption of the gap table.
    remarks
        Sentences that are printed below the tables.
    """

    def save(self, path: PathName) -> None:
        """Write the tables to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. Its ending chooses the format: ``.csv``, ``.md``, ``.tex``,
            ``.xlsx`` or ``.html``.

        Raises
        ------
        InputError
            If the file cannot be written, or has another ending.
        """
        write_as(path, WRITERS, self)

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
    recorded as failed and the study continues.

    Parameters
    ----------
    problems
        One problem, or several. `grid` makes a list of them.
    methods
        One method, a list of them, or a dict from a label to a method. A method is a name
        (``hmsa``, ``hga``, ``vns``, ``exact``, ``tight`` or ``paper``), a function, or a text
        of the form ``package.module:function``. A function is given a problem and a seed, and
        also ``time_limit`` if it has that parameter. It returns a `Design`, a `Result`, a list
        of each node's hub by position, a dict ``{node: hub}`` of names, or ``None``.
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
        tasks = [
            [Task(problem, case, method, s, limit) for s in ([None] if method.proves else seeds)]
            for method in chosen
        ]
        plan.append([[Task(problem, case, prover, None, reference_limit)], *tasks])

    book = None if journal is None else Journal(journal)
    wanted = {task.key: task for groups in plan for group in groups for task in group}
    done = {key: book.runs[key] for key in wanted if book and key in book.runs}
    missing = [task for key, task in wanted.items() if key not in done]
    with ExitStack() as stack:
        bar = stack.enter_context(_bar(progress))
        counter = bar.add_task("runs", total=len(wanted), completed=len(done))
        for task, run in _workers(chosen, jobs, scheduler, stack).run(execute, missing):
            if run and book:  # a dead process is not recorded: the cause may lie outside the method
                book.append(run)
            done[task.key] = run or task.record("crashed", error="its process died")
            bar.advance(counter)

    results = []
    for problem, ((proof,), *groups) in zip(cases, plan, strict=True):
        by_label = {group[0].method.label: [done[task.key] for task in group] for group in groups}
        results.append(Case(problem, done[proof.key], by_label))
    return Study(results)


def _workers(
    methods: list[Method], jobs: int, scheduler: str | None, stack: ExitStack
) -> workers.Workers:
    if scheduler:
        return workers.cluster(scheduler, stack)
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
