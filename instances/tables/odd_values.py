"""Advice on the numbers that routing services write where they have found no true distance."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn

UNREACHABLE = (2**31 - 1, 2**32 - 1)  # the largest whole numbers of 32 bits


@contextmanager
def advice_on_negatives(role: str) -> Iterator[None]:
    """Say what to do, if a cost or a time is refused inside for being negative."""
    try:
        yield
    except InputError as error:
        if role not in ("cost", "time") or not str(error).endswith(" is negative"):
            raise
        raise InputError(
            f"{error}. A routing service can give that for two places that lie very close: then "
            "write 0. If it means that there is no link, leave the cell blank"
        ) from None


def without_unreachable(role: str, values: Floats, nodes: list[str]) -> Floats:
    """With infinity in place of a program's number for "unreachable"."""
    marked = np.isin(values, UNREACHABLE) & ~np.eye(len(values), dtype=bool)
    if not marked.any():
        return values
    i, j = np.argwhere(marked)[0]
    warn(
        f"{marked.sum():,} of the links, the first from {nodes[i]!r} to {nodes[j]!r}, have the "
        f"{role} {values[i, j]:.0f}. Programs write that for unreachable, so they were read as "
        "absent. Leave such cells blank, or fill in the true values."
    )
    return np.where(marked, np.inf, values)
