"""Algorithms 1 and 2, and solving where no closed form exists."""

import itertools

import numpy as np
import pytest
from scipy import stats
from truth import random_case

import ihs_heuristic
import ihs_mip
import instances
from ihs_core import (
    DataWarning,
    Design,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Observed,
    Problem,
    evaluate,
    simulate,
)
from ihs_heuristic import hga, hmsa, vns

BOTH_HUBS = Design([0, 1])


def two_nodes(number, alpha=0.85, **options):
    """Both nodes are hubs, so the two paths are two independent links."""
    network = Instance("ab", [Mode("road", number, number)])
    return Problem(network, 2, discount=1, alpha=alpha, pairs="distinct", **options)


def assert_near(estimate, truth):
    assert abs(estimate.value - truth) <= 4 * estimate.standard_error <= 0.1 * abs(truth)


@pytest.mark.parametrize("alpha", [0.1, 0.3, 0.5, 0.85, 0.95])
def test_simulation_agrees_with_the_theorems(rg10, alpha):
    result = ihs_mip.solve(Problem(rg10, 3, weight=0.1, alpha=alpha))
    found = simulate(result.problem, result.design, samples=20_000)
    assert_near(found.cost, result.cost)
    assert_near(found.time, result.time)
    assert found.joint_time.value > found.time.value
    assert found.all_on_time.value < alpha


def test_the_intervals_cover_the_truth_as_often_as_they_say(rg10):
    result = ihs_mip.solve(Problem(rg10, 3))
    runs = [simulate(result.problem, result.design, samples=500, seed=s) for s in range(200)]
    assert 180 <= sum(run.cost.low <= result.cost <= run.cost.high for run in runs) < 200
    assert sum(run.time.low <= result.time <= run.time.high for run in runs) >= 180


SIGMA = np.sqrt(np.log(1.09))
LAWS = [
    (Distribution("uniform", low=10, high=30), stats.uniform(10, 20)),
    (Distribution("triangular", low=10, mode=10, high=40), stats.triang(0, 10, 30)),
    (Distribution("gamma", mean=20, sd=5), stats.gamma(16, scale=1.25)),
    (Distribution("lognormal", mean=20, sd=6), stats.lognorm(SIGMA, scale=20 / np.sqrt(1.09))),
    (stats.weibull_min(2, scale=np.full((2, 2), 20)), stats.weibull_min(2, scale=20)),
    (Observed(np.linspace(10, 30, 2001)[:, None, None] * np.ones((2, 2))), stats.uniform(10, 20)),
]


@pytest.mark.parametrize(("center", "law"), LAWS)
@pytest.mark.parametrize(("alpha", "offset"), [(0.25, -1 - 0.5 * 2), (0.85, 1 + 0.7 * 6)])
def test_any_centre_with_a_trapezoid(center, law, alpha, offset):
    problem = two_nodes(FuzzyRandom(center, left=2, right=6, core=1), alpha, samples=40_000)
    found = simulate(problem, BOTH_HUBS, samples=40_000)
    assert_near(found.cost, 2 * (law.mean() + 1))
    assert_near(found.time, law.ppf(alpha) + offset)
    assert_near(found.joint_time, law.ppf(alpha**0.5) + offset)
    assert abs(found.all_on_time.value - alpha**2) <= 4 * found.all_on_time.standard_error

    crisp = evaluate(problem, BOTH_HUBS)
    assert crisp.cost == pytest.approx(2 * (law.mean() + 1))
    assert crisp.time == pytest.approx(law.ppf(alpha) + offset, rel=0.02)
    joint = evaluate(problem.replace(service="joint"), BOTH_HUBS)
    assert joint.time == pytest.approx(law.ppf(alpha**0.5) + offset, rel=0.02)


def test_three_uniform_legs():
    # Only a -> d is served. Its three legs sum to Irwin and Hall's law: P(S > 3 - x) = x^3 / 6.
    flow = np.zeros((4, 4))
    flow[0, 3] = 1
    road = Mode("road", 1, Distribution("uniform", low=0, high=1))
    problem = Problem(Instance("abcd", [road], flow=flow), 2, discount=1, pairs="with-flow")
    found = simulate(problem, Design([1, 1, 2, 2]))
    assert_near(found.time, 3 - (6 * 0.15) ** (1 / 3))
    assert found.joint_time.value == found.time.value


