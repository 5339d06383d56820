"""The heuristics that search for the whole Pareto front."""

import signal
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from truth import hub_case, multiple_case, random_case, routed_case, ruled_case, service_case

import instances
from ihs_core import InputError, Problem, evaluate
from ihs_core.crisp.arrays import features_of
from ihs_core.options.features import supports
from ihs_core.support.compiling.waiting import working_time
from ihs_heuristic import hmsa_front, nsga2, vns_front
from ihs_heuristic.fronts.genetic import load_survival

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
METHODS = {
    "hmsa": partial(hmsa_front, weights=3),
    "hmsa-auto": partial(hmsa_front, weights=2, calibrated=True),
    "vns": partial(vns_front, sweeps=2),
    "nsga2": partial(nsga2, population=30, generations=30),
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def points(problem, designs):
    found = [evaluate(problem, design) for design in designs]
    return np.array([(x.cost, x.time) for x in found]).reshape(-1, 2)


def is_reached(targets, by):
    """For each target, whether some point is as good in both."""
    return (by[None] <= targets[:, None] * (1 + 1e-8)).all(axis=2).any(axis=1)


def checked_points(case, designs):
    """They are valid, cheapest first, undominated, and no better than enumeration allows."""
    assert all(design.modes is not None for design in designs)
    found = points(case.problem(), designs)
    assert (np.diff(found[:, 0]) > 0).all() and (np.diff(found[:, 1]) < 0).all()
    assert is_reached(found, case.outcomes()).all()
    return found


@pytest.fixture(scope="module")
def larger():
    return Problem(instances.generate_tradeoff(20), 3, discount=0.4)


@pytest.mark.parametrize("staircases", [True, False])
@pytest.mark.parametrize("name", ["hmsa", "vns", "nsga2"])
def test_designs_are_valid_and_undominated_with_any_options(name, staircases):
    method, solved = METHODS[name], 0
    kinds = (random_case, hub_case, ruled_case, multiple_case, routed_case, service_case)
    for seed, kind in enumerate(kinds * 3):
        case = kind(seed + 50 * staircases, sizes=[4])
        if supports(method.func.__name__, features_of(case.problem().crisp)):
            designs = method(case.problem(), seed=seed, staircases=staircases)
            solved += len(checked_points(case, designs)) > 0
    assert solved >= 3


@each_method
def test_small_fronts_are_found_in_full(method):
    for seed in range(4):
        case = random_case(seed, sizes=[5], p=2, max_time=None)
        assert is_reached(case.outcomes(), checked_points(case, method(case.problem()))).all()


@pytest.mark.parametrize("name", ["hmsa", "nsga2"])
def test_only_staircases_let_the_encoding_mix_modes_on_a_link(name, larger):
    bare, full = (METHODS[name](larger, staircases=wanted) for wanted in (False, True))
    by_link = points(larger.replace(mode_choice="link"), bare)  # which refuses mixed modes
    assert len(full) > len(bare)
    assert is_reached(by_link, points(larger, full)).any()
    assert not is_reached(points(larger, full), by_link).all()


@each_method
def test_the_seed_alone_decides_the_designs(method, larger):
    assert method(larger, seed=1) == method(larger, seed=1)


@pytest.mark.parametrize("name", ["hmsa", "vns", "nsga2"])
@pytest.mark.parametrize(("cost", "time"), [(2.0**30, 2.0**-10), (2.0**-10, 2.0**6)])
def test_the_units_do_not_change_the_front(name, cost, time, rg10):
    modes = [mode.scaled(mode.name, cost, time) for mode in rg10.modes]
    usual, scaled = Problem(rg10, 3), Problem(rg10.replace(modes=modes), 3)
    expected = points(usual, METHODS[name](usual))
    assert len(expected) > 1
    assert points(scaled, METHODS[name](scaled)) / [cost, time] == pytest.approx(expected)


@each_method
def test_the_whole_time_limit_is_used(method, larger):
    assert method(larger, time_limit=0) is not None
    began = working_time()
    assert method(larger, time_limit=0.15)
    assert 0.1 < working_time() - began < 1


@each_method
def test_ctrl_c_returns_the_designs_so_far(method, larger):
    method(larger, time_limit=0.02)  # so that nothing is left to compile
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    began = time.perf_counter()
    designs = method(larger, time_limit=30)
    assert designs.interrupted and len(points(larger, designs))
    assert time.perf_counter() - began < 10


@each_method
def test_an_infeasible_problem_has_no_designs(method, rg10):
    assert method(Problem(rg10, 3, max_time=1), time_limit=0.02) == []


def test_the_survivors_are_those_of_pymoo():
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem as Abstract
    from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

    rng = np.random.default_rng(0)
    for invalid in (0, 0.3, 0.8, 1):
        figures = rng.random((80, 3))
        figures[rng.random(80) >= invalid, 2] = 0
        population = Population.new(F=figures[:, :2], G=figures[:, 2:])
        rule, problem = RankAndCrowding(), Abstract(n_obj=2, n_ieq_constr=1)
        expected = rule.do(problem, population, n_survive=40, return_indices=True, seed=0)
        assert set(load_survival()(figures, 40, rng)[0][:40]) == set(expected)


def test_without_pymoo_the_error_says_how_to_install_it(rg10, monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo.operators.survival.rank_and_crowding", None)
    with pytest.raises(InputError, match=r"needs pymoo: run pip install \".\[nsga2\]\""):
        nsga2(Problem(rg10, 3))


@pytest.mark.parametrize(
    ("method", "setting"),
    [(hmsa_front, "weights"), (vns_front, "sweeps"), (nsga2, "population"), (nsga2, "mutation")],
)
def test_a_bad_setting_is_named(method, setting, rg10):
    with pytest.raises(InputError, match=f"^{setting} must be"):
        method(Problem(rg10, 3), **{setting: -1})
