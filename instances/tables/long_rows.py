"""Finding the header and the rows of a table that has an origin and a destination in each row."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ihs_core import InputError
from ihs_core.support.errors import warn
from instances.cells.headings import HEADER_COLUMNS, ends_of, is_link_header
from instances.cells.marks import is_mark
from instances.cells.names import folded
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Sheet, as_name

from .totals import ROUNDING, lenient_numbers

HEADER_ROWS = 40  # how far down the headings are looked for
SIDE_COLUMNS = 3  # in which the labels of a matrix may stand


def skip_titles(above: Sheet) -> None:
    """Only a row with a number in a cell of its own is worth a warning."""
    numeric = np.array([any(map(is_number, row)) for row in above.cells], bool)
    if above.delimiter != " ":  # spaces split a title into words
        above.part(numeric).skip("it stands above the table")
    above.skip("it stands above the table", quiet=True)


def link_header(sheet: Sheet, given: Mapping[str, str]) -> int | None:
    """The row that holds the headings, if there is one."""
    rows = np.flatnonzero(sheet.filled.any(axis=1))[: HEADER_ROWS + 1]
    for row, following in zip(rows[:HEADER_ROWS], [*rows[1:], rows[-1:].sum()], strict=False):
        below = int(sheet.filled[following].sum()) if sheet.delimiter == " " else None
        cells = sheet.cells[row, :HEADER_COLUMNS].tolist()
        if is_link_header(cells, below, given) and not _heads_a_matrix(sheet, row):
            return int(row)
    return None


def _heads_a_matrix(sheet: Sheet, row: int) -> bool:
    """Nodes may be called I and J, and a matrix may have From and To as captions."""
    table = sheet.part(slice(row, row + HEADER_COLUMNS)).compact()
    side = {folded(cell) for cell in table.cells[1:, :SIDE_COLUMNS].ravel()}
    headings = [folded(cell) for cell in table.cells[0, :HEADER_COLUMNS] if cell != ""]
    letters = (
        all(len(heading) == 1 for heading in headings) and len(table.rows) == len(headings) + 1
    )
    zeros = letters and all(cell in ("", "-", "0", 0) for cell in table.cells.diagonal(-1))
    others = sum(heading not in side for heading in headings)  # a corner has up to two captions
    return zeros or (others <= 2 and len(headings) - others > max(1, others))


def with_header(sheet: Sheet) -> Sheet | None:
    """Bare rows of origin, destination and value, with the header that they would have."""
    table = sheet.compact()
    top = next((at for at, row in enumerate(table.filled[:HEADER_ROWS]) if row.sum() == 3), None)
    if top is None or len((table := table.part(slice(top, None)).compact()).columns) != 3:
        return None
    headed = not any(map(is_number, table.cells[0]))
    body = table.part(slice(int(headed), None))
    ends = body.cells[:, :2]
    named = len(body.rows) and all(map(is_text, ends[0])) and not is_mark(ends[0]).any()
    named = named and 2 * sum(map(is_text, ends[:HEADER_ROWS, 1])) > len(ends[:HEADER_ROWS])
    counted = len(body.rows) > 3 and all(
        str(x).removesuffix(".0").isdecimal() for x in ends.ravel()
    )
    recurs = counted and len(set(ends[:, 0]) & set(ends[:, 1])) > 1
    if not body.filled[:, :2].all() or not (named or recurs):
        return None
    above = sheet.part(sheet.rows < table.rows[0])
    if not headed and _continues_upwards(table, above):
        return None
    skip_titles(above)
    if headed:
        warn(
            f"The columns {', '.join(map(repr, table.cells[0]))} were read as from, to and a value."
        )
        table.part([0]).use("headings")
    framed = body.framed(1, 0, 0, 0)
    framed.cells[0] = "from", "to", "value"
    return framed


def _continues_upwards(table: Sheet, above: Sheet) -> bool:
    """Whether a longer row above the three columns has two ends and a value too."""
    known = set(table.cells[:, :2].ravel())
    return any(
        "" not in ends and is_number(value) and (table.delimiter != " " or known & set(ends))
        for *ends, value in above.cells[:, np.isin(above.columns, table.columns)]
    )


def check_ends_named(sheet: Sheet) -> None:
    """Refuse a long table whose headings for the origin and the destination are not known."""
    table = sheet.compact()
    top = int(table.filled[:HEADER_ROWS].sum(axis=1).argmax())
    header, body = table.cells[top], table.cells[top + 1 :, :HEADER_COLUMNS]
    headings = {cell for cell in header if cell != ""}
    if len(headings) < 3 or not all(map(is_text, headings)) or headings & set(body.ravel()):
        return
    is_long, shares = len(body) > len(header) + 1, {}
    for first, second in pairwise(range(body.shape[1])):
        starts, ends = set(body[:, first]), set(body[:, second])
        named = all(is_text(x) for x in starts | ends) and not is_mark(body[:, first]).any()
        recurs = len(starts) < len(body) or (named and starts & ends)
        if recurs and "" not in header[[first, second]] and (named or is_long):
            shares[first, second] = len(starts & ends) / len(starts | ends), named
    if shares and any(shares[best := max(shares, key=shares.__getitem__)]):
        raise InputError(
            f"{table.where_row(top)}: it seems to have one row for each pair of nodes, but no "
            "heading is known to mean the origin or the destination. Name them, as in "
            f"--column from={header[best[0]]!r} --column to={header[best[1]]!r}"
        )


def rows_below(sheet: Sheet, top: int, given: Mapping[str, str]) -> tuple[Sheet, Sheet]:
    """The header, and the rows under it without units and totals."""
    if sheet.delimiter == " " and sheet.cells[top, 0] in ("#", "%"):
        sheet.part([top]).use("headings")
        cells = sheet.cells.copy()
        cells[top] = [*cells[top, 1:], ""]
        sheet = replace(sheet, cells=cells)
    table = sheet.part(slice(top, None)).compact()
    header, body, headed = table.part([0]), table.part(slice(1, None)), table.filled[0]
    ends = list(ends_of(header.cells[0].tolist(), given).values())
    skip_titles(sheet.part(slice(top)))
    if len(body.rows) > 1 and _holds_units(body, ends):
        body.part([0]).skip("it was taken as units")
        body = body.part(slice(1, None))
    if len(body.rows) > 2 and _ends_in_totals(body, ends):
        body.part([-1]).skip("it holds totals")
        body = body.part(slice(-1))
    if not len(body.rows):
        raise InputError(f"no rows follow the header in row {table.rows[0]}")
    numeric = np.array([any(map(is_number, column[:HEADER_ROWS])) for column in body.cells.T])
    numeric[ends] = True  # a row may end before its remark
    body.refuse(headed & numeric & ~body.written, "the row ends early; is the file cut off?")
    body.refuse(body.filled & ~headed & (np.cumsum(headed) > 0), "{} stands under no heading")
    return header, body


def full_headings(sheet: Sheet, header: Sheet, body: Sheet) -> list[str]:
    """Each heading, with what a row of units under it says in brackets."""
    between = (sheet.rows > header.rows[0]) & (sheet.rows < body.rows[0])
    below = sheet.part(between, np.isin(sheet.columns, header.columns)).cells
    units = ("".join(map(as_name, column)).strip("()[]-") for column in below.T)
    return [
        f"{as_name(heading)} ({unit})" if unit else as_name(heading)
        for heading, unit in zip(header.cells[0], units, strict=True)
    ]


def _holds_units(body: Sheet, ends: list[int]) -> bool:
    row = body.cells[0]
    unnamed = all(
        x == "" or is_mark(np.array([x], object))[0] or str(x)[0] in "[(" for x in row[ends]
    )
    return unnamed and not any(map(is_number, row))


def _ends_in_totals(body: Sheet, ends: list[int]) -> bool:
    """The last row names no two places, and has the sum of a column."""
    first, second = body.cells[-1, ends]
    if first != "" != second and (first != second or (body.cells[:-1, ends] == first).any()):
        return False
    columns = (at for at, cell in enumerate(body.cells[-1]) if at not in ends and is_number(cell))
    sums = (lenient_numbers(body.part(columns=[at]))[:, 0] for at in columns)
    return any(x[-1] > 0 and np.isclose(np.nansum(x[:-1]), x[-1], rtol=ROUNDING) for x in sums)
