"""A first line of n, p and perhaps the discount or all three factors, above AP or CAB data."""

from typing import Any

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.support.errors import warn
from instances.cells.sheets import Sheet

from .number_list import NumberList


def read_first_line(line: Sheet, rest: str) -> dict[str, float]:
    """What it states, for `with_factors`. `rest` says how the numbers below it are read."""
    listed = NumberList(line)
    n, p, *factors = listed.values.tolist()
    if len(factors) == 2 or (factors[2:] and factors[2] < min(factors[:2])):
        raise InputError(
            "its first line holds n, p and factors, but nothing tells which is the discount. "
            "Write n, p, the discount, and the factors for collection and distribution"
        )
    keys = ["discount", "collection", "distribution"]
    if factors[1:] and factors[1] < factors[0]:  # the discount is the smallest
        keys[:2] = keys[1::-1]
    stated = {"n": n, "p": p} | dict(zip(keys, factors, strict=False))
    if p == n and not factors:  # the numbers of rows and of columns
        del stated["p"]
    listed.take(", ".join(stated), np.arange(len(listed.values)))
    meanings = ", ".join(f"{key} {value:g}" for key, value in stated.items())
    warn(f"Its first line was read as {meanings}. {rest}")
    del stated["n"]
    return stated


def with_factors(network: Instance, **stated: Any) -> Instance:
    """Of what a file states, p and the discount become defaults."""
    defaults = dict(network.defaults) | ({"p": stated.pop("p")} if "p" in stated else {})
    if "discount" in stated:
        defaults |= dict.fromkeys(("cost_discount", "time_discount"), stated.pop("discount"))
    return network.replace(defaults=defaults, **stated)
