"""Finding a matrix whose nodes are listed twice: in a row above it and in a column beside it."""

from typing import NamedTuple

import numpy as np

from ihs_core import InputError
from ihs_core.support.errors import suggestion, warn
from instances.cells.names import counts_up, folded, respelt, unique_names
from instances.cells.numerals import is_number, is_text
from instances.cells.sheets import Cells, Sheet, as_name

from .margins import HOLDS_REMARKS, HOLDS_TOTALS, is_remarks, node_lines

TOP_ROWS, SIDE_COLUMNS = 20, 4
UNCLEAR = "the first row or column may hold numbers or labels; set --labels or --no-labels"
NUMBERING = "it only numbers the nodes"


class Found(NamedTuple):
    """A matrix's cells, the nodes of its rows, and those of its columns if they are given too."""

    body: Sheet
    names: list[str] | None = None
    top: list[str] | None = None
    labels: tuple[Sheet, ...] = ()  # the cells that hold the names


def labelled_both_ways(sheet: Sheet, labels: bool | None, n: int | None) -> Found | None:
    """`labels`, else the number of nodes `n`, says whether a row and column of numbers label."""
    table = _labels_leftmost(sheet.compact())
    rows = range(min(TOP_ROWS, len(table.rows) - 1))
    columns = range(min(SIDE_COLUMNS, len(table.columns)))
    for row in rows:
        for column in columns:
            shared = _shared(table.cells[row], table.cells[row + 1 :, column])
            named = sum(map(is_text, shared)) > len(shared) / 2
            if named and (len(shared) > 1 or not is_number(table.cells[row, column])):
                return _cut_out(table, row, column)
    for row in rows:
        rest = table.part(slice(row, None)).compact()
        if _shared(rest.cells[0], rest.cells[1:, 0]) and _numbers_are_labels(rest, labels, n):
            return _cut_out(rest, 0, 0)
        if not any(map(is_text, rest.cells[0])):
            break  # only titles stand above the labels
    return None


def _labels_leftmost(table: Sheet) -> Sheet:
    """Mirrored, if the names of the rows stand to the right of the numbers."""

    def has_names(side: Cells) -> bool:
        rows = range(min(TOP_ROWS, len(table.rows) - 1))
        shared = (_shared(table.cells[row], x) for row in rows for x in side[row + 1 :].T)
        return any(len(names) > 1 and all(map(is_text, names)) for names in shared)

    right = any(map(is_text, table.cells[1:, -1])) and has_names(table.cells[:, -1:])
    if right and not has_names(table.cells[:, :-1][:, :SIDE_COLUMNS]):
        return table.part(columns=slice(None, None, -1))
    return table


def _shared(row: Cells, column: Cells) -> set[str]:
    """What a row and a column both list, if that is enough for them to be labels."""
    across, down = ({folded(cell) for cell in line if cell != ""} for line in (row, column))
    shared = across & down
    enough = len(shared) >= min(len(across) - 1, len(down)) / 2
    return shared if enough and len(shared) >= min(len(column), 2) else set()


def _numbers_are_labels(table: Sheet, labels: bool | None, n: int | None) -> bool:
    """A symmetric matrix also has the same first row and column; its corner tells them apart."""
    if labels is not None:
        return labels
    corner, diagonal = table.cells[0, 0], table.cells.diagonal()[1:]
    heading = [as_name(cell) for cell in table.cells[0, table.filled[0]]]
    top = heading[corner != "" :]
    side = [as_name(cell) for cell in table.cells[1 : len(top) + 1, 0]]
    if sorted(heading) == sorted(map(as_name, table.cells[1:, 0])) and corner != "":
        unique = len(set(heading)) == len(heading)  # a header without a corner
        return unique and (counts_up(heading) or _are_codes(table, heading, n))
    if not is_number(corner) and corner not in diagonal:
        return top != side or counts_up(top) or _are_codes(table, top, n)
    if is_text(corner) or len(set(top)) < len(top) or set(top) != set(side):
        return False
    if top != side and not is_number(corner):
        return True
    if n is not None:
        return n == len(top)
    if is_number(corner):
        if len(top) > 2 and counts_up(top):
            raise InputError(f"{table.where(0, 0)}: {UNCLEAR}")
        return False
    if any(is_text(name) or (name[0] == "0" and name.isdecimal()) for name in top):
        return True
    if corner != "" or not all(map(str.isdecimal, top)):
        return False
    labelled = len(top) > 1 and counts_up(top)
    taken, option = ("labels", "--no-labels") if labelled else ("numbers", "--labels")
    warn(f"The first row and column were read as {taken}. If that is wrong, set {option}.")
    return labelled


