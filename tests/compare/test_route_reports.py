"""Reports and simulations with handling, direct lanes, deadlines and an own cost of a route."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
from truth import random_case, routed_case, slow_is_dear

import compare
import ihs_mip
from ihs_core import Design, DesignError, Instance, Mode, Problem, Rule, evaluate, simulate
from ihs_core.breaches import measure

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")

# Four places on a line. A and D are the ends, and B and C the hubs.
PLACES = np.array([0, 10, 30, 40])
KM = np.abs(PLACES[:, None] - PLACES)
FLOW = np.array([[0, 0, 0, 2], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]])
LINE = Instance(
    "ABCD",
    [Mode("road", KM, KM / 10), Mode("air", 3 * KM, KM / 40)],
    flow=FLOW,
    coordinates=np.c_[PLACES / 10, [50, 51, 51, 50]],
    geographic=True,
)
TWO_HUBS = Design([1, 1, 2, 2])
HANDLING = {"handling_cost": 1, "handling_time": 2, "mode_change": [("road", 0.5, 0.25)]}
EVERYTHING = HANDLING | {"direct": 1, "direct_cost": 0.5, "deadline": 3, "late_cost": 0.25}


def line(**options):
    fixed = {"weight": 1, "cost_discount": 0.5, "time_discount": 1, "pairs": "with-flow"}
    return Problem(LINE, 2, **fixed | options)


def parts(report):
    return dict(zip(report.costs["part"], report.costs["cost"], strict=True))


def test_the_parts_of_the_cost_as_worked_out_on_paper():
    """A to D is late through the hubs, in 4 + 4 + 0.5. C to D is on time on its own lane."""
    report = compare.report(line(**EVERYTHING, opening_cost=7), TWO_HUBS)
    legs = {"collection": 20, "transfer": 20, "distribution": 20, "opening": 14}
    assert parts(report) == legs | {"handling": 6, "direct": 10.5, "late": 0.5}
    assert report.direct.to_numpy().tolist() == [["C", "D", 1, 10.5, 1]]
    assert report.late.to_numpy().tolist() == [["A", "D", 2, 8.5, 3, 5.5]]
    assert report.hubs["load"].tolist() == [2, 0]
    assert report.spokes["received"].tolist() == [0, 2]


def test_a_function_may_take_something_off():
    report = compare.report(line(route_cost=lambda route: route.cost / 2), TWO_HUBS)
    assert (parts(report)["route_cost"], report.found.cost) == (-35, 35)
    assert report.direct is None and report.late is None


def test_every_format_has_the_direct_and_the_late_pairs(tmp_path):
    report = compare.report(line(**EVERYTHING), TWO_HUBS, against=dict.fromkeys("ABCD", "A"))
    for ending in ("html", "md", "xlsx", "json", "geojson"):
        report.save(tmp_path / f"report.{ending}")
    page, markdown = ((tmp_path / f"report.{x}").read_text("utf-8") for x in ("html", "md"))
    for text in (str(report), page, markdown):
        assert "Direct lanes" in text and "Late pairs" in text and "handling" in text
    assert "C and D, directly by road" in page
    sheets = pd.read_excel(tmp_path / "report.xlsx", sheet_name=None)
    content = json.loads((tmp_path / "report.json").read_text())
    for name, origin in (("direct", "C"), ("late", "A")):
        assert sheets[name]["From"].tolist() == [x["from"] for x in content[name]] == [origin]
    features = json.loads((tmp_path / "report.geojson").read_text())["features"]
    (lane,) = (x for x in features if x["properties"]["kind"] == "direct lane")
    assert lane["geometry"]["coordinates"] == [[3, 51], [4, 50]]


def test_the_slowest_route_may_be_a_direct_lane():
    report = compare.report(line(direct=0.1), TWO_HUBS)
    assert "A -> D, directly: time 4" in str(report) and report.links.empty


@pytest.mark.parametrize("options", [{}, {"route_cost": slow_is_dear}, {"allocation": "multiple"}])
def test_a_design_that_misses_a_hard_deadline_comes_as_close_as_it_can(options):
    found, (breach,), closest = measure(line(deadline=2, **options), TWO_HUBS)
    assert (found.time, breach.limit, breach.excess, closest) == (2.5, "deadline", 0.5, True)
    assert "from 'A' to 'D' takes 2.5" in breach.text


def test_a_saved_design_keeps_its_modes_and_gets_no_direct_lanes():
    today = ihs_mip.solve(line(open=["B", "C"]))
    problem = line(deadline=3, direct=0.1)
    report = compare.report(ihs_mip.solve(problem), against=today)
    assert report.against.found.cost == today.cost and report.against.direct.empty
    assert [(x.limit, x.excess) for x in report.against.breaks] == [("deadline", 1)]
    assert report.savings.notna()[["design", "against"]].all(axis=None)


@pytest.mark.parametrize("allocation", ["single", "multiple"])
@pytest.mark.parametrize("options", [{"direct": 0.1}, {"route_cost": slow_is_dear}])
def test_a_design_that_was_made_under_other_options_is_compared(tmp_path, allocation, options):
    other = ihs_mip.solve(line(open=["B", "C"], allocation=allocation, **options))
    other.save(tmp_path / "other.json")
    for given in (other, tmp_path / "other.json"):
        assert compare.report(line(), TWO_HUBS, against=given).against.found.cost == 70


def test_under_coverage_max_time_and_a_budget_are_measured():
    budget = Rule("money", kind="opening budget", at_most=10)
    problem = line(deadline=2, coverage=True, max_time=2, opening_cost=7, rules=[budget])
    found, breaks, _ = measure(problem, TWO_HUBS)
    assert (found.cost, [x.excess for x in breaks]) == (2, [0.5, 4])


def test_a_rule_on_the_flow_of_a_hub_counts_direct_flow():
    problem = line(direct=0.1, rules=[Rule("size", kind="flow per hub", at_most=1.5)])
    assert [x.excess for x in measure(problem, TWO_HUBS).breaks] == [0.5]


def test_a_failure_that_makes_flow_late_says_so():
    failures = compare.report(line(deadline=3), TWO_HUBS, time_limit=600).failures
    assert failures["status"].tolist() == ["breaks_limits"] * 2
    assert [[x["excess"] for x in row] for row in failures["breaks"]] == [[1], [2]]


def moves(problem, hub_of, failed):
    """The objective of each valid way to move the failed hub's nodes."""
    others, moved = np.setdiff1d(hub_of, failed), hub_of == failed
    for choice in itertools.product(others, repeat=moved.sum()):
        after = hub_of.copy()
        after[moved] = choice
        try:
            yield evaluate(problem.replace(p="free", open=()), Design(after)).objective
        except DesignError:
            continue


