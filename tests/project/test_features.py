"""Every entry of the table of features gives the enumerated optimum, or a clean refusal."""

import re
import sys
from functools import cache
from pathlib import Path

import features_table
import numpy as np
import pytest
from truth import JointServiceCase, SampledServiceCase, ServiceCase, assert_proves, slow_is_dear

import ihs_heuristic
import ihs_mip
from compare.running.methods import HEURISTICS, NAMES, solve_by_name
from ihs_core import InputError, evaluate
from ihs_core.crisp.arrays import features_of
from ihs_core.options.features import (
    COMBINATIONS,
    FRONT_METHODS,
    METHODS,
    SUPPORT,
    WORDS,
    Feature,
    supports,
)
from ihs_core.storage.crisp_file import crisp_json
from ihs_mip.certificates.checker import check

sys.path.append(str(Path(__file__).parents[1] / "ihs_mip"))
from test_routes import search_hub_sets

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
F, SEED, NODES, MIXED = Feature, 333, 4, 0.02
PLAIN = {
    "p": 2,
    "alpha": 0.8,
    "cost_discount": 0.8,
    "time_discount": 0.9,
    "pairs": "all",
    "mode_choice": "pair",
    "max_time": None,
    "open": [],
    "closed": [],
    "samples": 40,
}
BRIEF_SEARCH = {
    "vns_front": {},
    "hmsa_front": {"weights": 3},
    "nsga2": {"population": 20, "generations": 20},
}

# What gives the plain case each feature: options, the hubs' data, or another kind of truth.
CASES = {
    F.TIME: {"weight": MIXED},
    F.TIME_ALONE: {"weight": 0},
    F.MAX_TIME: {"weight": 1, "max_time": 100},
    F.LINK_MODES: {"mode_choice": "link"},
    F.UNSERVED_PAIRS: {"pairs": "with-flow"},
    F.SAMPLED_TIMES: {"truth": SampledServiceCase},
    F.JOINT_SERVICE: {"truth": JointServiceCase, "service": "joint", "sample_seed": 2},
    F.OPEN_OR_CLOSED: {"open": [0], "closed": [1]},
    F.OPENING_COSTS: {"opening": np.array([50.0, 900, 400, 10])},
    F.FREE_P: {"p": "free"},
    F.CAPACITIES: {"capacity": np.array([40.0, 25, 25, 40])},
    F.HUB_RULES: {"rules": [{"name": "r", "kind": "hubs among", "nodes": [1], "at_most": 0}]},
    F.NODE_RULES: {"rules": [{"name": "r", "kind": "uses", "nodes": [1], "hubs": [0]}]},
    F.RULE_ROWS: {"rules": [{"name": "r", "kind": "hubs among", "nodes": [1, 2], "at_most": 1}]},
    F.MULTIPLE: {"allocation": "multiple"},
    F.HANDLING: {
        "handling_cost": [9, 30, 2, 5],
        "mode_change": [("mode1", 2, 3)],
        "handling_time": 4,
    },
    F.DIRECT_LANES: {"direct": 1.2, "direct_cost": 15},
    F.DEADLINES: {"weight": 1, "deadline": 100},
    F.LATE_COST: {"deadline": 60, "late_cost": 10},
    F.COVERAGE: {"deadline": 45, "coverage": True, "weight": 1},
    F.OWN_ROUTE_COST: {"route_cost": slow_is_dear},
    F.LINK_COSTS: {"link_cost": {"mode0": 60, "mode1": 150}},
    F.GIVEN_SERVICES: {"forbid_service": [("mode0",)], "require_service": [("mode1", 0, 2)]},
}


def make_case(truth=ServiceCase, opening=None, capacity=None, **options):
    """Road, and a faster mode that costs more. Some pairs have no flow."""
    rng, shape = np.random.default_rng(SEED), (2, NODES, NODES)
    cost, time = rng.uniform(0, 6, (3, *shape)), rng.uniform(0, 6, (5, *shape))
    cost[0] = rng.uniform(10, 60, shape) * [[[1]], [[1.5]]]
    time[0] = rng.uniform(15, 60, shape) * [[[1]], [[0.5]]]
    flow = rng.uniform(1, 9, shape[1:]) * (rng.random(shape[1:]) < 0.7)
    return truth(cost, time, np.ones(shape, bool), flow, (1, 1), PLAIN | options, opening, capacity)


@cache
def case_with(features, weight=MIXED):
    changes = {key: value for feature in features for key, value in CASES[feature].items()}
    return make_case(**{"weight": weight} | changes)


def each(values):
    return pytest.mark.parametrize("feature", values, ids=lambda feature: feature.name)


