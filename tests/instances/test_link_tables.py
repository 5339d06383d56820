"""A table with one row for each link, from a file or a frame."""

import numpy as np
import pandas as pd
import pytest
from forms import heard, loaded, means, put, refusal, text, xls, xlsx

import instances
from instances.formats.instance_json import write_json

ABSENT = np.inf
ROWS = [
    ["from", "to", "mode", "cost", "time", "flow"],
    ["NA", "007", "rail", 8, 3, ""],
    ["NA", "007", "road", 1200.5, 2, 40],
    ["007", "Köln, Süd", "road", 20, 4, 50],
    ["Köln, Süd", "007", "road", 25, 5, ""],
    ["İzmir", "=Hub", "road", 30, 6, 60],
]


def test_the_meaning_of_a_table(tmp_path):
    network = loaded(put(tmp_path, text(ROWS), "lanes.csv"))
    assert (network.name, network.nodes) == ("lanes", ("NA", "007", "Köln, Süd", "İzmir", "=Hub"))
    assert [mode.name for mode in network.modes] == ["road", "rail"]
    assert [row[:3] for row in means(network)[:3]] == [
        [0, 1200.5, ABSENT],
        [1200.5, 0, 20],
        [ABSENT, 25, 0],
    ]
    assert means(network, "time", mode=1)[1] == [3, 0, ABSENT, ABSENT, ABSENT]
    assert network.flow[:3, :3].tolist() == [[0, 40, 0], [0, 0, 50], [0, 0, 0]]


