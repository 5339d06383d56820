"""The commands ihs import and ihs info, on the example files."""

import json
import re
from pathlib import Path

import pytest
from forms import means, put

import instances

EXAMPLES = Path(__file__).parents[2] / "examples" / "data"
DISTANCE = EXAMPLES / "distance.csv"


def test_import_and_the_link_table_give_the_same_roads(ihs, tmp_path):
    done = ihs(
        *("import", "--cost", DISTANCE, "--time", EXAMPLES / "hours.csv", "--time-sd", 0.5),
        *("--flow", EXAMPLES / "flow.csv", "--coordinates", EXAMPLES / "places.csv"),
        *("--mode", "rail:0.8:1.2", "--mode", "air:2:0.5", "--output", tmp_path / "net.json"),
    )
    assert (done.code, done.out) == (0, "")
    assert "7 nodes" in done.err and "Warning" not in done.err
    network, lanes = instances.load(tmp_path / "net.json"), instances.load(EXAMPLES / "lanes.csv")
    assert (network.name, network.nodes) == ("net", lanes.nodes)
    assert (means(network), means(network, "time")) == (means(lanes), means(lanes, "time"))
    assert network.flow.tolist() == lanes.flow.tolist()
    assert [mode.time.center.normal_sd for mode in network.modes] == [0.5, 0.6, 0.25]
    assert network.coordinates[0].tolist() == [20, 40]


def test_import_prints_the_file_and_warns_apart_from_it(ihs, tmp_path):
    path = put(tmp_path, ";Łeba;B\nŁeba;0;1,250\nB;;0\n".encode("cp1250"))
    done = ihs("import", "--cost", path, "--decimal", ",", "--encoding", "cp1250")
    content = json.loads(done.out)
    assert (content["nodes"], content["modes"][0]["cost"]["center"][0]) == (
        ["Łeba", "B"],
        [0, 1.25],
    )
    assert done.err.startswith(f"Warning: {path}: ")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--mode", "rail:0.8"], "NAME:COST_RATIO:TIME_RATIO"),
        (["--mode", "rail:nan:1"], "rail cost_ratio"),
        (["--mode", "road:1:1"], "'road' is listed 2 times"),
        (["--flow", "missing.csv"], "missing.csv: No such file"),
        (["--time-sd", "-1"], "time_sd"),
        (["--time", EXAMPLES / "places.csv"], "places.csv: row"),
    ],
)
def test_a_refused_import_writes_nothing(ihs, tmp_path, options, expected):
    done = ihs("import", "--cost", DISTANCE, *options, "--output", tmp_path / "net.json")
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert expected in done.err


def test_import_does_not_overwrite_its_input(ihs, tmp_path):
    path = put(tmp_path, "0,1\n1,0\n")
    assert ihs("import", "--cost", path, "--output", path).code == 2
    assert path.read_text() == "0,1\n1,0\n"


def test_info_shows_what_was_understood(ihs, tmp_path):
    table = "from,to,mode,cost,flow\nA,B,road,5,10\nB,A,road,6,\nB,C,road,7,20\nA,C,air,9,\n"
    done = ihs("info", put(tmp_path, table))
    lines = [re.sub(r"\s+", " ", line.strip()) for line in done.out.splitlines()]
    assert done.code == 0
    assert {
        "nodes 3: A; B; C",
        "modes 2: road; air",
        "road 4 directed links, 2 absent, 0 one-way",
        "cost fixed 5 to 7, asymmetric in 1 pairs",
        "cost fixed 9, symmetric",
        "flow total 30, 0 to 20, asymmetric in 2 pairs, 2 pairs with flow",
    } <= set(lines)


def test_info_on_a_bundled_name_and_on_a_matrix(ihs):
    assert "normal" in ihs("info", "rg10").out
    done = ihs("info", DISTANCE)
    assert done.code == 2 and "ihs import" in done.err
