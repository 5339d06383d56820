"""The answers that a program writes: reading each, checking it, and keeping the best."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ihs_core import Design, DesignError, InputError, Instance, Problem, evaluate
from ihs_core.design import NO_MODE
from ihs_core.evaluation import Evaluation
from ihs_core.options.statement import MULTIPLE
from ihs_core.storage.crisp_file import route_features
from ihs_core.support.errors import place
from ihs_core.support.files import read_bytes
from ihs_core.support.text import decode, parse_json, validated

from .traces import Points

_AFTER_JSON = b"\0\x1a \t\r\n"  # spaces in any Unicode, and the end mark of old text files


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


def fault_of(output: Path, problem: Problem) -> str | None:
    """What is wrong with the answer in this file. To say that no design was found is no fault."""
    if not output.is_file():
        return "it wrote no file at {output}"
    try:
        with place("its output"):
            content = read_bytes(output)
        _checked(problem, content)
    except InputError as error:
        return str(error)
    return None


def _checked(problem: Problem, content: bytes) -> Evaluation | None:
    with place("its output"):
        stated = parse_json(decode(content))
        hubs_only = problem.allocation == MULTIPLE and isinstance(stated, dict)
        answer = validated(_HubAnswer if hubs_only else _Answer, stated)
    if isinstance(answer, _HubAnswer) and answer.hubs is not None:
        design = Design.from_hubs(problem.instance, answer.hubs, answer.routes, answer.modes)
    elif answer.allocation is not None:
        design = _design(problem.instance, answer)
    else:
        return None
    if answer.direct is not None and route_features(problem):  # the first format has no such key
        design = Design(design.hub_of, design.modes, design.routes, answer.direct)
    return evaluate(problem, design)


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
