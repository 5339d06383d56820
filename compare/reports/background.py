"""An outline behind the map, such as a coast or borders, from a GeoJSON file."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import place, warn
from ihs_core.support.files import PathName
from ihs_core.support.text import decode, parse_json
from instances.sources import fetch

from .positions import is_geographic, positions

REACH = 0.3  # the view grows by at most this share of the nodes' extent on each side
GRID = 1500  # finer detail than so many steps across the view is left out
FULL_TURN = 360.0
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


class Shape(NamedTuple):
    points: Floats
    closed: bool  # a ring runs anticlockwise round land, and clockwise round a hole


class Background(NamedTuple):
    """The shapes near a network, and the ``[least, most][x, y]`` that its map should show."""

    shapes: list[Shape]
    view: Floats


def read_background(name: PathName, network: Instance) -> Background:
    path, _, data = fetch(name)
    with place(path):
        if network.coordinates is None:
            raise InputError(
                f"a background needs the positions of the nodes, which {network.name!r} lacks. "
                "Give them to ihs import with --coordinates"
            )
        shapes = list(_shapes(parse_json(decode(data)), ""))
        if not shapes:
            raise InputError("it has no polygon and no line to draw")
        if is_geographic(network):
            shapes = _round_the_globe(shapes)
        return _near(shapes, *positions(network))


def _shapes(item: Any, where: str) -> Iterator[Shape]:
    """Points are no outline, and are passed over."""
    kind = item.get("type") if isinstance(item, dict) else None
    if kind == "Feature":
        if item.get("geometry") is not None:
            yield from _shapes(item["geometry"], where)
    elif kind in tuple(_MEMBERS):
        word = "feature" if kind == "FeatureCollection" else "geometry"
        for at, member in enumerate(_listed(item.get(_MEMBERS[kind]), _MEMBERS[kind], where), 1):
            yield from _shapes(member, f"{where}{word} {at}: ")
    elif kind in tuple(_DEPTHS):
        lines = [(0, item.get("coordinates"))]
        for _ in range(_DEPTHS[kind]):
            lines = [x for _, part in lines for x in enumerate(_listed(part, "coordinates", where))]
        for rank, line in lines:
            if _listed(line, "coordinates", where):
                points = _points(line, where)
                yield _ring(points, hole=rank > 0) if "Polygon" in kind else Shape(points, False)
    elif kind not in ("Point", "MultiPoint"):
        found = "it has no type" if kind is None else f"its type is {kind!r:.40}"
        raise InputError(
            f"{where}this is not GeoJSON: {found}. A FeatureCollection, a Feature, a polygon or a "
            "line is expected"
        )


def _listed(value: Any, key: str, where: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{where}a list of {key} is expected, not {value!r:.40}")
    return value


def _points(line: list[Any], where: str) -> Floats:
    def is_position(point: Any) -> bool:
        pair = point[:2] if isinstance(point, list) else []
        return len(pair) == 2 and all(type(x) in (int, float) and abs(x) < 1e15 for x in pair)

    for point in line:
        if not is_position(point):
            raise InputError(f"{where}a position is two numbers, x and y, not {point!r:.40}")
    return np.array([point[:2] for point in line], float)


def _ring(points: Floats, hole: bool) -> Shape:
    x, y = (points - points[0]).T
    clockwise = x @ np.roll(y, -1) < y @ np.roll(x, -1)
    return Shape(points if clockwise == hole else points[::-1], True)


def _round_the_globe(shapes: list[Shape]) -> list[Shape]:
    """A copy to the east and to the west, for a network that lies across the date line."""
    if any((np.abs(shape.points) > (FULL_TURN + 1, 91)).any() for shape in shapes):
        raise InputError(
            "the network has longitudes and latitudes, but these positions are not degrees with "
            "the longitude first. Save the outline in WGS 84 (EPSG:4326)"
        )
    turns = np.array([(0, 0), (FULL_TURN, 0), (-FULL_TURN, 0)])
    return [Shape(points + turn, closed) for turn in turns for points, closed in shapes]


def _near(shapes: list[Shape], at: Floats, aspect: float) -> Background:
    size = (np.ptp(at, axis=0) * (1, aspect)).max() or 1.0
    extent, low, high = size / np.array([1, aspect]), at.min(axis=0), at.max(axis=0)
    reach = np.array([low - REACH * extent, high + REACH * extent])
    beside = [shape.points for shape in shapes if _touches(shape, reach)]
    if not beside:
        raise InputError(
            f"it lies far from the nodes, which have x from {low[0]:g} to {high[0]:g} and y from "
            f"{low[1]:g} to {high[1]:g}. GeoJSON gives x, or the longitude, first"
        )
    every = np.vstack([at, *beside])
    view = np.array([every.min(axis=0), every.max(axis=0)]).clip(*reach)
    frame = view + np.outer([-2, 2], extent)  # the picture may be much wider than the view
    kept = [_thinned(x, frame, extent / GRID) for x in shapes if _touches(x, frame)]
    kept = [shape for shape in kept if len(shape.points) > 1]
    if not kept:
        warn("Its shapes are too small to be seen on the map.")
    return Background(kept, view)


def _touches(shape: Shape, box: Floats) -> bool:
    return bool(((shape.points.max(axis=0) >= box[0]) & (shape.points.min(axis=0) <= box[1])).all())


def _thinned(shape: Shape, frame: Floats, step: Floats) -> Shape:
    """Without the points that nobody would see, so that a detailed coast makes no large page."""
    points = shape.points
    side = (points > frame[1]).astype(int) - (points < frame[0])
    cells = np.where(side.any(axis=1, keepdims=True), np.inf, np.round(points / step))
    moved = (np.c_[cells, side][1:] != np.c_[cells, side][:-1]).any(axis=1)
    leaves_side = np.r_[moved, True] & side.any(axis=1)
    return Shape(points[np.r_[True, moved] | leaves_side], shape.closed)
