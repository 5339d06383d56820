"""The values that a setting may take. They are written into its type, and checked from there."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, get_args

from ihs_core.support.errors import check_integer, check_number


class Range(NamedTuple):
    low: float = 0
    high: float = math.inf


Number = Annotated[float, Range()]
Share = Annotated[float, Range(0, 1)]  # or a chance
Count = Annotated[int, Range(1, 2**40)]


def checked(settings: type, given: Mapping[str, Any], **defaults: float) -> dict[str, Any]:
    """The given value of each field that has a range. The `defaults` take the place of None."""
    values = {}
    for name, annotation in settings.__annotations__.items():
        if name in defaults and given[name] is None:
            values[name] = defaults[name]
        elif parts := get_args(annotation):
            check = check_integer if parts[0] is int else check_number
            values[name] = check(name, given[name], *parts[1])
    return values
