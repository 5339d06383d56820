"""A design as GeoJSON (RFC 7946), for a geographic information system such as QGIS."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

from compare.checking.breakdown import Breakdown
from compare.reports.positions import is_geographic
from ihs_core import InputError

from .frames import records

Position = list[float]


def as_geojson(design: Breakdown, other: Breakdown | None = None) -> dict[str, Any]:
    """Of an `other` network it has only the hubs, with their loads."""
    network = design.problem.instance
    if network.coordinates is None or not is_geographic(network):
        raise InputError(
            f"GeoJSON needs longitudes and latitudes, which {network.name!r} lacks. Give "
            "ihs import --coordinates a table with the headings lon and lat"
        )
    places = {
        node: [lon if abs(lon) <= 180 else lon - math.copysign(360, lon), lat]
        for node, (lon, lat) in zip(network.nodes, network.coordinates.tolist(), strict=True)
    }
    features = [
        {"type": "Feature", "geometry": geometry, "properties": properties}
        for geometry, properties in chain(_features(design, places), _other_hubs(other, places))
    ]
    return {"type": "FeatureCollection", "features": features}


def _features(design: Breakdown, places: dict[str, Position]) -> Iterator[tuple[Any, Any]]:
    hubs = {hub.pop("name"): hub for hub in records(design.hubs.drop(columns="nodes"))}
    for node in records(design.nodes):
        name = node["node"]
        own = {"kind": "hub" if name in hubs else "node", "name": name}
        own |= {key: node[key] for key in ("hub", "sent", "received")}
        yield {"type": "Point", "coordinates": places[name]}, own | hubs.get(name, {})
    access = design.problem.instance.modes[0].name
    for node in records(design.spokes):
        own = {"kind": "spoke", "from": node["node"], "to": node["hub"], "mode": access}
        own["flow"] = node["sent"] + node["received"]
        yield _line(places[node["node"]], places[node["hub"]]), own
    for link in records(design.links):
        yield _line(places[link["from"]], places[link["to"]]), {"kind": "hub link", **link}
    for lane in [] if design.direct is None else records(design.direct):
        own = {"kind": "direct lane", "mode": access, **lane}
        yield _line(places[lane["from"]], places[lane["to"]]), own


def _other_hubs(other: Breakdown | None, places: dict[str, Position]) -> Iterator[tuple[Any, Any]]:
    for hub in records(other.hubs.drop(columns="nodes")) if other else []:
        yield {"type": "Point", "coordinates": places[hub["name"]]}, {"kind": "other hub", **hub}


def _line(start: Position, end: Position) -> dict[str, Any]:
    """A line across the date line is cut there, or it would be drawn round the whole earth."""
    if abs(end[0] - start[0]) <= 180:
        return {"type": "LineString", "coordinates": [start, end]}
    edge = math.copysign(180, start[0])
    share = (edge - start[0]) / (end[0] + 2 * edge - start[0] or 1)
    latitude = start[1] + share * (end[1] - start[1])
    halves = [[start, [edge, latitude]], [[-edge, latitude], end]]
    return {"type": "MultiLineString", "coordinates": halves}
