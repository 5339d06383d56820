"""HMSA, HGA and vns."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import known, random_case

import ihs_mip
import instances
from ihs_core import InputError, Problem
from ihs_heuristic import hga, hmsa, hmsa_auto, vns

each_heuristic = pytest.mark.parametrize("heuristic", [hmsa, hmsa_auto, hga, vns])


def rg10_cases(rg10, table, **options):
    for row in known(table)[:36]:
        keys = ("p", "weight", "cost_discount", "time_discount", "alpha")
        problem = Problem(rg10, **{key: float(row[key]) for key in keys}, **options)
        yield problem, pytest.approx(float(row["objective"]), abs=1e-6)


def reaches(problem, optimum, **options):
    return any(hmsa(problem, seed, **options).objective == optimum for seed in range(10))


@each_heuristic
@given(seed=st.integers(0, 10**9))
@settings(max_examples=35)
def test_a_design_is_valid_and_never_beats_enumeration(heuristic, seed):
    case = random_case(seed)
    result = heuristic(case.problem(), seed)
    assert result.bound is None
    assert result.status == ("feasible" if result.design else "no_solution")
    assert result.design or case.options["max_time"] or not case.present.all()
    if result.design:
        assert (result.cost, result.time) == pytest.approx(case.figures(result.design))
        assert result.objective >= case.optimum * (1 - 1e-9)
        assert result.trace[-1].objective == pytest.approx(result.objective)


@pytest.mark.parametrize("scale", [1, 1e-10, 1e13])
def test_vns_finds_small_optima_at_any_scale(scale):
    for case in map(random_case, range(30)):
        objective = vns(case.problem(scale, scale)).objective
        assert (objective and objective / scale) == pytest.approx(case.optimum)


@each_heuristic
def test_the_seed_alone_decides_the_course(rg10, heuristic):
    def course(seed):
        result = heuristic(Problem(rg10, 4, weight=0.1), seed)
        return result.design, [(point.step, point.objective) for point in result.trace]

    assert course(1) == course(1) != course(2)


def test_hmsa_reaches_the_best_that_a_mode_matrix_can(rg10):
    cases = rg10_cases(rg10, "rg10_link", mode_choice="link")
    assert sum(reaches(problem, optimum) for problem, optimum in cases) >= 34


def test_hmsa_misses_exactly_the_optima_that_mix_modes(rg10):
    for problem, optimum in rg10_cases(rg10, "rg10"):
        assert reaches(problem, optimum) == (problem.weight != 0.1)


def test_the_printed_moves_never_change_a_mode(rg10):
    problem = Problem(rg10, 10)  # with every node a hub, only modes are left to choose
    assert {point.step for point in hmsa(problem, mode_move=0).trace} == {0}
    assert hmsa(problem).trace[-1].step > 0


def test_a_scaled_hmsa_does_not_depend_on_units():
    case = random_case(5, sizes=[12], p=3, max_time=None, weight=0.1)

    def steps(scale, scaled):
        return [point.step for point in hmsa(case.problem(scale, scale), scaled=scaled).trace]

    assert steps(1, scaled=True) == steps(2.0**-30, scaled=True)
    assert steps(1, scaled=False) != steps(2.0**-30, scaled=False)


def test_vns_reaches_every_rg10_optimum(rg10):
    for problem, optimum in rg10_cases(rg10, "rg10"):
        assert vns(problem).objective == optimum


def test_vns_reaches_a_proven_optimum_of_30_nodes():
    problem = Problem(instances.generate_random(30), 4, weight=0.01)
    assert vns(problem).objective == pytest.approx(ihs_mip.solve(problem).objective)


@pytest.mark.parametrize(("seed", "noise"), [(1, 0), (2, 0.3)])
def test_vns_reaches_a_proven_optimum_with_one_mode_on_each_link(seed, noise):
    network = instances.generate_tradeoff(30, seed, noise)
    problem = Problem(network, 4, discount=0.6, mode_choice="link")
    assert vns(problem).objective == pytest.approx(ihs_mip.solve(problem).objective)


def test_vns_reaches_a_proven_center_with_absent_links():
    case = random_case(2, sizes=[18], p=3, weight=0, pairs="all", max_time=None)
    case.present = np.random.default_rng(0).random(case.present.shape) < 0.75
    assert vns(case.problem()).objective == pytest.approx(ihs_mip.solve(case.problem()).objective)


@each_heuristic
def test_a_limit_of_zero_still_gives_a_design(heuristic):
    result = heuristic(Problem(instances.generate_random(60), 5), time_limit=0)
    assert result.status == "feasible"
    assert max(point.step for point in result.trace) <= 1


@pytest.mark.parametrize(
    ("heuristic", "setting"),
    [
        (hmsa, {"cooling": 1.5}),
        (hmsa, {"starts": 0}),
        (hmsa, {"final_temperature": 2000}),
        (hga, {"population": 1}),
        (hga, {"mutation": np.nan}),
        (vns, {"seed": -1}),
        (vns, {"patience": 0}),
        (vns, {"attract": None}),
        (vns, {"scatter": 1.5}),
        (vns, {"further_swap": 1}),
    ],
)
def test_a_bad_setting_is_named(rg10, heuristic, setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        heuristic(Problem(rg10, 3), **setting)
