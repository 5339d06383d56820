"""Running a kernel as plain Python, where that is quicker than to compile it.

A kernel must therefore mean the same to both. `tests/ihs_mip/test_interpreter.py` compares them.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np

from .waiting import off_the_clock

ALLOWED_SECONDS = 3.0  # in one process; if more work is to be done, compiling pays

_meanings: dict[int, Callable[..., Any]] = {}  # by the id of a kernel or an intrinsic
_wanted = ContextVar[bool | None]("wanted", default=None)
_essential = ContextVar("essential", default=False)


@dataclass
class _Account:
    spent: float = 0.0


_account = _Account()


def define(name: object, meaning: Callable[..., Any]) -> None:
    """In plain Python, a call of `name` is a call of `meaning`."""
    _meanings[id(name)] = meaning


@contextmanager
def preferred(wanted: bool, essential: bool = False) -> Iterator[None]:
    """Say whether this thread's kernels have little work. An outer refusal stands.

    After Ctrl-C, `essential` work that would have to wait for the compiler is interpreted.
    """
    tokens = _wanted.set(wanted and _wanted.get() is not False), _essential.set(essential)
    try:
        yield
    finally:
        _wanted.reset(tokens[0])
        _essential.reset(tokens[1])


def is_essential() -> bool:
    return _essential.get()


def is_preferred() -> bool:
    return bool(_wanted.get()) and _account.spent < ALLOWED_SECONDS


def interpret(kernel: object, *arguments: Any) -> Any:
    """The time counts as compiling does, because it stands in for that."""
    start = time.perf_counter()
    with off_the_clock(), np.errstate(all="ignore"):
        answer = _in_python(_meanings[id(kernel)])(*arguments)
    _account.spent += time.perf_counter() - start
    return tuple(map(_plain, answer)) if type(answer) is tuple else _plain(answer)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


@cache
def _in_python(function: Any) -> Callable[..., Any]:
    """A copy of the function that calls the meanings of the kernels that it names."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if meaning := _meanings.get(id(names.get(name))):
            names[name] = _in_python(meaning)
    return FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