@pytest.mark.parametrize("seed", range(16))
def test_reports_and_simulations_of_random_mixes(seed):
    case = routed_case(seed, kind=random_case if seed % 2 else None)
    result = ihs_mip.solve(problem := case.problem())
    if result.design is None:
        assert case.optimum is None
        return
    report, (cost, time) = compare.report(result, time_limit=600), case.figures(result.design)
    assert report.costs["cost"].sum() == pytest.approx(cost)
    assert report.routes["cost"].sum() == pytest.approx(cost - parts(report)["opening"])
    simulated = simulate(problem, result.design, samples=4000)
    for estimate, value in ((simulated.cost, cost), (simulated.time, max(time, 0))):
        assert abs(estimate.value - value) <= 5 * estimate.standard_error + 1e-9 * value
    for hub, row in zip(result.design.hubs, report.failures.itertuples(), strict=True):
        if problem.allocation == "single" and not problem.rules:
            best = min(moves(problem, result.design.hub_of, hub), default=None)
            assert (row.status == "optimal") == (best is not None)
            assert best is None or row.objective == pytest.approx(best)


@pytest.mark.parametrize("fuzzy_samples", [None, 5])
def test_a_simulation_of_certain_data_gives_the_figures_on_paper(fuzzy_samples):
    found = simulate(line(**EVERYTHING), TWO_HUBS, samples=200, fuzzy_samples=fuzzy_samples)
    assert (found.cost.value, found.time.value) == pytest.approx((77, 8.5))
    late = simulate(line(deadline=2, direct=0.1), TWO_HUBS, samples=200)
    assert (late.cost.value, late.time.value, late.breaks[0].limit) == (101, 2.5, "deadline")
