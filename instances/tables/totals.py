"""Recognising a row or a column of totals by its sums, whatever it is called."""

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Floats
from instances.cells.marks import is_mark
from instances.cells.numerals import numbers
from instances.cells.sheets import Sheet

ROUNDING = 0.005  # the share by which a total may differ from the sum of rounded parts
WORDS = ("total", "totals", "sum", "all", "gesamt", "summe", "toplam", "grand total")


def adds_up(parts: Floats, totals: Floats, named: bool = False) -> bool:
    """Whether each row of `parts` gives its total. One that is `named` so may also be a mean."""
    if len(parts) < 2 or parts.shape[1] < 2 or not np.isfinite(totals).all() or not totals.any():
        return False
    known = np.isfinite(parts)
    sums = np.where(known, parts, 0).sum(axis=1)
    means = sums / known.sum(axis=1).clip(1)
    return any(np.allclose(x, totals, rtol=ROUNDING, atol=0) for x in [sums, means][: 1 + named])


def lenient_numbers(cells: Sheet) -> Floats:
    """All NaN if the cells cannot be read: the error is raised later, where they are needed."""
    try:
        return numbers(cells.without(is_mark(cells.cells)), clock=True)
    except InputError:
        return np.full(cells.cells.shape, np.nan)


def total_node(values: Floats, names: list[str] | None) -> int | None:
    """The first or last position of a square matrix, if both its row and its column are totals."""
    for at in (len(values) - 1, 0):
        named = bool(names and names[at].casefold() in WORDS)
        parts = np.delete(np.delete(values, at, 0), at, 1)
        row, column = np.delete(values[at], at), np.delete(values[:, at], at)
        corner = values[at, at]
        if adds_up(parts, column, named) and adds_up(parts.T, row, named):
            whole = bool(np.isclose(corner, row.sum(), rtol=ROUNDING, atol=0))
            if whole or named or (names and len(parts) > 2 and np.isnan(corner)):
                return at
    return None
