"""The problem's arithmetic against values worked out on paper, and its refusals."""

import pickle

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from truth import random_case

import ihs_mip
from ihs_core import (
    Design,
    DesignError,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Problem,
    evaluate,
)

Z_85 = 1.0364333894937898


def line(**changes):
    """a - b - c - d, a step apart. With hubs b and c, the slowest path is a, b, c, d."""
    steps = abs(np.arange(4)[:, None] - np.arange(4))
    cost = FuzzyRandom(Distribution("normal", mean=10 * steps, sd=5), left=8, right=4)
    time = FuzzyRandom(Distribution("normal", mean=20 * steps, sd=2), left=1, right=3, **changes)
    return Instance("abcd", [Mode("road", cost, time)])


MIDDLE = Design([1, 1, 2, 2])


def test_theorem_1():
    # A step costs 10 - 8/4 + 4/4 = 9. Each of two spokes sends and receives 4; 8 pairs cross.
    assert evaluate(Problem(line(), 2, discount=0.5), MIDDLE).cost == 16 * 9 + 8 * 0.5 * 9


@pytest.mark.parametrize(
    ("alpha", "core", "expected"),
    [  # the mean is 20 + 10 + 20, the deviation sqrt(4 + 1 + 4), and a width counts 2.5 times
        (0.85, 0, 50 + 3 * Z_85 + 0.7 * 7.5),
        (0.15, 0, 50 - 3 * Z_85 - 0.7 * 2.5),
        (0.5, 0, 50),
        (0.85, 2, 50 + 3 * Z_85 + 0.7 * 7.5 + 5),
        (0.15, 2, 50 - 3 * Z_85 - 0.7 * 2.5 - 5),
        (0.5, 2, 50 - 5),
    ],
)
def test_theorem_2(alpha, core, expected):
    found = evaluate(Problem(line(core=core), 2, discount=0.5, alpha=alpha), MIDDLE)
    assert found.time == pytest.approx(expected, rel=1e-12)
    assert found.objective == pytest.approx((found.cost + expected) / 2)


def test_a_ratio_scales_the_whole_number():
    problem = Problem(line().with_mode("air", 3, 0.5), 2, discount=1)
    found = evaluate(problem, Design(MIDDLE.hub_of, np.ones((4, 4))))
    assert found.cost == 16 * 9 + 8 * 27
    assert found.time == pytest.approx(50 + 3 * Z_85 + 0.7 * 7.5)


def test_alpha_1_takes_the_upper_bounds():
    time = FuzzyRandom(Distribution("uniform", low=1, high=4), right=2)
    problem = Problem(Instance("abcd", [Mode("road", 1, time)]), 2, discount=0.5, alpha=1)
    assert evaluate(problem, MIDDLE).time == 2.5 * (4 + 2)


@given(st.integers(0, 10**6))
@settings(max_examples=60)
def test_the_sweep_gives_an_allocation_its_best_modes(seed):
    case = random_case(seed, max_time=None)
    hub_of = next(case.allocations(), None)
    assume(hub_of is not None)
    case.allocations = lambda: [hub_of]
    if case.optimum is None:
        with pytest.raises(DesignError, match="no mode runs"):
            evaluate(case.problem(), Design(hub_of))
    else:
        found = evaluate(case.problem(), Design(hub_of))
        assert found.objective == pytest.approx(case.optimum)
        assert (found.cost, found.time) == pytest.approx(case.figures(found.design))


@pytest.mark.parametrize(
    ("options", "design", "message"),
    [
        ({}, Design([1, 1, 2]), "each of the 4 nodes"),
        ({}, Design([1, 2, 2, 2]), "'a' is allocated to 'b', which is not a hub"),
        ({}, Design([1, 1, 1, 1]), "1 hubs, but p is 2"),
        ({"open": ["a"]}, MIDDLE, "'a' must be a hub"),
        ({"closed": ["b"]}, MIDDLE, "'b' must not be a hub"),
        ({"max_time": 30}, MIDDLE, "max_time"),
        ({"max_time": 30}, Design([1, 1, 2, 2], np.zeros((4, 4))), "exceeds max_time 30"),
        ({}, Design([1, 1, 2, 2], -np.ones((4, 4))), "no mode is given"),
        ({}, Design([1, 1, 2, 2], np.full((4, 4), 2)), "the instance's modes"),
        ({"mode_choice": "link"}, Design([1, 1, 2, 2], np.tri(4)), "same hub link"),
    ],
)
def test_an_invalid_design_is_named(options, design, message):
    with pytest.raises(DesignError, match=message):
        evaluate(Problem(line().with_mode("air", 3, 0.5), 2, **options), design)


