"""A student's changes to a Pyomo model change the result as enumeration says they should."""

import numpy as np
import pyomo.environ as pyo
import pytest
from truth import assert_proves, hub_case, random_case

import ihs_mip
import instances
from ihs_core import DesignError, InputError, Problem, evaluate

FREE = {"open": [], "closed": [], "max_time": None}


def small(formulation="tight", **options):
    return ihs_mip.build_model(Problem(instances.generate_random(4), 2, **options), formulation)


@pytest.mark.parametrize("formulation", ["paper", "tight"])
@pytest.mark.parametrize("seed", range(12))
def test_a_limit_on_the_nodes_of_a_hub(formulation, seed):
    case = hub_case(seed, sizes=[4])
    model = ihs_mip.build_model(case.problem(), formulation).clone()
    model.at_most_two = pyo.Constraint(model.N, rule=lambda m, k: sum(m.Z[:, k]) <= 2)
    every = list(case.allocations())
    case.allocations = lambda: (x for x in every if np.bincount(x).max() <= 2)
    assert_proves(case, result := ihs_mip.solve_model(model))
    if result.design:
        assert pyo.value(model.objective) == pytest.approx(result.objective)


@pytest.mark.parametrize(("seed", "scale"), list(enumerate([1, 1e-7, 1e9] * 4)))
def test_a_limit_on_time_in_any_unit(seed, scale):
    case = random_case(seed, sizes=[4], max_time=None)
    model = ihs_mip.build_model(case.problem(scale, scale))
    model.deadline = pyo.Constraint(expr=model.time <= 90.5 * scale)
    case.options["max_time"] = 90.5
    assert_proves(case, ihs_mip.solve_model(model), scale)


@pytest.mark.parametrize("seed", range(6))
def test_links_typed_as_huge_numbers_hide_no_better_design(seed):
    case = random_case(seed, sizes=[4], p=2, weight=0.5, **FREE)
    case.cost[0][np.random.default_rng(seed).random(case.cost[0].shape) < 0.3] = 1e12
    assert_proves(case, ihs_mip.solve_model(ihs_mip.build_model(case.problem())))


def test_the_result_keeps_the_modes_that_the_model_chose():
    model = small(weight=1)
    for path, X in model.X.items():
        if path[4] == 1:  # rail, the cheapest
            X.fix(0)
    result = ihs_mip.solve_model(model)
    network = result.problem.instance
    without_rail = result.problem.replace(instance=network.replace(modes=network.modes[::2]))
    assert (result.status, set(result.design.modes.ravel())) == ("optimal", {-1, 0})
    assert result.cost == pytest.approx(ihs_mip.solve(without_rail).cost) == pyo.value(model.cost)
    assert evaluate(result.problem, type(result.design)(result.design.hub_of)).cost < result.cost


def test_a_changed_objective_is_said_and_claims_no_bound():
    case = random_case(1, sizes=[4], p=2, weight=1, **FREE)
    budget = 1.2 * case.optimum
    model = ihs_mip.build_model(case.problem())
    model.budget = pyo.Constraint(expr=model.cost <= budget)
    model.slack = pyo.Var()  # free, and negative in the end
    model.negated = pyo.Constraint(expr=model.slack == -model.time)
    model.objective.deactivate()
    model.speed = pyo.Objective(expr=model.slack, sense=pyo.maximize)
    result, outcomes = ihs_mip.solve_model(model), case.outcomes()
    assert result.time == pytest.approx(outcomes[outcomes[:, 0] <= budget, 1].min())
    assert (result.status, result.bound) == ("feasible", None)
    assert "objective was changed" in str(result)


@pytest.mark.parametrize("extra", [lambda m: 1e-3 * m.Z[0, 0], lambda m: 5, lambda m: m.time])
def test_even_a_small_change_of_the_objective_is_noticed(extra):
    model = small()
    model.objective.expr += extra(model)
    assert ihs_mip.solve_model(model).bound is None


