"""Telling which of the field's classic layouts a file of bare numbers has."""

import itertools
import math
from dataclasses import replace

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.instance import check_size
from ihs_core.support.arrays import Ints
from instances.cells.headings import roles_named
from instances.cells.numerals import is_number, numbers
from instances.cells.sheets import Sheet, as_name
from instances.tables.blocks import blocks_of, choices
from instances.tables.long_rows import check_ends_named

from .ap import ap_sizes, ap_sizes_under_first_line, read_ap, read_ap_under_first_line
from .cab import cab_sizes, read_cab_rows, read_cab_under_first_line, read_pairs, read_two_matrices

UNKNOWN = (
    "its layout is none of JSON, OR-Library AP, CAB and a link table with the header from, to, "
    "cost. Name other headings with --column. Matrices become an instance through ihs import"
)
TITLE_WORDS = 8  # a longer line above the numbers is prose, which says nothing of their order


def read_benchmark(whole: Sheet, name: str, hub_data: bool) -> Instance:
    sheet, above = _without_preamble(_split_at_spaces(whole).compact())
    if sheet.delimiter == "\t":  # these files come from programs, which write no 1.000 for 1000
        sheet = replace(sheet, delimiter=" ")
    first, n = as_name(sheet.cells[0, sheet.filled[0].argmax()]), None
    if network := _under_first_line(sheet, name, _order(above)):
        return network
    body = sheet
    if sheet.filled[0].sum() == 1 and first.isdecimal() and len(first) < 10 and int(first):
        check_size(n := int(first), 1)
        sheet.part([0]).use("n")
        body = sheet.part(slice(1, None))
        if len(body.rows) > 1 and not any(map(is_number, body.cells[0])):
            above, body = body.cells[0, body.filled[0]].tolist(), body.part(slice(1, None))
    lengths, order = body.filled.sum(axis=1), _order(above)
    count, side = lengths.sum(), n or math.isqrt(len(lengths))
    if side > 2 and len(lengths) == side**2 and (lengths == 2).all():
        _check_header(above, order, 2)
        return read_pairs(body, side, name, order)
    if n and _are_two_matrices(lengths, n):
        return read_two_matrices(body, n, name, order)
    if (
        n
        and count in ap_sizes(n)
        and (n == 2 or lengths[0] != n)
        and len(body.rows) + 1 == len(sheet.rows)
    ):
        return read_ap(body, n, name, hub_data)
    if n and (count != 4 * n * n or lengths[0] != 4):
        raise _misfit(sheet, body, n)
    body = body.compact()
    if len(body.columns) < 4 or lengths[0] != 4 or not as_name(body.cells[0, 0]).isdecimal():
        raise _unknown(whole, body)
    _check_header(above, order, 4)
    if as_name(body.cells[0, 0]) != "1":
        raise _unknown(whole, body)
    network = read_cab_rows(body, name, order)
    if n and n != network.n:
        raise InputError(f"row {sheet.rows[0]} announces {n} nodes, but its rows have {network.n}")
    return network


def _are_two_matrices(lengths: Ints, n: int) -> bool:
    """By how many numbers each line has. Values for the nodes start on a line of their own."""
    if lengths.sum() == 2 * n * n:
        return n == 2 or lengths[0] != 2
    return lengths.sum() in cab_sizes(n) and lengths[0] != 2 and 2 * n * n in lengths.cumsum()


def _under_first_line(sheet: Sheet, name: str, order: list[str]) -> Instance | None:
    """If the first line holds n, p and up to three factors, and AP or CAB data follow."""
    words = [as_name(cell) for cell in sheet.cells[0, sheet.filled[0]]]
    if not 2 <= len(words) <= 5 or not all(x.isdecimal() and len(x) < 6 for x in words[:2]):
        return None
    line, body = sheet.part([0]), sheet.part(slice(1, None))
    n, p, lengths = int(words[0]), int(words[1]), body.filled.sum(axis=1)
    if not 1 <= p <= n or n < 3 or len(lengths) < 2:
        return None
    has_points = len(lengths) > n and (lengths[:n] == 2).all() and lengths[n] != 2
    if not has_points and not _are_two_matrices(lengths, n) and not lengths[0] == n != len(words):
        return None
    check_size(n, 1)
    if has_points and lengths.sum() in ap_sizes_under_first_line(n):
        return read_ap_under_first_line(line, body, n, name)
    if _are_two_matrices(lengths, n):
        return read_cab_under_first_line(line, body, n, name, order)
    parts, needed = ("flows and distances", 2 * n * n)
    if has_points:
        parts, needed = "points and flows", ap_sizes(n)[0]
    hint = "is the file cut off?" if lengths.sum() < needed else "remove what follows them."
    raise InputError(
        f"row {sheet.rows[0]} announces {n} nodes, and {lengths.sum():,} numbers follow. The "
        f"{parts} are {needed:,}; {hint} One matrix is for ihs import"
    )


def _unknown(whole: Sheet, body: Sheet | None = None) -> InputError:
    """`body` starts at the first row of numbers alone, if there is one."""
    check_ends_named(whole)
    found = "No row holds only numbers"
    if body is not None:
        count = body.filled[0].sum()
        found = (
            f"Its numbers start in row {body.rows[0]}, which holds {count:,}: that is neither "
            "the number of nodes, nor the first row of i, j, flow and distance"
        )
    return InputError(f"{UNKNOWN}. {found}")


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
    split = Sheet.of(zip(sheet.rows, rows, strict=True), decimal=sheet.decimal, delimiter="\t")
    if split.filled.sum() == sheet.filled.sum():
        return sheet
    if not sheet.usage:
        return split
    return split.recorded_in(sheet.usage.split_anew(sheet.rows, sheet.columns, split.cells))


def _without_preamble(sheet: Sheet) -> tuple[Sheet, list]:
    """From the first row of numbers alone, without a closing semicolon; and the line above."""
    numeric = (all(map(is_number, row[row != ""][:8])) for row in sheet.cells)
    if (top := next(itertools.compress(itertools.count(), numeric), None)) is None:
        raise _unknown(sheet)
    heading = sheet.cells[top - 1, sheet.filled[top - 1]].tolist() if top else []
    sheet = sheet.part(slice(top, None))
    closing = np.zeros(sheet.cells.shape, bool)
    closing[-1] = sheet.cells[-1] == ";"
    return sheet.without(closing).compact(), heading
