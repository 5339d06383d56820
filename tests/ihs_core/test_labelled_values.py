"""Values for nodes and pairs follow their labels, whatever kind of axis pandas made of them."""

import sys

import numpy as np
import pandas as pd
import pytest

import ihs_mip
import instances
from ihs_core import InputError, Problem

NETWORK = instances.load("rg10")
VALUES = np.arange(100.0).reshape(10, 10) / 4
AXES = [pd.Index(NETWORK.nodes), pd.CategoricalIndex(NETWORK.nodes), pd.RangeIndex(1, 11)]


def deadlines(given):
    return Problem(NETWORK, p=3, deadline=given, late_cost=20).deadline


@pytest.mark.parametrize("axis", AXES)
def test_a_reversed_frame_gives_the_same_values(axis):
    assert deadlines(pd.DataFrame(VALUES, axis, axis).iloc[::-1, ::-1]) == deadlines(VALUES)


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize("kind", ["handling_cost", "opening_cost"])
def test_a_reversed_series_gives_the_same_values(axis, kind):
    problem = Problem(NETWORK, p=3, **{kind: pd.Series(VALUES[0], axis).iloc[::-1]})
    assert list(getattr(problem, kind)) == VALUES[0].tolist()


@pytest.mark.parametrize(
    "without",
    [
        np.ma.masked_greater(VALUES, 20),
        pd.DataFrame(VALUES).mask(VALUES > 20).convert_dtypes(),
    ],
)
def test_an_absent_cell_means_no_value(without):
    assert deadlines(without) == deadlines(np.where(VALUES > 20, np.inf, VALUES))


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda route: sys.exit(0), "raised SystemExit"),
        (lambda route: np.ma.masked_greater(route.cost, 0), "returned masked"),
    ],
)
def test_a_function_that_gives_no_costs_is_refused(function, cause):
    with pytest.raises(InputError, match=cause):
        ihs_mip.solve(Problem(NETWORK, p=3, route_cost=function))
