"""The heuristics with handling, direct lanes, deadlines, own costs and link costs."""

import numpy as np
import pytest
from truth import hub_case, random_case, routed_case, ruled_case, service_case

import instances
from ihs_core import DesignError, Problem, evaluate
from ihs_core.design import Design
from ihs_heuristic import hga, hmsa, hmsa_auto, vns
from ihs_heuristic.annealing import Schedule, anneal, new_statistics
from ihs_heuristic.encoding import OBJECTIVE, VIOLATIONS, empty_pool, randomise, roles_of
from ihs_heuristic.monitor import Monitor

EFFORT = {
    hmsa: {"starts": 20, "iterations": 5},
    hmsa_auto: {"iterations": 10_000},
    hga: {"generations": 200},
}
with_and_without_services = pytest.mark.parametrize("priced", [routed_case, service_case])


def annealed(crisp, starts, iterations, measuring=False):
    rng, pool = np.random.default_rng(0), empty_pool(crisp, starts + 2)
    randomise(crisp, pool, starts, rng)
    monitor = Monitor(np.zeros(1, np.int64), np.zeros(1, np.int64), np.empty((1, 2)))
    schedule = Schedule(1.0, 1.0, 0.0, iterations, 1, 20.0, 0.6, 0.2, measuring=measuring)
    anneal(monitor, crisp, roles_of(crisp), pool, schedule, new_statistics(), rng)
    return pool


def lane_case(seed, kind):
    """A service need not run if all its pairs go directly."""
    return service_case(seed, kind=kind, direct=1.3, direct_cost=20)


@pytest.mark.parametrize("priced", [routed_case, service_case, lane_case])
def test_a_score_is_the_objective_with_the_best_direct_lanes(priced):
    valid = []
    for seed in range(40):
        problem = priced(seed, kind=random_case).problem()
        pool = annealed(problem.crisp, starts=6, iterations=0)
        for group, hub, mode, score in list(zip(*pool[:3], pool.score, strict=True))[:6]:
            design = Design(hub[group], mode[np.ix_(group, group)])
            valid.append(score[VIOLATIONS] == 0)
            if valid[-1]:
                assert score[OBJECTIVE] == pytest.approx(evaluate(problem, design).objective)
            else:
                with pytest.raises(DesignError):
                    evaluate(problem, design)
    assert 0.2 < np.mean(valid) < 0.9


@with_and_without_services
def test_refusing_moves_early_does_not_change_which_are_kept(priced):
    for seed in range(40):
        crisp = priced(seed, kind=random_case).problem().crisp
        quick, full = (annealed(crisp, 2, 200, measuring) for measuring in (False, True))
        np.testing.assert_array_equal(quick.group[:2], full.group[:2])
        np.testing.assert_allclose(quick.score[-1], full.score[-1])


@with_and_without_services
@pytest.mark.parametrize("heuristic", EFFORT)
def test_the_papers_heuristics_mostly_reach_the_best_that_a_mode_matrix_can(heuristic, priced):
    reached = []
    for seed in range(16):
        case = priced(seed, (4, 5), (random_case, hub_case)[seed % 2], mode_choice="link")
        result = heuristic(case.problem(), seed, **EFFORT[heuristic])
        if result.design:
            assert (result.cost, result.time) == pytest.approx(case.figures(result.design))
            assert result.objective >= case.optimum * (1 - 1e-9)
        reached.append(result.objective == pytest.approx(case.optimum))
    assert np.mean(reached) > 0.8


@with_and_without_services
@pytest.mark.parametrize("kind", [random_case, hub_case, ruled_case])
def test_vns_finds_small_optima(kind, priced):
    for seed in range(16):
        case = priced(seed, (4, 5), kind)
        assert vns(case.problem(), patience=1000).objective == pytest.approx(case.optimum)


@pytest.mark.parametrize("heuristic", [hmsa, vns])
def test_violations_lead_to_a_design_that_keeps_a_tight_deadline(heuristic):
    plain = Problem(instances.generate_tradeoff(15), 3, weight=0)
    deadline = 1.03 * vns(plain, patience=2000).time
    effort = {"patience": 200} if heuristic is vns else {}
    assert heuristic(plain.replace(weight=1, deadline=deadline), **effort).time <= deadline
