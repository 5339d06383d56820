"""A table of positions: two numbers for each node, with or without names and a header."""

from typing import Any

import numpy as np
import pandas as pd

from ihs_core import InputError

from .link_columns import column_name
from .matrices import Labelled, axis_names
from .names import counts_up, folded, unique_names
from .numerals import is_number, is_text, numbers
from .sheets import Sheet
from .sources import frame_sheet
from .two_way_labels import without_remarks

_X = ("x", "lon", "lng", "long", "longitude", "easting")
_Y = ("y", "lat", "latitude", "northing")


def points_of_sheet(sheet: Sheet, nodes: list[str]) -> Labelled:
    table = sheet.compact()
    top = 0
    while top < len(table.rows) - 1 and _is_heading(table, top):
        top += 1
    body = without_remarks(table.part(slice(top, None)))
    used = np.flatnonzero(body.filled.any(axis=0)).tolist()
    headed = [axes for row in table.cells[:top] if len(axes := _axes(row, used)) == 2]
    if not headed and not 2 <= len(used) <= 4:
        raise InputError("coordinates are two columns of numbers, after the nodes' names if any")
    axes = headed[-1] if headed else used[-2:]
    cells = body.part(columns=axes)
    cells.refuse(~cells.filled, "a coordinate is missing")
    points = numbers(cells, signed=True)

    others, known = [at for at in used if at not in axes], set(map(folded, nodes))
    matches = {at: sum(folded(cell) in known for cell in body.cells[:, at]) for at in others}
    if not others:
        return Labelled(points, None)
    best = max(others, key=matches.__getitem__)
    by_position = counts_up(nodes) or all(counts_up(body.cells[:, at]) for at in others)
    both_numbered = counts_up(body.cells[:, best]) and counts_up(nodes)
    if both_numbered or (by_position and not matches[best]):
        return Labelled(points, None)
    return Labelled(points, unique_names(body.part(columns=[best])))


def _is_heading(table: Sheet, row: int) -> bool:
    cells = table.cells[row]
    named = any(map(is_text, table.cells[-1])) and table.filled[row].sum() > 2
    return sum(map(is_number, cells)) < (1 if named and table.delimiter != " " else 2)


def _axes(heading: Any, used: list[int]) -> list[int]:
    """The columns that a header calls x and y, or longitude and latitude."""
    found = ([at for at in used if column_name(heading[at]) in axis] for axis in (_X, _Y))
    return [columns[0] for columns in found if columns]


def points_of_data(data: Any, nodes: list[str]) -> Labelled:
    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError):
        raise InputError("it must be an n x 2 array, a frame or the name of a file") from None
    headed = frame.rename(columns=lambda name: name if isinstance(name, str) else "column")
    points, names = points_of_sheet(frame_sheet(headed), nodes)
    return Labelled(points, names or axis_names(frame.index))
