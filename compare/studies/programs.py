"""A heuristic in any language, as a method of a study."""

import re
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from compare.fingerprints import digest
from ihs_core import Design, DesignError, InputError, Instance, Problem, Result, evaluate
from ihs_core.best_modes import NO_MODE
from ihs_core.crisp_file import crisp_json
from ihs_core.support.clock import Progress
from ihs_core.support.errors import check_integer, check_number, check_type, place
from ihs_core.support.files import read_bytes
from ihs_core.support.text import decode, parse_json, validated

from .commands import Ending, run_command
from .traces import settled
from .workers import scratch_folder

TIME_LIMIT = 60.0  # if the study has none
GRACE_SECONDS, GRACE_SHARE = 2.0, 0.1  # beyond the limit, for starting and for writing the answer
SHOWN_LETTERS = 200  # of the end of standard error, in a run's message
SCRIPTS = (".py", ".jl", ".jar", ".java", ".r", ".m", ".js", ".rb", ".pl", ".lua", ".sh", ".dll")
_FIELD = re.compile(r"\{(problem|seed|time_limit|output)\}")


class ProgramError(InputError):
    """A run of a program failed. `status` is ``crashed``, ``overrun`` or ``invalid``."""

    def __init__(self, status: str, reason: str, ending: Ending) -> None:
        tail = " ".join(ending.log[-SHOWN_LETTERS:].split())
        tail = tail.encode("ascii", "replace").decode()  # it goes into tables, also in LaTeX
        super().__init__(reason + f"; its standard error ends: {tail}" * bool(tail))
        self.status, self.ending = status, ending


class _Answer(BaseModel):
    allocation: Any
    modes: list[list[Any]] | None = None
    trace: Any = None


class Program:
    """A heuristic in any language, to be used as a method of `study`.

    For each run, the problem is written as a file of the format ``ihs-crisp/1``. The program
    writes JSON with an ``allocation``, and perhaps ``modes`` and a ``trace``. Every figure is
    computed again from that design. A run that is not over 2 seconds and 10% after its time
    limit is stopped, and counts as failed.

    Parameters
    ----------
    command
        The command line. It is split into words, and run without a shell. In each word,
        ``{problem}``, ``{seed}``, ``{time_limit}`` and ``{output}`` are filled in.

    Raises
    ------
    InputError
        If the command is empty, a quote is left open, or its program cannot be found.

    Examples
    --------
    This program makes the first node the only hub.

    >>> import shlex, sys
    >>> import compare
    >>> import instances
    >>> from ihs_core import Problem
    >>> code = "import json, sys; json.dump({'allocation': [0] * 10}, open(sys.argv[1], 'w'))"
    >>> program = compare.Program(shlex.join([sys.executable, "-c", code, "{output}"]))
    >>> done = compare.study(Problem(instances.load("rg10"), p=1), {"first": program}, runs=1)
    >>> done.table["hubs"].tolist()
    ['1']
    """

    def __init__(self, command: str) -> None:
        check_type(command, str)
        lexer = shlex.shlex(command, posix=True)
        lexer.whitespace_split, lexer.commenters = True, ""
        if sys.platform == "win32":  # where a backslash parts folders
            lexer.escape = ""
        try:
            self._words = list(lexer)
        except ValueError as error:
            raise InputError(f"the command {command!r} cannot be split: {error}") from None
        if not self._words:
            raise InputError("the command of a program is empty")
        if not shutil.which(first := self._words[0]):
            hint = f"; for a file in this folder, write ./{first}" * (Path(first).name == first)
            raise InputError(f"the program {first!r} is not found, or may not be run{hint}")

    def __repr__(self) -> str:
        return shlex.join(self._words)

    def __call__(self, problem: Problem, seed: int = 0, time_limit: float | None = None) -> Result:
        """Run the program once. A failed run raises `InputError`."""
        limit = check_number("time limit", TIME_LIMIT if time_limit is None else time_limit)
        with scratch_folder() as folder:
            file, output = Path(folder, "problem.json"), Path(folder, "answer.json")
            file.write_bytes(_problem_file(problem))
            fields = {"problem": file, "output": output, "time_limit": f"{limit:.15g}"}
            fields["seed"] = check_integer("seed", seed)
            words = [_FIELD.sub(lambda field: str(fields[field[1]]), word) for word in self._words]
            try:
                ending = run_command(words, limit * (1 + GRACE_SHARE) + GRACE_SECONDS)
            except OSError as error:
                reason = f"it could not be started: {error.strerror or error}"
                raise ProgramError("crashed", reason, Ending(None, 0.0, "")) from None
            if ending.status is None:
                raise ProgramError("overrun", f"it ran past its limit of {limit:g} s", ending)
            if ending.status:
                how = f"signal {-ending.status}" if ending.status < 0 else f"status {ending.status}"
                raise ProgramError("crashed", f"it ended with {how}", ending)
            try:
                return _result(problem, _read(output), seed, ending.seconds)
            except InputError as error:
                raise ProgramError("invalid", str(error), ending) from None


