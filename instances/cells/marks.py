"""Words that stand for "no link" where a number is expected."""

import numpy as np
import pandas as pd

from ihs_core.support.arrays import Mask

from .numerals import DASHES
from .sheets import Cells

INFINITE = ("inf", "+inf", "infinity", "∞")
MISSING = ("n/a", "n.a.", "na", "#n/a", "null", "none", "nan")


def is_mark(cells: Cells, words: tuple[str, ...] = (*INFINITE, *MISSING, *DASHES)) -> Mask:
    codes, distinct = pd.factorize(cells.ravel())
    found = np.array([isinstance(cell, str) and cell.lower() in words for cell in distinct], bool)
    return found[codes].reshape(cells.shape)


def repeated_marks(cells: Cells) -> Mask:
    """The words that are surely marks: a node may be called NA, but only once in a line."""
    repeated, marked = np.zeros(cells.shape, bool), is_mark(cells, (*INFINITE, *MISSING))
    for word in set(cells[marked]):
        same = cells == word
        in_column = (same.sum(axis=0) > 1) & (np.arange(cells.shape[1]) > 0)  # not under a label
        repeated |= same & (in_column | (same.sum(axis=1, keepdims=True) > 1))
    return repeated
