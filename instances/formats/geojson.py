"""The points of a GeoJSON file (RFC 7946), as a table with their properties."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ihs_core import InputError, Instance
from ihs_core.support.arrays import Floats
from ihs_core.support.limits import MAGNITUDE
from instances.cells.headings import HEADER_COLUMNS, hub_kind, normalised
from instances.cells.names import folded
from instances.cells.sheets import Sheet, as_cell
from instances.record.entries import numbered
from instances.tables.node_columns import values_of_sheet

from .base import JsonFormat
from .records import Records
from .replies import Path

_TYPE = re.compile(r'"type"\s*:\s*"(?:Feature(?:Collection)?|MultiPoint|GeometryCollection)"')
_DEGREES = re.compile(r"CRS84|\b(?:4326|4258|4269|4283)\b")  # as files before the RFC name them
_LISTS = {"GeometryCollection": "geometries", "MultiPoint": "coordinates"}  # the keys of items
_BARE = {"GeometryCollection": 1, "MultiPoint": 2}  # how many levels of a feature their items lack


class Place(NamedTuple):
    """A feature that is one point."""

    position: list[float]
    properties: dict[str, Any]


class GeoJson(JsonFormat):
    NAME = "GeoJSON"

    @staticmethod
    def recognises(text: str) -> bool:
        return bool(re.match(r"\s*\{", text) and _TYPE.search(text))

    @cached_property
    def _table(self) -> Sheet:
        """A row's number is that of its feature."""
        self.check_whole()
        features, places = _features(self.json), dict[int, Place]()
        for number, (_, feature) in enumerate(features, start=1):
            if position := _position(feature, number):
                places[number] = Place(position, _properties(feature))
        if not places:
            raise self.lacks("points. For areas, save their centres as points in your GIS")
        keys = self._columns(Counter(key for x in places.values() for key in x.properties))
        self._claim(features, places, set(keys))
        degrees = not self.json.get("crs") or _DEGREES.search(str(self.json["crs"]))
        header = (*(["lon", "lat"] if degrees else ["x", "y"]), *keys)
        rows = [
            (at, [*map(as_cell, [*x.position[:2], *map(x.properties.get, keys)])])
            for at, x in places.items()
        ]
        terms = {"headings": header, "record": "feature", "field": "property"}
        table = Records.of([(0, [*header]), *rows], decimal=".", **terms)
        return self.reading.record.cells(self.source, table)

    def _columns(self, counts: Counter[str]) -> list[str]:
        """Of very many properties, those that are asked for and those that most features have."""
        asked = set(map(normalised, self.reading.columns.values()))
        ranked = sorted(
            counts, key=lambda key: (normalised(key) not in asked, not hub_kind(key), -counts[key])
        )
        kept = set(ranked[:HEADER_COLUMNS])
        return [key for key in counts if key in kept]

    def _claim(
        self, features: list[tuple[Path, Any]], places: dict[int, Place], columns: set[str]
    ) -> None:
        """What goes into the table counts as used here. Its readers then claim its cells."""
        self.keys.use("a table of points", *features[0][0][:-1])
        for key in ("crs", "bbox"):
            self.keys.skip("it only describes the map", key, quiet=True)
        others = [at for at in range(1, len(features) + 1) if at not in places]
        why = f"there is no point in {numbered('feature', np.array(others))}" if others else ""
        for number, (path, feature) in enumerate(features, start=1):
            if number not in places:
                self.keys.skip(why, *path)
                continue
            bare = _BARE.get(str(self.json.get("type")), 0)
            for rest, reason, quiet in _left_out(feature, columns):
                self.keys.skip(reason, *path, *rest[bare:], quiet=quiet)

    def points(self, nodes: list[str] | None) -> Sheet:
        return self._table

    def node_values(self, kind: str, nodes: list[str]) -> Floats:
        """If one property names every node, the features with other names are left out."""
        table, known = self.sheet(), set(map(folded, nodes))
        for heading, *cells in table.cells.T:
            if not hub_kind(heading) and known <= set(names := [*map(folded, cells)]):
                kept = np.array([True, *(name in known for name in names)])
                table.part(~kept).skip("those features are no nodes")
                table = table.part(kept)
                break
        return values_of_sheet(table, kind, nodes, self.reading, headed_only=True)

    def sheet(self) -> Sheet:
        return self._table.part(columns=slice(2, None))

    def network(self, name: str) -> Instance:
        raise self.lacks("costs. Use ihs import --cost great-circle --coordinates FILE")


def _features(content: dict[str, Any]) -> list[tuple[Path, Any]]:
    """Each with its path in the file."""
    kind = content.get("type")
    key = _LISTS.get(str(kind), "features")
    if not isinstance(items := [content] if kind == "Feature" else content.get(key), list):
        raise InputError(f"this GeoJSON has no list of {key}")
    if key == "coordinates":
        items = [{"type": "Point", "coordinates": position} for position in items]
    if key != "features":
        items = [{"geometry": geometry} for geometry in items]
    return [(() if kind == "Feature" else (key, at), item) for at, item in enumerate(items)]


def _position(feature: Any, number: int) -> list[float] | None:
    """A feature that has no place has null for its geometry."""
    if not isinstance(feature, dict) or not isinstance(feature.get("geometry", 0), dict | None):
        raise InputError(f"feature {number} has no geometry")
    geometry = feature["geometry"] or {}
    position = geometry.get("coordinates")
    if geometry.get("type") == "MultiPoint":
        if not isinstance(position, list) or len(position) != 1:
            raise InputError(f"feature {number} must be one point, but is a MultiPoint")
        position = position[0]
    elif geometry.get("type") != "Point" or position == []:
        return None
    pair = position[:2] if isinstance(position, list) else []
    if len(pair) < 2 or not all(type(x) in (int, float) and abs(x) <= MAGNITUDE for x in pair):
        raise InputError(f"feature {number}: its coordinates must be a longitude and a latitude")
    return pair


def _left_out(feature: dict[str, Any], columns: set[str]) -> Iterator[tuple[Path, str, bool]]:
    """The parts of a point that are not in the table, why, and whether that is harmless."""
    geometry, properties = feature["geometry"], feature.get("properties")
    position, path = geometry["coordinates"], ("geometry", "coordinates")
    inner = (0,) if geometry["type"] == "MultiPoint" else ()
    for at in range(2, len(position[0] if inner else position)):
        yield (*path, *inner, at), "it is a height", True
    for key in geometry.keys() - {"type", "coordinates"}:
        yield ("geometry", key), "it is no position", key == "bbox"
    for key in feature.keys() - {"type", "geometry", "properties", "id"}:
        yield (key,), "it is no property", key == "bbox"
    if not isinstance(properties, dict | None):
        yield ("properties",), "it is no object", False
        return
    for key, value in (properties or {}).items():
        if isinstance(value, dict | list):
            yield ("properties", key), "it is no single value", False
        elif key not in columns:
            yield ("properties", key), f"only {HEADER_COLUMNS} properties are read", False


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties")
    found = (own if isinstance(own, dict) else {}) | {"feature id": feature.get("id")}
    return {key: x for key, x in found.items() if isinstance(x, str | int | float)}
