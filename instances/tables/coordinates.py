"""A table of positions: two numbers for each node, with or without names and a header."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ihs_core import InputError
from ihs_core.instance import check_size
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import suggestion
from instances.cells.headings import LATITUDE, X_WORDS, Y_WORDS, given_columns, normalised
from instances.cells.names import counts_up, folded, unique_names
from instances.cells.numerals import is_number, is_text, numbers
from instances.cells.reading import Reading
from instances.cells.sheets import Sheet, as_name, frame_sheet

from .long_rows import skip_titles
from .matrices import Labelled, axis_names
from .two_way_labels import without_remarks

EARTH_RADIUS = 6371.0088  # km
MEASURES = ("euclidean", "great-circle")


class Points(NamedTuple):
    places: Labelled
    headed: bool  # whether the source says which column is which
    geographic: bool = False  # whether it calls them longitude and latitude


def points_of_sheet(
    sheet: Sheet, nodes: list[str] | None, reading: Reading, mentioned: list[str] | None = None
) -> Points:
    """Other sources may have given all the `nodes`, or have `mentioned` some of them."""
    table = sheet.compact()
    top = int(_has_numbered_headings(table, nodes))
    while top < len(table.rows) - 1 and _is_heading(table, top):
        top += 1
    body = without_remarks(table.part(slice(top, None)))
    used = np.flatnonzero(body.filled.any(axis=0)).tolist()
    headed = [axes for row in table.cells[:top] if len(axes := _axes(row, used, reading)) == 2]
    if not headed and not 2 <= len(used) <= 4:
        raise InputError(
            "coordinates are two columns of numbers, after the nodes' names if any. Among more "
            "columns, name them with --column x=HEADING --column y=HEADING, or lon and lat"
        )
    axes = headed[-1] if headed else used[-2:]
    others = [at for at in used if at not in axes]
    for row in table.cells[:top]:
        if "name" in (given := given_columns(row, reading.columns)):
            reading.found.add("name")
            others = [given["name"]]
    others.sort(key=lambda at: "name" not in map(normalised, table.cells[:top, at]))
    words = {word for cell in table.cells[:top, axes[1]] for word in normalised(cell).split("_")}
    geographic = "lat" in reading.columns or bool(words & LATITUDE)
    named = _name_column(body, others, nodes, mentioned or [])
    if nodes and named is not None and len(body.rows) > len(nodes):
        body = _rows_of_nodes(body, named, nodes)
    check_size(len(body.rows), 1)
    cells = body.part(columns=axes)
    cells.refuse(~cells.filled, "a coordinate is missing")
    header = table.part(slice(max(top - 1, 0), top))
    skip_titles(table.part(slice(max(top - 1, 0))))
    for part in (header, body):
        part.part(columns=axes).use("positions")
        part.part(columns=[] if named is None else [named]).use("nodes")
    for at in set(used) - {named, *axes}:
        values = body.cells[:, at]
        quiet = counts_up(values) or not any(map(is_number, values))
        for part in (header, body):
            part.part(columns=[at]).skip("it is neither a name nor a position", quiet=quiet)
    names = None if named is None else unique_names(body.part(columns=[named]))
    return Points(Labelled(numbers(cells, signed=True), names), bool(headed), geographic)


def _rows_of_nodes(body: Sheet, column: int, nodes: list[str]) -> Sheet:
    """Without the places that are not nodes, such as junctions."""
    names, known = [*map(as_name, body.cells[:, column])], set(nodes)
    if not known <= set(names):
        spelling = {folded(node): node for node in nodes}
        names = [x if x in known else spelling.get(folded(x), x) for x in names]
    listed = set(names)
    if missing := [node for node in nodes if node not in listed]:
        others = [name for name in names if name not in known]
        hint = f"; {suggestion(missing[0], others)}" if others else ""
        raise InputError(f"the node {missing[0]!r} is missing{hint}")
    is_node = np.array([name in known for name in names])
    body.part(~is_node).skip("no node has that name")
    return body.part(is_node)


def _name_column(
    body: Sheet, columns: list[int], nodes: list[str] | None, mentioned: list[str]
) -> int | None:
    """The column that names the nodes, unless they are to be matched by position."""
    known = set(map(folded, nodes or mentioned))
    matches = {at: sum(folded(cell) in known for cell in body.cells[:, at]) for at in columns}
    if nodes is None:
        if most := max(matches.values(), default=0):
            columns = [at for at in columns if matches[at] == most]
        distinct = [at for at in columns if len(set(body.cells[:, at])) == len(body.rows)]
        texts = [at for at in distinct if any(map(is_text, body.cells[:, at]))]
        chosen = texts[:1] or distinct[:1] or columns[:1]
        return chosen[0] if chosen else None
    if not columns:
        return None
    best = max(columns, key=matches.__getitem__)
    by_position = counts_up(nodes) or all(counts_up(body.cells[:, at]) for at in columns)
    both_numbered = counts_up(body.cells[:, best]) and counts_up(nodes)
    if (both_numbered and len(body.rows) == len(nodes)) or (by_position and not matches[best]):
        return None
    return best


def check_degrees(points: Floats, nodes: list[str]) -> None:
    """Refuse a longitude or a latitude that is out of range, by the name of its node."""
    for axis, word, limit in ((1, "latitude", 90), (0, "longitude", 360)):
        if (beyond := np.abs(points[:, axis]) > limit).any():
            at = int(beyond.argmax())
            raise InputError(
                f"the node {nodes[at]!r} has the {word} {points[at, axis]:g}, but great-circle "
                f"needs {word}s from -{limit} to {limit} degrees. Are its two numbers swapped? "
                "For positions in metres or the like, use euclidean"
            )


def great_circle(points: Floats) -> Floats:
    """Kilometres between all points, each given as longitude and latitude, by the haversine."""
    if np.abs(points[:, 1]).max() > 90 or np.abs(points[:, 0]).max() > 360:
        raise InputError("great-circle needs longitudes, and latitudes from -90 to 90 degrees")
    lon, lat = np.radians(points).T
    along, across = (np.sin((x[:, None] - x) / 2) ** 2 for x in (lat, lon))
    chord = np.sqrt(along + np.outer(np.cos(lat), np.cos(lat)) * across)
    return 2 * EARTH_RADIUS * np.arcsin(chord.clip(0, 1))


def _has_numbered_headings(table: Sheet, nodes: list[str] | None) -> bool:
    """As a data frame saves them: after a blank corner, or in a row that is one too many."""
    first, width = table.cells[0].tolist(), len(table.columns)
    if width == 3 and first[0] == "" and table.filled[1:].all():
        return counts_up(first[1:])
    return width == 2 and counts_up(first) and len(table.rows) - 1 == len(nodes or [])


def _is_heading(table: Sheet, row: int) -> bool:
    cells = table.cells[row]
    headed = any(X_WORDS & {*map(normalised, above)} for above in table.cells[:row])
    named = any(map(is_text, table.cells[-1])) and table.filled[row].sum() > 2
    return sum(map(is_number, cells)) < (1 if headed or (named and table.delimiter != " ") else 2)


def _axes(heading: Any, used: list[int], reading: Reading) -> list[int]:
    """The columns that a header calls x and y, or longitude and latitude."""
    given, names, found = given_columns(heading, reading.columns), [*map(normalised, heading)], []
    for roles, words in ((("x", "lon"), X_WORDS), (("y", "lat"), Y_WORDS)):
        reading.found |= set(roles) & set(given)
        named = [given[role] for role in roles if role in given]
        exact = [at for at in used if names[at] in words]
        partly = [at for at in used if words & set(names[at].split("_"))]
        found += (named or exact or partly)[:1]
    return found


def points_of_data(
    data: Any, nodes: list[str] | None, reading: Reading, mentioned: list[str] | None
) -> Points:
    """The columns of an array are x and y, and so longitude and latitude."""
    try:
        frame = pd.DataFrame(data)
    except (TypeError, ValueError):
        raise InputError("it must be an n x 2 array, a frame or the name of a file") from None
    headed = frame.rename(columns=lambda name: name if isinstance(name, str) else "column")
    sheet = reading.record.cells("coordinates", frame_sheet(headed))
    places, known, geographic = points_of_sheet(sheet, nodes, reading, mentioned)
    return Points(
        Labelled(places.values, places.names or axis_names(frame.index)),
        known or not isinstance(data, pd.DataFrame),
        geographic,
    )
