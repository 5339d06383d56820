"""The errors and the warning that the toolkit raises, and the checks that raise them."""

import difflib
import math
import numbers
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

_places: ContextVar[str] = ContextVar("places", default="")


class InputError(ValueError):
    """Data or an option that cannot be used. The message names the cause and the place."""


class DesignError(InputError):
    """A design that breaks a rule of its problem."""


class ProofError(RuntimeError):
    """A design is better than a bound that was taken as proven, so neither can be trusted."""


class DataWarning(UserWarning):
    """The data was read under an assumption that its owner should know of."""


@contextmanager
def place(name: object) -> Iterator[None]:
    """Put `name` in front of any input error, file error or warning that arises inside."""
    outer = _places.set(f"{_places.get()}{name}: ")
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    finally:
        _places.reset(outer)


def warn(message: str) -> None:
    warnings.warn(_places.get() + message, DataWarning, stacklevel=2)


def suggestion(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or a list of them."""
    known = list(known)
    if nearest := difflib.get_close_matches(str(word), known, n=1):
        return f"did you mean {nearest[0]!r}?"
    return "choose from " + ", ".join(map(repr, known[:12])) + (", ..." if known[12:] else "")


def check_type(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"a {kind.__name__} is needed here, not {type(value).__name__}")


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; {suggestion(value, choices)}")
    return value


def check_number(name: str, value: Any, low: float = 0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f"{name} must be a number, not {value!r}")
    number: Any = value.item() if isinstance(value, np.generic) else value
    if not low <= number <= min(high, 1e300):
        allowed = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a finite number {allowed}, not {value}")
    return float(value)


def check_integer(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        allowed = f"at least {low}" if high == math.inf else f"from {low} to {high:,}"
        raise InputError(f"{name} must be {allowed}, not {value}")
    return int(value)
