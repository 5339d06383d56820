"""Several tables in one file or sheet: finding them, and picking one by title, number or range."""

import itertools
import re
from typing import NamedTuple

import numpy as np

from ihs_core import InputError
from ihs_core.support.arrays import Mask
from instances.cells.names import folded
from instances.cells.numerals import DASHES, is_number, is_text
from instances.cells.sheets import Sheet, as_name

_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,7}):\$?([A-Z]{1,3})\$?(\d{1,7})", re.IGNORECASE)
GLANCE = 12  # cells of a row are enough to tell numbers from a title


class Block(NamedTuple):
    titles: list[str]  # the nearest to the table first
    table: Sheet  # from its header on


def blocks_of(sheet: Sheet, small: bool = False) -> list[Block]:
    """The tables from top to bottom, and those in the same rows from left to right.

    With `small`, a single number or a single column is a table too.
    """
    parts = (part for band in _bands(sheet.compact()) for part in _side_by_side(band))
    found = []
    for block in map(_titled, parts):
        found += [block] if small and len(block.table.columns) == 1 else _pieces(block)
    return [block for block in found if small or block.table.filled.sum() > 2]


def picked(sheet: Sheet, selector: str) -> Sheet | None:
    """The range, the titled table or the table of that number, if the sheet has it."""
    if corners := _RANGE.fullmatch(selector.strip()):
        (left, right), rows = sorted(map(_column, corners.group(1, 3))), corners.group(2, 4)
        top, bottom = sorted(map(int, rows))
        across = (left <= sheet.columns) & (sheet.columns <= right)
        return sheet.part((top <= sheet.rows) & (sheet.rows <= bottom), across)
    blocks, wanted = blocks_of(sheet) if sheet.filled.any() else [], _words(selector)
    if selector.isdecimal() and len(selector) < 6 and 1 <= int(selector) <= len(blocks):
        return blocks[int(selector) - 1].table
    for matches in (str.__eq__, str.startswith, str.__contains__):
        found = [x for x in blocks if any(matches(_words(title), wanted) for title in x.titles)]
        if len(found) > 1:
            raise InputError(f"{len(found)} tables are called {selector!r}; {choices(blocks)}")
        if found:
            return found[0].table
    return None


def choices(blocks: list[Block]) -> str:
    """The end of a message that asks for one of the tables."""
    titles = [block.titles[0] for block in blocks if block.titles]
    distinct = len(set(titles)) == len(blocks)
    names = titles if distinct else [str(at + 1) for at in range(len(blocks))]
    return "name one as " + " or ".join(f"FILE#{name}" for name in names[:6])


def _words(text: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", folded(text)), ""])


def _column(letters: str) -> int:
    return sum((ord(x) - ord("A") + 1) * 26**at for at, x in enumerate(letters.upper()[::-1]))


def _holds_data(table: Sheet) -> list[bool]:
    """For each row, whether it has numbers, as against a title or a row of names."""
    lengths, found = [0, *table.filled.sum(axis=1), 0], []
    for at, (row, filled) in enumerate(zip(table.cells, table.filled, strict=True)):
        cells = row[filled][:GLANCE]
        count = sum(is_number(cell) or cell in DASHES for cell in cells)
        dated = count == 1 and len(cells) > 1 and is_text(cells[0]) and table.delimiter == " "
        found.append(count > 0 and not (dated and lengths[at + 1] not in lengths[at : at + 3 : 2]))
    return found


def _bands(table: Sheet) -> list[Sheet]:
    """A table ends before text or a size line, and at empty rows unless those part every row."""
    data, sizes = np.array(_holds_data(table)), table.filled.sum(axis=1)
    gaps = (np.diff(table.rows) > 1) & data[:-1] & data[1:]
    ends = data[:-1] & ~data[1:]
    lone = sizes == 1
    if gaps.sum() < data.sum() / 2:
        ends |= gaps & ~lone[:-1] & ~_announced(table, data)[1:]
    if len(sizes) > 2:
        ends[:-1] |= data[:-2] & data[1:-1] & lone[1:-1] & (sizes[:-2] > 2) & (sizes[2:] > 2)
    edges = [0, *np.flatnonzero(ends) + 1, len(data)]
    return [table.part(slice(top, end)).compact() for top, end in itertools.pairwise(edges)]


def _announced(table: Sheet, data: Mask) -> Mask:
    """The rows whose label stands in the header above them, and has not been used yet."""
    waiting, found = set[str](), np.zeros(len(data), bool)
    for at, row in enumerate(table.cells):
        if not data[at]:
            waiting = set(map(folded, row[table.filled[at]]))
        elif is_text(label := row[table.filled[at].argmax()]) and folded(label) in waiting:
            waiting.remove(folded(label))
            found[at] = True
    return found


def _side_by_side(band: Sheet) -> list[Sheet]:
    edges = [0, *np.flatnonzero(np.diff(band.columns) > 1) + 1, len(band.columns)]
    if min(np.diff(edges)) < 2:
        return [band]
    return [band.part(columns=slice(*pair)).compact() for pair in itertools.pairwise(edges)]


def _titled(part: Sheet) -> Block:
    """The text above the numbers is titles, except for a header that is as wide as they are."""
    data, sizes = _holds_data(part), part.filled.sum(axis=1)
    first = data.index(True) if any(data) else len(data)
    top = first
    if first and first < len(data) and sizes[first - 1] >= max(2, sizes[first:].max() - 2):
        top -= part.delimiter != " " or sizes[first - 1] >= sizes[first:].max() - 1
    titles = [" ".join(map(as_name, row[row != ""])) for row in part.cells[:top]][::-1]
    table = part.part(slice(top, None))
    if top < len(data) and is_text(corner := table.cells[0, 0]) and (top < first or not titles):
        titles.append(as_name(corner))
    return Block(titles, table.compact() if top < len(data) else table)


def _pieces(block: Block) -> list[Block]:
    """Bare matrices, or lists of triples, that follow each other with nothing between."""
    table = block.table
    if len(table.rows) > 2 and table.filled[0].sum() == 1:
        table = table.part(slice(1, None)).compact()
    rows, size = table.cells.shape
    if rows < 2 * size or not table.filled.all() or any(map(is_text, table.cells[0, 2:GLANCE])):
        return [block]
    again = np.flatnonzero((table.cells[:, :2] == table.cells[0, :2]).all(axis=1))
    if size == 3 and table.cells[0, 0] == table.cells[1, 0]:
        size = int(again[1]) if len(again) > 1 else rows
    if rows % size or rows == size or is_text(table.cells[0, 0]):
        return [block]
    return [Block([], table.part(slice(top, top + size))) for top in range(0, rows, size)]
