"""A heuristic in any language, as a method of a study."""

import difflib
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ihs_core import InputError, Problem, Result
from ihs_core.storage.crisp_file import FORMAT, ROUTE_FORMAT, crisp_json, route_features
from ihs_core.storage.fingerprints import digest
from ihs_core.support.clock import Progress
from ihs_core.support.errors import check_integer, check_number, check_type, warn

from .answers import Answers, FrontAnswers
from .commands import Ending, guarded
from .traces import thinned
from .workers import scratch_folder

TIME_LIMIT = 60.0  # if the study has none
GRACE_SECONDS, GRACE_SHARE = 2.0, 0.1  # beyond the limit, for starting and for writing the answer
SHOWN_LETTERS = 200  # of the end of standard error, in a run's message
SCRIPTS = (".py", ".jl", ".jar", ".java", ".r", ".m", ".js", ".rb", ".pl", ".lua", ".sh", ".dll")
PLACEHOLDERS = ("problem", "seed", "time_limit", "output")
MISSPELLING = 0.7  # a name in braces that is this similar to a missing placeholder is refused
EARLIER_ANSWER = "A program ended without a valid last answer, so its best earlier one counts."
STOPPED = "A program ran past its time limit and was stopped. Its best answer until then counts."
_FIELD = re.compile(r"\{([A-Za-z_][\w-]*)\}")  # a hyphen is caught as a misspelling
_ARGUMENT = re.compile(r"(?:-[\w-]+=?)?" + _FIELD.pattern)  # a word that is no code, but a value


class ProgramError(InputError):
    """A run of a program failed. `status` is ``crashed``, ``overrun`` or ``invalid``."""

    def __init__(self, status: str, reason: str, ending: Ending) -> None:
        tail = " ".join(ending.log[-SHOWN_LETTERS:].split())
        tail = tail.encode("ascii", "replace").decode()  # it goes into tables, also in LaTeX
        super().__init__(reason + f"; its standard error ends: {tail}" * bool(tail))
        self.status, self.ending = status, ending


