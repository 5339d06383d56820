"""The CAB data: two matrices, a flow and a distance on each line, or rows with i and j too."""

import numpy as np

from ihs_core import InputError, Instance, Mode
from ihs_core.instance import check_size
from ihs_core.support.errors import warn
from instances.generators import numbered
from instances.tables.numerals import numbers
from instances.tables.sheets import Sheet


def read_two_matrices(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    return _cab(numbers(sheet)[sheet.filled].reshape(2, n, n), name, order)


def read_pairs(sheet: Sheet, n: int, name: str, order: list[str]) -> Instance:
    return _cab(numbers(sheet)[sheet.filled].reshape(n, n, 2).transpose(2, 0, 1), name, order)


def read_cab_rows(sheet: Sheet, name: str, order: list[str]) -> Instance:
    four = np.arange(len(sheet.columns)) < 4
    sheet.refuse(sheet.filled != four, "a CAB row holds i, j, flow and distance; is it cut off?")
    table = numbers(sheet)
    ends = table[:, :2]
    sheet.refuse((ends < 1) | (ends % 1 != 0), "{} is not a node's number, counted from 1")
    n = int(ends.max())
    check_size(n, 1)
    i, j = ends.T.astype(int) - 1
    values = np.full((n, n, 2), np.nan)
    values[i[::-1], j[::-1]] = table[::-1, 2:]  # backwards, so that a link's first row stays
    differs = values[i, j] != table[:, 2:]
    sheet.part(columns=[2, 3]).refuse(differs, "{} disagrees with an earlier row for these nodes")
    if len(missing := np.argwhere(np.isnan(values[:, :, 0])) + 1):
        raise InputError(
            f"the rows end at row {sheet.rows[-1]} without the pair {missing[0, 0]} "
            f"{missing[0, 1]} of {n} nodes; is the file cut off?"
        )
    return _cab(values.transpose(2, 0, 1), name, order)


def _cab(both: np.ndarray, name: str, order: list[str]) -> Instance:
    """The flow comes first, unless the file names an `order` that starts with the cost."""
    flow, distance = both[::-1] if order[:1] == ["cost"] else both
    if not order and (flow == flow.T).all() and (distance != distance.T).any():
        warn(
            "The first values were read as flows and the second as distances, though only the "
            "first are symmetric. If that is wrong, put the line 'distance flow' above them."
        )
    road = Mode("road", distance, distance)
    return Instance(numbered(len(flow)), [road], flow=flow, defaults={"weight": 1}, name=name)
