"""Running a study: cases times methods times runs, each against its case's reference."""

import os
from collections.abc import Iterable
from contextlib import ExitStack

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from compare.fingerprints import case_digest
from compare.reports.study_tables import Case, StudyTables
from compare.reports.writers import as_text, save_study
from ihs_core import InputError, Problem
from ihs_core.support import limits
from ihs_core.support.errors import check_choice, check_integer, check_number
from ihs_core.support.files import PathName

from . import workers
from .journal import Journal
from .methods import PROVING, Method, Methods, resolve
from .runs import Task


class Study(StudyTables):
    """The outcome of `study`. Printing it shows the gap table with its averages and tests."""

    def save(self, path: PathName) -> None:
        """Write a .csv, .md, .tex, .xlsx or .html file, whole or not at all."""
        save_study(self, path)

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

    Parameters
    ----------
    methods
        Names (``hmsa``, ``hga``, ``vns``, ``exact``, ``tight``, ``paper``), strings of the form
        ``package.module:function``, or callables; a dict gives them labels. A callable takes a
        problem and a seed, and ``time_limit`` if it has that parameter. It returns a `Design`,
        a `Result`, each node's hub by position or by name, or ``None``.
    runs, seed
        A heuristic runs with the seeds ``seed, seed + 1, ...``; a method that proves runs once.
    time_limit
        Seconds for each solve, the reference's too unless `reference_time_limit` is given.
    jobs, scheduler
        The number of local processes, or the address of a Dask scheduler.
    journal
        A file that keeps each finished run. What it already holds is not run again.
    progress
        Show a progress bar on standard error.
    """
    cases = [problems] if isinstance(problems, Problem) else list(problems)
    chosen = resolve(methods)
    (prover,) = resolve(check_choice("reference", reference, PROVING))
    first, runs = check_integer("seed", seed), check_integer("runs", runs, 1)
    jobs = check_integer("jobs", jobs, 1, 8 * (os.cpu_count() or 1))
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
        for task, run in _workers(chosen, jobs, scheduler, stack).run(missing):
            if run and book:  # a death is not kept: the cause may lie outside the method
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
