"""The JSON instance file."""

import json
from pathlib import Path

import numpy as np
import pytest
from forms import loaded, means, put, refusal
from scipy import stats

import instances
from ihs_core import Instance, Mode
from ihs_core.uncertainty.theorems import expected_value

STORED = Path(__file__).parents[1] / "stored" / "instance-1.json"
ROAD = {"name": "road", "cost": {"center": 5}, "time": {"center": 6}}


def file(**changes):
    return json.dumps({"format": "ihs-instance/1", "nodes": ["A", "B"], "modes": [ROAD]} | changes)


def cost(center, **widths):
    return file(modes=[ROAD | {"cost": {"center": center, **widths}}])


def test_a_file_of_the_first_release_stays_readable():
    stored = instances.load(STORED)
    road, rail, air, barge = stored.modes
    assert (stored.name, stored.nodes) == ("stored", ("Köln, Süd", "007", "NA"))
    assert stored.defaults == json.loads(STORED.read_bytes())["defaults"]
    assert (stored.collection, stored.distribution, stored.flow[2, 1]) == (3, 2, 8)
    assert stored.coordinates[1].tolist() == [3, -4]
    assert (expected_value(road.cost)[1, 0], expected_value(rail.cost)[1, 0]) == (12, 6)
    assert (rail.time.center.mean[1, 2], rail.time.center.normal_sd) == (12, 1)
    assert (rail.time.right[1, 2], rail.time.core) == (6, 0.5)
    assert np.argwhere(air.links(3)).tolist() == [[0, 1], [1, 0], [1, 2]]
    assert (air.cost.center.mean[1, 2], air.time.center.mean) == (60, 3)
    assert (barge.cost.center.name, barge.time.center.name) == ("gamma", "lognormal")


def test_the_stored_file_is_written_as_it_was_read(tmp_path):
    instances.save(instances.load(STORED), path := tmp_path / "again.json")
    assert json.loads(path.read_bytes()) == json.loads(STORED.read_bytes())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_encoding_and_any_file_name(tmp_path, encoding):
    content = STORED.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding)
    assert loaded(put(tmp_path, content, "network.txt")).nodes[0] == "Köln, Süd"


def test_what_is_optional(tmp_path):
    bare = loaded(put(tmp_path, file(), "bare.json"))
    assert (bare.name, bare.flow, bare.collection, bare.distribution) == ("bare", 1, 1, 1)
    assert (bare.coordinates, bare.defaults, bare.modes[0].cost.left) == (None, {}, 0)


@pytest.mark.parametrize(
    ("center", "mean"),
    [
        (4, 4),
        ([[None, 4], [9, -1]], 4),
        ({"distribution": "normal", "mean": 4, "sd": 1}, 4),
        ({"distribution": "lognormal", "mean": 4, "sd": [[0, 1], [2, 0]]}, 4),
        ({"distribution": "gamma", "mean": [[0, 4], [9, 0]], "sd": 1}, 4),
        ({"distribution": "uniform", "low": 2, "high": 8}, 5),
        ({"distribution": "triangular", "low": 2, "mode": 2, "high": 8}, 4),
        ({"distribution": "normal", "mean": [[0, None], [9, 0]], "sd": 1}, np.inf),
    ],
)
def test_every_centre(tmp_path, center, mean):
    assert means(loaded(put(tmp_path, cost(center))))[0][1] == mean


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (file(flows=1), "unknown key 'flows'; did you mean 'flow'?"),
        (cost(5, rigth=1), "mode 1: cost: unknown key 'rigth'; did you mean 'right'?"),
        (file(defaults={"alfa": 0.9}), "did you mean 'alpha'?"),
        (cost({"distribution": "normol", "mean": 1, "sd": 1}), "did you mean 'normal'?"),
        (cost({"distribution": "normal", "mean": 1, "std": 1}), "did you mean 'sd'?"),
        (cost({"distribution": "normal", "mean": 1}), "needs 'sd'"),
        (cost({"mean": 1, "sd": 1}), "'distribution' is missing"),
        (cost({"distribution": "uniform", "low": 3, "high": 2}), "not be below low"),
        (cost({"distribution": "gamma", "mean": 0, "sd": 2}), "mean is positive"),
        (cost({"distribution": "normal", "mean": 1, "sd": -1}), "must not be negative"),
        (cost(float("nan")), "center must be a finite number or a matrix, not NaN"),
        (cost([[0, float("nan")], [1, 0]]), "center, row 1, column 2: NaN"),
        (cost([[0, 1], [float("inf"), 0]]), "center, row 2, column 1: Infinity"),
        (cost([[0, "1"], [1, 0]]), "center, row 1, column 2"),
        (cost([[0, True], [1, 0]]), "center, row 1, column 2"),
        (cost([[0, 1], [1]]), "row 2 must be a list of 2 numbers"),
        (cost([[0, 1]]), "1 rows, but there are 2 nodes"),
        (cost([[0, 1], [-1, 0]]), "from 'B' to 'A' is -1"),
        (cost(5, core=-1), "core from 'A' to 'B' is -1"),
        (cost(5, left=[[0, None], [1, 0]]), "left from 'A' to 'B'"),
        (cost(1e31), "no larger than 1e+30"),
        (file(flow=[[0, None], [1, 0]]), "flow from 'A' to 'B'"),
        (file(collection=float("nan")), "collection"),
        (file(coordinates=[[0, 0]]), "coordinates"),
        (file(nodes=["A", "A"]), "'A' is listed 2 times"),
        (file(nodes=["A", 2]), "nodes, item 2"),
        (file(modes=[]), "number of modes"),
        (file(modes=[ROAD, ROAD]), "'road' is listed 2 times"),
        (file(modes=[ROAD, {"name": "rail", "like": "raod"}]), "did you mean 'road'?"),
        (file(modes=[{"name": "rail", "like": "road"}, ROAD]), "the first mode needs"),
        (file(modes=[ROAD, ROAD | {"name": "rail", "like": "road"}]), "give either"),
        (file(modes=[ROAD, {"name": "x", "like": "road", "cost_ratio": 0}]), "above 0"),
        (file(format="ihs-instance/2"), "its format is 'ihs-instance/2'"),
        ('{"nodes": [], "modes": []}', "'format' is missing"),
        ('{"flow": 1, "flow": 2}', "'flow' appears twice"),
        ('{\n"flow": 1,,}', "line 2, column 11"),
        ("// our network\n" + file(), "line 1, column 1: this is not valid JSON"),
        (file()[:-5], "not valid JSON"),
        ("[[0, 1], [1, 0]]", "an object in braces"),
    ],
    ids=lambda value: value[-40:],
)
def test_a_bad_file_is_named(tmp_path, content, expected):
    message = refusal(instances.load, path := put(tmp_path, content))
    assert message.startswith(f"{path}: ") and expected in message


def test_a_scipy_centre_cannot_be_saved(tmp_path):
    network = Instance("AB", [Mode("road", 1, stats.expon(2))])
    assert "named distributions" in refusal(instances.save, network, tmp_path / "x.json")
    assert not list(tmp_path.iterdir())
