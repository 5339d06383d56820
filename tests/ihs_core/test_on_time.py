"""The share on time, against values worked out on paper and by numerical integration."""

import json

import numpy as np
import pytest
from scipy import integrate, stats

import instances
from ihs_core import (
    Design,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Observed,
    Problem,
    simulate,
)
from ihs_core.simulation.on_time import on_time

AT_A = Design([0, 0])


def two_nodes(time, **options):
    network = Instance("AB", [Mode("road", 1, time)], flow=[[0, 3], [1, 0]])
    return Problem(network, 1, pairs="distinct", **options)


@pytest.mark.parametrize(
    ("deadline", "chance"),
    [(6, 0), (7, 0), (8, 0.25), (9, 0.5), (10.5, 0.5), (12, 0.625), (15, 1), (99, 1)],
)
def test_a_trapezoid_on_paper(deadline, chance):
    """Its corners are 7, 9, 11 and 15."""
    problem = two_nodes(FuzzyRandom(10, left=2, right=4, core=1))
    share = on_time(problem, AT_A, deadline, samples=2).share
    assert (share.low, share.value, share.high) == pytest.approx([chance] * 3)


def test_a_certain_time_meets_an_equal_deadline_and_a_blank_is_none():
    problem = two_nodes(0.1 + 0.2)
    assert on_time(problem, AT_A, 0.3).share.value == 1
    found = on_time(problem, AT_A, [[None, None], [0.29, None]])
    assert found.share.value == 0.75
    np.testing.assert_equal(found.chances, [[np.nan, 1], [0, np.nan]])
    assert [(x.origin, x.destination, x.late_flow) for x in found.worst_lanes] == [("B", "A", 1)]


@pytest.mark.parametrize(
    ("allocation", "direct", "likely", "width"),
    [
        ("single", False, 4 + 0.5 * 4 + 4 + 2 * 1 + 2 * 0.25, 2 + 0.5 * 2 + 2),
        ("multiple", False, 4 + 4 + 1, 2 + 2),  # through B alone
        ("single", True, 4, 2),
        ("multiple", True, 4, 2),
    ],
)
def test_discounts_waits_and_direct_lanes_on_paper(allocation, direct, likely, width):
    """All flow goes from A to D. The hubs are B and C."""
    flow = np.zeros((4, 4))
    flow[0, 3] = 7
    network = Instance("ABCD", [Mode("road", 1, FuzzyRandom(4, right=2))], flow=flow)
    options = {"handling_time": 1, "mode_change": ["road:0:0.25"], "allocation": allocation}
    problem = Problem(network, 2, discount=0.5, pairs="with-flow", direct=1, **options)
    routes = np.ones((4, 4, 2)) if allocation == "multiple" else None
    design = Design([1, 1, 2, 2], np.zeros((4, 4)), routes, direct * flow > 0)
    assert on_time(problem, design, likely + width / 2).share.value == pytest.approx(0.75)


@pytest.mark.parametrize(
    "center", [stats.norm(10, 2), stats.gamma(4, scale=2.5), stats.uniform(6, 8)]
)
def test_random_centres_by_integration(center):
    def chance(deadline):
        def credible(c):
            return np.interp(deadline, [c - 1, c, c + 3], [0, 0.5, 1]) * center.pdf(c)

        return integrate.quad(credible, -5, deadline + 1, points=[deadline - 3, deadline, 6])[0]

    problem = two_nodes(FuzzyRandom(center, left=1, right=3), deadline=[[0, 13], [9, 0]])
    found = simulate(problem, AT_A, samples=40_000)
    share, truth = found.on_time_share, (3 * chance(13) + chance(9)) / 4
    assert abs(share.value - truth) < 4 * share.standard_error < 0.01
    chances = {lane.deadline: lane.chance for lane in found.worst_lanes}
    assert chances == pytest.approx({13: chance(13), 9: chance(9)}, abs=0.01)


def test_the_interval_holds_although_pairs_share_their_links():
    network = Instance("ABCD", [Mode("road", 1, Distribution("normal", mean=5, sd=1))])
    problem = Problem(network, 1)
    # One pair stays at the hub, six use one link, and nine use two.
    truth = (1 + 6 * stats.norm.cdf(6) + 9 * stats.norm.cdf(1 / 2**0.5)) / 16
    shares = [on_time(problem, Design([0] * 4), 11, samples=200, seed=s).share for s in range(100)]
    assert 89 <= sum(x.low <= truth <= x.high for x in shares) < 100


def test_a_miss_that_no_sample_shows_is_within_the_interval():
    problem = two_nodes(Observed([np.ones((2, 2))] * 999 + [np.full((2, 2), 9)]), samples=10)
    share = on_time(problem, AT_A, 2, samples=20).share
    assert share.low < 0.999 < share.value == share.high == 1


def test_a_deadline_is_needed_and_checked():
    assert "on_time_share" not in simulate(two_nodes(1), AT_A).to_dict()
    for deadline, reason in [(None, "needs a deadline"), (-1, "deadline"), (np.ones((3, 3)), "3")]:
        with pytest.raises(InputError, match=reason):
            on_time(two_nodes(1), AT_A, deadline)


def test_the_command_holds_a_saved_result_against_any_deadline(ihs, tmp_path):
    network, result = tmp_path / "net.json", tmp_path / "result.json"
    instances.save(two_nodes(FuzzyRandom(10, right=4)).instance.replace(deadline=13), network)
    assert ihs("solve", network, "-p", 1, "--pairs", "distinct", "--output", result).code == 0
    (matrix := tmp_path / "due.csv").write_text(",A,B\nA,,99\nB,12,\n")
    for given, share in [
        ([], 0.875),
        (["--deadline", 11], 0.625),
        (["--deadline", matrix], 0.9375),
    ]:
        found = json.loads(ihs("simulate", network, result, *given, "--json").out)
        assert [found["on_time_share"], *found["on_time_share_interval"]] == pytest.approx(
            [share] * 3
        )
        assert found["breaks"] == []
    printed = ihs("simulate", network, result, "--deadline", 11).out
    assert "62.500% of the flow" in printed and "A to B: 62.50% within 11" in printed
