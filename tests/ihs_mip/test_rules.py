"""Proofs under a user's own rules, against enumeration; and the flow formulation."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_routes import search_hub_sets
from truth import assert_proves, hub_case, random_case, ruled_case

import ihs_heuristic
import ihs_mip
import instances
from ihs_core import Design, DesignError, InputError, Problem, Rule, evaluate
from ihs_core.problem import broken_rules
from ihs_core.rules.rows import breach
from ihs_mip.exact.regions import exploration

seeds = st.integers(0, 10**9)
COST_ALONE = {"weight": 1, "max_time": None}


@given(seeds)
@settings(max_examples=180)
def test_exact_equals_enumeration(seed):
    case = ruled_case(seed)
    assert_proves(case, ihs_mip.solve(case.problem()))


@pytest.mark.parametrize("seed", range(40))
def test_estimated_duals_and_no_good_designs_change_nothing(monkeypatch, seed):
    monkeypatch.setattr(
        exploration.Exploration, "settings", exploration.LOOP._replace(simplex_columns=12)
    )
    monkeypatch.setattr(exploration.Incumbent, "round", lambda *_: None)
    case = ruled_case(seed)
    assert_proves(case, ihs_mip.solve(case.problem()))


def test_the_sets_of_hubs():
    fixed = {"p": 2, "mode_choice": "link", "weight": 0.1, "pairs": "all"}
    assert sum(search_hub_sets(ruled_case(seed, closed=[], **fixed)) for seed in range(80)) >= 10


@given(seeds)
@settings(max_examples=40)
def test_each_kind_means_what_it_says(seed):
    case, rng = ruled_case(seed), np.random.default_rng(seed)
    problem = case.problem()
    plain = problem.replace(rules=()).crisp
    for _ in range(30):
        hubs = rng.permutation(case.n)[: rng.integers(1, 4)]
        hub_of = rng.choice(hubs, case.n)
        hub_of[hubs] = hubs
        assert broken_rules(problem, hub_of) == case.broken(hub_of)
        kept = [
            crisp.access[range(case.n), hub_of].max() < np.inf
            and (case.loads(hub_of) <= crisp.capacity).all()
            and not breach(crisp.rules, hub_of)
            for crisp in (plain, problem.crisp)
        ]
        assert kept[1] == (kept[0] and not case.broken(hub_of))


@pytest.mark.parametrize("method", ["tight", "paper", "flow"])
@pytest.mark.parametrize("seed", range(12))
def test_the_formulations_carry_them(method, seed):
    case = ruled_case(seed, sizes=[4], **COST_ALONE if method == "flow" else {})
    assert_proves(case, ihs_mip.solve(case.problem(), method))


@given(seeds)
@settings(max_examples=50)
def test_flow_is_exact_without_the_triangle_inequality(seed):
    case = (hub_case if seed % 2 else random_case)(seed, **COST_ALONE)
    assert_proves(case, ihs_mip.solve(case.problem(), "flow"))
    if seed % 3 == 0:
        assert_proves(case, ihs_mip.solve_model(ihs_mip.build_model(case.problem(), "flow")))


def test_flow_refuses_time(rg10):
    for options in ({"weight": 0.5}, {"weight": 1, "max_time": 90}):
        with pytest.raises(InputError, match="knows no pair's route"):
            ihs_mip.solve(Problem(rg10, 3, **options), "flow")


@pytest.mark.parametrize("formulation", ["paper", "tight", "flow"])
def test_relaxed_binaries_give_the_bound_of_the_relaxation(formulation):
    problem = Problem(instances.generate_random(4), 3, weight=1, discount=0.9)
    model = ihs_mip.build_model(problem, formulation)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    bound = ihs_mip.relaxation_bound(problem, formulation)
    assert bound > 0 and ihs_mip.solve_model(model).bound == pytest.approx(bound, rel=1e-6)


def test_the_ladder_climbs_to_one_optimum():
    table = ihs_mip.ladder(Problem(instances.generate_random(5), 2, weight=1), time_limit=None)
    assert np.allclose(table[["objective", "bound"]], table.loc["exact", "objective"])
    assert table["relaxation"]["paper"] < table["relaxation"]["flow"]
    assert table["relaxation"]["flow"] <= table["relaxation"]["tight"] * (1 + 1e-9)
    assert table["variables"].tolist()[:3] == [3 * 5**4 + 26, 3 * 5**4 + 26, 5**3 + 25]


@pytest.mark.parametrize("formulation", ["tight", "exact"])
def test_a_line_of_pyomo_becomes_a_rule(formulation):
    problem = Problem(instances.generate_random(5), 2)
    models = [ihs_mip.build_model(problem, name) for name in ("tight", formulation)]
    for model in models:
        model.three = pyo.Constraint(model.N, rule=lambda m, k: sum(m.Z[:, k]) + 1 <= 4)
        model.Z[0, 1].fix(1)
        model.Z[3, 3].setub(0)
    ours, theirs = ihs_mip.solve_model(models[1], method="exact"), ihs_mip.solve_model(models[0])
    assert ours.status == "optimal" and ours.objective == pytest.approx(theirs.objective)
    assert ours.objective > ihs_mip.solve(problem).objective
    assert len(ours.problem.rules) == 7 and models[1].Z[1, 1].value == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda m: m.add_component("late", pyo.Constraint(expr=m.T <= 9)),
            "late has the variable T",
        ),
        (lambda m: m.p_hubs.deactivate(), "p_hubs was taken out"),
        (lambda m: m.T.setub(9), "T is fixed or bounded"),
        (lambda m: m.X[0, 1, 0, 1, 0].setub(0), "is fixed or bounded"),
        (lambda m: m.objective.set_value(m.T), "objective was changed"),
    ],
)
def test_what_is_no_rule_is_refused(change, message):
    change(model := ihs_mip.build_model(Problem(instances.generate_random(3), 2)))
    with pytest.raises(InputError, match=message):
        ihs_mip.solve_model(model, method="exact")


def test_vns_finds_small_optima_and_breaks_no_rule():
    hits = []
    for case in map(ruled_case, range(60)):
        result = ihs_heuristic.vns(case.problem(), patience=300)
        assert result.design is None or not case.broken(result.design.hub_of)
        hits.append(result.objective == pytest.approx(case.optimum))
    assert sum(hits) >= 58


@pytest.mark.parametrize("heuristic", ["hmsa", "hmsa_auto", "hga"])
def test_the_papers_heuristics_keep_a_rule_or_refuse_it(rg10, heuristic):
    solve = getattr(ihs_heuristic, heuristic)
    rules = [Rule("a", kind="uses", nodes=1, hubs=2), Rule("b", kind="flow per hub", at_most=40)]
    result = solve(Problem(rg10, 3, rules=rules))
    assert result.allocation["1"] == "2" and max(result.loads.values()) <= 40
    with pytest.raises(InputError, match=r"cannot repair a broken rule\. Use exact .* or vns"):
        solve(Problem(rg10, 3, rules=[Rule("c", kind="together", nodes=[1, 2])]))


def test_a_conflict_is_a_smallest_one():
    def is_infeasible(seed, limits):
        case = ruled_case(seed, sizes=[4, 5], open=[], closed=[])
        case.options["rules"] = [x for x in case.options["rules"] if f"'{x['name']}'" in limits]
        case.options["max_time"] = case.options["max_time"] if "max_time" in limits else None
        case.capacity = case.capacity if "capacities" in limits else None
        return case.optimum is None

    sizes = []
    for seed in range(70):
        case = ruled_case(seed, sizes=[4, 5], open=[], closed=[])
        found = ihs_mip.diagnose(case.problem())
        assert found.complete and (found.conflict is None) == (case.optimum is not None)
        if found.conflict is not None:
            sizes.append(size := len(found.conflict))
            assert is_infeasible(seed, str(found.conflict))
            every = ["'r0'", "'r1'", "'r2'", "max_time", "capacities"]
            fewer = itertools.combinations(every, size - 1) if size else ()
            assert not any(is_infeasible(seed, " ".join(limits)) for limits in fewer)
    assert {1, 2} <= set(sizes)


def test_the_least_time_that_works_does_work(rg10):
    found = ihs_mip.diagnose(Problem(rg10, 3, max_time=20))
    assert (found.conflict, found.least_max_time) == (["max_time 20"], 33.2394)
    assert ihs_mip.solve(Problem(rg10, 3, max_time=found.least_max_time)).status == "optimal"
    assert not ihs_mip.diagnose(Problem(rg10, 3, max_time=20), time_limit=0).complete


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ({"terms": [["1", "x", 1]], "at_most": 1}, "unknown node 'x'"),
        ({"terms": [["1", "1", 1]]}, "it has no bound"),
        ({"terms": [["1", "1", np.nan]], "at_most": 1}, "the coefficient of '1' at '1' must be"),
        ({"terms": [["1", "1"]], "at_most": 1}, "a term is a node"),
        ({"kind": "hubs among", "nodes": ["1"], "at_least": np.nan}, "at_least must be"),
        ({"kind": "togehter", "nodes": ["1", "2"]}, "unknown kind 'togehter'; did you mean"),
        ({"kind": "apart", "nodes": ["1", "1"]}, "its nodes must be 2 or more"),
        ({"kind": "apart", "nodes": ["1", "2"], "at_most": 1}, "the kind 'apart' takes no at_most"),
        ({"kind": "opening budget", "at_most": 1}, "there are no opening costs"),
        ({"most": 1}, "unknown key 'most'"),
    ],
)
def test_a_bad_rule_is_named(rg10, rule, message):
    with pytest.raises(InputError) as refusal:
        Problem(rg10, 3, rules=[{"name": "mine", **rule}])
    assert f"rule 'mine': {message}" in str(refusal.value)


def test_repeated_terms_cancel_exactly(rg10):
    rule = Rule("r", [("1", "1", value) for value in (0.1, -0.3, 0.2)], at_most=0)
    assert ihs_mip.solve(Problem(rg10, 1, open=["1"], rules=[rule])).status == "optimal"


def test_a_sum_that_meets_its_bound_on_paper_keeps_it(rg10):
    terms = {("1", "1"): 0.1, ("2", "1"): 0.2}
    assert evaluate(Problem(rg10, 1, rules=[Rule("r", terms, 0.3, 0.3)]), Design([0] * 10))
    with pytest.raises(DesignError, match="breaks the rule 'r'"):
        evaluate(Problem(rg10, 1, rules=[Rule("r", terms, at_most=0.3 - 1e-9)]), Design([0] * 10))
