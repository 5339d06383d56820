"""Tables as other programs write them, read alike by every door and named in their own terms."""

import json

import pandas as pd
import pytest
from forms import heard, imported, loaded, means, put, refusal

import instances

INF = float("inf")
both = pytest.mark.parametrize("read", [loaded, imported])


@both
@pytest.mark.parametrize("heading", ["dir_flag", "oneway"])
def test_a_direction_may_be_backwards(tmp_path, read, heading):
    rows = f"from,to,{heading},cost,flow\n1,2,1,5,\n2,3,0,6,\n1,3,-1,7,4\n"
    network = read(put(tmp_path, rows))
    assert means(network) == [[0, 5, INF], [INF, 0, 6], [7, 6, 0]]
    assert network.flow[0, 2] == network.flow.sum() == 4


def test_directed_overrules_the_flag(tmp_path):
    path = put(tmp_path, "from,to,dir_flag,directed,cost\n1,2,-1,1,5\n")
    network, said = heard(instances.load, path)
    assert means(network) == [[0, 5], [INF, 0]] and "'dir_flag' is not used" in said


@both
@pytest.mark.parametrize(
    "header",
    ["from,to,tariff\n", "from,to,time\n", "", "a1,b1,c1\n", "fromUNLOCODe,ToUNLOCODE,Distance\n"],
)
def test_the_only_numbers_are_the_costs(tmp_path, read, header):
    network = read(put(tmp_path, f"{header}Aa,Bb,5\nBb,Cc,6\nAa,Cc,7\n"))
    assert means(network) == [[0, 5, 7], [5, 0, 6], [7, 6, 0]]


@pytest.mark.parametrize("heading", ["demand", "flow"])
def test_one_column_is_not_both_cost_and_flow(tmp_path, heading):
    path = put(tmp_path, f"from,to,{heading}\nAa,Bb,5\n")
    assert imported(path).flow.max() == 1
    assert "no column 'cost'" in refusal(instances.load, path)


@both
def test_ends_with_a_common_word(tmp_path, read):
    rows = "from_port,to_port,distance_nm,via\nA,B,6,Suez\nA,B,11,Cape\nB,C,8,\n"
    assert means(read(put(tmp_path, rows), shortest_paths=True))[0] == [0, 6, 14]


@both
@pytest.mark.parametrize("last", ["A,C", "C,A"])
def test_a_list_under_unknown_headings_is_no_matrix(tmp_path, read, last):
    rows = f"Abgang,Ankunft,Preis,Note,Note\nA,B,5,x,y\nB,C,6,,\n{last},6,,\n"
    assert "--column from='Abgang'" in refusal(read, put(tmp_path, rows))


def test_two_columns_of_remarks(tmp_path):
    rows = ",A,B,C,Remarks,Remarks\nA,0,1,2,x,y\nB,1,0,3,,9\nC,2,3,0,,\n"
    network, said = heard(instances.from_matrices, put(tmp_path, rows))
    assert means(network) == [[0, 1, 2], [1, 0, 3], [2, 3, 0]] and "remarks" in said


@both
def test_a_history_without_costs(tmp_path, read):
    rows = "trip_id,from,to,hours\n1,A,B,5\n2,A,B,6\n"
    assert "--trips" in refusal(read, put(tmp_path, rows))


def test_odd_distances_in_a_cab_file(tmp_path):
    text = "3\n1 2 3\n4 5 6\n7 8 9\n0 {} 5\n3 0 4\n5 4 0\n"
    network, said = heard(instances.load, put(tmp_path, text.format(2**31 - 1)))
    assert means(network)[0] == [0, INF, 5] and "unreachable" in said
    said = refusal(instances.load, put(tmp_path, text.format(-1)))
    assert "(B5): '-1' is negative. A routing service" in said


def test_parquet_has_no_cells(tmp_path):
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"from": [*"AAB"], "to": [*"BBC"], "cost": [5, 6, 7]})
    _, said = heard(instances.load, put(tmp_path, frame.to_parquet()), shortest_paths=True)
    assert "Column 'cost' of row 2 is not used" in said


def test_geojson_has_features_and_properties(tmp_path):
    features = [
        {"geometry": {"type": "Point", "coordinates": [at, 5]}, "properties": {"name": x, "pop": 9}}
        for at, x in enumerate("ABC")
    ]
    path = put(tmp_path, json.dumps({"type": "FeatureCollection", "features": features}))
    _, said = heard(instances.from_matrices, [[0, 1], [1, 0]], nodes="AB", coordinates=path)
    assert "Feature 3 " in said and "Property 'pop' is not used" in said


@pytest.mark.parametrize(
    "text",
    [
        "param dist := a b -2 b c 3;\n",
        "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n-2 2 3\nEOF\n",
    ],
)
def test_a_negative_distance_gets_advice(tmp_path, text):
    assert "'-2' is negative. A routing service" in refusal(loaded, put(tmp_path, text))


@both
def test_an_id_is_no_cost(tmp_path, read):
    assert "no column 'cost'" in refusal(read, put(tmp_path, "link_id,from,to\n1,A,B\n2,B,C\n"))
