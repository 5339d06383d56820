"""Directed and parallel links, flows by mode, ends given as positions, and tables of rules."""

import numpy as np
import pandas as pd
import pytest
from forms import heard, imported, loaded, means, put, refusal

import instances
from instances.formats.instance_json import write_json

ABSENT = np.inf
KM = ",A,B,C\nA,0,5,7\nB,5,0,9\nC,7,9,0\n"
SITES = "name,lat,lon\nA,0,0\nB,0,1\nC,2,0\n"
SHIPMENTS = "Tons,From_Lat,From_Lon,To_Lat,To_Lon\n7,0,0,0,1\n3,2,0,0,0\n4,0.00001,0,0,1\n"
DEGREE = 111.195  # km


@pytest.mark.parametrize(
    "content",
    [
        "origin,destination,distance,demand\nA,B,5,2\nB,C,6,3\nC,A,7,4\n",
        "von,nach,transport_mode,km,hours,tons\nA,B,rail,5,1,2\nA,B,truck,6,2,2\nB,C,truck,7,3,4\n",
        "from,to,cost,time,time_sd,cost_sd,directed\nA,B,5,6,1,0,1\nB,C,6,7,2,0,0\n",
        "from,to,cost,flow\nA,B,5,1\nB,C,6,3\nA,C,4,9\n",
    ],
)
def test_every_function_reads_a_table_alike(tmp_path, content):
    path = put(tmp_path, content)
    frame = pd.read_csv(path)
    others = [imported(path, name="table"), imported(frame, name="table")]
    others.append(heard(instances.from_links, frame, "table")[0])
    assert {write_json(network) for network in others} == {write_json(loaded(path))}


def test_import_takes_the_flows_of_the_table_of_costs(tmp_path):
    path = put(tmp_path, "origin,destination,distance,demand\nA,B,5,2\n")
    assert imported(path).flow.tolist() == [[0, 2], [0, 0]]
    network, said = heard(instances.from_matrices, path, flow=3)
    assert network.flow == 3 and "'demand'" in said


@pytest.mark.parametrize(
    ("heading", "one", "both"), [("directed", 1, 0), ("Oneway", "TRUE", ""), ("two way", "no", "y")]
)
def test_a_directed_link_holds_one_way(tmp_path, heading, one, both):
    path = put(tmp_path, f"from,to,{heading},cost\nA,B,{one},5\nB,C,{both},6\n")
    assert means(loaded(path)) == [[0, 5, ABSENT], [ABSENT, 0, 6], [ABSENT, 6, 0]]


def test_a_direction_must_be_yes_or_no(tmp_path):
    path = put(tmp_path, "from,to,directed,cost\nA,B,2,5\n")
    assert "(C2): '2' must be 1 or 0" in refusal(instances.load, path)


@pytest.mark.parametrize("read", [instances.load, instances.from_matrices])
def test_the_cheapest_of_parallel_links_wins_with_its_own_time(tmp_path, read):
    rows = "A,B,9,1,1\nA,B,5,4,1\nB,A,7,2,0\nB,A,8,3,1\n"
    path = put(tmp_path, "from,to,cost,time,directed\n" + rows)
    network, said = heard(read, path, shortest_paths=True)
    assert (means(network), means(network, "time")) == ([[0, 5], [7, 0]], [[0, 4], [2, 0]])
    assert all(words in said for words in ("C2", "D5", "another link"))
    message = refusal(read, path)
    assert message.startswith(f"{path}: row 3") and "--shortest-paths" in message


@pytest.mark.parametrize("shortest_paths", [False, True])
def test_a_history_of_trips_is_no_table_of_links(tmp_path, shortest_paths):
    path = put(tmp_path, "from,to,cost,time,Date\nA,B,5,6,2031-03-03\nA,B,5,7,2031-03-04\n")
    message = refusal(instances.load, path, shortest_paths=shortest_paths)
    assert "history of trips" in message and "--trips" in message and "time_sd" in message


def test_flows_listed_by_mode_add_up(tmp_path):
    flow = put(tmp_path, "from,to,mode,tons\nA,B,truck,63\nA,B,rail,63\n", "flow.csv")
    assert imported(put(tmp_path, KM), flow=flow).flow[0, 1] == 126


