"""What follows from the one statement of each option."""

import inspect

import pytest

from ihs_core import Problem
from ihs_core.crisp.arrays import stated_features
from ihs_core.options.statement import ALWAYS_STORED, ARGUMENTS, OPTIONS

ON = {
    "mode_choice": "link",
    "allocation": "multiple",
    "max_time": 0,
    "service": "joint",
    "open": ["1"],
    "closed": ["1"],
    "opening_cost": 0,
    "handling_cost": 1,
    "handling_time": 1,
    "mode_change": ["air:1:1"],
    "direct": 1,
    "deadline": 50,
    "late_cost": 0,
    "coverage": True,
    "route_cost": abs,
    "link_cost": {"air": 0},
    "forbid_service": ["air"],
    "require_service": ["air:1:2"],
}
NEEDS = {"late_cost": {"deadline": 50}, "coverage": {"deadline": 50, "weight": 1}}
# Every method supports these, or `stated_features` finds their features by itself.
WITHOUT_FEATURE = {"p", "weight", "alpha", "cost_discount", "time_discount", "pairs", "rules"}
WITHOUT_FEATURE |= {"capacity", "samples", "sample_seed", "direct_cost"}


def test_a_problem_takes_the_stated_options_with_their_defaults():
    _, *taken = inspect.signature(Problem).parameters.values()
    assert {x.name: x.default for x in taken} == {key: x.default for key, x in ARGUMENTS.items()}


@pytest.mark.parametrize("key", sorted(OPTIONS.keys() - WITHOUT_FEATURE))
def test_an_option_that_is_on_brings_its_feature_in(rg10, key):
    off = Problem(rg10, 3, **NEEDS.get(key, {}))
    on = off.replace(**{key: ON[key]})
    assert stated_features(rg10, on) ^ stated_features(rg10, off) == OPTIONS[key].feature
    assert key in on.parameters
    assert (key in off.parameters) == (key in ALWAYS_STORED)


def test_the_order_of_the_parameters_stays_because_fingerprints_depend_on_it(rg10):
    rules = [{"name": "one", "kind": "hubs among", "nodes": ["1", "2"], "at_most": 1}]
    problem = Problem(rg10, 3, allocation="multiple", rules=rules, capacity=False, opening_cost=1)
    assert " ".join(problem.parameters) == (
        "p weight alpha cost_discount time_discount pairs mode_choice max_time open closed "
        "service samples sample_seed opening_cost capacity rules allocation"
    )
