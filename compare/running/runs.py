"""Doing one run, with one of our methods, someone's function or someone's program."""

import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, nullcontext, redirect_stdout, suppress
from functools import partial
from numbers import Real
from typing import Any, TypeVar

from ihs_core import DesignError, InputError, Problem, Result, evaluate
from ihs_core.evaluation import Evaluation
from ihs_core.problem import SAME_PRICES
from ihs_core.storage.fingerprints import case_digest
from ihs_core.support.clock import Progress
from ihs_core.support.compiling import interpreter
from ihs_core.support.compiling.waiting import working_time
from ihs_core.support.errors import place
from ihs_heuristic.paper.hmsa import MISFITS
from ihs_mip.fronts import prove_front

from . import programs
from .answers import Answers, FrontAnswers
from .budgets import Start, spend
from .copies import fresh_copy
from .fronts import Front, Point
from .methods import (
    FRONT_HEURISTICS,
    Heuristic,
    load,
    solve_by_name,
    takes_progress,
    takes_time_limit,
)
from .returned import as_design, as_front
from .run_record import Run
from .tasks import Task
from .traces import Points, points_of, settled, thinned

Answer = TypeVar("Answer")
_recent: dict[str, Problem] = {}  # the last case run here, with its crisp arrays already made


def execute(task: Task) -> Run:
    """Do a task. An error in a user's method is recorded; one in ours is raised."""
    problem = _recent.get(task.case) or _with_recent_costs(task) or fresh_copy(task.problem)
    _recent.clear()
    _recent[task.case] = problem
    with interpreter.preferred(False), ExitStack() as stack:  # a run's time is that of its code
        start = _prepare(task, problem, stack)
        return spend(task, start) if task.budget else start(task.seed or 0, task.time_limit, None)


def _with_recent_costs(task: Task) -> Problem | None:
    """The task's problem, if the last case has already asked the user's function for its costs."""
    for recent in list(_recent.values()) if task.problem.route_cost is not None else ():
        if recent.route_cost is task.problem.route_cost:
            with suppress(InputError):  # it is another network
                alike = recent.replace(**{key: getattr(task.problem, key) for key in SAME_PRICES})
                if case_digest(alike) == task.case:
                    return alike
    return None


def _prepare(task: Task, problem: Problem, stack: ExitStack) -> Start:
    """Do all that is not the method's own work, so that no run is charged for it."""
    source, _ = task.method.source, problem.crisp
    if task.method.fronts:
        if task.method.proves:
            return partial(_start_proof_of_front, task, problem)
        if task.method.ours:
            _start_our_front(task, problem, 0, 0.0, None)  # this loads its code
            return partial(_start_our_front, task, problem)
    if task.method.ours:
        if task.budget:  # this loads its code
            _start_ours(task, problem, 0, 0.0, None)
        return partial(_start_ours, task, problem)
    if isinstance(source, programs.Program):
        program = programs.prepared(source, problem, task.method.settings)
        return partial(_start_program, task, problem, stack.enter_context(program))
    return partial(_start_function, task, problem, load(source), problem.replace())


def _start_ours(task: Task, problem: Problem, seed: int, limit: float | None, _: object) -> Run:
    def stop_at_optimum(point: Progress) -> None:
        if task.is_met(point.objective):
            raise StopIteration

    name, settings = str(task.method.source), task.method.settings
    with place(task.method.label) if settings else nullcontext():
        result = solve_by_name(
            problem, name, seed, time_limit=limit, progress=stop_at_optimum, **settings
        )
    return _recorded(task, _unless_interrupted(result), _misfits(result))


def _start_proof_of_front(
    task: Task, problem: Problem, _: int, limit: float | None, __: object
) -> Run:
    proof = _unless_interrupted(prove_front(problem, time_limit=limit))
    points = [
        Point(x.cost or 0.0, x.time or 0.0, tuple(x.design.hubs.tolist()))
        for x in proof.results
        if x.design
    ]
    if proof.complete:
        status = "optimal" if points else "infeasible"
    else:
        status = "feasible" if points else "no_solution"
    lower = proof.lower.tolist() if proof.complete or len(proof.lower) else None
    return task.record(status, seconds=proof.seconds, front=Front(points=points, lower=lower))


def _start_our_front(
    task: Task, problem: Problem, seed: int, limit: float | None, _: object
) -> Run:
    function, settings = FRONT_HEURISTICS[str(task.method.source)], task.method.settings
    began = working_time()
    with place(task.method.label) if settings else nullcontext():
        designs = function(problem, seed=seed, time_limit=limit, **settings)
    seconds = working_time() - began
    return _recorded_front(task, as_front(problem, _unless_interrupted(designs)), seconds, [])


def _start_program(
    task: Task,
    problem: Problem,
    program: programs.Start,
    seed: int,
    limit: float | None,
    deadline: float | None,
) -> Run:
    fronts = task.method.fronts
    answers = FrontAnswers(problem, task.is_whole) if fronts else Answers(problem, task.is_met)
    try:
        seconds, notes = program(answers, seed, limit, deadline)
    except programs.ProgramError as error:
        seconds, log = error.ending.seconds, error.ending.log
        return task.record(error.status, seconds=seconds, error=str(error), traceback=log)
    if isinstance(answers, FrontAnswers):
        return _recorded_front(task, answers.front, seconds, notes)
    return _recorded(task, programs.as_result(problem, answers, seed, seconds, notes), notes)


