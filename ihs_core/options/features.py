"""What works with what. Whatever is not listed as supported here is refused.

A *feature* is a way in which a problem differs from the simplest one, the p-hub median problem. The
manual's table and tests/project/test_features.py both follow from `SUPPORT`.
"""

from collections.abc import Mapping
from enum import Flag, auto
from typing import NamedTuple

from ihs_core.support.errors import InputError


class Feature(Flag):
    """`WORDS` says what each one means."""

    TIME = auto()
    TIME_ALONE = auto()
    MAX_TIME = auto()
    LINK_MODES = auto()
    UNSERVED_PAIRS = auto()
    SAMPLED_TIMES = auto()
    JOINT_SERVICE = auto()
    OPEN_OR_CLOSED = auto()
    OPENING_COSTS = auto()
    FREE_P = auto()
    CAPACITIES = auto()
    HUB_RULES = auto()
    NODE_RULES = auto()
    RULE_ROWS = auto()
    MULTIPLE = auto()
    HANDLING = auto()
    DIRECT_LANES = auto()
    DEADLINES = auto()
    LATE_COST = auto()
    COVERAGE = auto()
    OWN_ROUTE_COST = auto()
    LINK_COSTS = auto()
    GIVEN_SERVICES = auto()


F = Feature
WORDS = {
    F.TIME: "a weight below 1",
    F.TIME_ALONE: "weight 0",
    F.MAX_TIME: "max_time",
    F.LINK_MODES: "mode choice link",
    F.UNSERVED_PAIRS: "pairs that are not served",
    F.SAMPLED_TIMES: "sampled times",
    F.JOINT_SERVICE: "joint service",
    F.OPEN_OR_CLOSED: "open or closed nodes",
    F.OPENING_COSTS: "opening costs",
    F.FREE_P: "a free number of hubs",
    F.CAPACITIES: "capacities",
    F.HUB_RULES: "rules about which nodes are hubs",
    F.NODE_RULES: "rules about a node's hub",
    F.RULE_ROWS: "rules that do more than bar an allocation or limit the flow at a hub",
    F.MULTIPLE: "multiple allocation",
    F.HANDLING: "handling at hubs or changes of mode",
    F.DIRECT_LANES: "direct lanes",
    F.DEADLINES: "deadlines",
    F.LATE_COST: "a cost for late flow",
    F.COVERAGE: "coverage",
    F.OWN_ROUTE_COST: "your own cost of a route",
    F.LINK_COSTS: "link costs",
    F.GIVEN_SERVICES: "forbidden or required services",
}


class Support(NamedTuple):
    """The features that something is tested on, and why it lacks some of the others."""

    name: str
    features: Feature
    reasons: Mapping[Feature, str] = {}


# These groups are closed: a new feature does not join one, but is added to each entry by itself.
_TIMES = F.TIME | F.TIME_ALONE | F.MAX_TIME
_HUBS = F.OPEN_OR_CLOSED | F.OPENING_COSTS | F.FREE_P | F.HUB_RULES
_NODES = F.LINK_MODES | F.UNSERVED_PAIRS | F.CAPACITIES | F.NODE_RULES
_PER_PATH = _TIMES | _HUBS | _NODES | F.SAMPLED_TIMES
_ROUTES = F.HANDLING | F.DIRECT_LANES | F.DEADLINES | F.LATE_COST | F.COVERAGE | F.OWN_ROUTE_COST

_ONE_HUB = {F.MULTIPLE: "it gives each node one hub"}
_NOT_JOINT = {F.JOINT_SERVICE: "it promises each path's time, not the joint time"}
_NO_TIME = "it adds up the freight of all pairs with one origin, so it knows no pair's route"
_PROVEN = _PER_PATH | _ROUTES | F.RULE_ROWS
_SERVICES = F.LINK_COSTS | F.GIVEN_SERVICES
_ENCODED = _PER_PATH | _ROUTES | _SERVICES | F.JOINT_SERVICE
_NOT_ENCODED = _ONE_HUB | {F.RULE_ROWS: "the paper's moves cannot repair a broken rule"}

METHODS = {
    "exact": Support("the method exact", _PROVEN | _SERVICES | F.MULTIPLE, _NOT_JOINT),
    "tight": Support("the formulation tight", _PROVEN | _SERVICES | F.MULTIPLE, _NOT_JOINT),
    "paper": Support("the formulation paper", _PROVEN | _SERVICES, _ONE_HUB | _NOT_JOINT),
    "flow": Support(
        "the formulation flow",
        _HUBS | _NODES | F.SAMPLED_TIMES | F.RULE_ROWS | F.HANDLING | F.GIVEN_SERVICES,
        _ONE_HUB
        | _NOT_JOINT
        | dict.fromkeys(_TIMES | _ROUTES, _NO_TIME)
        | {F.LINK_COSTS: "it knows only flows, and a pair without flow may need a service too"},
    ),
    "vns": Support("vns", _ENCODED | F.RULE_ROWS | F.MULTIPLE),
    "hmsa": Support("HMSA", _ENCODED, _NOT_ENCODED),
    "hmsa-auto": Support("hmsa-auto", _ENCODED, _NOT_ENCODED),
    "hga": Support("HGA", _ENCODED, _NOT_ENCODED),
}

