"""The field's classic files: OR-Library AP, and CAB as rows or as two matrices."""

import itertools
from dataclasses import replace

import numpy as np

from ihs_core import InputError, Instance, Mode
from ihs_core.instance import check_size
from instances.generators import distances, numbered
from instances.tables.numerals import is_number, numbers
from instances.tables.sheets import Sheet, as_name

UNKNOWN = (
    "its layout is none of JSON, OR-Library AP, CAB and a link table with the header from, to, "
    "cost. Matrices become an instance through ihs import"
)


def read_benchmark(sheet: Sheet, name: str) -> Instance:
    sheet = _without_preamble(_split_at_spaces(sheet).compact())
    if sheet.delimiter == "\t":  # these files come from programs, which write no 1.000 for 1000
        sheet = replace(sheet, delimiter=" ")
    lengths = sheet.filled.sum(axis=1)
    first = as_name(sheet.cells[0, sheet.filled[0].argmax()])
    if lengths[0] == 1 and first.isdecimal() and len(first) < 10 and int(first):
        n, count = int(first), lengths.sum() - 1
        check_size(n, 1)
        if count == 2 * n * n and (n == 2 or lengths[1] != 2):
            return _two_matrices(sheet, n, name)
        if count == 2 * n + n * n + 4 and (n == 2 or lengths[1] != n):
            return _ap(sheet, n, name)
        if count != 4 * n * n:
            numbers(sheet, signed=True)  # text among the numbers is the likelier cause
            raise InputError(
                f"row {sheet.rows[0]} announces {n} nodes, and {count:,} numbers follow, to row "
                f"{sheet.rows[-1]}. An AP file has {2 * n + n * n + 4:,}, and a CAB file of two "
                f"matrices {2 * n * n:,}; is the file cut off?"
            )
        sheet = sheet.part(slice(1, None))
    return _cab_rows(sheet, name)


def _split_at_spaces(sheet: Sheet) -> Sheet:
    """Programs mix tabs and spaces freely."""
    if sheet.delimiter != "\t":
        return sheet
    rows = (" ".join(row).split() for row in sheet.cells)
    return Sheet.of(zip(sheet.rows, rows, strict=True), decimal=sheet.decimal, delimiter="\t")


def _without_preamble(sheet: Sheet) -> Sheet:
    """From the first row of numbers alone, and without a closing semicolon."""
    numeric = (all(map(is_number, row[row != ""][:8])) for row in sheet.cells)
    if (top := next(itertools.compress(itertools.count(), numeric), None)) is None:
        raise InputError(UNKNOWN)
    sheet = sheet.part(slice(top, None))
    closing = np.zeros(sheet.cells.shape, bool)
    closing[-1] = sheet.cells[-1] == ";"
    return sheet.without(closing).compact()


def _ap(sheet: Sheet, n: int, name: str) -> Instance:
    filled = sheet.filled
    values = numbers(sheet, signed=True)
    after_coordinates = filled.cumsum().reshape(filled.shape) > 1 + 2 * n
    sheet.refuse(after_coordinates & (values < 0), "{} is negative")
    points, flow, tail = np.split(values[filled][1:], [2 * n, 2 * n + n * n])
    p, collection, transfer, distribution = tail.tolist()
    distance = distances(points.reshape(n, 2)) / 1000
    return Instance(
        numbered(n),
        [Mode("road", distance, distance)],
        flow=flow.reshape(n, n),
        collection=collection,
        distribution=distribution,
        coordinates=points.reshape(n, 2),
        defaults={"p": p, "weight": 1, "cost_discount": transfer, "time_discount": transfer},
        name=name,
    )


def _two_matrices(sheet: Sheet, n: int, name: str) -> Instance:
    flow, distance = numbers(sheet)[sheet.filled][1:].reshape(2, n, n)
    return _cab(flow, distance, name)


def _cab_rows(sheet: Sheet, name: str) -> Instance:
    sheet = sheet.compact()
    if len(sheet.columns) < 4 or sheet.filled[0].sum() != 4 or as_name(sheet.cells[0, 0]) != "1":
        raise InputError(UNKNOWN)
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
