"""Change any one number in a file: the network changes, it is refused, or the number is listed."""

import io
import json
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from forms import heard, put, xlsx

import instances
from ihs_core import InputError
from instances import formats
from instances.formats.instance_json import write_json
from instances.formats.omx import Omx
from instances.record.record import collecting

NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?![\w.])")
OTHER = "7919"  # no sample has it
KM = np.array([[0, 15, 17], [16, 0, 19], [18, 14, 0]])
TOWNS = ["Aa", "Bb", "Cc"]


class Sample(NamedTuple):
    text: str
    read: Callable = instances.load
    encode: Callable = str.encode
    part: Callable | None = None  # from the text before a number, the name it may be listed under


def as_role(role, part="", **options):
    return lambda path: instances.from_matrices(**{"cost": KM, role: f"{path}{part}"}, **options)


def workbook(text):
    """Sheets are parted by an empty line."""
    tables = ([row.split(",") for row in x.splitlines()] for x in text.split("\n\n"))
    return xlsx({f"s{at}": rows for at, rows in enumerate(tables)})


def sheet_of(before):
    return "'s1'" if "\n\n" in before else None


def matrix_of(before):
    *_, name, values = before.split('"')
    on_diagonal = name == "data/km" and values.count(",") % 4 == 0
    return "diagonal" if on_diagonal else name.replace("/", ".")


def parquet(text):
    pytest.importorskip("pyarrow")
    return pd.read_csv(io.StringIO(text)).to_parquet()


def omx(text):
    out, content = io.BytesIO(), json.loads(text)
    with pytest.importorskip("h5py").File(out, "w") as file:
        file.attrs["OMX_VERSION"] = np.bytes_("0.2")
        for name, values in content.items():
            file[name] = np.array(values)
    return out.getvalue()


COST, FLOW = as_role("cost"), as_role("flow")
FLOWS, DISTANCES = "1 2 3\n4 5 6\n7 8 9\n", "0 15 17\n16 0 19\n18 14 0\n"
POINTS = "100 200\n300 700\n900 400\n"
MATRIX = ",Aa,Bb,Cc\nAa,0,15,17\nBb,16,0,19\nCc,18,14,0\n"
LINKS = "from,to,km,demand,toll\nAa,Bb,15,2,31\nAa,Cc,17,3,32\nBb,Cc,19,4,33\nAa,Aa,0,5,34\n"
TNTP_ROADS = (
    "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 4\n"
    "<END OF METADATA>\n~ made in 2020\n"
    "~ init_node term_node capacity length free_flow_time b power speed toll link_type ;\n"
    + "".join(
        f"{a} {b} 90 {a + 4} {b + 5} 0.15 4 0 0 1 ;\n" for a, b in [(1, 3), (3, 2), (2, 3), (3, 1)]
    )
)


def feature(name, x, y):
    geometry = {"type": "Point", "coordinates": [x, y, 55]}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": name, "people": 80}}


def pairs(make):
    return [[make(i, j, int(km)) for j, km in enumerate(row)] for i, row in enumerate(KM)]


def valhalla(i, j, km):
    return {"from_index": i, "to_index": j, "distance": km, "time": 60 * km}


def google(i, j, km):
    return {"status": "OK", "distance": {"text": f"{km} m", "value": km}, "duration": {"value": km}}


