"""One square matrix, from a sheet, a frame or an array, with a triangle mirrored."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.options.statement import MODE_VALUES, PAIR_VALUES
from ihs_core.support.arrays import Floats, has_labels
from ihs_core.support.errors import suggestion, warn
from instances.cells.headings import BOUNDS
from instances.cells.marks import INFINITE, is_mark, repeated_marks
from instances.cells.names import folded, respelt, unique_names
from instances.cells.numerals import is_dash, numbers
from instances.cells.sheets import Cells, Sheet, as_cell, frame_cells

from .blocks import blocks_of, choices
from .captions import is_transposed, without_size_line
from .margins import HOLDS_TOTALS
from .one_way_labels import labelled_one_way
from .totals import total_node
from .triangles import empty_half, nonzero, squared, use_matrix
from .two_way_labels import Found, labelled_both_ways


class Labelled(NamedTuple):
    """Values whose rows belong to `names`, if it has any. NaN is a blank."""

    values: Floats
    names: list[str] | None
    listed: bool = False  # from a long table, which may leave out pairs and nodes
    rest: float = np.nan  # the value for the nodes that it leaves out, if it gives one
    routed: bool = False  # its links are the cheapest paths already, under rules of its own

    def order(self, nodes: list[str], partial: bool = False) -> list[int]:
        """The row of each node: found by name, or without labels by position; -1 if it has none."""
        if self.names is None:
            if len(self.values) != len(nodes):
                raise InputError(f"it has {len(self.values)} rows for {len(nodes)} nodes")
            return list(range(len(nodes)))
        row_of = {name: row for row, name in enumerate(respelt(self.names, nodes))}
        missing, known = [node for node in nodes if node not in row_of], set(nodes)
        if strangers := [name for name in row_of if name not in known]:
            hint = f"; {suggestion(strangers[0], missing)}" if missing else ""
            raise InputError(f"the node {strangers[0]!r} is not in the other matrices{hint}")
        if missing and not (partial or self.listed):
            raise InputError(f"the node {missing[0]!r} is missing")
        return [row_of.get(node, -1) for node in nodes]


def matrix_of_sheet(sheet: Sheet, key: str, labels: bool | None, n: int | None) -> Labelled:
    """`key` says what it holds, and `n` is the number of nodes if another matrix has told it."""
    check_size(max(min(sheet.compact().cells.shape) - 4, 1), 1)  # less any labels
    try:
        return _one_matrix(sheet, key, labels, n)
    except InputError as error:
        if len(blocks := blocks_of(sheet)) < 2 or min(len(x.table.rows) for x in blocks[:2]) < 2:
            raise
        raise InputError(f"it holds {len(blocks)} tables; {choices(blocks)}") from error


def _one_matrix(sheet: Sheet, key: str, labels: bool | None, n: int | None) -> Labelled:
    sheet, size = without_size_line(sheet, key)
    if (marks := repeated_marks(sheet.cells)).any():  # so that they are not taken for labels
        sheet = replace(sheet, cells=np.where(marks, _meaning(sheet.cells, key), sheet.cells))
    both_ways = labelled_both_ways(sheet, labels, n := size or n)
    found = both_ways or labelled_one_way(sheet, labels, n)
    body = squared(found.body, found.names, n)
    if not both_ways and found.names and n is None and empty_half(~body.filled).any():
        fault = "{} stands on the diagonal of a triangle; label the matrix both ways"
        body.refuse(np.diag(nonzero(body.cells.diagonal())), fault)
    matrix = _read(found._replace(body=body), key, int(marks.sum()))
    if size and size != len(matrix.values):
        raise InputError(f"its first line announces {size} nodes, but it has {len(matrix.values)}")
    return matrix._replace(values=matrix.values.T.copy()) if is_transposed(sheet) else matrix


def _meaning(marks: Cells, key: str) -> Floats:
    """A cost or a time is infinite where there is no link, and anything else zero."""
    if key in BOUNDS:
        return np.full(marks.shape, np.nan)
    if key == "flow":
        return np.where(is_mark(marks, INFINITE), np.inf, 0.0)
    return np.full(
        marks.shape, np.inf if key in ("cost", "time", *PAIR_VALUES, *MODE_VALUES) else 0.0
    )


def matrix_of_data(data: Any, key: str) -> Labelled:
    try:
        frame = pd.DataFrame(data, copy=False)
    except (TypeError, ValueError):
        raise InputError("it must be a number, a square matrix or the name of a file") from None
    if frame.shape[0] != frame.shape[1] or frame.empty:
        raise InputError(f"it has {frame.shape[0]} rows and {frame.shape[1]} columns")
    if isinstance(data, list | tuple) and len(set(map(np.size, data))) > 1:
        raise InputError("its rows differ in length")
    check_size(len(frame), 1)
    top, side = (axis_names(axis) for axis in (frame.columns, frame.index))
    if top or side:
        top, side = top or positions(side), side or positions(top)
    if top and side and (odd := set(top := respelt(top, side)) ^ set(side)):
        raise InputError(f"the node {min(odd)!r} is not both a row and a column")
    return _read(
        Found(Sheet.whole(frame_cells(frame), decimal="."), side or top, side and top), key
    )


def axis_names(axis: pd.Index) -> list[str] | None:
    if not has_labels(axis):
        return None
    return unique_names(Sheet.of([(1, [*map(as_cell, axis)])]))


def positions(names: list[str] | None) -> list[str] | None:
    """A frame's default labels, 0 to n - 1, if `names` are those in some order."""
    default = [str(at) for at in range(len(names or []))]
    return default if names and set(names) == set(default) else None