class Program:
    """A heuristic in any language, to be used as a method of `study`.

    For each run, the problem is written as a file of the format ``ihs-crisp/1``. With handling,
    direct lanes, deadlines, a ``route_cost``, link costs or given services, the format is
    ``ihs-crisp/2``. The program writes
    JSON with an ``allocation``, and perhaps ``modes`` and ``direct``. Under multiple allocation it
    writes its ``hubs`` instead. In a study of fronts, it writes a list of such objects under
    ``designs``. It may write a new answer at each improvement. The file is watched,
    each answer is checked and timed, and the best valid one counts. A run that is not over 2
    seconds and 10% after its time limit is stopped, and fails if it has given no valid answer.

    Parameters
    ----------
    command
        The command line. It is split into words, and run without a shell. In each word,
        ``{problem}``, ``{seed}``, ``{time_limit}`` and ``{output}`` are filled in. So is
        ``{name}`` for each setting that the study gives to this method.

    Raises
    ------
    InputError
        If the command is empty, a quote is left open, a placeholder is misspelt, or its program
        cannot be found.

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
        self._fields = {name for word in self._words for name in _FIELD.findall(word)}
        missing = [name for name in PLACEHOLDERS if name not in self._fields]
        for name in sorted(self._fields.difference(PLACEHOLDERS)):
            near = difflib.get_close_matches(name.lower(), missing, 1, MISSPELLING)
            if near and f"${{{name}}}" not in command:  # which is a variable of a shell
                raise InputError(f"unknown placeholder {{{name}}}; did you mean {{{near[0]}}}?")

    def __repr__(self) -> str:
        return shlex.join(self._words)

    def __call__(self, problem: Problem, seed: int = 0, time_limit: float | None = None) -> Result:
        """Run the program once. A failed run raises `InputError`."""
        limit = check_number("time limit", TIME_LIMIT if time_limit is None else time_limit)
        seed, answers = check_integer("seed", seed), Answers(problem, None)
        with prepared(self, problem, {}) as start:
            return as_result(problem, answers, seed, *start(answers, seed, limit, None))


Start = Callable[[Answers | FrontAnswers, int, float | None, float | None], tuple[float, list[str]]]


@contextmanager
def prepared(program: Program, problem: Problem, settings: Mapping[str, Any]) -> Iterator[Start]:
    """A function that starts the program with a seed, a time limit, and perhaps a deadline.

    The start ends at that deadline, or when its `answers` are good enough. It returns its seconds
    and its notes.
    """
    with scratch_folder() as folder, guarded() as run_command:
        file, output = Path(folder, "problem.json"), Path(folder, "answer.json")
        file.write_bytes(_problem_file(problem))
        hint = _format_hint(problem)

        def start(
            answers: Answers | FrontAnswers, seed: int, limit: float | None, deadline: float | None
        ) -> tuple[float, list[str]]:
            limit = TIME_LIMIT if limit is None else limit
            fields = {"problem": file, "output": output, "seed": seed, **settings}
            fields["time_limit"] = f"{limit:.15g}"
            words = [_FIELD.sub(lambda x: str(fields.get(x[1], x[0])), w) for w in program._words]
            output.unlink(missing_ok=True)
            wait = deadline or limit * (1 + GRACE_SHARE) + GRACE_SECONDS
            try:
                ending = run_command(words, wait, output, answers.take)
            except OSError as error:
                reason = f"it could not be started: {error.strerror or error}"
                raise ProgramError("crashed", reason, Ending(None, 0.0, "")) from None
            if ending.status:
                how = f"signal {-ending.status}" if ending.status < 0 else f"status {ending.status}"
                raise ProgramError("crashed", f"it ended with {how}{hint}", ending)
            overran = ending.status is None and not deadline
            if answers.has_design:
                notes = [STOPPED] if overran else []
                if ending.status == 0 and not answers.last_is_valid:
                    notes.append(EARLIER_ANSWER)
                return ending.seconds, notes
            fault = answers.fault(output)
            if ending.status is None and (fault or overran):
                reason = f"it ran past its limit of {limit:g} s without a valid design"
                reason = f"{reason}: {fault}" if fault else reason
                raise ProgramError("overrun", reason + hint, ending)
            if fault:
                raise ProgramError("invalid", fault + hint, ending)
            return ending.seconds, []

        yield start


def _format_hint(problem: Problem) -> str:
    """What to add to the reason of a failed run, if the format of the file may be its cause."""
    if not (features := route_features(problem)):
        return ""
    return (
        f"; the problem has {' and '.join(features)}, so its file has the format {ROUTE_FORMAT}, "
        f"which a program written for {FORMAT} cannot read"
    )


def check_settings(program: Program, settings: Mapping[str, Any]) -> None:
    """Each setting needs its placeholder. Other braces may be code, and so are left alone."""
    known = ", ".join(f"{{{name}}}" for name in PLACEHOLDERS)
    for name in settings:
        if name in PLACEHOLDERS or name not in program._fields:
            raise InputError(
                f"{name!r} is no setting of the program {program!r}: a setting needs a "
                f"placeholder of its own in the command, other than {known}"
            )
    arguments = (match[1] for word in program._words if (match := _ARGUMENT.fullmatch(word)))
    for name in sorted(set(arguments).difference(PLACEHOLDERS, settings)):
        unknown = f"the placeholder {{{name}}} is none of {known}, and no setting gives its value"
        if not {"problem", "output"} <= program._fields:
            raise InputError(unknown)
        warn(f"In {program!r}, {unknown}. It is passed on as it is.")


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


def as_result(
    problem: Problem, answers: Answers, seed: int, seconds: float, notes: list[str]
) -> Result:
    if answers.best is None:
        return Result(problem, "program", "no_solution", seconds=seconds, seed=seed)
    points = thinned(answers.improvements)
    trace = tuple(Progress(step, *point, None) for step, point in enumerate(points))
    run: dict[str, Any] = {"seconds": seconds, "seed": seed, "trace": trace, "notes": tuple(notes)}
    return Result(problem, "program", "feasible", **vars(answers.best), **run)