def _are_codes(table: Sheet, top: list[str], n: int | None) -> bool:
    """Whether numbers such as postcodes label a matrix, or a symmetric one has a bad corner."""
    if n is not None:
        return n != len(top) + 1
    if not all(name.isdecimal() or is_text(name) for name in top):
        raise InputError(f"{table.where(0, 0)}: {UNCLEAR}")
    warn("The first row and column were read as labels. If that is wrong, set --no-labels.")
    return True


def _cut_out(table: Sheet, row: int, column: int) -> Found:
    """The matrix under the labels in `row` and beside those in `column`."""
    lines = table.part(slice(row + 1, None))
    heading = {folded(cell) for cell in table.cells[row]} - {""}
    if _repeats_corner(table.part(slice(row, None), slice(column, None))):
        heading.discard(folded(table.cells[row, column]))
    while len(lines.rows) > 1 and _is_subheading(lines, column, heading):
        lines.part([0]).skip("it is a second line of headings", quiet=True)
        lines = lines.part(slice(1, None))
    lines = without_remarks(lines, heading)
    beside = lines.part(columns=[column])
    side = unique_names(beside)

    at, known = np.flatnonzero(table.filled[row]), set(map(folded, side))
    first = next((i for i, cell in enumerate(table.cells[row, at]) if folded(cell) in known), 0)
    captioned = table.delimiter == " " and len(at) - first >= len(side)
    if at[first] <= column or captioned:  # without a corner, or with many words in it
        at = at[first:]
        numbered = _is_numbering(lines, column + 1, len(at))
        under = column + 1 + numbered + np.arange(len(at))
    else:
        if len(at) - first == len(side) > 2 and at[first] - column <= SIDE_COLUMNS:
            at = at[first:]  # after the captions of further columns of labels
        at = at[at > column]
        stranger = folded(table.cells[row, at[0]]) not in known
        under = at = at[int(stranger and len(at) > 1 and counts_up(lines.cells[:, at[0]])) :]
    while len(at) > 2 and _repeats_a_stranger(table.cells[row, at], known):
        if under[-1] < len(lines.columns):
            if not is_remarks(lines.cells[:, under[-1]], as_name(table.cells[row, at[-1]])):
                break
            lines.part(columns=[under[-1]]).skip(HOLDS_REMARKS)
            lines = lines.without(lines.filled & (np.arange(len(lines.columns)) == under[-1]))
        table.part([row], at[-1:]).skip(HOLDS_REMARKS)
        at, under = at[:-1], under[:-1]
    above = table.part([row], at)
    top = respelt(unique_names(above), side)
    lines = lines.framed(0, 0, 0, max(under[-1] + 1 - len(lines.columns), 0), written=False)
    unheaded = np.arange(len(lines.columns)) > under[0]
    unheaded[under] = False
    for remarks in np.flatnonzero(unheaded & lines.filled.any(axis=0))[-1:]:
        if remarks > under[-1] and is_remarks(lines.cells[:, remarks]):
            lines.part(columns=[remarks]).skip(HOLDS_REMARKS)
            unheaded[remarks] = False
    lines.refuse(lines.filled & unheaded, "{} stands under no label")
    body = lines.part(columns=under)
    for other in range(under[0]):
        if other != column and counts_up(lines.cells[:, other]):
            lines.part(columns=[other]).skip(NUMBERING, quiet=True)

    # A triangle may leave out the row and the column that would be empty.
    if len(top) > 1 and top[1:] == side[:-1] and not np.triu(body.filled, 1).any():
        return Found(body, top + side[-1:], labels=(above, beside))
    if len(top) > 1 and side[1:] == top[:-1] and not np.tril(body.filled, -1).any():
        return Found(body, side + top[-1:], labels=(above, beside))
    rows, columns = node_lines(body, side, top)
    beside.part(np.setdiff1d(range(len(side)), rows)).skip(HOLDS_TOTALS)
    body, beside, above = body.part(rows, columns), beside.part(rows), above.part(columns=columns)
    side, top = [side[at] for at in rows], [top[at] for at in columns]
    check_listed(beside, side, top, "column")
    check_listed(above, top, side, "row, so the file may be cut off")
    return Found(body, side, top, (above, beside))