@pytest.mark.parametrize("hub_of", [[0.5, 1], [-1, 0], ["a"], [[0]], None, [np.nan]])
def test_a_design_holds_positions(hub_of):
    with pytest.raises(DesignError, match="positions"):
        Design(hub_of)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": None}, "give p"),
        ({"p": 0}, "p must be from 1 to 4"),
        ({"p": 5}, "p must be from 1 to 4"),
        ({"p": 2.5}, "whole number"),
        ({"weight": 1.1}, "weight"),
        ({"weight": float("nan")}, "weight"),
        ({"alpha": 1}, "alpha must be below 1"),
        ({"alpha": 0}, "alpha must be above 0"),
        ({"discount": -1}, "discount"),
        ({"pairs": "distnct"}, "did you mean 'distinct'"),
        ({"open": ["z"]}, "unknown open node 'z'"),
        ({"open": ["a"], "closed": ["a"]}, "both open and closed"),
        ({"open": ["a", "b", "c"]}, "3 nodes must be open"),
        ({"closed": ["a", "b", "c"]}, "only 1 nodes"),
        ({"samples": 10**9}, "samples"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        Problem(line(), **{"p": 2} | options)


@pytest.mark.parametrize(
    ("cost", "time", "flow", "message"),
    [
        ([[0, np.nan], [1, 0]], 1, 1, "road cost from 'a' to 'b' is nan"),
        (FuzzyRandom(1, left=8), 1, 1, "expected cost from 'a' to 'b' is -1"),
        (1, [[0, 1], [-2, 0]], 1, "mean time from 'b' to 'a' is -2"),
        (1, FuzzyRandom(1, right=-1), 1, "time right"),
        (1, Distribution("uniform", low=2, high=1), 1, "must not be below low"),
        (1, 1, -1, "flow"),
        (np.ones((3, 3)), 1, 1, "3 x 3, but there are 2 nodes"),
    ],
)
def test_a_bad_number_is_named(cost, time, flow, message):
    with pytest.raises(InputError, match=message):
        Instance("ab", [Mode("road", cost, time)], flow=flow)


def test_options_fall_back_on_the_instance_and_then_on_the_paper():
    problem = Problem(line().replace(defaults={"p": 3, "cost_discount": 0.7}), time_discount=0.4)
    values = [problem.parameters[key] for key in ("p", "weight", "alpha", "cost_discount")]
    assert values == [3, 0.5, 0.85, 0.7]
    assert problem.replace(discount=0.9).time_discount == 0.9


def test_an_instance_keeps_its_own_copy():
    cost = np.ones((2, 2))
    instance = Instance("ab", [Mode("road", cost, 1)])
    cost[0, 1] = 99
    assert evaluate(Problem(instance, 1), Design([0, 0])).cost == 4


def test_a_result_survives_pickling(rg10):
    result = ihs_mip.solve(Problem(rg10, 3))
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert evaluate(copy.problem, copy.design).objective == result.objective


@pytest.mark.parametrize("seed", range(10))
def test_the_arrays_offered_to_a_heuristic(seed):
    case = random_case(seed)
    problem = case.problem()
    i, j, k, l, m = np.indices(case.paths[1].shape)
    assert problem.critical_time(i, k, l, j, m) == pytest.approx(case.paths[1])
    assert problem.critical_time(0, 1, 2, 3) == pytest.approx(case.paths[1][0, 3, 1, 2, 0])
    mean, left, right = case.cost
    expected = np.where(case.present, mean - left / 4 + right / 4, np.inf)
    assert problem.expected_costs() == pytest.approx(np.where(np.eye(case.n), 0, expected))
    with pytest.raises(InputError, match="a path is four nodes"):
        problem.critical_time(0, 1, 2, case.n)


def test_the_wrong_kind_of_object_is_named(rg10):
    result = ihs_mip.solve(Problem(rg10, 3))
    with pytest.raises(InputError, match="a Design is needed here, not Result"):
        evaluate(result.problem, result)
    with pytest.raises(InputError, match="a Problem is needed here, not Instance"):
        ihs_mip.solve(rg10)
