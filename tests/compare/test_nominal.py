"""A design beside the best one for the likely values, on figures worked out on paper."""

import numpy as np
import pytest

import ihs_mip
from compare.planning.nominal import against_nominal
from ihs_core import Design, FuzzyRandom, InputError, Instance, Mode, Problem

# The ship likely takes 4 hours, but 4 + 0.8 * 10 at alpha 0.9. Its expected cost is 1 + 2 / 4.
ROAD, SHIP = Mode("road", 5, 6), Mode("ship", FuzzyRandom(1, right=2), FuzzyRandom(4, right=10))
TWO = Instance("AB", [ROAD, SHIP], units={"time": "h"})


def compared(network=TWO, **options):
    options = {"weight": 1, "alpha": 0.9, "discount": 1, "pairs": "distinct"} | options
    problem = Problem(network, 2, **options)
    return against_nominal(problem, ihs_mip.solve(problem).design)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize("limit", ["max_time", "deadline"])
def test_the_nominal_design_keeps_its_modes_and_breaks_the_limit(limit, allocation):
    found = compared(**{limit: 8}, allocation=allocation)
    assert found.proven and not found.same and not found.notes
    assert (found.result.cost, found.result.time) == (2, 4)
    assert (found.against.found.cost, found.against.found.time) == pytest.approx((3, 12))
    assert [(x.limit, x.excess) for x in found.against.breaks] == [(limit, pytest.approx(4))]
    assert (found.extra_cost, found.gain) == pytest.approx((10 - 3, 1 - 0.7))
    assert found.is_gain_clear and found.deadline_text.startswith("within 8 h, the ")


def test_without_a_limit_the_deadline_is_our_promise():
    found = compared(weight=0)
    assert found.deadline_text == "within 6 h, the time that this design promises"
    assert found.nominal_on_time.share.value == pytest.approx(0.6)


def test_a_tie_on_the_likely_values_is_no_gain():
    ship = Mode("ship", 5, FuzzyRandom(6, right=10))
    for modes in ([ROAD, ship], [ship, ROAD]):
        found = compared(Instance("AB", modes), max_time=8)
        assert found.same and found.gain == found.extra_cost == 0


def test_a_certain_network_gains_nothing():
    found = compared(Instance("AB", [ROAD]))
    assert found.same and found.gain == 0 and "nothing to gain" in found.notes[0]


def test_an_unproven_nominal_design_says_so(rg10):
    found = against_nominal(Problem(rg10, 3), Design([0, 1, *[2] * 8]), time_limit=0)
    assert not found.proven and "not proven" in found.notes[0]


def test_likely_values_may_allow_no_design():
    network = Instance("AB", [Mode("road", 1, FuzzyRandom(10, left=5))])
    with pytest.raises(InputError, match="none exists"):
        compared(network, alpha=0.1, max_time=8)


@pytest.mark.parametrize(
    "options",
    [
        {"direct": 0.5, "deadline": 9, "handling_time": 0.5},
        {"deadline": 9, "late_cost": 9, "mode_choice": "link"},
        {"deadline": 9, "coverage": True},
        {"deadline": 9, "link_cost": {"ship": 1}},
        {"route_cost": lambda route: route.cost + route.time},
        {"route_cost": lambda route: np.where(route.time > 9, np.inf, route.cost)},
    ],
)
def test_our_design_is_never_worse_under_the_truth_than_a_valid_nominal_one(options):
    found = compared(**options)
    assert found.against.breaks or found.ours.objective <= found.against.found.objective
    assert found.gain >= 0