def program_digest(program: Program) -> str:
    """Changes with the command, its program, and any script that it names."""
    first, *others = program._words
    scripts = [word for word in others if word.lower().endswith(SCRIPTS)]
    parts: list[object] = [program._words]
    for name in [shutil.which(first) or first, *scripts]:
        with suppress(OSError):
            parts.append(Path(name).read_bytes())
    return digest(*parts)


@lru_cache(maxsize=1)  # the runs of one case follow each other
def _problem_file(problem: Problem) -> bytes:
    return crisp_json(problem).encode()


def _read(output: Path) -> _Answer:
    if not output.is_file():
        raise InputError("it wrote no file at {output}")
    with place("its output"):
        return validated(_Answer, parse_json(decode(read_bytes(output))))


def _result(problem: Problem, answer: _Answer, seed: int, seconds: float) -> Result:
    if answer.allocation is None:
        return Result(problem, "program", "no_solution", seconds=seconds, seed=seed)
    found = evaluate(problem, _design(problem.instance, answer))
    points = settled(_points(answer.trace), seconds, found.objective)
    trace = tuple(Progress(step, *point, None) for step, point in enumerate(points))
    return Result(
        problem, "program", "feasible", **vars(found), seconds=seconds, seed=seed, trace=trace
    )


def _points(trace: Any) -> Iterator[tuple[float, float]]:
    """A trace is only for pictures, so a point that is not two numbers fails no run."""
    for point in trace if isinstance(trace, list) else ():
        with suppress(TypeError, ValueError, OverflowError):
            seconds, objective = map(float, point)
            yield seconds, objective


def _design(instance: Instance, answer: _Answer) -> Design:
    """Text is a name, and a number in a list is a position counted from 0."""
    hubs, modes = answer.allocation, answer.modes
    if isinstance(hubs, list) and len(hubs) != instance.n:
        raise DesignError(f"its allocation has {len(hubs)} hubs for {instance.n} nodes")
    if isinstance(hubs, list) and all(isinstance(hub, str) for hub in hubs):
        hubs = dict(zip(instance.nodes, hubs, strict=True))
    if not isinstance(hubs, dict | list):
        raise DesignError("its allocation must be a list, or an object of nodes and their hubs")
    design = Design.from_names(instance, hubs) if isinstance(hubs, dict) else Design(hubs)
    if design.hub_of.max() >= instance.n or (design.hub_of[design.hub_of] != design.hub_of).any():
        shifted = design.hub_of - 1
        if 0 <= shifted.min() <= shifted.max() < instance.n and (shifted[shifted] == shifted).all():
            raise DesignError("its allocation counts positions from 1, and must count them from 0")
    if modes is None:
        return design
    if any(isinstance(mode, str) for row in modes for mode in row):
        named = dict(zip(instance.nodes, instance.nodes, strict=True))
        modes = [[None if m == NO_MODE else m for m in row] for row in modes]
        return Design(design.hub_of, Design.from_names(instance, named, modes).modes)
    return Design(design.hub_of, [[NO_MODE if m is None else m for m in row] for row in modes])