PLAIN = {
    "AP": Sample(f"3\n{POINTS}{FLOWS}2\n3 0.75 2\n"),
    "AP, hub data": Sample(f"3\n{POINTS}{FLOWS}2\n3 0.75 2\n50 60 70\n40 41 42\n"),
    "AP, first line": Sample(f"3 2 0.5 3 2\n{POINTS}{FLOWS}"),
    "CAB": Sample(f"Data of 1970\n3\n{FLOWS}{DISTANCES}30 31 32\n"),
    "CAB, first line": Sample(f"3 2 0.5\n{FLOWS}{DISTANCES}"),
    "CAB, tabs and spaces": Sample(f"3\n{FLOWS.replace(' ', chr(9))}{DISTANCES}"),
    "CAB rows": Sample("2\n1 1 3 0\n1 2 4 15\n2 1 5 16\n2 2 6 0\n"),
    "CAB pairs": Sample("".join(f"{at + 1} {km}\n" for at, km in enumerate(KM.flat))),
    "titled": Sample(f"# p\n2\n# flow\n{FLOWS}# distance\n{DISTANCES}# rain\n{FLOWS}"),
    "links": Sample(LINKS),
    "links for import": Sample(f"Plan,2020\n{LINKS}", COST),
    "long flows": Sample("from,to,tons,year\n1,2,5,2020\n2,3,6,2021\n", FLOW),
    "matrix": Sample(f"Plan,2020\n{MATRIX}Checked in 2021\n", COST),
    "matrix, codes": Sample(
        "Town,Zip,Aa,Bb,Cc\nAa,90,0,15,17\nBb,70,16,0,19\nCc,80,18,14,0\n", COST
    ),
    "matrix, totals": Sample(
        ",Aa,Bb,Cc,Sum\nAa,1,2,3,6\nBb,4,5,6,15\nCc,7,8,9,24\nSum,12,15,18,45\n", FLOW
    ),
    "matrix, wrapped": Sample("3\n0 15 17 16 0\n19 18 14 0\n", COST),
    "triangle": Sample("0 15 17\n0 19\n0\n", COST),
    "spread": Sample(DISTANCES, as_role("time_sd")),
    "one table of two": Sample(f"km\n{MATRIX}\ntons\n{MATRIX}", as_role("cost", "#km")),
    "workbook": Sample("0,5\n6,0\n\n1,2", as_role("cost", "#s0"), workbook, sheet_of),
    "positions": Sample("name,x,y,people\n1,5,6,70\n2,7,8,80\n3,9,4,90\n", as_role("coordinates")),
    "handling": Sample(
        "node,sorting cost,dwell hours\n1,5,7\n2,6,8\n3,4,9\n", as_role("handling_cost")
    ),
    "handling times": Sample("3 4 5\n", as_role("handling_time")),
    "deadlines": Sample(
        "from,to,deadline,rank\n1,2,50,7\n2,2,60,8\n3,1,70,9\n", as_role("deadline")
    ),
    "deadlines, matrix": Sample(f"Plan,2020\n{FLOWS.replace(' ', ',')}", as_role("deadline")),
    "deadlines of links": Sample(LINKS, lambda x: instances.load(x, columns={"deadline": "toll"})),
    "GMNS": Sample("link_id,from_node_id,to_node_id,dir_flag,length\n7,1,2,1,5\n8,2,3,0,6\n"),
    "capacities": Sample("node,capacity,area\n1,50,7\n2,60,8\n3,70,9\n", as_role("capacity")),
}
NAMED = {
    "InstanceJson": Sample(
        '{"format": "ihs-instance/1", "nodes": ["A", "B"], "flow": [[1, 2], [3, 4]], "modes": '
        '[{"name": "road", "cost": {"center": [[0, 5], [6, 0]], "left": 1}, '
        '"time": {"center": 2}}]}'
    ),
    "GeoJson": Sample(
        json.dumps(
            {
                "type": "FeatureCollection",
                "bbox": [0, 0, 9, 9],
                "features": [feature(name, at + 1, at * at) for at, name in enumerate(TOWNS)],
            }
        ),
        as_role("coordinates", nodes=TOWNS),
    ),
    "RoutingReply": Sample(
        json.dumps(
            {
                "code": "Ok",
                "distances": KM.tolist(),
                "durations": (2 * KM).tolist(),
                "sources": [{"location": [at, 5], "distance": 3} for at in range(3)],
            }
        )
    ),
    "TntpNetwork": Sample(TNTP_ROADS, COST),
    "TntpTrips": Sample(
        "<NUMBER OF ZONES> 3\n<TOTAL OD FLOW> 12\n<END OF METADATA>\n~ in 2020\n"
        "Origin 1\n2 : 3; 3 : 4;\nOrigin 2\n1 : 5;\n",
        FLOW,
    ),
    "TntpNodes": Sample("Node X Y ;\n1 5 6 ;\n2 7 8 ;\n3 9 4 ;\n4 2 2 ;\n", as_role("coordinates")),
    "Tsplib": Sample(
        "NAME: t\nCOMMENT: best is 44\nDIMENSION: 3\nCAPACITY: 30\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n{DISTANCES}"
        "DEMAND_SECTION\n1 0\n2 5\n3 6\nEOF\n"
    ),
    "Ampl": Sample(
        "# of 2020\nparam p := 2;\nparam rain := 12;\nparam dist : 1 2 :=\n1 0 15\n2 16 0;\n"
        "param demand default 3 := 1 2 4;\nend;\n99\n"
    ),
    "Parquet": Sample(LINKS, encode=parquet),
    "Omx": Sample(
        json.dumps(
            {"data/km": KM.tolist(), "data/toll": [[0, 1, 2]] * 3, "lookup/zone": [4, 5, 6]}
        ),
        as_role("cost", "#km"),
        omx,
        matrix_of,
    ),
    "Visum": Sample(
        "$OR;D2\n* From-Time To-Time\n7.00 8.00\n* Factor\n2.00\n* in 2020\n1 2 3\n2 3 4\n3 1 5\n",
        FLOW,
    ),
    "Valhalla": Sample(json.dumps({"sources_to_targets": pairs(valhalla), "units": "kilometers"})),
    "Google": Sample(
        json.dumps(
            {
                "origin_addresses": TOWNS,
                "destination_addresses": TOWNS,
                "rows": [{"elements": row} for row in pairs(google)],
                "status": "OK",
            }
        )
    ),
}


def outcome(sample, text, folder):
    """The network as text, and all that is listed as skipped."""
    with collecting() as entries:
        network, _ = heard(sample.read, put(folder, sample.encode(text)))
    return write_json(network), [entry for entry in entries if not entry.claim.used]


def lost_numbers(sample, folder):
    before, _ = outcome(sample, sample.text, folder)
    lost = []
    for number in NUMBER.finditer(sample.text):
        text = sample.text[: number.start()] + OTHER + sample.text[number.end() :]
        try:
            after, skipped = outcome(sample, text, folder)
        except InputError:
            continue
        part = sample.part and sample.part(text[: number.start()])
        listed = (OTHER in str(x.content) or (part and part in x.place) for x in skipped)
        if after == before and not any(listed):
            lost.append(text[max(number.start() - 20, 0) : number.start() + 10])
    return lost


@pytest.mark.parametrize("name", [*PLAIN, *NAMED])
def test_no_number_is_lost(tmp_path, name):
    assert lost_numbers((PLAIN | NAMED)[name], tmp_path) == []


def test_every_format_has_a_sample():
    assert {kind.__name__ for kind in (*formats.FORMATS, Omx)} <= set(NAMED)


def test_a_reader_that_claims_what_it_drops_is_caught(tmp_path, monkeypatch):
    monkeypatch.setattr("instances.cells.sheets.Sheet.skip", lambda self, *_, **__: self.use("x"))
    assert lost_numbers(PLAIN["titled"], tmp_path)
