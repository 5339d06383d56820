"""The CAB data: two matrices, or rows of i, j, flow and distance."""

import numpy as np

from ihs_core import InputError, Instance, Mode
from ihs_core.instance import check_size
from instances.generators import numbered
from instances.tables.numerals import numbers
from instances.tables.sheets import Sheet


def read_two_matrices(sheet: Sheet, n: int, name: str) -> Instance:
    flow, distance = numbers(sheet)[sheet.filled][1:].reshape(2, n, n)
    return _cab(flow, distance, name)


def read_cab_rows(sheet: Sheet, name: str) -> Instance:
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
    return _cab(values[:, :, 0], values[:, :, 1], name)


def _cab(flow: np.ndarray, distance: np.ndarray, name: str) -> Instance:
    road = Mode("road", distance, distance)
    return Instance(numbered(len(flow)), [road], flow=flow, defaults={"weight": 1}, name=name)
