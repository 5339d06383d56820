"""An instance from NumPy arrays and pandas frames."""

import numpy as np
import pandas as pd
import pytest
from forms import imported, means, refusal

from instances import from_matrices

VALUES = [[0, 5, 6], [7, 0, 8], [9, 4, 0]]
NAMES = ["NA", "007", "İzmir"]
FRAME = pd.DataFrame(VALUES, NAMES, NAMES)


@pytest.mark.parametrize(
    "cost",
    [VALUES, np.array(VALUES), np.float32(VALUES), pd.DataFrame(VALUES, dtype="Int64")],
)
def test_without_labels_the_nodes_are_numbered(cost):
    network = imported(cost)
    assert (network.nodes, network.flow) == (("1", "2", "3"), 1)
    assert means(network) == means(network, "time") == VALUES


def test_frames_are_matched_by_name():
    places = pd.DataFrame({"lat": [3, 2, 1], "lon": [-6, -5, -4]}, NAMES[::-1])
    network = imported(FRAME.iloc[:, ::-1], FRAME.iloc[::-1], FRAME.T, coordinates=places)
    assert list(network.nodes) == NAMES
    assert means(network) == means(network, "time") == network.flow.T.tolist() == VALUES
    assert network.coordinates.tolist() == [[-4, 1], [-5, 2], [-6, 3]]


def test_nodes_name_an_array_and_order_a_frame():
    network = imported(FRAME, flow=VALUES, nodes=NAMES)
    assert means(network) == network.flow.tolist() == VALUES
    assert means(imported(FRAME, nodes=NAMES[::-1]))[0] == [0, 4, 9]


@pytest.mark.parametrize("columns", [slice(None), [2, 0, 1]])
def test_a_reordered_frame_is_matched_by_its_default_labels(columns):
    frame = pd.DataFrame(VALUES)
    network = imported(frame, flow=frame.iloc[::-1, columns])
    assert network.nodes == ("2", "1", "0")
    assert means(network) == network.flow.tolist() == np.flip(VALUES).tolist()


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, np.inf])
def test_an_absent_link(blank):
    assert means(imported([[0, blank, 6], *VALUES[1:]]))[0] == [0, np.inf, 6]


def test_a_masked_cell_is_an_absent_link():
    assert means(imported(np.ma.masked_equal(VALUES, 5)))[0] == [0, np.inf, 6]


def test_spreads_and_modes():
    network = imported(VALUES, cost_sd=VALUES, time_right=2, modes=[("air", 2, 0.5)])
    air = network.modes[1]
    assert (air.name, air.cost.center.normal_sd[0, 1], air.time.right) == ("air", 10, 1)
    assert air.time.center.mean[0, 1] == 2.5


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({"cost": 5}, "cost must be a matrix"),
        ({"cost": np.ones((2, 3))}, "cost: it has 2 rows and 3 columns"),
        ({"cost": np.ones((2, 2, 2))}, "cost: it must be"),
        ({"cost": [[0, 1], [1]]}, "cost: its rows differ in length"),
        ({"cost": [[0, "x"], [1, 0]]}, "cost: row 1, column 2"),
        ({"cost": np.eye(2, dtype=bool)}, "is not a number"),
        ({"cost": FRAME.rename(columns={"NA": "N"})}, "not both a row and a column"),
        ({"flow": -FRAME}, "flow: row 1, column 2 (B1): '-5' is negative"),
        ({"flow": np.full((3, 3), np.inf)}, "finite"),
        ({"time": np.ones((2, 2))}, "time: it has 2 rows for 3 nodes"),
        ({"time": np.nan}, "time must be a finite number"),
        ({"cost_sd": np.inf}, "cost_sd must be a finite number"),
        ({"cost_sd": np.where(np.eye(3), 0, np.inf)}, "cost_sd"),
        ({"coordinates": np.ones((3, 3))}, "coordinates"),
        ({"modes": [("air", -1, 1)]}, "air cost_ratio"),
        ({"modes": ["air:2:0.5"]}, "(name, cost_ratio, time_ratio)"),
    ],
)
def test_bad_data_is_named(arguments, expected):
    assert expected in refusal(from_matrices, **{"cost": FRAME} | arguments)
