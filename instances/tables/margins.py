"""Rows and columns beside a matrix that belong to no node: totals and remarks."""

import numpy as np

from instances.cells.marks import is_mark
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Cells, Sheet

from .totals import WORDS, adds_up, lenient_numbers

REMARKS = ("remark", "note", "comment", "bemerkung")
HOLDS_TOTALS, HOLDS_REMARKS = "it holds totals", "it holds remarks"


def is_remarks(cells: Cells, heading: str = "") -> bool:
    if heading.casefold().startswith(REMARKS):
        return True
    texts = [cell for cell in cells[~is_mark(cells)] if cell != ""]
    return bool(texts) and not any(map(is_number, texts)) and any(map(is_text, texts))


def node_lines(body: Sheet, side: list[str], top: list[str]) -> tuple[list[int], list[int]]:
    """The rows and columns to keep. A margin has a label that the other direction lacks."""
    across, down = set(top), set(side)
    rows = [at for at, name in enumerate(side) if name in across]
    columns = [at for at, name in enumerate(top) if name in down]
    kept_rows, kept_columns = list(range(len(side))), list(range(len(top)))
    if not 0 < len(side) + len(top) - 2 * len(rows) <= 2 * len(REMARKS) or len(rows) < 2:
        return kept_rows, kept_columns
    core = lenient_numbers(body.part(rows, columns))
    for at in sorted(set(kept_columns) - set(columns)):
        line = body.part(rows, [at])
        remarks = is_remarks(line.cells[:, 0], top[at])
        if remarks or _is_total(core, line, top[at]):
            body.part(columns=[at]).skip(HOLDS_REMARKS if remarks else HOLDS_TOTALS)
            kept_columns.remove(at)
    for at in sorted(set(kept_rows) - set(rows)):
        if _is_total(core.T, body.part([at], columns), side[at]):
            body.part([at]).skip(HOLDS_TOTALS)
            kept_rows.remove(at)
    return kept_rows, kept_columns


def _is_total(core: np.ndarray, line: Sheet, label: str) -> bool:
    """A node whose row is cut off can match the sums of two others by chance."""
    named = label.casefold() in WORDS
    return (named or len(core) > 2) and adds_up(core, lenient_numbers(line).ravel(), named)


def squared_off(body: Sheet) -> Sheet:
    """A matrix without labels on both sides, less a last column or row that is one too many."""
    rows, columns = body.cells.shape
    if columns > 2 and is_remarks(body.cells[:, -1]):
        body.part(columns=[-1]).skip(HOLDS_REMARKS)
        return squared_off(body.part(columns=slice(-1)))
    if abs(rows - columns) != 1 or min(rows, columns) < 3:
        return body
    values = lenient_numbers(body) if columns > rows else lenient_numbers(body).T
    if not adds_up(values[:, :-1], values[:, -1]):
        return body
    (body.part(columns=[-1]) if columns > rows else body.part([-1])).skip(HOLDS_TOTALS)
    return body.part(slice(len(values)), slice(len(values)))
