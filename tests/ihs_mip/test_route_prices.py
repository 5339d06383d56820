"""Handling, direct lanes, deadlines and own costs of routes: the evaluator and the regions."""

import numpy as np
import pytest
from truth import SampledRoutedCase, assert_proves, hub_case, random_case, routed_case, ruled_case

import ihs_mip
from ihs_core import Design, DesignError, InputError, Instance, Mode, Problem, evaluate
from ihs_core.storage.fingerprints import case_digest

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
SINGLE = (random_case, hub_case, ruled_case)


@pytest.mark.parametrize("seed", range(90))
def test_a_random_mix_is_proven_and_its_design_is_completed_alike(seed):
    sampled = {} if seed % 7 else {"truth": SampledRoutedCase, "samples": 30}
    case = routed_case(seed, kind=SINGLE[seed % 3], **sampled)
    result = ihs_mip.solve(problem := case.problem())
    assert_proves(case, result)
    if design := result.design:
        for part in (
            Design(design.hub_of, design.modes),
            Design(design.hub_of, direct=design.direct),
        ):
            assert evaluate(problem, part).objective == pytest.approx(result.objective)


def line(**options):
    """a - b - c - d, 10 apart in cost and 1 in time. Air costs twice as much, in half the time."""
    steps = abs(np.arange(4)[:, None] - np.arange(4))
    flow = np.zeros((4, 4))
    flow[0, 3], flow[0, 1] = 2, 5
    network = Instance("abcd", [Mode("road", 10 * steps, steps)], flow=flow).with_mode(
        "air", 2, 0.5
    )
    return Problem(network, 2, discount=0.5, pairs="with-flow", **{"weight": 1} | options)


HUBS_B_AND_C = Design([1, 1, 2, 2])


@pytest.mark.parametrize(
    ("options", "cost", "time"),
    [
        ({}, 2 * 25 + 5 * 10, 2.5),
        ({"handling_cost": [0, 3, 4, 0], "handling_time": 1}, 2 * 32 + 5 * 13, 4.5),
        ({"mode_change": {"road": (1, 2)}}, 2 * 27 + 5 * 10, 6.5),
        ({"mode_change": ["road:3:2"]}, 2 * 30 + 5 * 10, 2.25),
        ({"direct": 0.8}, 2 * 24 + 5 * 8, 3),
        ({"direct": 0.8, "direct_cost": 3}, 2 * 25 + 5 * 8 + 3, 2.5),
        ({"deadline": 2.25}, 2 * 30 + 5 * 10, 2.25),
        ({"deadline": 2.25, "late_cost": 4}, 2 * 29 + 5 * 10, 2.5),
        ({"deadline": 2, "coverage": True, "opening_cost": 9}, 2, 2.25),
        ({"route_cost": lambda route: route.cost + 100 * route.time}, 60 + 225 + 50 + 100, 2.25),
    ],
)
def test_figures_worked_out_on_paper(options, cost, time):
    found = evaluate(line(**options), HUBS_B_AND_C)
    assert (found.cost, found.time) == pytest.approx((cost, time))


@pytest.mark.parametrize(
    ("options", "design", "message"),
    [
        ({"deadline": 2}, HUBS_B_AND_C, "from 'a' to 'd'.* no mode runs within its deadline"),
        ({"deadline": 2.3}, Design([1, 1, 2, 2], np.zeros((4, 4))), "is not within its deadline"),
        ({}, Design([1, 1, 2, 2], direct=np.ones((4, 4))), "the problem has no direct lanes"),
        (
            {"direct": 1, "deadline": 2.5},
            Design([1, 1, 2, 2], direct=np.ones((4, 4))),
            "from 'a' to 'd' it goes directly, but it has no direct lane within its deadline",
        ),
    ],
)
def test_a_forbidden_route_is_named(options, design, message):
    with pytest.raises(DesignError, match=message):
        evaluate(line(**options), design)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"direct": 0}, "direct must be above 0"),
        ({"direct_cost": 1}, "direct_cost needs direct lanes"),
        ({"direct": 1, "capacity": 9}, "does not go with capacities"),
        ({"late_cost": 1}, "late_cost needs a deadline"),
        ({"coverage": True}, "coverage needs a deadline"),
        ({"coverage": True, "deadline": 1, "weight": 0.5}, "does not go with weight 0.5"),
        ({"deadline": -np.ones((4, 4))}, "deadline from 'a' to 'a' is -1"),
        ({"deadline": np.ones((3, 3))}, "deadline is 3 x 3"),
        ({"deadline": 1, "service": "joint"}, "joint service does not go with deadlines"),
        ({"mode_change": ["rail:1:1"]}, "unknown mode 'rail'"),
        ({"mode_change": ["air:1"]}, "NAME:COST:TIME"),
        ({"route_cost": "os:system"}, "a name is never run"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        line(**options)


def fails_by_air_from_c(route):
    if ((route.mode == 1) & (route.first_hub == 2) & (route.last_hub == 3)).any():
        raise KeyError("no tariff")
    return route.cost


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (fails_by_air_from_c, "raised KeyError.* from 'a' to 'b' via the hubs 'c' and 'd' by air"),
        (lambda r: np.where(r.direct, np.nan, 1), "returned nan .*'a' to 'b' on the direct lane"),
        (lambda r: 2.5 - r.destination, "returned -0.5 .* from 'a' to 'd' via the hub 'a'"),
        (lambda r: r.cost[:3], r"an array of shape \(3,\) for the route from 'a' to 'b'"),
        (lambda r: None, "returned None for the route from 'a'"),
        (lambda r: r.cost.sum(), "a cost must depend on its own route only"),
        (lambda r: 1 if r.time > 2 else 0, "write numpy.where in place of if"),
    ],
)
def test_a_faulty_function_gets_an_error_that_names_a_route(function, message):
    with pytest.raises(InputError, match=message):
        ihs_mip.solve(line(route_cost=function, direct=1))


def test_too_large_a_table_is_refused_before_the_function_is_called():
    with pytest.raises(InputError, match="that is 100 nodes"):
        Problem(Instance(range(101), [Mode("road", 1, 1)]), 2, route_cost=pytest.fail)


def test_a_fingerprint_follows_the_data_that_the_function_reads():
    tariff = [1]

    def price(route):
        return tariff[0] * route.cost

    before, again = (case_digest(line(route_cost=price)) for _ in range(2))
    tariff[0] = 2
    assert before == again != case_digest(line(route_cost=price))
