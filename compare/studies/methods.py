"""The methods of a study: ours by name, and anyone's as a callable."""

import importlib
import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any

import ihs_heuristic
import ihs_mip
from compare.fingerprints import digest, pickled
from ihs_core import InputError, Problem, Result
from ihs_core.support.errors import check_choice
from ihs_mip.solving import METHODS as PROVING

HEURISTICS: dict[str, Callable[..., Result]] = {
    "hmsa": ihs_heuristic.hmsa,
    "hga": ihs_heuristic.hga,
    "vns": ihs_heuristic.vns,
}
NAMES = (*PROVING, *HEURISTICS)
Heuristic = Callable[..., Any]
Methods = str | Heuristic | Iterable[str | Heuristic] | Mapping[str, str | Heuristic]


def solve_by_name(problem: Problem, name: str, seed: int, **options: Any) -> Result:
    if check_choice("method", name, NAMES) in PROVING:
        return ihs_mip.solve(problem, name, **options)
    return HEURISTICS[name](problem, seed, **options)


def settings_of(name: str, assignments: Iterable[str]) -> dict[str, Any]:
    """Keyword arguments for one of our methods, from texts such as ``mode_move=0``."""
    check_choice("method", name, NAMES)
    known = set(inspect.signature(HEURISTICS[name]).parameters) if name in HEURISTICS else set()
    known -= {"problem", "seed", "time_limit", "progress"}
    settings = {}
    for assignment in assignments:
        if not known:
            raise InputError(f"{name} has no settings")
        key, _, text = assignment.partition("=")
        key = check_choice(f"{name} setting", key.replace("-", "_"), sorted(known))
        try:
            settings[key] = float({"true": "1", "false": "0"}.get(text.lower(), text))
        except ValueError:
            raise InputError(f"the setting {key} must be a number, not {text!r}") from None
    return settings


@dataclass(frozen=True)
class Method:
    label: str
    source: str | Heuristic  # one of our names, "package.module:function", or a callable
    digest: str

    @property
    def ours(self) -> bool:
        return self.source in NAMES

    @property
    def proves(self) -> bool:
        return self.source in PROVING


def resolve(methods: Methods) -> list[Method]:
    """Check every method now, so that a misspelt one fails before any run starts."""
    if isinstance(methods, str) or callable(methods):
        methods = [methods]
    if isinstance(methods, Mapping):
        labelled = list(methods.items())
    else:
        labelled = [(_label(source), source) for source in methods]
    labels = [label for label, _ in labelled]
    if not labels or len(set(labels)) < len(labels):
        raise InputError(f"methods need distinct names, not {labels}; a dict can give them names")
    return [Method(str(label), source, _fingerprint(source)) for label, source in labelled]


def load(source: str | Heuristic) -> Heuristic:
    """The callable itself. A module is looked for in the current folder too."""
    if isinstance(source, str):
        module, _, name = source.partition(":")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        try:
            with redirect_stdout(sys.stderr):
                found: Any = reduce(getattr, name.split("."), importlib.import_module(module))
        except (Exception, SystemExit) as error:
            raise InputError(f"cannot load {source}: {type(error).__name__}: {error}") from error
    else:
        found = source
    if not callable(found):
        raise InputError(f"the method {source!r} is not callable")
    return found


def takes_time_limit(function: Heuristic) -> bool:
    with suppress(TypeError, ValueError):
        return "time_limit" in inspect.signature(function).parameters
    return False


def _label(source: Any) -> str:
    if isinstance(source, partial):
        return _label(source.func)
    return source if isinstance(source, str) else getattr(source, "__name__", type(source).__name__)


def _fingerprint(source: str | Heuristic) -> str:
    """Changes when the method, its bound arguments or the file that defines it is edited."""
    if isinstance(source, str) and ":" not in source:
        return check_choice("method", source, NAMES)
    function = load(source)
    parts: list[object] = [_label(source)]
    with suppress(Exception):  # whatever cannot be pickled still runs in this process
        parts.append(pickled(function))
    module = inspect.getmodule(function.func if isinstance(function, partial) else function)
    if module and module.__name__ != "__main__" and (file := getattr(module, "__file__", None)):
        with suppress(OSError):
            parts.append(Path(file).read_bytes())
    return digest(*parts)