_ANY_FRONT = _ENCODED & ~(F.JOINT_SERVICE | F.COVERAGE | F.FREE_P)
_NO_FRONT = _NOT_JOINT | {
    F.COVERAGE: "time is then a deadline, and not an objective",
    F.FREE_P: "it searches with one number of hubs",
}
_ENCODED_FRONT = _ANY_FRONT & ~F.DIRECT_LANES
_NO_ENCODED_FRONT = (
    _NO_FRONT
    | _NOT_ENCODED
    | {F.DIRECT_LANES: "a solution does not store its lanes, so it has no one cost and time"}
)
FRONT_METHODS = {
    "vns_front": Support("vns_front", _ANY_FRONT | F.RULE_ROWS | F.MULTIPLE, _NO_FRONT),
    "hmsa_front": Support("hmsa_front", _ENCODED_FRONT, _NO_ENCODED_FRONT),
    "nsga2": Support("NSGA-II", _ENCODED_FRONT, _NO_ENCODED_FRONT),
}
_OTHERS = {
    "hub sets": Support(
        "the search over sets of hubs",
        (_PROVEN | _SERVICES)
        & ~(F.TIME_ALONE | F.FREE_P | F.UNSERVED_PAIRS | F.SAMPLED_TIMES | F.DIRECT_LANES),
    ),
    "solve_model": Support(
        "solve_model",
        _PROVEN | _SERVICES | F.JOINT_SERVICE,
        {F.MULTIPLE: "it reads a design from each node's one hub. State your constraint as a Rule"},
    ),
    "certificate": Support(
        "a certificate",
        _TIMES | _HUBS | _NODES | F.RULE_ROWS | _ROUTES & ~F.OWN_ROUTE_COST,
        {
            F.MULTIPLE: "its bound is of another kind",
            F.JOINT_SERVICE: "no method proves that optimum",
            F.SAMPLED_TIMES: "the checker knows only the formula of Theorem 2",
            F.OWN_ROUTE_COST: "the checker runs no code of yours, and so cannot know the prices",
            F.LINK_COSTS: "the checker prices each pair alone, and pairs share a service",
            F.GIVEN_SERVICES: "the checker knows only the links of the network, and no services",
        },
    ),
}
SUPPORT = METHODS | FRONT_METHODS | _OTHERS

# The features that change what a design is, and the others that each goes with.
COMBINATIONS = {
    F.MULTIPLE: Support(
        WORDS[F.MULTIPLE],
        (_PROVEN | F.MULTIPLE | F.GIVEN_SERVICES) & ~(F.LINK_MODES | F.CAPACITIES | F.NODE_RULES),
        {
            F.LINK_MODES: "each pair chooses its own route and mode",
            F.JOINT_SERVICE: "routes are chosen pair by pair",
            F.CAPACITIES: "pairs would compete for a hub. Add --no-capacities",
            F.NODE_RULES: "a node has no hub of its own",
            F.LINK_COSTS: "pairs would share a service, and no longer choose their routes alone. "
            "Add --no-link-costs",
        },
    ),
    F.JOINT_SERVICE: Support(
        WORDS[F.JOINT_SERVICE],
        _PER_PATH | _SERVICES | F.JOINT_SERVICE | F.RULE_ROWS | F.HANDLING,
        dict.fromkeys(_ROUTES | F.MULTIPLE, "routes are chosen and priced pair by pair"),
    ),
    F.DIRECT_LANES: Support(
        "the option direct",
        (_PROVEN | _SERVICES | F.MULTIPLE) & ~F.CAPACITIES,
        {F.CAPACITIES: "the load of a hub would depend on each pair's route. Add --no-capacities"},
    ),
}


def supports(name: str, features: Feature) -> bool:
    return features in SUPPORT[name].features


def check_support(name: str, features: Feature) -> None:
    """Refuse what a method, a formulation or a certificate does not list."""
    methods = FRONT_METHODS if name in FRONT_METHODS else METHODS
    others = [method for method in methods if supports(method, features)]
    if name in methods:
        advice = f". Use {' or '.join(others)}" if others else ""
    else:
        advice = f". The problem can be solved without it, by {others[0]}" if others else ""
    _refuse(SUPPORT[name], features, advice, {})


def check_combination(features: Feature, causes: Mapping[Feature, str]) -> None:
    """Refuse options that do not go together. `causes` names what brings a feature in."""
    for feature, support in COMBINATIONS.items():
        if feature in features:
            _refuse(support, features, "", causes)


def _refuse(
    support: Support, features: Feature, advice: str, causes: Mapping[Feature, str]
) -> None:
    for feature in features & ~support.features:
        reason = support.reasons.get(feature, "it has not been built and tested for that")
        words = causes.get(feature, WORDS[feature])
        raise InputError(f"{support.name} does not go with {words}, because {reason}{advice}")
