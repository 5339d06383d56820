"""Small files of the named formats. All hold the distances `KM`, and some the times `SECONDS`."""

import io
import itertools
import json

import h5py
import numpy as np

KM = [[0, 11, 12], [13, 0, 14], [15, 16, 0]]
SECONDS = [[0, 21, 22], [23, 0, 24], [25, 26, 0]]
PLACES = [[8.5, 47.5], [9.25, 46.5], [7.75, 45.25]]
PAIRS = list(itertools.product(range(3), repeat=2))


def parquet(frame, **options):
    frame.to_parquet(out := io.BytesIO(), **options)
    return out.getvalue()


def omx(matrices, lookups=(), **attributes):
    with h5py.File(out := io.BytesIO(), "w") as file:
        for name, values in matrices.items():
            table = file.create_dataset(f"data/{name}", data=np.array(values), compression="gzip")
            table.attrs.update(attributes)
        for name, values in dict(lookups).items():
            file[f"lookup/{name}"] = values
    return out.getvalue()


def _valhalla(i, j):
    return {"distance": KM[i][j], "time": SECONDS[i][j], "from_index": i, "to_index": j}


def _distance_matrix(i, j):
    values = {"distance": KM[i][j], "duration": SECONDS[i][j], "duration_in_traffic": 40 + i}
    return {key: {"text": f"{x} m", "value": x} for key, x in values.items()} | {"status": "OK"}


def _routes(i, j):
    values = {"originIndex": i, "destinationIndex": j, "distanceMeters": KM[i][j]}
    rest = {"duration": f"{SECONDS[i][j]}s", "status": {}, "condition": "ROUTE_EXISTS"}
    return {key: x for key, x in values.items() if x} | rest


def _rows(element):
    return [[element(i, j) for j in range(3)] for i in range(3)]


_ENDS = {key: [{"lon": x, "lat": y} for x, y in PLACES] for key in ("sources", "targets")}
_BOTH = {"distances": KM, "durations": SECONDS}
REPLIES = {
    "osrm": {"code": "Ok", "sources": [{"location": x, "distance": 4.5} for x in PLACES]} | _BOTH,
    "valhalla": {"sources_to_targets": _rows(_valhalla), "units": "kilometers"} | _ENDS,
    "valhalla flat": {"sources_to_targets": [_valhalla(*pair) for pair in PAIRS]},
    "valhalla concise": {"sources_to_targets": _BOTH, "algorithm": "costmatrix"},
    "distance matrix": {"destination_addresses": [*"ABC"], "origin_addresses": [*"ABC"]}
    | {"rows": [{"elements": row} for row in _rows(_distance_matrix)], "status": "OK"},
    "routes": [_routes(*pair) for pair in PAIRS[::-1]],
}
_NAMES = '* Names\n$NAMES\n1 "Port"\n2 "Old Mill"\n3 "Town"\n'
_POINTS = [
    {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [*place, 300]},
        "properties": {"name": name, "staff": 17, "hours": {"open": 6}},
    }
    for name, place in zip("ABC", PLACES, strict=True)
]
_ROAD = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": PLACES}}
TEXTS = {  # each with the argument of from_matrices that takes it
    **{name: ("cost", json.dumps(reply)) for name, reply in REPLIES.items()},
    "o format": (
        "flow",
        "$OMR;D2\n* Means\n4\n* From To\n7.00 8.00\n* Factor\n0.50\n* 2020\n"
        + "".join(f" {i + 1} {j + 1} {2 * KM[i][j]}\n" for i, j in PAIRS)
        + _NAMES,
    ),
    "v format": (
        "cost",
        "$V;D3\n0 24\n2\n* Zones\n3\n1 2\n3\n* Sum = 23\n0 5.5\n6\n6.5 0 7\n7.5 8 0\n" + _NAMES,
    ),
    "tsplib": (
        "cost",
        "NAME: t3\nDIMENSION: 3\nCAPACITY: 50\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nNODE_COORD_TYPE: THREED_COORDS\nEDGE_WEIGHT_SECTION\n"
        "99 11 12 13\n99 14 15 16 99\nNODE_COORD_SECTION\n1 5 6 7\n2 8 9 10\n3 2 4 6\n"
        "DEMAND_SECTION\n1 4\n2 5\n3 6\nEOF\n77\n",
    ),
    "ampl": (
        "cost",
        "param alpha := 0.5;\nparam dist{N, N} default 16, >= 0;\ndata;\nset N := 1 2 3;\n"
        "param p := 2; # of 3\nparam : dist toll :=\n01 1 7 31\n1 02 11 32 /* 8 */\n1 3 12 33\n"
        "2 1 13 34\n2 3 14 35\n3 1 15 36;\nend;\n55\n",
    ),
    "tntp trips": (
        "flow",
        "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 81\n<YEAR> 1999\n<END OF METADATA>\n~ of 2020\n"
        "Origin 1\n2 : 11; 3 : 12; ~ 5\nOrigin 2\n1 : 13; 3 : 14;\nOrigin 3\n1 : 15; 2 : 16;\n",
    ),
    "tntp roads": (
        "cost",
        "<NUMBER OF ZONES> 3\n<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 6\n<END OF METADATA>\n"
        + "".join(
            f"{i + 1} {j + 1} 900 {KM[i][j]} {SECONDS[i][j]} 0.15 ;\n" for i, j in PAIRS if i != j
        ),
    ),
    "tntp nodes": (
        "coordinates",
        "Node X Y ;\n1 8.5 47.5 ;\n2 9.25 46.5 ; ~ 6\n3 7.75 45.25 ;\n9 3 4 ;\n",
    ),
    "geojson": (
        "coordinates",
        json.dumps({"type": "FeatureCollection", "scale": 5, "features": [_ROAD, *_POINTS]}),
    ),
}
