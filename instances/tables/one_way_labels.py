"""Finding a matrix that has labels only above it, only beside it, or nowhere."""

import numpy as np

from ihs_core import InputError
from ihs_core.support.errors import warn
from instances.cells.names import counts_up, unique_names
from instances.cells.numerals import is_text
from instances.cells.sheets import Cells, Sheet

from .margins import squared_off
from .triangles import nonzero
from .two_way_labels import NUMBERING, UNCLEAR, Found, check_listed, without_remarks


def labelled_one_way(sheet: Sheet, labels: bool | None, n: int | None) -> Found:
    table = sheet.compact()
    start = next((at for at, row in enumerate(table.cells) if _holds_numbers(row)), None)
    if start is None:
        raise InputError("it holds no matrix of numbers")
    body = table.part(slice(start, None)).compact()
    if labels is not False and (found := _numbered_triangle(body, n)):
        return found
    units = start > 1 and _are_units(table.cells[start - 1])
    above = table.part([start - 1 - units]).compact() if start else None
    if len(body.columns) > 2 and _are_names(body.cells[:, 1]) and counts_up(body.cells[:, 0]):
        body.part(columns=[0]).skip(NUMBERING, quiet=True)
        body = body.part(columns=slice(1, None))
    if len(body.columns) > 1 and _are_names(body.cells[:, 0]):
        if above is not None and _is_tip(above, body, n):
            warn(f"Row {above.rows[0]} was read as a node, in a triangle without a diagonal.")
            body, above = table.part(slice(start - 1, None)).compact(), None
        return _names_beside(body, above)

    body = without_remarks(body).compact()
    while len(body.rows) > len(body.columns) and any(map(is_text, body.cells[0])):
        above, body = body.part([0]).compact(), body.part(slice(1, None)).compact()
    width, body = len(body.columns), squared_off(body)
    if above is not None and len(above.columns) == width > len(body.columns):
        above = above.part(columns=slice(len(body.columns)))
    rows, columns = body.cells.shape
    names, cells = None, None
    if columns == rows + 1 and _is_label(body.cells[:, 0], "column", labels, n):
        cells, body = body.part(columns=[0]), body.part(columns=slice(1, None))
        names = unique_names(cells)
    elif rows == columns + 1 and _is_label(body.cells[0], "row", labels, n):
        cells, body = body.part([0]), body.part(slice(1, None))
        names = unique_names(cells)
    elif labels is not False and n is None and _is_numbered_square(body):
        raise InputError(f"{body.where(0, 0)}: {UNCLEAR}, and label it both ways")
    if above is not None and _is_header(above, body, has_corner=bool(names)):
        if cells is not None and counts_up(cells.cells.ravel()):
            cells.skip(NUMBERING, quiet=True)
        cells = above.part(columns=slice(-len(names) if names else 0, None))
        names = unique_names(cells)
    body = _with_empty_nodes(sheet, body, len(names) if names else n)
    return Found(body, names, labels=(cells,) if cells else ())


def _numbered_triangle(table: Sheet, n: int | None) -> Found | None:
    """Numbers on one side of a triangle without a diagonal make it look one node larger."""
    sides = (
        ("row", table.part([0]), table.part(slice(1, None))),
        ("column", table.part(columns=[0]), table.part(columns=slice(1, None))),
    )
    for line, cells, rest in sides:
        numbers, lengths = cells.cells[cells.filled], rest.filled.sum(axis=1)
        steps, lengths = list(range(1, len(numbers))), lengths[lengths > 0].tolist()
        if steps and lengths in (steps, steps[::-1]) and _is_numbering(numbers, line, n):
            return Found(rest.compact(), unique_names(cells.compact()), labels=(cells,))
    return None


def _holds_numbers(row: Cells) -> bool:
    """As against a title or a row of names."""
    cells = row[row != ""]
    return sum(map(is_text, cells)) <= len(cells) / 2


