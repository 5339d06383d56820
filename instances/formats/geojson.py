"""The points of a GeoJSON file (RFC 7946), as a table with their properties."""

import re
from functools import cached_property
from typing import Any

from ihs_core import InputError, Instance
from ihs_core.support.arrays import Floats
from ihs_core.support.errors import warn
from ihs_core.support.limits import MAGNITUDE
from ihs_core.support.text import parse_json
from instances.cells.sheets import Sheet, as_cell
from instances.tables.node_columns import values_of_sheet

from .base import Format

_TYPE = re.compile(r'"type"\s*:\s*"(?:Feature(?:Collection)?|MultiPoint|GeometryCollection)"')
_DEGREES = re.compile(r"CRS84|\b(?:4326|4258|4269|4283)\b")  # as files before the RFC name them


class GeoJson(Format):
    NAME = "GeoJSON"

    @staticmethod
    def recognises(text: str) -> bool:
        return bool(re.match(r"\s*\{", text) and _TYPE.search(text))

    @cached_property
    def _table(self) -> Sheet:
        """A row's number is that of its feature."""
        self.check_whole()
        content = parse_json(self.text)
        features = _features(content)
        points = {at: x for at, feature in enumerate(features, 1) if (x := _point(feature, at))}
        if not points:
            raise self.lacks("points. For areas, save their centres as points in your GIS")
        if len(points) < len(features):
            warn(
                f"{len(features) - len(points):,} of its features are no points, and were skipped."
            )
        properties = {at: _properties(features[at - 1]) for at in points}
        keys = list(dict.fromkeys(key for own in properties.values() for key in own))
        degrees = not content.get("crs") or _DEGREES.search(str(content["crs"]))
        rows = [
            (at, [*map(as_cell, [*point, *map(properties[at].get, keys)])])
            for at, point in points.items()
        ]
        header = [*(["lon", "lat"] if degrees else ["x", "y"]), *keys]
        return Sheet.of([(0, header), *rows], decimal=".")

    def points(self, nodes: list[str] | None) -> Sheet:
        return self._table

    def node_values(self, kind: str, nodes: list[str]) -> Floats:
        return values_of_sheet(self.sheet(), kind, nodes, self.reading, headed_only=True)

    def sheet(self) -> Sheet:
        return self._table.part(columns=slice(2, None))

    def network(self, name: str) -> Instance:
        raise self.lacks("costs. Use ihs import --cost great-circle --coordinates FILE")


def _features(content: dict[str, Any]) -> list[Any]:
    kind = content.get("type")
    key = {"MultiPoint": "coordinates", "GeometryCollection": "geometries"}.get(
        str(kind), "features"
    )
    if not isinstance(items := [content] if kind == "Feature" else content.get(key), list):
        raise InputError(f"this GeoJSON has no list of {key}")
    if key == "coordinates":
        items = [{"type": "Point", "coordinates": position} for position in items]
    return items if key == "features" else [{"geometry": geometry} for geometry in items]


def _point(feature: Any, number: int) -> list[float] | None:
    """A height is left out."""
    if not isinstance(geometry := isinstance(feature, dict) and feature.get("geometry"), dict):
        raise InputError(f"feature {number} has no geometry")
    position = geometry.get("coordinates")
    if geometry.get("type") == "MultiPoint":
        if not isinstance(position, list) or len(position) != 1:
            raise InputError(f"feature {number} must be one point, but is a MultiPoint")
        position = position[0]
    elif geometry.get("type") != "Point":
        return None
    pair = position[:2] if isinstance(position, list) else []
    if len(pair) < 2 or not all(type(x) in (int, float) and abs(x) <= MAGNITUDE for x in pair):
        raise InputError(f"feature {number}: its coordinates must be a longitude and a latitude")
    return pair


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    own = feature.get("properties")
    found = (own if isinstance(own, dict) else {}) | {"feature id": feature.get("id")}
    return {key: x for key, x in found.items() if isinstance(x, str | int | float)}
