"""Sweeps and studies over late costs, matrices of deadlines, and several own costs of a route."""

from functools import partial

import numpy as np
import pytest

import compare
from ihs_core import Instance, Mode

# Only A sends anything: 1 to B and 3 to C. With B as the hub, these pay 10 and 20 for each unit,
# and take 1 and 2 hours. The road from A to C costs 30, and takes 1 hour.
COST = [[0, 10, 30], [10, 0, 10], [30, 10, 0]]
FLOW = [[0, 1, 3], [0, 0, 0], [0, 0, 0]]
LINE = Instance("ABC", [Mode("road", COST, 1 - np.eye(3))], flow=FLOW)
grid = partial(compare.grid, LINE, p=1, open=["B"], weight=1, pairs="with-flow")


def scaled(route, factor):
    return factor * route.cost


FUNCTIONS = [partial(scaled, factor=2), partial(scaled, factor=3)]
NAMES = [f"{__name__}:scaled (1)", f"{__name__}:scaled (2)"]


def test_functions_with_one_name_are_numbered():
    cases = grid(route_cost=FUNCTIONS)
    done, swept = compare.study(cases, ["vns"], runs=1, time_limit=0.05), compare.sweep(cases)
    assert done.table["optimum"].tolist() == swept.table["objective"].tolist() == [140, 210]
    for table in (done.table, done.runs, swept.table):
        assert table["route_cost"].tolist() == NAMES


def test_matrices_with_one_range_are_numbered():
    tight = np.array([[5, 5, 1], [5, 5, 5], [5, 5, 5]])
    cases = grid(deadline=[tight, tight.T], late_cost=10)
    table = compare.study(cases, ["vns"], runs=1, time_limit=0.05).table
    assert table["deadline"].tolist() == ["1 to 5 (1)", "1 to 5 (2)"]
    assert table["optimum"].tolist() == [100, 70]


def test_a_percent_on_time_is_priced_between_late_costs_only():
    table = compare.sweep(grid(deadline=1.5, late_cost=[10, 100], direct=[2, 3])).table
    expected = [np.nan, np.nan, 120 / 75, 210 / 75]
    assert table["cost_per_percent"].tolist() == pytest.approx(expected, nan_ok=True)
    assert "cost_per_percent" not in compare.sweep(grid(deadline=[1.5, 3], late_cost=10)).table


def test_a_sweep_says_how_to_allow_late_routes():
    assert "--late-cost" in str(compare.sweep(grid(deadline=[1.5, 3])))
    assert "--late-cost" not in str(compare.sweep(grid(deadline=[2, 3])))


@pytest.mark.parametrize(
    ("costs", "places"), [([0, 10, 100, 1000], [0, 1, 2, 3]), ([0, 10, 40], [0, 10, 40])]
)
def test_the_labels_of_a_sweep_do_not_overlap(costs, places):
    ax = compare.plot_sweep(compare.sweep(grid(deadline=1.5, late_cost=costs)))
    assert ax.get_xticks().tolist() == places
    assert [x.get_text() for x in ax.get_xticklabels()] == [*map(str, costs)]
