"""Edge cases that all methods must get right."""

import signal

import numpy as np
import pytest

import instances
from compare.running.methods import solve_by_name
from ihs_core import Distribution, FuzzyRandom, Instance, Mode, Problem
from ihs_core.options.features import METHODS, Feature, supports
from ihs_mip.solving import METHODS as PROVING


@pytest.fixture(params=METHODS)
def method(request):
    return request.param


def solve(problem, method, **options):
    """A method that cannot state a time minimises the cost alone."""
    if not supports(method, Feature.TIME):
        problem = problem.replace(weight=1)
    return solve_by_name(problem, method, seed=0, **options)


def assert_finds(method, problem, cost, time):
    result = solve(problem, method)
    objective = result.problem.weight * cost + (1 - result.problem.weight) * time
    assert result.status == ("optimal" if method in PROVING else "feasible")
    assert result.objective == pytest.approx(objective)


def islands():
    cost = np.where(np.kron(np.eye(2), np.ones((2, 2))), 3.0, np.inf)
    return Instance("abcd", [Mode("road", cost, 5)], flow=np.isfinite(cost).astype(float))


@pytest.mark.parametrize("p", [1, 2])
def test_two_islands_cannot_be_joined(method, p):
    result = solve(Problem(islands(), p), method)
    assert result.status == ("infeasible" if method in PROVING else "no_solution")
    assert result.objective is result.design is result.bound is None


def test_two_islands_can_each_serve_themselves(method):
    assert_finds(method, Problem(islands(), 2, pairs="with-flow"), 2 * 4 * 3, 10)


@pytest.mark.parametrize("pairs", ["all", "distinct"])
def test_one_node(method, pairs):
    assert_finds(method, Problem(instances.generate_random(1), 1, pairs=pairs), 0, 0)


def test_no_flow_at_all(method):
    assert_finds(method, Problem(islands().replace(flow=0), 2, pairs="with-flow"), 0, 0)


@pytest.mark.parametrize(
    ("left", "right", "cost", "time"), [(0, 0, 8, 8), (0, 4, 9, 8 + 0.7 * 4), (4, 0, 7, 8)]
)
def test_widths_of_zero_and_a_peak_at_one_end(method, left, right, cost, time):
    number = FuzzyRandom(Distribution("normal", mean=8, sd=0), left, right)
    problem = Problem(Instance("abc", [Mode("road", number, number)]), 1)
    assert_finds(method, problem, 12 * cost, 2 * time)


@pytest.mark.parametrize(("peak", "mean"), [(3, 4), (6, 5)])
def test_a_triangular_centre_with_its_peak_at_one_end(method, peak, mean):
    center = Distribution("triangular", low=3, mode=peak, high=6)
    problem = Problem(Instance("abc", [Mode("road", center, center)]), 1, weight=1)
    assert_finds(method, problem, 12 * mean, 0)


def test_p_8_and_then_p_5(method):
    # All links cost 1, and hubs are joined free: each spoke pays for sending and receiving 8.
    network = Instance(range(8), [Mode("road", 1, 1)])
    options = {"weight": 1, "discount": 0, "open": range(4)}
    for p in (8, 5):
        assert_finds(method, Problem(network, p, **options, closed=range(p, 8)), (8 - p) * 16, 0)


def test_ctrl_c_keeps_the_best_design(method):
    def interrupt(point):
        if point.objective is not None and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    nodes = {"tight": 8, "paper": 8, "flow": 20}.get(method, 60)
    network, sent = instances.generate_random(nodes), []
    result = solve(Problem(network, 4, weight=0.001), method, progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.bound is None if method not in PROVING else 0 <= result.bound < result.objective