def _read(found: Found, key: str, marks: int = 0) -> Labelled:
    body, names, top, labels = found
    check_size(len(body.rows), 1)
    if top and names and top != names:
        position = {name: at for at, name in enumerate(top)}
        body = body.part(columns=[position[name] for name in names])
    marked, filled = is_mark(body.cells), body.filled
    own = np.eye(len(marked), dtype=bool)
    empty = empty_half(is_dash(body.cells) | ~filled)
    if key in PAIR_VALUES and body.written[empty].all() and not filled[empty.T].all():
        empty = np.zeros_like(empty)  # few pairs have a value, and by chance all on one side
    optional = empty | (own & ~filled.diagonal().any())
    body.refuse(~body.written & ~optional, "the row ends early; is the file ragged or cut off?")
    values = numbers(body.without(marked), clock=key.startswith(("time", "deadline")))
    if (marked := marked & ~own & ~empty).any():
        values[marked] = _meaning(body.cells[marked], key)
    if (marks := marks + int(marked.sum())) and key not in (*PAIR_VALUES, *MODE_VALUES, *BOUNDS):
        meaning = "absent links" if key in ("cost", "time") else "zero"
        warn(f"{marks:,} of the cells hold a mark such as N/A, and were read as {meaning}.")
    if empty.any():
        warn("Only a triangle is given, and was mirrored. For one-way values, fill in the rest.")
    matrix = Labelled(np.where(empty, values.T, values), names)
    matrix, totals = _without_totals(matrix, tell=not body.usage)
    kept = np.arange(len(own)) != totals
    body.skip(HOLDS_TOTALS, ~np.outer(kept, kept))
    use_matrix(body, key, own, np.outer(kept, kept))
    for line in labels:
        of_totals = np.zeros(line.cells.shape, bool)
        if names and totals is not None:
            of_totals = np.vectorize(folded, "O")(line.cells) == folded(names[totals])
        line.skip(HOLDS_TOTALS, of_totals)
        line.use("nodes", ~of_totals)
    return matrix


def without_totals(matrix: Labelled) -> Labelled:
    return _without_totals(matrix, tell=True)[0]


def _without_totals(matrix: Labelled, tell: bool) -> tuple[Labelled, int | None]:
    """Also where they stood. `tell` warns of them, for values whose cells have no record."""
    values, names, listed = matrix[:3]
    if (at := total_node(values, names)) is None:
        if names and len(names) > 1 and names[-1].casefold() in ("total", "sum"):
            raise InputError(
                f"{names[-1]!r} does not hold the sums; remove the totals or correct them"
            )
        return matrix, None
    if tell:
        called = repr(names[at]) if names else at + 1
        warn(f"The row and the column {called} hold totals, and were skipped.")
    kept = np.arange(len(values)) != at
    return Labelled(values[np.ix_(kept, kept)], names and names[:at] + names[at + 1 :], listed), at
