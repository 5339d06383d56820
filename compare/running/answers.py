"""The answers that a program writes: reading each, checking it, and keeping the best designs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ihs_core import Design, DesignError, InputError, Instance, Problem, evaluate
from ihs_core.design import NO_MODE
from ihs_core.evaluation import Evaluation
from ihs_core.options.statement import MULTIPLE
from ihs_core.storage.crisp_file import route_features
from ihs_core.storage.fingerprints import digest
from ihs_core.support.errors import place
from ihs_core.support.files import read_bytes
from ihs_core.support.text import decode, parse_json, validated

from .fronts import NEEDS_FRONTS, Front, checked_front
from .traces import Points

_AFTER_JSON = b"\0\x1a \t\r\n"  # spaces in any Unicode, and the end mark of old text files
_OF_ONE = {"allocation", "hubs"}  # the keys of an answer with one design


class _Answer(BaseModel):
    allocation: Any
    modes: list[list[Any]] | None = None
    direct: Any = None


class _HubAnswer(_Answer):
    """Under multiple allocation."""

    allocation: Any = None
    hubs: list[Any] | None
    routes: list[list[Any]] | None = None


class Answers:
    """The answers of one start. `is_met` tells whether an objective is the proven optimum."""

    def __init__(self, problem: Problem, is_met: Callable[[float], bool] | None) -> None:
        self._problem, self._is_met = problem, is_met
        self.best: Evaluation | None = None
        self.improvements: Points = []
        self.optimal = False
        self.last_is_valid = False

    def take(self, seconds: float, content: bytes) -> bool:
        """Check what the file held at that time, and tell whether the optimum is reached.

        A half-written or invalid answer is passed over, because a better one may follow.
        """
        found = None
        if content.rstrip(_AFTER_JSON).endswith(b"}"):
            with suppress(InputError):
                found = _checked(self._problem, content)
        self.last_is_valid = found is not None
        if found and (self.best is None or found.objective < self.best.objective):
            self.best = found
            self.improvements.append((seconds, found.objective))
            self.optimal = self._is_met is not None and self._is_met(found.objective)
        return self.optimal

    @property
    def has_design(self) -> bool:
        return self.best is not None

    def fault(self, output: Path) -> str | None:
        return fault_of(output, self._problem)


class FrontAnswers:
    """The same in a study of fronts. `is_whole` tells whether a front is the true one."""

    def __init__(self, problem: Problem, is_whole: Callable[[Front], bool]) -> None:
        self._problem, self._is_whole = problem, is_whole
        self._seen: set[str] = set()  # an answer may repeat the designs of the last one
        self.front = Front()
        self.last_is_valid = False

    def take(self, seconds: float, content: bytes) -> bool:
        try:
            listed = _listed(content)
        except InputError:
            self.last_is_valid = False
            return False
        marks = [digest(repr(stated)) for stated in listed]
        new = [mark not in self._seen for mark in marks]
        self._seen.update(marks)
        readers = (
            partial(_stated_design, self._problem, stated) if is_new else lambda: None
            for stated, is_new in zip(listed, new, strict=True)
        )
        self.front = self.front.united(checked_front(self._problem, readers))
        self.last_is_valid = True
        return self._is_whole(self.front)

    @property
    def has_design(self) -> bool:
        return bool(self.front.points)

    def fault(self, output: Path) -> str | None:
        return _fault(output, _listed) or self.front.fault or None


def fault_of(output: Path, problem: Problem) -> str | None:
    return _fault(output, partial(_checked, problem))


def _fault(output: Path, check: Callable[[bytes], object]) -> str | None:
    """What is wrong with the answer in this file. To say that no design was found is no fault."""
    if not output.is_file():
        return "it wrote no file at {output}"
    try:
        with place("its output"):
            content = read_bytes(output)
        check(content)
    except InputError as error:
        return str(error)
    return None


def _checked(problem: Problem, content: bytes) -> Evaluation | None:
    with place("its output"):
        stated = parse_json(decode(content))
        if _is_several(stated) and not (isinstance(stated, dict) and stated.keys() & _OF_ONE):
            raise DesignError(f"it holds a list of designs in place of one; {NEEDS_FRONTS}")
        answer = _validated(problem, stated)
    design = _answered(problem, answer)
    return None if design is None else evaluate(problem, design)


def _is_several(stated: Any) -> bool:
    if isinstance(stated, list):
        return any(isinstance(item, dict | list) for item in stated)
    return isinstance(stated, dict) and "designs" in stated


def _listed(content: bytes) -> list[Any]:
    """What an answer states about each of its designs."""
    with place("its output"):
        stated = parse_json(decode(content))
        if not _is_several(stated) and stated != []:
            if isinstance(stated, dict) and stated.keys() & _OF_ONE:
                return [stated]
            raise InputError('it must be an object with a list under "designs"')
        listed = stated["designs"] if isinstance(stated, dict) else stated
        if not isinstance(listed, list):
            raise InputError('"designs" must be a list')
    return listed


def _stated_design(problem: Problem, stated: Any) -> Design | None:
    """In a list of designs, an allocation or a list of hubs may stand alone."""
    if isinstance(stated, list):
        stated = {"hubs" if problem.allocation == MULTIPLE else "allocation": stated}
    return _answered(problem, _validated(problem, stated))


def _validated(problem: Problem, stated: Any) -> _Answer:
    hubs_only = problem.allocation == MULTIPLE and isinstance(stated, dict)
    return validated(_HubAnswer if hubs_only else _Answer, stated)


def _answered(problem: Problem, answer: _Answer) -> Design | None:
    if isinstance(answer, _HubAnswer) and answer.hubs is not None:
        design = Design.from_hubs(problem.instance, answer.hubs, answer.routes, answer.modes)
    elif answer.allocation is not None:
        design = _design(problem.instance, answer)
    else:
        return None
    if answer.direct is not None and route_features(problem):  # the first format has no such key
        design = Design(design.hub_of, design.modes, design.routes, answer.direct)
    return design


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
