"""Telling tabs that only line up the columns from tabs that part blank cells."""

from collections.abc import Mapping

import numpy as np

from ihs_core.support.arrays import Mask

from .headings import HEADER_COLUMNS, is_link_header
from .numerals import is_number
from .sheets import Sheet

LABEL_COLUMNS = 3  # by which a matrix may be wider than it is high


def without_padding(sheet: Sheet, given: Mapping[str, str]) -> Sheet:
    """If all rows of the table have equally many cells, but in different places, close the gaps."""
    counts = sheet.filled.sum(axis=1)
    if not (counts > 1).any():
        return sheet
    width = int(np.bincount(counts[counts > 1]).argmax())
    rows = np.flatnonzero(counts == width)
    filled = sheet.filled[rows]
    is_even = np.isin(counts[rows[0] : rows[-1]], (0, width)).all()
    if not is_even or filled.any(axis=0).sum() == width:
        return sheet
    first = sheet.cells[rows[0], filled[0]].tolist()
    if is_link_header(first[:HEADER_COLUMNS], None, given):
        padded = True  # some value stands under no heading
    elif rows[0] and counts[rows[0] - 1] > width:
        padded = False  # a wider header, with blank cells under it
    else:
        is_square = -1 <= filled.any(axis=0).sum() - len(rows) <= LABEL_COLUMNS
        named = not is_number(sheet.cells[rows[-1], 0])
        is_full = width == len(rows) + 1 or (width == len(rows) and not is_number(first[-1]))
        padded = (named and is_full and _only_after_names(filled)) or (
            not is_square and counts.max() == width and _differ_in_length(sheet, rows)
        )
    if not padded:
        return sheet
    cells = (row[kept].tolist() for row, kept in zip(sheet.cells, sheet.filled, strict=True))
    lines = zip(sheet.rows.tolist(), cells, strict=True)
    return Sheet.of(lines, decimal=sheet.decimal, delimiter=sheet.delimiter)


def _only_after_names(filled: Mask) -> bool:
    """Whether the cells after the first of each row follow each other without a gap."""
    starts = filled[:, 1:] & ~np.pad(filled[:, 1:-1], [(0, 0), (1, 0)])
    return bool(filled[1:, 0].all() and (starts.sum(axis=1) == 1).all())


def _differ_in_length(sheet: Sheet, rows: np.ndarray) -> bool:
    """A spreadsheet writes the same number of tabs on every line."""
    return len(set(sheet.written[rows].sum(axis=1).tolist())) > 1
