"""One square matrix, from a sheet, a frame or an array, with a triangle mirrored."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import suggestion, warn

from .names import respelt, unique_names
from .numerals import is_dash, numbers
from .one_way_labels import labelled_one_way
from .sheets import Sheet, as_cell
from .sources import frame_cells
from .triangles import empty_half, nonzero, squared
from .two_way_labels import Found, labelled_both_ways


class Labelled(NamedTuple):
    """Values whose rows belong to `names`, if it has any. NaN is a blank."""

    values: Floats
    names: list[str] | None

    def order(self, nodes: list[str]) -> list[int]:
        """The row of each node: found by name, or without labels by position."""
        if self.names is None:
            if len(self.values) != len(nodes):
                raise InputError(f"it has {len(self.values)} rows for {len(nodes)} nodes")
            return list(range(len(nodes)))
        row_of = {name: row for row, name in enumerate(respelt(self.names, nodes))}
        missing, known = [node for node in nodes if node not in row_of], set(nodes)
        if strangers := [name for name in row_of if name not in known]:
            hint = f"; {suggestion(strangers[0], missing)}" if missing else ""
            raise InputError(f"the node {strangers[0]!r} is not in the other matrices{hint}")
        if missing:
            raise InputError(f"the node {missing[0]!r} is missing")
        return [row_of[node] for node in nodes]


def matrix_of_sheet(sheet: Sheet, labels: bool | None, n: int | None) -> Labelled:
    """`n` is the number of nodes, where another matrix has already told it."""
    check_size(max(min(sheet.compact().cells.shape) - 4, 1), 1)  # less any labels
    if found := labelled_both_ways(sheet, labels, n):
        return _read(found._replace(body=squared(found.body, found.names, n)))
    found = labelled_one_way(sheet, labels, n)
    body = squared(found.body, found.names, n)
    if found.names and n is None and empty_half(~body.filled).any():
        fault = "{} stands on the diagonal of a triangle; label the matrix both ways"
        body.refuse(np.diag(nonzero(body.cells.diagonal())), fault)
    return _read(found._replace(body=body))


def matrix_of_data(data: Any) -> Labelled:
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
    return _read(Found(Sheet.whole(frame_cells(frame), decimal="."), side or top, side and top))


def axis_names(axis: pd.Index) -> list[str] | None:
    if isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis))):
        return None
    return unique_names(Sheet.of([(1, [*map(as_cell, axis)])]))


def positions(names: list[str] | None) -> list[str] | None:
    """A frame's default labels, 0 to n - 1, if `names` are those in some order."""
    default = [str(at) for at in range(len(names or []))]
    return default if names and set(names) == set(default) else None


def _read(found: Found) -> Labelled:
    body, names, top = found
    check_size(len(body.rows), 1)
    if top and names and top != names:
        position = {name: at for at, name in enumerate(top)}
        body = body.part(columns=[position[name] for name in names])
    dashes, filled = is_dash(body.cells), body.filled
    own = np.eye(len(dashes), dtype=bool)
    empty = empty_half(dashes | ~filled)
    optional = empty | (own & ~filled.diagonal().any())
    body.refuse(~body.written & ~optional, "the row ends early; is the file ragged or cut off?")
    values = numbers(body.without(dashes & (own | empty)))
    if empty.any():
        warn("Only a triangle is given, and was mirrored. For one-way values, fill in the rest.")
    return Labelled(np.where(empty, values.T, values), names)
