"""The reference of a study: one of our proofs, a function of the user's own, or none."""

import inspect
from contextlib import suppress
from dataclasses import replace
from typing import Any

from compare.checking.best_known import TOLD
from compare.running import runs
from compare.running.methods import PROVING, Heuristic, Method, load, resolve, takes_time_limit
from compare.running.programs import Program
from compare.running.run_record import Run
from compare.running.tasks import Task
from ihs_core import InputError, Result
from ihs_core.storage.fingerprints import digest
from ihs_core.support.errors import check_choice

NONE = "none"
SKIPPED = "skipped"  # the status of the reference `NONE`


class OwnReference(Method):
    """A user's function. Its design is checked, but that this is optimal is only told."""


def resolve_reference(reference: str | Heuristic | None, fronts: bool = False) -> Method:
    if reference is None or reference == NONE:
        return Method(NONE, NONE, NONE, {})
    if fronts and reference != "exact":
        raise InputError("only exact proves a whole front, so the reference must be exact or none")
    if isinstance(reference, Program):
        raise InputError("a program cannot be the reference; add it to the methods instead")
    if not callable(reference) and ":" not in str(reference):
        (prover,) = resolve(check_choice("reference", reference, [*PROVING, NONE]), fronts)
        return prover
    (own,) = resolve(reference)
    return OwnReference(own.label, own.source, digest("reference", own.digest), {})


def execute(task: Task) -> Run:
    """Do any task. A user's reference gets the status `TOLD`, unless it claims no optimum."""
    if not isinstance(task.method, OwnReference):
        return runs.execute(task)
    function, answers = load(task.method.source), []

    def call(problem: Any, seed: int, time_limit: float | None = None) -> Any:
        options = _seed_option(function, seed)
        if time_limit is not None and takes_time_limit(function):
            options["time_limit"] = time_limit
        seeds = [seed] if "seed" not in options and _needs_second_argument(function) else []
        answers.append(function(problem, *seeds, **options))
        return answers[0]

    run = runs.execute(replace(task, method=replace(task.method, source=call)))
    if run.objective is None or (isinstance(answers[0], Result) and answers[0].status != "optimal"):
        return run
    return run.model_copy(update={"status": TOLD})


def _seed_option(function: Heuristic, seed: int) -> dict[str, Any]:
    with suppress(TypeError, ValueError, KeyError):
        parameter = inspect.signature(function).parameters["seed"]
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            return {"seed": seed}
    return {}


def _needs_second_argument(function: Heuristic) -> bool:
    """As a heuristic does, whatever it calls its seed."""
    with suppress(TypeError, ValueError):
        _, second, *_ = inspect.signature(function).parameters.values()
        positional = second.kind in (second.POSITIONAL_ONLY, second.POSITIONAL_OR_KEYWORD)
        return positional and second.default is second.empty and second.name != "time_limit"
    return False
