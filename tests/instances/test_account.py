"""What was read from where and what was left out, and the true reason for a refusal."""

import pytest
from forms import heard, imported, loaded, means, put, refusal

import instances
from ihs_core.support import limits
from instances.cells.sheets import Sheet
from instances.record.record import Record

FLOWS, DISTANCES = "1 2 3\n4 5 6\n7 8 9\n", "0 15 17\n16 0 19\n18 14 0\n"
KM = [[0, 15, 17], [16, 0, 19], [18, 14, 0]]
POINTS = "0 0\n3000 4000\n0 8000\n"


def test_what_nobody_claims_is_reported():
    record = Record()
    sheet = record.cells("a", Sheet.of(enumerate([["x", "y"], ["1", "2"], ["3", "4"]], start=1)))
    sheet.part(columns=[0]).use("cost")
    record.text("b", "one 1\ntwo 2\nthree 3").use("cost", [1, 3])
    record.keys("c", {"rows": [{"km": 1, "toll": 2}]}).use("cost", "rows", ..., "km")
    assert heard(record.close)[1].splitlines() == [
        "a: Column 'y' is not used.",
        "b: Line 2 ('two 2') is not used.",
        "c: Key 'rows[].toll' is not used.",
    ]


def test_import_and_info_give_the_same_account(ihs, tmp_path):
    path = put(tmp_path, "from,to,cost,flow,toll\nA,B,5,2,1\nB,C,6,3,1\n")
    told = ihs("import", "--cost", path, "--output", tmp_path / "out.json").err
    for words in ("nodes", "4 directed links", "total 5", "column 'flow' as flow"):
        assert words in told
    shown = ihs("info", path).out
    for text in (told, shown):
        (line,) = (x for x in text.splitlines() if x.startswith("left out"))
        assert "column 'toll'" in line


def test_two_tables_of_one_file_leave_no_number_out(ihs, tmp_path):
    path = put(tmp_path, f"km\n{DISTANCES}\ntons\n{FLOWS}")
    told = ihs("import", "--cost", f"{path}#km", "--flow", f"{path}#tons").err
    assert "cells A2:C4 as cost; cells A7:C9 as flow" in told
    assert "Warning" not in told


@pytest.mark.parametrize("tail", ["", "5 6 7\n", "5 6 7\n40 41 42\n"])
def test_ap_points_under_a_first_line(tmp_path, tail):
    network = loaded(put(tmp_path, f"3 2 3 0.75 2\n{POINTS}{FLOWS}{tail}"))
    assert means(network) == [[0, 5, 8], [5, 0, 5], [8, 5, 0]]
    assert (network.collection, network.distribution, network.flow[2, 0]) == (3, 2, 7)
    assert (network.defaults["p"], network.defaults["cost_discount"]) == (2, 0.75)
    assert (network.opening_cost is not None, network.capacity is not None) == (
        bool(tail),
        "40" in tail,
    )


@pytest.mark.parametrize("first", ["3", "3 2 0.5"])
def test_values_after_two_untitled_matrices(tmp_path, first):
    start = f"{first}\n{FLOWS}{DISTANCES}"
    network, said = heard(instances.load, put(tmp_path, start + "30 31 32\n"))
    assert (means(network), network.capacity.tolist()) == (KM, [30, 31, 32])
    assert "read as capacities" in said
    network, said = heard(instances.load, put(tmp_path, start + "3000 3100 3200\n"))
    assert network.capacity is None
    assert "Row 8 ('3000 3100 3200') is not used" in said


@pytest.mark.parametrize(
    "content",
    [
        "from\tto\t\tcost\n1\t\t2\t\t\t15\n1\t3\t17\n2\t\t1\t16\n2\t3\t19\n3\t1\t18\n3\t2\t\t14\n",
        "\t\tAa\tBb\tLongtown\nAa\t\t0\t15\t17\nBb\t\t16\t0\t19\nLongtown\t18\t14\t0\n",
        "1\t\t2\t\t\t15\n1\t3\t17\n2\t\t1\t16\n2\t3\t19\n3\t1\t18\n3\t2\t\t14\n1\t1\t0\n2\t2\t0\n",
        "\tAa\tBb\tCc\nAa\t\t15\t17\nBb\t16\t\t19\nCc\t18\t14\n",
    ],
    ids=["links", "matrix", "triples", "a blank diagonal is no padding"],
)
def test_columns_lined_up_with_tabs(tmp_path, content):
    assert means(imported(put(tmp_path, content.replace("14\n", "14\t\n")))) == KM


def test_tabs_around_blank_cells_are_no_padding(tmp_path):
    network = loaded(put(tmp_path, "from\tto\tcost\tflow\nA\tB\t5\t\nB\tA\t\t2\n"))
    assert (means(network), network.flow.tolist()) == ([[0, 5], [5, 0]], [[0, 0], [2, 0]])


def test_the_nodes_may_be_numbered_with_decimals(tmp_path):
    content = ",,Aa,Bb,Cc\nName,ID,1.0,2e+00,3\nAa,1,0,15,17\nBb,2,16,0,19\nCc,3,18,14,0\n"
    assert means(imported(put(tmp_path, content))) == KM


def test_the_diagonal_of_an_instance_file_is_listed(ihs, tmp_path):
    mode = '{"name": "road", "cost": {"center": [[9, 5], [6, 0]]}, "time": {"center": 2}}'
    path = put(tmp_path, f'{{"format": "ihs-instance/1", "nodes": ["A", "B"], "modes": [{mode}]}}')
    assert "the diagonal of the cost of 'road'" in ihs("info", path).out


def test_two_columns_of_values_for_the_hubs_are_both_used(ihs, tmp_path):
    lanes = put(tmp_path, "from,to,cost\nA,B,5\n", "lanes.csv")
    hubs = put(tmp_path, "node,fixed cost,capacity,area\nA,4,9,1\nB,5,9,2\n")
    done, said = heard(ihs, "solve", lanes, "--opening-cost", hubs, "--capacity", hubs)
    (line,) = (x for x in (said + done.err).splitlines() if "not used" in x)
    assert "'area'" in line and "fixed cost" not in line


@pytest.mark.parametrize("read", [instances.load, instances.from_matrices])
def test_unknown_headings_are_named(tmp_path, read):
    path = put(tmp_path, "abc,xyz,km,year\nA,B,1,9\nA,C,2,9\nB,C,3,9\nB,A,4,9\n")
    message = refusal(read, path)
    assert "row 1" in message and "--column from='abc' --column to='xyz'" in message


@pytest.mark.parametrize("first", ["3", "3 2 0.5"])
def test_the_size_is_checked_before_the_numbers(tmp_path, monkeypatch, first):
    monkeypatch.setattr(limits, "NODES", 2)
    assert "from 1 to 2" in refusal(instances.load, put(tmp_path, f"{first}\n{POINTS}1 2 x\n"))
