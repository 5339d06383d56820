"""Telling which of the field's classic layouts a file of bare numbers has."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from instances.cells.headings import roles_named
from instances.cells.numerals import is_number, numbers
from instances.cells.sheets import Sheet, as_name
from instances.tables.blocks import blocks_of, choices

from .ap import ap_sizes, read_ap
from .cab import read_cab_rows, read_pairs, read_two_matrices, read_under_header

UNKNOWN = (
    "its layout is none of JSON, OR-Library AP, CAB and a link table with the header from, to, "
    "cost. Name other headings with --column. Matrices become an instance through ihs import"
)
TITLE_WORDS = 8  # a longer line above the numbers is prose, which says nothing of their order


def read_benchmark(sheet: Sheet, name: str, hub_data: bool) -> Instance:
    sheet, heading = _without_preamble(_split_at_spaces(sheet).compact())
    if sheet.delimiter == "\t":  # these files come from programs, which write no 1.000 for 1000
        sheet = replace(sheet, delimiter=" ")
    first, n = as_name(sheet.cells[0, sheet.filled[0].argmax()]), None
    if header := _header(sheet):
        return read_under_header(sheet.part(slice(1, None)), header, name, _order(heading))
    body = sheet
    if sheet.filled[0].sum() == 1 and first.isdecimal() and len(first) < 10 and int(first):
        check_size(n := int(first), 1)
        body = sheet.part(slice(1, None))
        if len(body.rows) > 1 and not any(map(is_number, body.cells[0])):
            heading, body = body.cells[0, body.filled[0]].tolist(), body.part(slice(1, None))
    lengths, order = body.filled.sum(axis=1), _order(heading)
    count, side = lengths.sum(), n or math.isqrt(len(lengths))
    if side > 2 and len(lengths) == side**2 and (lengths == 2).all():
        _check_header(heading, order, 2)
        return read_pairs(body, side, name, order)
    if n and count == 2 * n * n and (n == 2 or lengths[0] != 2):
        return read_two_matrices(body, n, name, order)
    if (
        n
        and count in ap_sizes(n)
        and (n == 2 or lengths[0] != n)
        and len(body.rows) + 1 == len(sheet.rows)
    ):
        return read_ap(sheet, n, name, hub_data)
    if n and (count != 4 * n * n or lengths[0] != 4):
        raise _misfit(sheet, body, n)
    body = body.compact()
    if len(body.columns) < 4 or lengths[0] != 4 or not as_name(body.cells[0, 0]).isdecimal():
        raise InputError(UNKNOWN)
    _check_header(heading, order, 4)
    if as_name(body.cells[0, 0]) != "1":
        raise InputError(UNKNOWN)
    return read_cab_rows(body, name, order)


def _header(sheet: Sheet) -> list[float] | None:
    """The first line, if it holds n, p and up to three factors, and two matrices follow."""
    lengths = sheet.filled.sum(axis=1)
    words = [as_name(cell) for cell in sheet.cells[0, sheet.filled[0]]]
    if not 2 <= len(words) <= 5 or not all(x.isdecimal() and len(x) < 6 for x in words[:2]):
        return None
    n, p, count = int(words[0]), int(words[1]), lengths[1:].sum()
    if not 1 <= p <= n or n < 3:
        return None
    if count == 2 * n * n and lengths[1] != 2:
        return numbers(sheet.part([0]))[0, sheet.filled[0]].tolist()
    if len(lengths) > 2 and lengths[1] == n != len(words):
        raise InputError(
            f"row {sheet.rows[0]} announces {n} nodes, and {count:,} numbers follow. The flows "
            f"and distances are {2 * n * n:,}; is the file cut off? One matrix is for ihs import"
        )
    return None


def _order(heading: list) -> list[str]:
    """What the line above the numbers says that they are."""
    named = roles_named(heading) if len(heading) <= TITLE_WORDS else []
    return ["flow", "cost"] if named[:1] == ["flow"] and "time" not in named else named


def _check_header(heading: list, order: list[str], width: int) -> None:
    """A header decides. One that does not name a flow and a distance is not overruled."""
    words = [word for word in heading if word not in ("#", "%")]
    is_header = len(words) == width and not any(map(is_number, words))
    if (is_header or len(order) > 1) and sorted(order) != ["cost", "flow"]:
        raise InputError(
            f"the headings {', '.join(map(repr, words))} do not say which column is which. Name "
            "them with --column from=HEADING, and likewise to, cost and flow, or rename them"
        )


def _misfit(sheet: Sheet, body: Sheet, n: int) -> InputError:
    """What was found, and what would make it readable."""
    lengths = body.filled.sum(axis=1)
    found = f"row {sheet.rows[0]} announces {n} nodes, and {lengths.sum():,} numbers follow"
    if lengths.sum() == n * n:
        return InputError(
            f"{found}. That is one matrix: give it to ihs import, as --cost or --flow"
        )
    blocks = blocks_of(sheet)
    if len(blocks) > 1 and len({block.table.filled.sum() // n for block in blocks}) == 1:
        return InputError(f"{found}, in {len(blocks)} tables. For ihs import, {choices(blocks)}")
    numbers(sheet, signed=True)  # text among the numbers is the likelier cause
    is_ap = len(lengths) and lengths[0] == 2
    sizes = ap_sizes(n) if is_ap else [2 * n * n]
    layout = "An AP file" if is_ap else "A CAB file of flows and distances"
    usual = sizes[2] if is_ap else sizes[0]
    hint = "is the file cut off?" if lengths.sum() < usual else "remove what follows them"
    return InputError(f"{found}. {layout} has {' or '.join(f'{x:,}' for x in sizes)}; {hint}")


def _split_at_spaces(sheet: Sheet) -> Sheet:
    """Programs mix tabs and spaces freely."""
    if sheet.delimiter != "\t":
        return sheet
    rows = (" ".join(row).split() for row in sheet.cells)
    return Sheet.of(zip(sheet.rows, rows, strict=True), decimal=sheet.decimal, delimiter="\t")


def _without_preamble(sheet: Sheet) -> tuple[Sheet, list]:
    """From the first row of numbers alone, without a closing semicolon; and the line above."""
    numeric = (all(map(is_number, row[row != ""][:8])) for row in sheet.cells)
    if (top := next(itertools.compress(itertools.count(), numeric), None)) is None:
        raise InputError(UNKNOWN)
    heading = sheet.cells[top - 1, sheet.filled[top - 1]].tolist() if top else []
    sheet = sheet.part(slice(top, None))
    closing = np.zeros(sheet.cells.shape, bool)
    closing[-1] = sheet.cells[-1] == ";"
    return sheet.without(closing).compact(), heading
