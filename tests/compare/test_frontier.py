"""The frontier against enumeration."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import random_case

import compare
from ihs_core import Problem


def corners(outcomes):
    """Gift wrapping: from the cheapest design, always take the cheapest way to save time."""
    found, left = [], np.unique(outcomes.round(7), axis=0)
    while len(left):
        price = (left[:, 0] - found[-1][0]) / (found[-1][1] - left[:, 1]) if found else left[:, 0]
        tied = left[price <= price.min() * (1 + 1e-6)]
        found.append(tied[tied[:, 1].argmin()])
        left = left[left[:, 1] < found[-1][1] - 1e-6]
    return np.array(found).reshape(-1, 2)


@given(st.integers(0, 10**9))
@settings(max_examples=60)
def test_the_frontier_equals_enumeration(seed):
    case = random_case(seed)
    frontier, outcomes = compare.frontier(case.problem()), case.outcomes()
    found = [case.figures(point.result.design) for point in frontier.points]
    assert frontier.complete
    np.testing.assert_allclose(np.reshape(found, (-1, 2)), corners(outcomes), atol=1e-6)
    for (cost, time), point in zip(found, frontier.points, strict=True):
        for w in (point.weight_low, point.weight_high):
            assert w * cost + (1 - w) * time == pytest.approx(min(outcomes @ [w, 1 - w]))


def test_a_frontier_stopped_early_says_so(rg10):
    frontier = compare.frontier(Problem(rg10, 3), points=3)
    assert (len(frontier.points), frontier.complete) == (3, False)
    assert "Not complete" in str(frontier)