@each(Feature)
def test_a_feature_has_a_case_whose_optimum_it_changes(feature):
    """So a method that ignores the feature fails."""
    assert feature in WORDS and feature in CASES, "add a line to WORDS, and one to CASES"
    case = case_with(feature)
    weight = 1 if feature in F.TIME | F.TIME_ALONE else case.options["weight"]
    assert feature in features_of(case.problem().crisp)
    assert case.optimum is not None
    assert case.optimum != pytest.approx(make_case(weight=weight).optimum)


def assert_valid(case, result):
    """The design keeps every limit, its figures are right, and it claims nothing false."""
    design, weight = result.design, case.options["weight"]
    if case.options.get("allocation") == "multiple":
        assert tuple(design.hubs) in set(case.hub_sets())
    else:
        assert any((design.hub_of == hub_of).all() for hub_of, _, _ in case.choices())
    cost, time = case.figures(design)
    objective = weight * cost + (1 - weight) * time
    assert (result.objective, result.cost, result.time) == pytest.approx((objective, cost, time))
    assert time <= (case.options["max_time"] or np.inf)
    assert (result.bound or 0) * (1 - 1e-7) <= case.optimum <= objective * (1 + 1e-7)
    assert result.status == "feasible" or objective == pytest.approx(case.optimum)


def assert_front_has_optimum(case, designs):
    weight, problem = case.options["weight"], case.problem()
    figures = np.array([case.figures(evaluate(problem, design).design) for design in designs])
    assert min(figures @ [weight, 1 - weight]) == pytest.approx(case.optimum)


def run(name, case, folder):
    problem, file = case.problem(), folder / "proof.cert"
    if name in FRONT_METHODS:
        designs = getattr(ihs_heuristic, name)(problem, **BRIEF_SEARCH[name])
        return assert_front_has_optimum(case, designs)
    if name == "certificate":
        result = ihs_mip.solve(problem, certificate=file)
        assert check(crisp_json(problem), file) == pytest.approx((case.optimum, case.optimum))
    elif name == "solve_model":
        result = ihs_mip.solve_model(ihs_mip.build_model(problem, "exact"))
    else:
        result = solve_by_name(problem, name, seed=0)
    if name in HEURISTICS or problem.service == "joint":
        assert_valid(case, result)
    else:
        assert_proves(case, result)
    return result


def refusal(support, feature):
    """It may name a feature that this one brings with it."""
    named = {WORDS[x] for x in features_of(case_with(feature).problem().crisp) & ~support.features}
    words = "|".join(map(re.escape, [*named, "the rule 'r'"]))
    return pytest.raises(InputError, match=f"^{support.name} does not go with ({words}), because")


@each(Feature)
@pytest.mark.parametrize("name", SUPPORT)
def test_a_feature_is_solved_or_refused(name, feature, tmp_path):
    case = case_with(feature, MIXED if supports(name, F.TIME) else 1)
    if name == "hub sets":  # the exact method takes another route instead
        assert search_hub_sets(case) == supports(name, feature)
    elif supports(name, feature):
        run(name, case, tmp_path)
    elif feature == F.JOINT_SERVICE and name in METHODS:  # solve falls back on each path's time
        assert "cannot minimise the joint time" in str(run(name, case, tmp_path))
        if name != "exact":
            with refusal(SUPPORT[name], feature):
                ihs_mip.build_model(case.problem(), name)
    else:
        with refusal(SUPPORT[name], feature):
            run(name, case, tmp_path)
        assert not any(tmp_path.iterdir())


@each(Feature)
@pytest.mark.parametrize("first", COMBINATIONS, ids=lambda feature: feature.name)
def test_a_combination_is_solved_or_refused(first, feature, tmp_path):
    case, support = case_with(first | feature), COMBINATIONS[first]
    if feature in support.features:
        able = [name for name in METHODS if supports(name, features_of(case.problem().crisp))]
        assert able
        for name in sorted({*able} - {"paper"}):  # which is slow, and prices routes as tight does
            run(name, case, tmp_path)
    else:
        other = COMBINATIONS.get(feature)  # either of the two may speak first
        names = "|".join(x.name for x in (support, other) if x)
        words = "|".join(map(re.escape, [*WORDS.values(), "the rule 'r'"]))
        with pytest.raises(InputError, match=f"^({names}) does not go with ({words}), because"):
            case.problem()


def test_every_method_is_in_the_table():
    assert set(NAMES) == set(METHODS)


def test_the_manual_shows_the_table():
    text = features_table.PAGE.read_text(encoding="utf-8")
    assert text == features_table.page(), "run make options"
