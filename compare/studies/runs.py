"""One run: a method on a case with a seed."""

import sys
import threading
from collections.abc import Mapping
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass
from typing import Any

from compare.fingerprints import digest
from compare.run_record import Run
from ihs_core import Design, DesignError, Problem, Result, evaluate
from ihs_core.result import versions
from ihs_core.support.compiling import working_time

from .methods import Method, load, solve_by_name, takes_time_limit

TRACE_POINTS = 100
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
        name, seed = str(task.method.source), task.seed or 0
        result = _unless_interrupted(solve_by_name(problem, name, seed, time_limit=task.time_limit))
        figures = {key: getattr(result, key) for key in ("objective", "cost", "time", "bound")}
        hub_of = result.design and result.design.hub_of.tolist()
        trace = _thinned(result)
        return task.record(
            result.status, seconds=result.seconds, hub_of=hub_of, trace=trace, **figures
        )
    return _execute_theirs(task, problem)


def _execute_theirs(task: Task, problem: Problem) -> Run:
    function = load(task.method.source)
    limited = task.time_limit is not None and takes_time_limit(function)
    options = {"time_limit": task.time_limit} if limited else {}
    alone = threading.current_thread() is threading.main_thread()
    start = working_time()
    try:
        with redirect_stdout(sys.stderr) if alone else nullcontext():  # stdout is for results
            answer = function(problem.replace(), task.seed, **options)
        seconds = working_time() - start
        trace = _thinned(_unless_interrupted(answer)) if isinstance(answer, Result) else []
        if (design := _as_design(problem, answer)) is None:
            return task.record("no_solution", seconds=seconds)
        found = evaluate(problem, design)
    except DesignError as error:
        return task.record("invalid", seconds=working_time() - start, error=str(error))
    except (Exception, SystemExit) as error:
        message = f"{type(error).__name__}: {error}"
        return task.record("crashed", seconds=working_time() - start, error=message)
    return task.record(
        "feasible",
        seconds=seconds,
        objective=found.objective,
        cost=found.cost,
        time=found.time,
        hub_of=found.design.hub_of.tolist(),
        trace=trace or [(seconds, found.objective)],
    )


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


def _thinned(result: Result) -> list[tuple[float, float]]:
    first_seen = {p.objective: p.seconds for p in reversed(result.trace) if p.objective is not None}
    points = [(seconds, objective) for objective, seconds in first_seen.items()]
    return points[:: 1 + len(points) // TRACE_POINTS][::-1]