def _recorded_front(task: Task, front: Front, seconds: float, notes: list[str]) -> Run:
    if front.invalid and not front.points:
        return task.record("invalid", seconds=seconds, error=front.fault)
    status = "feasible" if front.points else "no_solution"
    return task.record(status, seconds=seconds, front=front, notes=notes)


def _recorded(task: Task, result: Result, notes: list[str]) -> Run:
    figures = {key: getattr(result, key) for key in ("objective", "cost", "time", "bound")}
    return task.record(
        result.status,
        seconds=result.seconds,
        hub_of=result.design and result.design.hub_of.tolist(),
        trace=thinned(points_of(result)),
        notes=notes,
        **figures,
    )


def _misfits(answer: Any) -> list[str]:
    return [note for note in answer.notes if note in MISFITS] if isinstance(answer, Result) else []


class _Enough(BaseException):
    """Ends someone's function, which has reported the optimum or has no time left."""


class _Stopwatch:
    """Times someone's function, and takes its reports of progress, which cost it no time."""

    def __init__(self, task: Task, problem: Problem, deadline: float | None) -> None:
        self._task, self._problem, self._deadline = task, problem, deadline
        self._start = working_time()
        self.reported: Points = []
        self.best: Evaluation | None = None  # of the designs that were reported in time
        self.front = Front()  # the same in a study of fronts

    @property
    def seconds(self) -> float:
        return working_time() - self._start

    @property
    def late(self) -> bool:
        return self._deadline is not None and self.seconds > self._deadline

    def report(self, news: Any) -> None:
        """Take an objective, anything that has one, or a design. An invalid design is no news."""
        if self.late:
            raise _Enough
        seconds = self.seconds
        if self._task.method.fronts:
            self._take_front(news)
        else:
            self._take_one(news, seconds)
        if self._deadline is None:  # a budget is spent by the clock on the wall
            self._start += self.seconds - seconds
        if self._task.is_whole(self.front) or (
            self.best and self._task.is_met(self.best.objective)
        ):
            raise _Enough
        if isinstance(news, Progress) and self._task.is_met(news.objective):
            raise StopIteration  # one of our heuristics is inside the function

    def _take_front(self, news: Any) -> None:
        valid = Front(points=as_front(self._problem, news).points)
        self.front = self.front.united(valid)

    def _take_one(self, news: Any, seconds: float) -> None:
        value = getattr(news, "objective", news)
        with suppress(DesignError):
            if not isinstance(value, Real) and (design := as_design(self._problem, value)):
                found = evaluate(self._problem, design)
                value = found.objective
                self.best = min(self.best or found, found, key=lambda x: x.objective)
        if isinstance(value, Real):
            self.reported.append((seconds, float(value)))


def _start_function(
    task: Task,
    problem: Problem,
    function: Heuristic,
    its_copy: Problem,
    seed: int,
    limit: float | None,
    deadline: float | None,
) -> Run:
    options, answer = dict(task.method.settings), None
    alone = threading.current_thread() is threading.main_thread()
    watch = _Stopwatch(task, problem, deadline)
    if limit is not None and takes_time_limit(function):
        options["time_limit"] = limit
    if takes_progress(function):
        options["progress"] = watch.report
    try:
        # Standard output is for results.
        with redirect_stdout(sys.stderr) if alone else nullcontext(), suppress(_Enough):
            given = function(its_copy, seed, **options)
            answer = list(given) if isinstance(given, Iterator) else given  # a generator works now
        seconds, late = watch.seconds, watch.late
        for part in [answer, *answer] if isinstance(answer, list) else [answer]:
            _unless_interrupted(part)
        own = points_of(answer) if isinstance(answer, Result) else []
        if task.method.fronts:
            front = watch.front.united(as_front(problem, None if late else answer))
            if front.points or not late:
                return _recorded_front(task, front, seconds, [])
        design = None if late else as_design(problem, answer)
        found = design and evaluate(problem, design)
    except (Exception, SystemExit) as error:
        status, text = "crashed", f"{type(error).__name__}: {error}"
        if isinstance(error, DesignError):
            status, text = "invalid", str(error)
        return task.record(status, seconds=watch.seconds, error=text, traceback=_traceback(error))
    if not (found := found or (watch.best if task.budget else None)):
        if late:
            return task.record("overrun", seconds=seconds, error="it ran past its budget")
        return task.record("no_solution", seconds=seconds)
    return task.record(
        "feasible",
        seconds=seconds,
        objective=found.objective,
        cost=found.cost,
        time=found.time,
        hub_of=found.design.hub_of.tolist(),
        trace=settled(watch.reported or own, seconds, found.objective),
        notes=_misfits(answer),
    )


def _traceback(error: BaseException) -> str:
    """From the user's function on. It is empty if only our check of the answer has failed."""
    frames = error.__traceback__ and error.__traceback__.tb_next
    ours = frames and frames.tb_frame.f_code in (evaluate.__code__, as_design.__code__)
    return "" if ours else "".join(traceback.format_exception(type(error), error, frames)).strip()


def _unless_interrupted(answer: Answer) -> Answer:
    """A run cut short by Ctrl-C is no run: the study stops, and a resumed one repeats it."""
    if getattr(answer, "interrupted", False):
        raise KeyboardInterrupt
    return answer
