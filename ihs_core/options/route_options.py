"""Checking the options that change a route: values for pairs, changes of mode, and a function."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ihs_core.support import limits
from ihs_core.support.arrays import Floats, as_value, check_value, has_labels, spread
from ihs_core.support.errors import InputError, check_choice, check_number


def per_pair(kind: str, data: Any, nodes: tuple[str, ...]) -> Floats:
    """A checked, read-only number or matrix. ``None`` and NaN become infinity: there is none."""
    if hasattr(data, "columns") and hasattr(data, "index"):  # a pandas frame
        if has_labels(data.columns) or has_labels(data.index):
            named = data.rename(index=str, columns=str)
            if missing := [x for x in nodes if x not in named.index or x not in named.columns]:
                raise InputError(f"{kind}: the node {missing[0]!r} is missing")
            data = named.loc[list(nodes), list(nodes)]
        data = np.where(data.isna(), None, data.to_numpy(object))
    elif np.ma.is_masked(data):
        data = data.tolist()  # with None in the masked cells
    given = as_value(kind, data)
    if not given.ndim and given != math.inf:
        check_number(kind, given.item(), 0, limits.MAGNITUDE)
    values = np.where(np.isnan(given), np.inf, given)
    check_value(kind, values, spread(kind, values, len(nodes)) != np.inf, nodes)
    values.flags.writeable = False
    return values


def as_pair_option(kind: str, data: Any, nodes: tuple[str, ...]) -> Any:
    """The form in which a problem keeps such values, which JSON can hold."""
    if data is False:
        return data
    values = per_pair(kind, data, nodes)
    if values.ndim:
        return tuple(tuple(x if x < math.inf else None for x in row) for row in values.tolist())
    return float(values) if values < math.inf else False


def mode_changes(given: Any, modes: list[str]) -> tuple[tuple[str, float, float], ...]:
    """Each mode's name, cost and time, in the order of the modes."""
    if isinstance(given, Mapping):
        given = [(name, *x) if isinstance(x, list | tuple) else name for name, x in given.items()]
    found: dict[str, tuple[str, float, float]] = {}
    for item in given if isinstance(given, list | tuple) else [] if given is None else [given]:
        name, cost, time = _mode_change(item)
        if check_choice("mode", name, modes) in found:
            raise InputError(f"mode_change is given twice for {name!r}")
        found[name] = (
            name,
            check_number(f"the cost of changing to {name!r}", cost, 0, limits.MAGNITUDE),
            check_number(f"the time of changing to {name!r}", time, 0, limits.MAGNITUDE),
        )
    return tuple(found[name] for name in modes if name in found)


def _mode_change(item: Any) -> tuple[Any, Any, Any]:
    if isinstance(item, str):
        with suppress(ValueError):
            name, cost, time = item.rsplit(":", 2)
            return name, float(cost), float(time)
    elif isinstance(item, list | tuple) and len(item) == 3:
        return item[0], item[1], item[2]
    raise InputError(f"each mode_change is NAME:COST:TIME or (name, cost, time), not {item!r:.60}")


class FunctionName(str):
    """What a file stores of a user's function. Within one process it still holds the function."""

    function: Callable[..., Any]

    @classmethod
    def of(cls, function: Callable[..., Any]) -> "FunctionName":
        named = getattr(function, "func", function)  # of a `functools.partial`
        named = named if hasattr(named, "__qualname__") else type(named)
        name = cls(f"{named.__module__}:{named.__qualname__}")
        name.function = function
        return name


def checked_function(kind: str, given: Any) -> Callable[..., Any]:
    """A name is never looked up, so that no stored file can cause code to be run."""
    if isinstance(given, FunctionName):
        return given.function
    if isinstance(given, str):
        raise InputError(
            f"{kind} is only the name {given!r:.80}, and a name is never run. Give the function "
            f"itself, or on the command line --{kind.replace('_', '-')} MODULE:FUNCTION"
        )
    if not callable(given):
        raise InputError(f"{kind} must be a function, not {given!r:.60}")
    return given
