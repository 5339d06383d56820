"""`sweep`, which solves a problem for each value of an option."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

from compare.running import workers
from compare.running.copies import Copies
from compare.running.methods import NAMES, solve_by_name
from ihs_core import Problem, Result
from ihs_core.support import limits
from ihs_core.support.clock import Listener
from ihs_core.support.errors import check_choice, check_integer, check_number, check_type
from ihs_core.support.files import PathName, write_as

from .sweep_table import SweepTable, label, swept_options
from .sweep_writers import WRITERS, as_dict, as_text

SLOW_SECONDS = 2.0  # the end of a longer solve in another process is logged
log = logging.getLogger("ihs.sweep")


class Sweep(SweepTable):
    """The outcome of `sweep`. Printing it shows one row for each solve.

    Attributes
    ----------
    results
        The result of each problem, in their order.
    options
        For each result, the values of the options that change.
    interrupted
        Whether Ctrl-C ended the sweep, so that some problems may have no result.
    """

    def to_dict(self) -> dict[str, Any]:
        """Give the sweep as plain Python values.

        Returns
        -------
        dict
            The keys are ``rows``, with the columns of `table`, ``notes`` and ``interrupted``.
        """
        return as_dict(self)

    def save(self, path: PathName) -> None:
        """Write the table to a file. If writing fails, an older file stays as it was.

        Parameters
        ----------
        path
            The file to write. Its ending chooses the format: ``.csv``, ``.xlsx``, ``.md``,
            ``.html`` or ``.json``. The last also holds the designs, for `report` to include.

        Raises
        ------
        InputError
            If the file cannot be written, or has another ending.
        """
        write_as(path, WRITERS, self)

    def __repr__(self) -> str:
        return as_text(self)


def sweep(
    problems: Iterable[Problem],
    method: str = "exact",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Listener | None = None,
    announce: Callable[[str], None] | None = None,
) -> Sweep:
    """Solve several versions of a problem, and tell what each step gains.

    Ctrl-C returns the results so far.

    Parameters
    ----------
    problems
        The versions, usually from `grid`. A step is a change of the option that changes fastest.
    method
        ``exact``, ``tight``, ``paper``, ``hmsa``, ``hga`` or ``vns``.
    time_limit
        The most seconds for each solve. By default each method has its own limit.
    seed
        The seed of a heuristic.
    jobs
        The number of processes to use.
    progress
        With one process, a function that is called with each new point of each solve's ``trace``.
    announce
        With one process, a function that is called before each solve with a text such as ``p 3``.

    Returns
    -------
    Sweep
        The results, and their table.

    Raises
    ------
    InputError
        If there is no problem, the method is unknown, or an option is out of its range.

    Examples
    --------
    >>> import compare
    >>> import instances
    >>> done = compare.sweep(compare.grid(instances.load("rg10"), p=range(3, 6)))
    >>> done.table["objective"].round().tolist()
    [1746.0, 1342.0, 1123.0]
    """
    cases = [problems] if isinstance(problems, Problem) else list(problems)
    check_integer("the number of problems", len(cases), 1, limits.CASES)
    for problem in cases:
        check_type(problem, Problem)
    limit = None if time_limit is None else check_number("time limit", time_limit)
    solve = partial(_solve, check_choice("method", method, NAMES), seed, limit)
    options, jobs = swept_options(cases), workers.check_jobs(jobs)

    def in_turn() -> Iterator[tuple[int, Result]]:
        copies = Copies()
        for at, problem in enumerate(cases):
            if announce:
                announce(label(options[at]))
            yield at, solve((at, copies.of(problem)), progress)

    def side_by_side(stack: ExitStack) -> Iterator[tuple[int, Result]]:
        for (at, problem), found in workers.processes(jobs, stack).run(solve, [*enumerate(cases)]):
            found = found or Result(problem, method, "no_solution", notes=("Its process died.",))
            if found.seconds > SLOW_SECONDS:
                log.info("%s: %s, after %.1f s", label(options[at]), found.status, found.seconds)
            yield at, found

    done: dict[int, Result] = {}
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        for at, result in in_turn() if jobs == 1 else side_by_side(stack):
            done[at] = replace(result, problem=cases[at])  # which holds no crisp arrays
            if result.interrupted:
                break
    order = sorted(done)
    interrupted = len(done) < len(cases) or any(result.interrupted for result in done.values())
    return Sweep([done[at] for at in order], [options[at] for at in order], interrupted)


def _solve(
    method: str,
    seed: int,
    limit: float | None,
    case: tuple[int, Problem],
    progress: Listener | None = None,
) -> Result:
    return solve_by_name(case[1], method, seed, time_limit=limit, progress=progress)