FORMS = {
    **{repr(mark): text(ROWS, mark) for mark in ";\t|"},
    "xlsx": xlsx({"notes": [["Ask Ada"]], "lanes": ROWS}),
    "xls": xls({"lanes": ROWS}),
    "utf-16": text(ROWS, "\t", "\r\n").encode("utf-16"),
    "cp1254": text(ROWS).encode("cp1254"),
    "decimal comma": text(ROWS, ";").replace("1200.5", "1.200,5"),
    "headings": text([[" Origin", "TO ", "Mode", "Cost (EUR)", "Time [h]", "Flow"], *ROWS[1:]]),
    "title": text([["Lanes from north to south"], [], *ROWS]),
    "gaps": text([line for row in ROWS for line in (["", *row[:2], "", *row[2:]], [])]),
    "column order": text([row[::-1] for row in ROWS]),
    "repeated row": text([*ROWS, ROWS[1]]),
    "restated flow": text([ROWS[0], [*ROWS[1][:5], 40], *ROWS[2:]]),
    "units": text([ROWS[0], ["", "", "", "EUR", "h", "t"], *ROWS[1:]]),
    "totals": text([*ROWS, ["Summe", "", "", "", "", 150]]),
    "wide spaces": text([*ROWS[:4], ["Köln,\xa0Süd\u200b", *ROWS[4][1:]], ROWS[5]]),
    "mode's case": text([*ROWS[:-1], ["İzmir", "=Hub", "ROAD", 30, 6, 60]]),
    "mode's spelling": text([*ROWS[:-1], ["İzmir", "=Hub", "\uff52oad.", 30, 6, 60]]),
    "unused column": text([[*row, "carrier"] for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_table_equals_the_clean_one(tmp_path, form):
    clean = write_json(loaded(put(tmp_path, text(ROWS))))
    network = loaded(put(tmp_path, FORMS[form]))
    assert write_json(network.replace(units={})) == clean
    assert network.units.get("time") == ("h" if form in ("headings", "units") else None)


def test_spaces_and_the_three_columns_alone(tmp_path):
    network = loaded(put(tmp_path, 'from to cost\nA "Bad Ems"  5\n'))
    assert (network.nodes, network.flow) == (("A", "Bad Ems"), 1)
    assert means(network) == means(network, "time") == [[0, 5], [5, 0]]


def test_without_road_the_first_mode_serves_the_access_legs(tmp_path):
    network = loaded(put(tmp_path, "from,to,mode,cost\nA,B,van,5\nA,B,air,9\n"))
    assert [mode.name for mode in network.modes] == ["van", "air"]


@pytest.mark.parametrize("twin", ["bad ems", "Bad  Ems"])
def test_nodes_that_look_alike_are_pointed_out(tmp_path, twin):
    path = put(tmp_path, f"from,to,cost\nA,Bad Ems,5\n{twin},C,6\n")
    network, said = heard(instances.load, path)
    assert network.n == 4 and f"'Bad Ems' and {twin!r} differ only" in said


def test_spreads(tmp_path):
    header = "from,to,cost,time,cost_sd,cost_left,cost_right,time_sd,time_left,time_right\n"
    road = loaded(put(tmp_path, header + "A,B,50,60,1,2,3,4,5,6\n")).modes[0]
    assert road.cost.center.name == road.time.center.name == "normal"
    spreads = [(x.center.parameters["sd"], x.left, x.right) for x in (road.cost, road.time)]
    assert np.array(spreads)[:, :, 1, 0].tolist() == [[1, 2, 3], [4, 5, 6]]


def test_a_blank_cost_closes_one_direction_unless_the_row_gives_a_flow(tmp_path):
    path = put(tmp_path, "from,to,cost,flow\nA,B,5,\nB,A,,\nA,C,6,\nC,A,,9\n")
    network, said = heard(instances.load, path)
    assert means(network) == [[0, 5, 6], [ABSENT, 0, ABSENT], [6, ABSENT, 0]]
    assert network.flow[2, 0] == 9
    assert "2 of the rows have a blank" in said


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from,to,cost\nA,B,5\nA,C,x\n", "row 3, column 3 (C3): 'x' is not a number"),
        ("from,to,cost\nA,B,-5\n", "row 2, column 3 (C2): '-5' is negative"),
        ("from,to,cost\nA,B,5\nA,B,6\n", "row 3, column 3 (C3): '6' disagrees with row 2"),
        ("from,to,cost\nA,B,4:30\n", "row 2, column 3 (C2): '4:30' is a time"),
        ("from,to,cost\nA,B,5\nA,C", "row 3, column 3 (C3): the row ends early"),
        ("from,to,cost\nA,B,5,5\n", "row 2, column 4 (D2): '5' stands under no heading"),
        ("from,to,cost\nA,,5\n", "row 2, column 2 (B2): the node's name is missing"),
        ("from,to,mode,cost\nA,B,x,5\nA,C,,5\n", "row 3, column 3 (C3): the mode's name"),
        ("from,to,cost,Cost\nA,B,5,5\n", "row 1, column 4 (D1): a second column"),
        ("from,to,cost,flows\nA,B,5,5\n", "row 1, column 4 (D1): unknown column 'flows'"),
        ("from,to,price,toll\nA,B,5,6\n", "row 1: the header has no column 'cost'"),
        ("from,to,cost,time_sd\nA,B,5,1\n", "row 1: the header has no column 'time'"),
        ("from,to,cost\n", "no rows follow"),
        ("from;to;cost\nA;B;1.250\n", "row 2, column 3 (C2): '1.250' could hold a decimal mark"),
        (xlsx({"lanes": [ROWS[0][:4], ["A", "B", "x", "?"]]}), "sheet 'lanes': row 2, column 4"),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_a_bad_table_is_named(tmp_path, content, expected):
    path = put(tmp_path, content)
    assert refusal(instances.load, path).startswith(f"{path}: {expected}")


def test_a_frame_equals_its_file(tmp_path):
    frame = pd.DataFrame([[c if c != "" else None for c in r] for r in ROWS[1:]], columns=ROWS[0])
    expected = write_json(loaded(put(tmp_path, text(ROWS))))
    for same in (frame, frame.convert_dtypes(), frame.astype({"mode": "category"})):
        assert write_json(instances.from_links(same, "table")) == expected


def test_a_frame_with_numbered_nodes():
    frame = pd.DataFrame({"from": [10, 20], "to": [20, 30], "cost": [1.5, 2.5]})
    assert instances.from_links(frame).nodes == ("10", "20", "30")


def test_what_is_no_frame_of_links():
    assert "pandas frame" in refusal(instances.from_links, "lanes.csv")
    assert "from, to and cost" in refusal(instances.from_links, pd.DataFrame({"a": [1]}))
    assert "from, to and cost" in refusal(instances.from_links, pd.DataFrame())
