"""Low and high values, spreads by mode and as percentages, and units."""

import numpy as np
import pytest
from forms import heard, imported, loaded, put, refusal

import instances

HOURS = np.array([[0, 2.0], [4, 0]])


def widths(number):
    return number.left[0, 1], number.right[0, 1]


@pytest.mark.parametrize(
    "columns",
    [
        "time,time_low,time_high\nA,B,9,2,1.5,4",
        "Most likely time,Best time,Worst-case time\nA,B,9,2,1.5,4",
        "time_low,time_mode,time_high\nA,B,9,1.5,2,4",
        "time,time_min,time_max\nA,B,9,2,1.5,4",
        "time,time_low,time_high (%)\nA,B,9,2,75%,200",
    ],
)
def test_low_and_high_columns_are_the_ends_of_the_triangle(tmp_path, columns):
    network, said = heard(instances.load, put(tmp_path, f"from,to,cost,{columns}\n"))
    assert widths(network.modes[0].time) == (0.5, 2) and not said and not network.units


def test_a_table_of_estimates_for_the_times(tmp_path):
    path = put(tmp_path, "from,to,low,likely,high\nA,B,1,2,4\nB,A,,3,\n")
    time = imported(time=path).modes[0].time
    assert (time.left.tolist(), time.right.tolist()) == ([[0, 1], [0, 0]], [[0, 2], [0, 0]])


def test_estimates_whose_unit_says_that_they_are_times(tmp_path):
    path = put(tmp_path, "from,to,cost,Optimistic (h),Likely (h),Pessimistic (h)\nA,B,9,1,2,4\n")
    assert widths(loaded(path).modes[0].time) == (1, 2)


def test_low_and_high_options():
    road = imported(HOURS, HOURS, cost_low="50%", time_high=[[0, 5], [4, 0]]).modes[0]
    assert road.cost.left.tolist() == [[0, 1], [2, 0]]
    assert road.time.right.tolist() == [[0, 3], [0, 0]]


def test_bounds_on_the_wrong_side(tmp_path):
    path = put(tmp_path, "from,to,cost,cost_low\nA,B,9,8\nB,A,9,10\n")
    assert "(D3): the low cost '10' is above the likely one" in refusal(instances.load, path)
    for options, expected in [
        ({"time_high": 3}, "row of '2' and the column of '1' is 3, which is below the likely 4"),
        ({"time_high": "30%"}, "150%"),
        ({"time_high": 9, "time_right": 1}, "both time_high and time_right"),
        ({"time_sd": "-5%"}, "a percentage of at least 0"),
        ({"time_sd": {"raod": 1}}, "did you mean 'road'"),
    ]:
        assert expected in refusal(instances.from_matrices, HOURS, **options)


def test_each_mode_has_its_own_spread():
    others = {"modes": [("air", 2, 0.5), ("sea", 1, 3)], "mode_time": {"rail": 2 * HOURS}}
    network = imported(HOURS, time_sd={"*": "10%", "Air": "50%", "road": 1}, **others)
    sds = [np.broadcast_to(mode.time.center.normal_sd, (2, 2))[0, 1] for mode in network.modes]
    assert sds == pytest.approx([1, 0.4, 0.5, 3])


def test_a_certain_mode_beside_an_uncertain_one():
    def said(**options):
        return heard(instances.from_matrices, HOURS, HOURS, **options)[1]

    rail = {"mode_time": {"rail": HOURS}}
    assert "'road' are uncertain, but those of 'rail' are" in said(time_sd=HOURS / 9, **rail)
    assert "certain" not in said(time_sd={"*": HOURS / 9, "rail": 0}, **rail)
    assert "'air' are uncertain" in said(time_sd={"air": 1}, modes=[("air", 2, 1)])


def test_units_come_from_headings_and_options(tmp_path):
    path = put(tmp_path, "from,to,Cost (€/t),time [Hours],flow (<b>)\nA,B,9,2,1\n")
    network = loaded(path, shortest_paths=True).with_mode("air", 2, 1)
    instances.save(network, tmp_path / "x.json")
    assert loaded(tmp_path / "x.json").units == {"cost": "EUR", "time": "h", "flow": "<b>"}
    network, said = heard(instances.from_matrices, path, units={"time": "min"})
    assert network.units["time"] == "min" and "were not converted" in said
    corner = put(tmp_path, "minutes,A,B\nA,0,5\nB,5,0\n")
    assert imported(time=corner).units == {"time": "min"}