@pytest.mark.filterwarnings("ignore:20 samples are too few")
def test_the_sampled_fuzzy_step_is_right_for_two_links_and_biased_for_many(rg10):
    few = simulate(two_nodes(FuzzyRandom(20, 2, 6)), BOTH_HUBS, samples=20, fuzzy_samples=20_000)
    assert few.cost.value == pytest.approx(2 * 21, rel=0.005)
    assert few.time.value == pytest.approx(20 + 0.7 * 6, rel=0.005)
    result = ihs_mip.solve(Problem(rg10, 3))
    many = simulate(result.problem, result.design, samples=1000, fuzzy_samples=100)
    assert many.cost.high < result.cost


def skewed(n, seed=0):
    network = instances.generate_random(n, seed)
    road = network.modes[0]
    mean = road.time.center.mean + 1
    time = FuzzyRandom(Distribution("gamma", mean=mean, sd=mean / 2), right=1)
    return network.replace(modes=[Mode("road", road.cost, time)]).with_mode("air", 2, 0.5)


@pytest.mark.parametrize("mode_choice", ["pair", "link"])
@pytest.mark.parametrize("weight", [0, 0.02, 0.5])
def test_the_sampled_problem_is_proven(mode_choice, weight):
    problem = Problem(
        skewed(5), 2, weight=weight, discount=0.8, mode_choice=mode_choice, samples=50
    )
    allocations = random_case(0, [5], p=2, open=[], closed=[])
    allocations.present[:] = True
    optimum = min(
        evaluate(problem, Design(hub_of)).objective for hub_of in allocations.allocations()
    )
    for result in (ihs_mip.solve(problem), ihs_mip.solve(problem, "tight")):
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert "hold for the sampled problem" in str(result)
        assert result.check.time.value != result.time
    assert vns(problem).objective == pytest.approx(optimum)
    assert min(hmsa(problem).objective, hga(problem).objective) >= optimum * (1 - 1e-9)


def test_the_sample_depends_on_its_seed_alone():
    def time(**options):
        return evaluate(Problem(skewed(4), 1, **options), Design([0] * 4)).time

    assert time(sample_seed=1) == time(sample_seed=1, weight=0.2) != time(sample_seed=2)


def test_a_closed_form_is_used_wherever_one_exists(rg10):
    expected = ihs_mip.solve(Problem(rg10, 3))
    road = rg10.modes[0]
    frozen = stats.norm(road.time.center.mean, road.time.center.normal_sd)
    road = Mode("road", road.cost, FuzzyRandom(frozen, **road.time.widths))
    network = rg10.replace(modes=[road]).with_mode("rail", 0.8, 1.2).with_mode("air", 2, 0.5)
    result = ihs_mip.solve(Problem(network, 3, samples=5))
    assert (result.objective, result.check) == (pytest.approx(expected.objective), None)


@pytest.mark.parametrize("heuristic", [hmsa, hga, vns])
def test_the_heuristics_minimise_the_joint_time(heuristic):
    problem = Problem(skewed(5), 2, weight=0, service="joint", mode_choice="link", samples=200)
    designs = (
        Design(hub_of, np.full((5, 5), mode))
        for hub_of in itertools.product(range(5), repeat=5)
        if len(set(hub_of)) == 2 and all(hub_of[k] == k for k in hub_of)
        for mode in (0, 1)
    )
    optimum = min(evaluate(problem, design).objective for design in designs)
    assert heuristic(problem).objective == pytest.approx(optimum)


def test_the_exact_methods_give_the_per_path_optimum_as_a_bound_on_the_joint(rg10):
    result = ihs_mip.solve(Problem(rg10, 3, service="joint"))
    assert result.status == "feasible"
    assert result.bound == pytest.approx(ihs_mip.solve(Problem(rg10, 3)).objective)
    assert "cannot minimise the joint time" in str(result)
    assert result.time == pytest.approx(result.check.joint_time.value, rel=0.02)
    with pytest.raises(InputError, match="joint"):
        ihs_mip.build_model(result.problem)


def test_too_many_samples_are_refused_before_they_are_drawn():
    with pytest.raises(InputError, match="use at most 25,000 samples"):
        ihs_mip.solve(Problem(skewed(100), 3, samples=10**6))


def test_modes_are_made_faster_to_keep_a_joint_cap(rg10):
    problem = Problem(rg10, 3, service="joint", max_time=35.8)
    quick = evaluate(problem, ihs_mip.solve(Problem(rg10, 3, max_time=34.1)).design)
    assert evaluate(problem, Design(quick.design.hub_of)).objective <= quick.objective
    assert ihs_heuristic.vns(problem).objective <= quick.objective


def test_too_few_samples_for_alpha_are_pointed_out(rg10):
    best = ihs_mip.solve(Problem(rg10, 3, alpha=0.999))
    with pytest.warns(DataWarning, match="100 samples are too few"):
        simulate(best.problem, best.design, samples=100)