def test_the_same_objective_in_other_words_is_no_change():
    model = small(weight=0.3)
    model.objective.expr = 0.3 * model.cost + 0.7 * model.time
    assert ihs_mip.solve_model(model).status == "optimal"


@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({}, lambda m: m.time >= 1e4),
        ({"weight": 1}, lambda m: m.time >= 1e4),
        ({}, lambda m: sum(m.X[:, :, :, :, 2]) >= 5),
        ({"mode_choice": "link"}, lambda m: sum(m.Y[:, :, 2]) >= 1),
        ({"formulation": "paper", "weight": 0}, lambda m: m.cost >= 5000),
    ],
)
def test_a_rule_that_only_idle_variables_keep_proves_nothing(options, rule):
    model = small(**options)
    model.mine = pyo.Constraint(rule=rule)
    result = ihs_mip.solve_model(model)
    assert (result.status, result.bound) == ("feasible", None)
    assert "does not keep the constraint mine" in str(result)


@pytest.mark.parametrize(("mode", "left"), [(0, {-1, 1}), (1, {-1, 0})])
def test_a_mode_may_be_forbidden_between_the_hubs(mode, left):
    model = small()
    model.without = pyo.Constraint(expr=sum(model.X[:, :, :, :, mode]) == 0)
    result = ihs_mip.solve_model(model)
    assert (result.status, set(result.design.modes.ravel())) == ("optimal", left)


@pytest.mark.parametrize("big", [10, 1e6, 1e9, 1e11, 1e15])
def test_a_big_m_gives_the_right_answer_or_none(big):
    model = small()
    model.served = pyo.Var(domain=pyo.NonNegativeReals)
    model.counted = pyo.Constraint(expr=model.served == sum(model.Z[:, 1]))
    model.not_both = pyo.Constraint(expr=model.served <= big * (1 - model.Z[3, 3]))
    problem = Problem(instances.generate_random(4), 2)
    best = min(ihs_mip.solve(problem.replace(closed=[node])).objective for node in "24")
    try:
        result = ihs_mip.solve_model(model)
    except InputError as error:
        assert big > 1e6 and "not_both" in str(error)
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_a_solved_model_may_be_fixed_and_solved_again():
    first = ihs_mip.solve_model(model := small())
    for variables in (model.Z, model.X, model.T):
        variables.fix()
        again = ihs_mip.solve_model(model)
        assert (again.status, again.design, model.Z[0, 0].fixed) == ("optimal", first.design, True)


def test_a_model_that_pays_for_more_than_its_design_claims_no_bound():
    model = small()
    model.T.setlb(1e4)
    result = ihs_mip.solve_model(model)
    assert (result.status, result.bound, result.time < 1e4) == ("feasible", None, True)
    assert "no bound is claimed" in str(result)


def test_no_time_gives_no_false_claim():
    assert ihs_mip.solve_model(small("paper"), time_limit=0).status == "no_solution"


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda m: m.p_hubs.deactivate(), DesignError, "4 hubs, but p is 2"),
        (lambda m: m.one_hub_each.deactivate(), InputError, "no design"),
        (lambda m: m.objective.deactivate(), InputError, "0 active objectives"),
        (lambda m: m.objective.set_sense(pyo.maximize), InputError, "unbounded"),
        (
            lambda m: m.add_component("c", pyo.Constraint(expr=m.T * m.Z[0, 0] <= 1)),
            InputError,
            "linear",
        ),
        (lambda m: m.Z[0, 0].fix(), InputError, "fixed, but has no value"),
        (lambda m: delattr(m, "_origin"), InputError, "build_model"),
    ],
)
def test_a_model_that_gives_no_design_is_refused_with_the_reason(change, error, message):
    change(model := small("paper"))
    with pytest.raises(error, match=message):
        ihs_mip.solve_model(model)
