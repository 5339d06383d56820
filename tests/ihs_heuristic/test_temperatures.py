"""HMSA's temperatures: what `hmsa` says about its own, and how `hmsa_auto` fits them."""

import numpy as np
import pytest
from truth import hub_case, random_case

import compare
import instances
from ihs_core import Problem
from ihs_heuristic import hmsa, hmsa_auto
from ihs_heuristic.paper.hmsa import TOO_COLD, TOO_HOT


def in_units(problem, factor):
    modes = [mode.scaled(mode.name, factor, factor) for mode in problem.instance.modes]
    return problem.replace(instance=problem.instance.replace(modes=modes))


@pytest.fixture(scope="module")
def balanced():
    return Problem(instances.generate_tradeoff(20), 4, mode_choice="link", discount=0.4)


def assert_same_course(first, second, factor):
    assert first.design == second.design
    assert [point.step for point in first.trace] == [point.step for point in second.trace]
    objectives = [[point.objective for point in result.trace] for result in (first, second)]
    np.testing.assert_allclose(factor * np.array(objectives[0]), objectives[1], rtol=1e-9)


@pytest.mark.parametrize("factor", [1e-6, 3.7, 1e6])
def test_the_units_do_not_change_the_course(balanced, factor):
    assert_same_course(hmsa_auto(balanced, 3), hmsa_auto(in_units(balanced, factor), 3), factor)
    for seed, case in enumerate(map(random_case, range(12))):
        results = (hmsa_auto(case.problem(x, x), seed, iterations=5000) for x in (1, factor))
        assert_same_course(*results, factor)


def test_small_optima_with_one_mode_on_each_link_are_found():
    for case in (hub_case(seed, mode_choice="link") for seed in range(20)):
        assert hmsa_auto(case.problem()).objective == pytest.approx(case.optimum)


@pytest.mark.parametrize("iterations", [1, 30, 4000])
def test_it_tries_no_more_moves_than_it_is_given(balanced, iterations):
    result = hmsa_auto(balanced, iterations=iterations)
    assert result.status == "feasible" and result.trace[-1].step <= iterations


def test_it_uses_the_time_that_it_is_given(balanced):
    assert hmsa_auto(balanced, time_limit=0.3).seconds >= 0.3
    assert hmsa_auto(balanced, time_limit=0).status == "feasible"


@pytest.mark.parametrize(("factor", "notes"), [(1, [TOO_HOT]), (300, []), (1e9, [TOO_COLD])])
def test_hmsa_says_if_its_temperatures_do_not_fit(balanced, factor, notes):
    problem = in_units(balanced, factor)
    assert list(hmsa(problem).notes) == notes
    assert not hmsa(problem, scaled=True, patience=1000).notes
    under_the_table = str(compare.study(problem, "hmsa", runs=2))
    assert ("runs of hmsa: HMSA" in under_the_table) == bool(notes)
    assert ("hmsa-auto" in under_the_table) == bool(notes)
