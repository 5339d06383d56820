"""The errors and the warning that the toolkit raises, and the checks that raise them."""

import difflib
import math
import numbers
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_places: ContextVar[str] = ContextVar("places", default="")


class InputError(ValueError):
    """Data or an option cannot be used. The message names the cause and the place.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import InputError, Problem
    >>> try:
    ...     Problem(instances.load("rg10"), p=11)
    ... except InputError as error:
    ...     print(error)
    p must be from 1 to 10, not 11
    """


class DesignError(InputError):
    """A design breaks a rule of its problem. This is a kind of `InputError`.

    Examples
    --------
    >>> import instances
    >>> from ihs_core import Design, DesignError, Problem, evaluate
    >>> try:
    ...     evaluate(Problem(instances.load("rg10"), p=3), Design([0] * 10))
    ... except DesignError as error:
    ...     print(error)
    it has 1 hubs, but p is 3
    """


class ProofError(RuntimeError):
    """A design is better than a bound that was taken as proven, so neither can be trusted.

    Unless a result was changed by hand, as below, this shows a bug in the toolkit.

    Examples
    --------
    >>> from dataclasses import replace
    >>> import compare
    >>> import ihs_mip
    >>> import instances
    >>> from ihs_core import Problem, ProofError
    >>> best = ihs_mip.solve(Problem(instances.load("rg10"), p=3))
    >>> try:
    ...     compare.gap(replace(best, objective=1.0), best)
    ... except ProofError as error:
    ...     print(error)
    a valid design has objective 1.0, below the proven bound 1745.92...
    """


class DataWarning(UserWarning):
    """The data was used under an assumption, which its owner should check.

    Examples
    --------
    >>> import warnings
    >>> import instances
    >>> from ihs_core import DataWarning
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", DataWarning)
    ...     network = instances.from_matrices([[9, 5], [5, 9]])
    >>> print(caught[0].message)
    cost: The diagonal is not zero, and is ignored.
    """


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
    spelling = {_bare(name): name for name in reversed(known)}
    if nearest := difflib.get_close_matches(_bare(word), spelling, n=1):
        return f"did you mean {spelling[nearest[0]]!r}?"
    return "choose from " + ", ".join(map(repr, known[:12])) + (", ..." if known[12:] else "")


def _bare(word: object) -> str:
    """Without case or accents, so that Istanbul is as near as can be to İSTANBUL."""
    letters = unicodedata.normalize("NFKD", str(word).replace("ı", "i")).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def check_type(value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"a {kind.__name__} is needed here, not {type(value).__name__}")


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; {suggestion(value, choices)}")
    return value


def check_number(name: str, value: Any, low: float = 0, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    number: Any = value.item() if hasattr(value, "item") else value  # NumPy's are narrower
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