def test_shipments_between_positions(tmp_path):
    sites, flow = put(tmp_path, SITES), put(tmp_path, SHIPMENTS, "flow.csv")
    for cost in ("great-circle", put(tmp_path, KM, "km.csv")):
        network = imported(cost, flow=flow, coordinates=sites)
        assert network.nodes == ("A", "B", "C")
        assert network.flow.tolist() == [[0, 11, 0], [0, 0, 0], [3, 0, 0]]
    flow.write_text(SHIPMENTS.replace("0.00001", "5"))
    message = refusal(instances.from_matrices, "great-circle", flow=flow, coordinates=sites)
    assert "row 4" in message and "no node" in message


def test_without_sites_each_position_is_a_node(tmp_path):
    network = imported("great-circle", flow=put(tmp_path, SHIPMENTS.replace("0.00001", "0")))
    assert network.nodes == ("0.0 0.0", "2.0 0.0", "0.0 1.0")
    assert network.flow[0].tolist() == [0, 0, 11]
    assert means(network)[0] == pytest.approx([0, 2 * DEGREE, DEGREE], rel=1e-5)


def test_unknown_headings_for_the_ends(tmp_path):
    flow = put(tmp_path, "reg_a,reg_b,goods,tons\nA,B,1,5\nA,C,2,6\nB,A,1,7\n", "flow.csv")
    km = put(tmp_path, KM)
    assert "--column from=" in refusal(imported, km, flow=flow)
    assert imported(km, flow=flow, columns={"from": "reg_a", "to": "reg_b"}).flow[1, 0] == 7


@pytest.mark.parametrize("header", ["", "node,x,y\n", "NodeID,Xcoord,Ycoord\n"])
def test_positions_may_include_other_places(tmp_path, header):
    sites = put(tmp_path, header + "1,10,11\n2,20,21\n3,30,31\n4,40,41\n")
    network, said = heard(instances.from_matrices, [[0, 1], [1, 0]], coordinates=sites)
    assert network.coordinates.tolist() == [[10, 11], [20, 21]]
    assert "no node has that name" in said


def test_a_node_without_a_position(tmp_path):
    sites = put(tmp_path, SITES.replace("C,", "E,5,5\nD,"), "sites.csv")
    assert "'C' is missing" in refusal(imported, put(tmp_path, KM), coordinates=sites)


def test_degrees(tmp_path):
    sites = put(tmp_path, SITES)
    assert "great-circle" in heard(instances.from_matrices, "euclidean", coordinates=sites)[1]
    sites.write_text(SITES.replace("C,2", "C,-119"))
    assert "'C' has the latitude -119" in refusal(imported, "great-circle", coordinates=sites)


@pytest.mark.parametrize("form", [KM.replace("B,5,0,9", "B,5,0,{}"), "from,to,cost\nA,B,5\nB,C,{}"])
def test_advice_on_the_numbers_of_routing_services(tmp_path, form):
    assert "then write 0" in refusal(imported, put(tmp_path, form.format(-0.2)))
    network, said = heard(instances.from_matrices, put(tmp_path, form.format(2147483647)))
    assert means(network)[1][2] == ABSENT and "from 'B' to 'C'" in said and "unreachable" in said


def test_too_many_positions_are_refused_before_any_distance(monkeypatch):
    monkeypatch.setattr("instances.importing.distances", None)
    points = np.arange(40_000).reshape(-1, 2)
    assert "number of nodes" in refusal(imported, "euclidean", coordinates=points)


def test_what_a_table_of_links_leaves_out_is_named(tmp_path):
    path = put(tmp_path, "from,to,cost,time,toll\nA,B,5,1,3\nA,A,8,0,3\nB,C,,7,3\nA,C,2,2,3\n")
    said = heard(instances.load, path)[1]
    assert "'toll'" in said and "C3 is not used: it joins a node" in said
    assert "D4 is not used: its row has no cost" in said


def test_rules_with_other_columns_or_no_rows(tmp_path):
    network, table = instances.load("rg10"), "kind,nodes,Agreed by\ntogether,1;2,{}\n"
    rules, said = heard(instances.load_rules, put(tmp_path, table.format("Ada")), network)
    assert [rule.kind for rule in rules] == ["together"] and "no part of a rule" in said
    assert "unknown column" in refusal(
        instances.load_rules, put(tmp_path, table.format(3)), network
    )
    rules, said = heard(instances.load_rules, put(tmp_path, "name,kind,nodes\n"), network)
    assert rules == [] and "no rules" in said