def _repeats_a_stranger(headings: Cells, nodes: set[str]) -> bool:
    """Whether the last heading is no node, and stands there for the second time."""
    return folded(headings[-1]) not in nodes and headings[-1] in headings[:-1]


def _repeats_corner(table: Sheet) -> bool:
    """Whether a second header row starts as the first does, with a word that is no node."""
    filled = table.filled
    if len(filled) < 3 or table.cells[0, 0] != table.cells[1, 0] or (filled[0] != filled[1]).any():
        return False
    last = np.flatnonzero(filled[0])[-1]
    if filled[2:, last + 1 :].any():
        return False  # the header has no corner, and starts with the first node
    return bool(not filled[0, :last].all() or filled[2:, last].any())


def _is_numbering(lines: Sheet, column: int, n: int) -> bool:
    """Whether a column numbers the nodes, and stands before the `n` of the matrix."""
    return len(lines.columns) == column + 1 + n and counts_up(lines.cells[:, column])


def _is_subheading(lines: Sheet, column: int, heading: set[str]) -> bool:
    """A row of node numbers, of codes or of units, under the row of names."""
    line = lines.cells[0, column:]
    rest = [cell for cell in line[1:] if cell != ""]
    figures = [*filter(is_number, rest)]  # without the captions of labels and remarks
    numbered = counts_up(rest) or counts_up([line[0], *rest])
    numbered = numbered or (len(figures) > 2 and counts_up(figures))
    units = all(map(is_text, rest)) or (line[0] == "" and not any(map(is_number, rest)))
    codes = any(  # which a column of labels repeats, perhaps after its caption
        len(down := [cell for cell in beside if cell != ""]) > 1 and rest[-len(down) :] == down
        for beside in lines.cells[1:, :SIDE_COLUMNS].T
    )
    return folded(line[0]) not in heading and (numbered or units or codes)


def check_listed(cells: Sheet, names: list[str], others: list[str], lacking: str) -> None:
    """Refuse the first of the `names` in `cells` that the `others` lack."""
    known = set(others)
    if strangers := [name for name in names if name not in known]:
        bad = np.array([name == strangers[0] for name in names]).reshape(cells.cells.shape)
        spare = sorted(known - set(names))
        hint = f"; {suggestion(strangers[0], spare)}" if spare else ""
        cells.refuse(bad, f"the node {{}} has no {lacking}{hint}")


def without_remarks(lines: Sheet, heading: set[str] | None = None) -> Sheet:
    """Without the last rows that hold one remark each, or only text."""
    end = len(lines.rows)
    while end > 1:
        cells = [cell for cell in lines.cells[end - 1] if cell != ""]
        remark = all(map(is_text, cells)) or (heading and len(cells) == 1)
        if not remark or (heading and heading & set(map(folded, cells))):
            break
        end -= 1
    lines.part(slice(end, None)).skip("it was taken as a remark")
    return lines.part(slice(end))
