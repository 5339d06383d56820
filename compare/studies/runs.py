"""One run: a method on a case with a seed."""

import sys
import threading
import traceback
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stdout, suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

from compare.fingerprints import digest
from compare.run_record import Run
from ihs_core import Design, DesignError, Problem, Result, evaluate
from ihs_core.result import versions
from ihs_core.support.compiling import working_time
from ihs_core.support.errors import place

from .methods import Method, load, solve_by_name, takes_progress, takes_time_limit
from .programs import Program, ProgramError
from .traces import Points, points_of, settled, thinned

_recent: dict[str, Problem] = {}  # the last case run here, with its crisp arrays already made


@dataclass(frozen=True)
class Task:
    problem: Problem
    case: str  # the problem's digest
    method: Method
    seed: int | None
    time_limit: float | None

    @property
    def key(self) -> str:
        """The same only for tasks that are interchangeable."""
        version = versions()["intermodal-hubs"]
        return digest(self.case, self.method.digest, self.seed, self.time_limit, version)

    def record(self, status: str, **outcome: Any) -> Run:
        return Run(
            key=self.key,
            instance=self.problem.instance.name,
            parameters=self.problem.parameters,
            method=self.method.label,
            seed=self.seed,
            time_limit=self.time_limit,
            versions=versions(),
            status=status,
            **outcome,
        )


def execute(task: Task) -> Run:
    """Do a task. An error in a user's method is recorded; one in ours is raised."""
    problem = _recent.get(task.case) or task.problem.replace()
    _recent.clear()
    _recent[task.case] = problem
    if task.method.ours:
        name, seed, settings = str(task.method.source), task.seed or 0, task.method.settings
        with place(task.method.label) if settings else nullcontext():
            result = solve_by_name(problem, name, seed, time_limit=task.time_limit, **settings)
        return _recorded(task, _unless_interrupted(result))
    if isinstance(task.method.source, Program):
        return _execute_program(task, problem, task.method.source)
    return _execute_function(task, problem)


def _execute_program(task: Task, problem: Problem, program: Program) -> Run:
    try:
        result = program(problem, task.seed or 0, task.time_limit)
    except ProgramError as error:
        seconds, log = error.ending.seconds, error.ending.log
        return task.record(error.status, seconds=seconds, error=str(error), traceback=log)
    return _recorded(task, result)


def _recorded(task: Task, result: Result) -> Run:
    figures = {key: getattr(result, key) for key in ("objective", "cost", "time", "bound")}
    hub_of, trace = result.design and result.design.hub_of.tolist(), thinned(points_of(result))
    return task.record(result.status, seconds=result.seconds, hub_of=hub_of, trace=trace, **figures)


class _Stopwatch:
    """Times someone's function, and takes its reports of progress, which cost it no time."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._start = problem, working_time()
        self.reported: Points = []

    @property
    def seconds(self) -> float:
        return working_time() - self._start

    def report(self, news: Any) -> None:
        """Take an objective, anything that has one, or a design. An invalid design is no news."""
        seconds, value = self.seconds, getattr(news, "objective", news)
        with suppress(DesignError):
            if not isinstance(value, Real) and (design := _as_design(self._problem, value)):
                value = evaluate(self._problem, design).objective
        if isinstance(value, Real):
            self.reported.append((seconds, float(value)))
        self._start += self.seconds - seconds


def _execute_function(task: Task, problem: Problem) -> Run:
    function, options = load(task.method.source), dict(task.method.settings)
    alone, watch = threading.current_thread() is threading.main_thread(), _Stopwatch(problem)
    if task.time_limit is not None and takes_time_limit(function):
        options["time_limit"] = task.time_limit
    if takes_progress(function):
        options["progress"] = watch.report
    try:
        with redirect_stdout(sys.stderr) if alone else nullcontext():  # stdout is for results
            answer = function(problem.replace(), task.seed, **options)
        seconds = watch.seconds
        own = points_of(_unless_interrupted(answer)) if isinstance(answer, Result) else []
        if (design := _as_design(problem, answer)) is None:
            return task.record("no_solution", seconds=seconds)
        found = evaluate(problem, design)
    except DesignError as error:
        return task.record(
            "invalid", seconds=watch.seconds, error=str(error), traceback=_traceback(error)
        )
    except (Exception, SystemExit) as error:
        message = f"{type(error).__name__}: {error}"
        return task.record(
            "crashed", seconds=watch.seconds, error=message, traceback=_traceback(error)
        )
    return task.record(
        "feasible",
        seconds=seconds,
        objective=found.objective,
        cost=found.cost,
        time=found.time,
        hub_of=found.design.hub_of.tolist(),
        trace=settled(watch.reported or own, seconds, found.objective),
    )


def _traceback(error: BaseException) -> str:
    """From the user's function on. It is empty if only our check of the answer has failed."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    ours = frames and frames.tb_frame.f_code in (evaluate.__code__, _as_design.__code__)
    return "" if ours else "".join(traceback.format_exception(type(error), error, frames)).strip()


def _as_design(problem: Problem, answer: Any) -> Design | None:
    if isinstance(answer, Result):
        return answer.design
    if isinstance(answer, Mapping):
        return Design.from_names(problem.instance, answer)
    return answer if answer is None or isinstance(answer, Design) else Design(answer)


def _unless_interrupted(result: Result) -> Result:
    """A run cut short by Ctrl-C is no run: the study stops, and a resumed one repeats it."""
    if result.interrupted:
        raise KeyboardInterrupt
    return result
