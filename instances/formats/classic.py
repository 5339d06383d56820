"""Telling which of the field's classic layouts a file of bare numbers has."""

import itertools
from dataclasses import replace

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from instances.tables.numerals import is_number, numbers
from instances.tables.sheets import Sheet, as_name

from .ap import read_ap
from .cab import read_cab_rows, read_two_matrices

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
            return read_two_matrices(sheet, n, name)
        if count - (2 * n + n * n + 4) in (0, n, 2 * n) and (n == 2 or lengths[1] != n):
            return read_ap(sheet, n, name)
        if count != 4 * n * n:
            numbers(sheet, signed=True)  # text among the numbers is the likelier cause
            raise InputError(
                f"row {sheet.rows[0]} announces {n} nodes, and {count:,} numbers follow, to row "
                f"{sheet.rows[-1]}. An AP file has {2 * n + n * n + 4:,}, or {n} or {2 * n} "
                f"more with opening costs and capacities, and a CAB file of two matrices "
                f"{2 * n * n:,}; is the file cut off?"
            )
        sheet = sheet.part(slice(1, None))
    sheet = sheet.compact()
    if len(sheet.columns) < 4 or sheet.filled[0].sum() != 4 or as_name(sheet.cells[0, 0]) != "1":
        raise InputError(UNKNOWN)
    return read_cab_rows(sheet, name)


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