def _are_units(row: Cells) -> bool:
    cells = row[row != ""]
    return len(cells) > 1 and len(set(cells)) == 1


def _are_names(cells: Cells) -> bool:
    return len(set(filter(is_text, cells))) > len(cells) / 2


def _is_label(cells: Cells, line: str, labels: bool | None, n: int | None) -> bool:
    """Whether the one row or column that a square has too many holds labels."""
    if labels is not None or any(map(is_text, cells)):
        return labels is not False
    return _is_numbering(cells, line, n)


def _is_numbering(cells: Cells, line: str, n: int | None) -> bool:
    """Whether they number the nodes. If so, it warns that they are taken as labels."""
    if numbered := len(cells) > 1 and counts_up(cells) and n in (None, len(cells)):
        warn(f"The first {line} was read as labels. If that is wrong, set --no-labels.")
    return numbered


def _is_numbered_square(body: Sheet) -> bool:
    """Its first column counts from 1, which no matrix with a diagonal of zeros does."""
    square = len(body.rows) == len(body.columns) > 2
    return square and body.cells[0, 0] in (1, "1") and counts_up(body.cells[:, 0])


def _is_header(above: Sheet, body: Sheet, has_corner: bool) -> bool:
    """As against a title, which spaces or a comma may have split into a few cells."""
    extra = len(above.columns) - len(body.columns)
    if body.delimiter == " ":
        return len(above.columns) > 1 and 0 <= extra <= (has_corner or _is_triangle(body))
    return len(above.columns) > 2 or (len(above.columns) == 2 and extra >= 0)


def _is_triangle(body: Sheet) -> bool:
    return bool((body.filled.sum(axis=1) == 1).any())


def _is_tip(above: Sheet, body: Sheet, n: int | None) -> bool:
    """Whether a lone name is the first row of a lower triangle, as against a title."""
    values = body.part(columns=slice(1, None))
    alone = above.columns.tolist() == [body.columns[0]] and above.rows[0] + 1 == body.rows[0]
    lower = not np.triu(values.filled, 1).any() and nonzero(values.cells.diagonal()).all()
    square = len(values.rows) == len(values.columns)
    return bool(alone and lower and square and n in (None, len(body.rows) + 1))


def _names_beside(body: Sheet, above: Sheet | None) -> Found:
    first = body.cells[0, body.filled[0]]
    if len(body.rows) == len(body.columns) > 2 and counts_up(first[1 - len(body.rows) :]):
        body.part([0]).skip(NUMBERING, quiet=True)
        body, above = body.part(slice(1, None)), None
    square = body.part(slice(len(body.columns) - 1), slice(1, None))
    if not _is_triangle(square):  # a triangle's last row may hold nothing but a name
        body = without_remarks(body).compact()
    names = unique_names(body.part(columns=[0]))
    if above is not None and body.delimiter != " " and len(above.columns) >= max(len(names), 2):
        top = above.part(columns=slice(-len(names), None))
        check_listed(top, unique_names(top), names, "row")
    values = squared_off(body.part(columns=slice(1, None)))
    count = len(values.rows)
    return Found(values, names[:count], labels=(body.part(slice(count), [0]),))


def _with_empty_nodes(sheet: Sheet, body: Sheet, n: int | None) -> Sheet:
    """Where the diagonal is blank, an empty row or column may be a node that has no entries."""
    rows, columns = body.cells.shape
    if rows == columns and n in (None, rows):
        gaps = all((np.diff(places) > 1).any() for places in (body.rows, body.columns))
        if n is None and gaps:
            warn("Empty rows and columns were left out. If one is a node, label the matrix.")
        return body
    others = sheet.filled.any(axis=1) & (sheet.rows < body.rows[0])
    frame = sheet.part(sheet.rows > sheet.rows[others].max(initial=0))
    fits = len(frame.rows) == len(frame.columns) == (n or len(frame.rows))
    return frame if fits and not frame.filled.diagonal().any() else body
