"""The methods of a study: ours by name, and anyone's as a callable."""

import importlib
import inspect
import json
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial, reduce
from pathlib import Path
from typing import Any

import ihs_heuristic
import ihs_mip
from ihs_core import Design, InputError, Problem, Result
from ihs_core.storage.fingerprints import digest, pickled
from ihs_core.support.errors import check_choice
from ihs_heuristic.fronts.genetic import load_survival
from ihs_mip.solving import METHODS as PROVING

from .programs import Program, check_settings, program_digest

HEURISTICS: dict[str, Callable[..., Result]] = {
    "hmsa": ihs_heuristic.hmsa,
    "hmsa-auto": ihs_heuristic.hmsa_auto,
    "hga": ihs_heuristic.hga,
    "vns": ihs_heuristic.vns,
}
FRONT_HEURISTICS: dict[str, Callable[..., list[Design]]] = {
    "hmsa": ihs_heuristic.hmsa_front,
    "hmsa-auto": partial(ihs_heuristic.hmsa_front, calibrated=True),
    "vns": ihs_heuristic.vns_front,
    "nsga2": ihs_heuristic.nsga2,
}
NAMES = (*PROVING, *HEURISTICS)
FRONT_NAMES = ("exact", *FRONT_HEURISTICS)
GIVEN_BY_STUDY = ("problem", "seed", "time_limit", "progress")
Heuristic = Callable[..., Any]
Tuned = tuple[str | Heuristic, Mapping[str, Any]]  # a method and its settings
Methods = str | Heuristic | Iterable[str | Heuristic] | Mapping[str, str | Heuristic | Tuned]


def solve_by_name(problem: Problem, name: str, seed: int, **options: Any) -> Result:
    if check_choice("method", name, NAMES) in PROVING:
        return ihs_mip.solve(problem, name, **options)
    return HEURISTICS[name](problem, seed, **options)


def check_name(name: str, fronts: bool) -> str:
    if fronts and name in NAMES and name not in FRONT_NAMES:
        raise InputError(
            f"{name} gives one design, and no front; choose from {', '.join(FRONT_NAMES)}"
        )
    if not fronts and name in FRONT_NAMES and name not in NAMES:
        raise InputError(f"{name} gives several designs, so it needs ihs compare --fronts")
    return check_choice("method", name, FRONT_NAMES if fronts else NAMES)


def known_settings(name: str, fronts: bool = False) -> list[str]:
    if check_name(name, fronts) in PROVING:
        return []
    function = FRONT_HEURISTICS[name] if fronts else HEURISTICS[name]
    return sorted(set(inspect.signature(function).parameters) - set(GIVEN_BY_STUDY))


def settings_of(
    name: str | Program, assignments: Iterable[str], fronts: bool = False
) -> dict[str, Any]:
    """Keyword arguments for a method, from texts such as ``mode_move=0``."""
    own = isinstance(name, Program) or ":" in name
    known, settings = [] if own else known_settings(str(name), fronts), dict[str, Any]()
    for assignment in assignments:
        if not known and not own:
            raise InputError(f"{name} has no settings")
        key, _, text = (part.strip() for part in assignment.partition("="))
        key = key.replace("-", "_")
        if own:
            settings[key] = text if isinstance(name, Program) else literal(text)
            continue
        check_choice(f"{name} setting", key, known)
        try:
            settings[key] = float({"true": "1", "false": "0"}.get(text.lower(), text))
        except ValueError:
            raise InputError(f"the setting {key} must be a number, not {text!r}") from None
    return settings


def literal(text: str) -> Any:
    """A number, true or false; or else the text itself."""
    with suppress(ValueError):
        return json.loads(text)
    return text


@dataclass(frozen=True)
class Method:
    label: str
    source: str | Heuristic  # one of our names, "package.module:function", or a callable
    digest: str
    settings: dict[str, Any]
    fronts: bool = False  # whether it is to give a front, in place of one design

    @property
    def ours(self) -> bool:
        return self.source in (*NAMES, *FRONT_NAMES)

    @property
    def proves(self) -> bool:
        return self.source in PROVING

    @property
    def remark(self) -> str:
        """What a reader of the table must know about the label, if anything."""
        named = isinstance(self.source, str)
        if not self.settings and (self.label == self.source or not named):
            return ""
        chosen = (
            f"{k} {x:g}" if type(x) is float else f"{k} {x}" for k, x in self.settings.items()
        )
        if not named:
            return f"The method {self.label} has {', '.join(chosen)}."
        changed = f" with {', '.join(chosen)}" * bool(self.settings)
        return f"The method {self.label} is {self.source}{changed}."


def resolve(methods: Methods, fronts: bool = False) -> list[Method]:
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
    return [_method(str(label), entry, fronts) for label, entry in labelled]


def _method(label: str, entry: Any, fronts: bool) -> Method:
    tuned = isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], Mapping)
    source, settings = entry if tuned else (entry, {})
    ours = isinstance(source, str) and ":" not in source
    fingerprint = check_name(source, fronts) if ours else _fingerprint(source)
    if ours and source == "nsga2":
        load_survival()  # which says so if pymoo is missing
    if fronts:
        fingerprint = digest("fronts", fingerprint)
    for key in settings:
        if key in GIVEN_BY_STUDY:
            raise InputError(f"{key} is no setting of {label}: the study gives it")
        if ours:
            check_choice(f"{source} setting", key, known_settings(source, fronts))
    if isinstance(source, Program):
        check_settings(source, settings)
    elif settings and not ours:
        try:
            inspect.signature(load(source)).bind_partial(**settings)
        except TypeError as error:
            raise InputError(f"the settings do not fit {label}: {error}") from None
    changed = digest(fingerprint, pickled(sorted(settings.items()))) if settings else fingerprint
    return Method(label, source, changed, dict(settings), fronts)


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
        raise InputError(f"{source!r} is not callable")
    return found


def takes_time_limit(function: Heuristic) -> bool:
    with suppress(TypeError, ValueError):
        return "time_limit" in inspect.signature(function).parameters
    return False


def takes_progress(function: Heuristic) -> bool:
    """A ``progress`` that has a value other than ``None`` already serves another purpose."""
    with suppress(TypeError, ValueError, KeyError):
        parameter = inspect.signature(function).parameters["progress"]
        return parameter.default is None or parameter.default is parameter.empty
    return False


def _label(source: Any) -> str:
    if isinstance(source, Program):
        return repr(source)
    if isinstance(source, partial):
        return _label(source.func)
    return source if isinstance(source, str) else getattr(source, "__name__", type(source).__name__)


def _fingerprint(source: str | Heuristic) -> str:
    """Changes when the method, its bound arguments or the file that defines it is edited."""
    if isinstance(source, Program):
        return program_digest(source)
    function = load(source)
    parts: list[object] = [_label(source)]
    with suppress(Exception):  # whatever cannot be pickled still runs in this process
        parts.append(pickled(function))
    module = inspect.getmodule(function.func if isinstance(function, partial) else function)
    if module and module.__name__ != "__main__" and (file := getattr(module, "__file__", None)):
        with suppress(OSError):
            parts.append(Path(file).read_bytes())
    return digest(*parts)
