"""Reports, maps, failures, sweeps and simulations with link costs and given services."""

import itertools
import json
from contextlib import suppress

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from truth import service_case

import compare
import ihs_mip
from ihs_core import (
    DataWarning,
    Design,
    DesignError,
    InputError,
    Instance,
    Mode,
    Problem,
    evaluate,
    simulate,
)
from ihs_core.breaches import measure
from ihs_core.routing.best_modes import best_modes

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")

# Three places on a line. 10 units go from A to C, and 1 comes back. Rail costs half as much.
KM = np.abs(np.subtract.outer([0, 4, 10], [0, 4, 10]))
LINE = Instance(
    "ABC",
    [Mode("road", KM, KM), Mode("rail", KM / 2, 2 * KM)],
    flow=[[0, 0, 10], [0, 0, 0], [1, 0, 0]],
    coordinates=[[0, 50], [0.4, 51], [1, 50]],
    geographic=True,
)
ENDS, EVERY = Design([0, 0, 2]), Design([0, 1, 2])
COSTS = {"road": 1, "rail": 20}


def line(p=2, **options):
    fixed = {"weight": 1, "discount": 1, "pairs": "with-flow", "link_cost": COSTS}
    return Problem(LINE, p, **fixed | options)


def parts(report):
    return dict(zip(report.costs["part"], report.costs["cost"], strict=True))


def test_the_services_as_worked_out_on_paper():
    report = compare.report(line(require_service="road:A:C", opening_cost=3), ENDS)
    assert report.links.fillna({"cost_per_unit": -1}).to_numpy().tolist() == [
        ["A", "C", "rail", 10, 50, 1, 20, 7, False],
        ["C", "A", "road", 1, 10, 1, 1, 11, False],
        ["A", "C", "road", 0, 0, 0, 1, -1, True],
    ]
    assert (parts(report)["link_cost"], parts(report)["opening"]) == (22, 6)
    assert report.hubs["opening_cost"].tolist() == [3, 3]
    assert report.modes.to_numpy().tolist() == [["road", 1, 10, 2, 2], ["rail", 10, 50, 20, 1]]


def test_every_format_lists_the_services(tmp_path):
    report = compare.report(line(require_service="road:A:C"), ENDS, against=EVERY)
    for ending in ("html", "xlsx", "json", "geojson"):
        report.save(tmp_path / f"report.{ending}")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all("Services to run" in x and "road 2, rail 1" in x for x in (str(report), page))
    assert "A to C, by road (required): flow 0, link cost 1" in page
    sheet = pd.read_excel(tmp_path / "report.xlsx", "links", engine="openpyxl")
    assert sheet["Required"].tolist() == ["no", "no", "yes"]
    links = json.loads((tmp_path / "report.json").read_text())["links"]
    features = json.loads((tmp_path / "report.geojson").read_text())["features"]
    lines = [x["properties"] for x in features if x["properties"]["kind"] == "hub link"]
    for rows in (links, lines):
        assert [x["cost_per_unit"] for x in rows] == [7, 11, None]


def test_each_arrow_points_its_way_and_keeps_to_the_right():
    result = ihs_mip.solve(line(open=["A", "C"]))
    ax = compare.plot_network(result, matplotlib.figure.Figure().subplots())
    rail, road = (x for x in ax.lines if not isinstance(x.get_marker(), str))
    tips = [x._marker.get_transform().transform([1, 0])[0] for x in (rail, road)]
    assert tips[0] > 0 > tips[1] and rail.get_ydata()[0] < 50 < road.get_ydata()[0]
    assert "road 1, rail 1; their link costs are 21" in str(result)


def test_a_service_for_pairs_without_flow_is_listed_and_explained():
    report = compare.report(line(3, pairs="distinct"), EVERY)
    assert report.links["flow"].tolist() == [10, 1, 0, 0, 0, 0]
    assert any("Link costs of 4 are paid" in note for note in report.notes)


@pytest.mark.parametrize(
    ("options", "cost", "words"),
    [
        ({"forbid_service": "rail"}, 81, "1 forbidden service (rail:A:C carries 10)"),
        ({"link_cost": {"rail": [[0, 9, None], [9] * 3, [9] * 3]}}, 60, "blank link cost counts"),
        ({"require_service": "rail:A:B"}, 81, "(rail:A:B, because 'B' is no hub)"),
        ({"forbid_service": "rail", "deadline": 15}, 81, "from 'A' to 'C' takes 20"),
    ],
)
def test_the_other_network_is_measured_as_it_runs(options, cost, words):
    today, problem = ihs_mip.solve(line(open=["A", "C"])), line(**options)
    report = compare.report(ihs_mip.solve(problem), against=today)
    assert report.against.found.cost == sum(parts(report.against).values()) == cost
    assert words in " ".join(report.notes) and report.savings["against"].notna().all()
    simulated = simulate(problem, today.design, samples=200)
    assert (simulated.cost.value, [*simulated.breaks]) == (cost, report.against.breaks)


def test_link_costs_are_not_compared_under_multiple_allocation():
    other = ihs_mip.solve(line(link_cost=None, allocation="multiple"))
    with pytest.raises(InputError, match="the other network: it has multiple allocation"):
        compare.report(line(), ENDS, against=other)


def test_a_table_gets_a_forbidden_service_only_where_it_has_no_other_way():
    found, (breach,), _ = measure(line(forbid_service=["rail", "road:C:A"]), ENDS)
    assert (found.cost, breach.limit) == (101 + 11, "forbid_service") and "road:C:A" in breach.text


def test_another_mode_on_the_link_of_a_required_service_is_a_breach():
    by_road = evaluate(line(forbid_service="rail"), ENDS).design
    found, (breach,), _ = measure(line(mode_choice="link", require_service="rail:A:C"), by_road)
    assert (found.cost, breach.limit) == (112, "require_service")


def test_a_failed_hub_takes_its_required_service_with_it():
    report = compare.report(line(3, require_service="rail:A:B"), EVERY)
    at_a, at_b, at_c = report.failures.itertuples()
    assert (at_b.cost, at_b.stopped, at_b.note) == (81, ["rail:A:B"], "a required service stops")
    assert (at_c.cost, at_c.started, at_c.services) == (66 + 40 + 5, ["road:B:A"], 2)
    assert (at_a.cost, at_a.status) == (44 + 50 + 7, "optimal")


def test_a_sweep_tells_which_services_each_link_cost_leaves():
    rail = [0, 20, 60, 2 * KM]
    done = compare.sweep([line(open=["A", "C"], link_cost={"road": 1, "rail": x}) for x in rail])
    assert done.table["link_cost_rail"].tolist() == [0, 20, 60, "matrix 1 (8 to 20)"]
    assert done.table["by_mode"].tolist()[:3] == ["rail 2", "road 1, rail 1", "road 2"]
    assert done.table["link_costs_paid"].tolist() == [0, 21, 2, 21]
    assert "link cost road 1\n" in str(done)
    ax = compare.plot_sweep(done, matplotlib.figure.Figure().subplots())
    assert ax.get_xlabel() == "link cost rail"


def test_the_frontier_and_a_study_name_the_services():
    assert "road 1, rail 1" in str(compare.frontier(line(open=["A", "C"])))
    cases = [line(link_cost={"rail": x}) for x in (KM, KM[::-1, ::-1])]
    shown = str(compare.study(cases, {"mine": lambda problem, seed: ENDS}, runs=1))
    assert "rail 4 to 10 (1)" in shown and "rail 4 to 10 (2)" in shown


def test_link_costs_in_another_unit_are_pointed_out():
    with pytest.warns(DataWarning, match="The link costs are at least 1,000,000"):
        evaluate(line(link_cost={"rail": 1e6}), ENDS)


def moves(problem, hub_of, failed):
    """The objective of each valid way to move the failed hub's nodes."""
    name, moved = problem.instance.nodes[failed], hub_of == failed
    kept = [service for service in problem.require_service if name not in service[1:]]
    problem = problem.replace(p="free", open=(), require_service=kept)
    for choice in itertools.product(np.setdiff1d(hub_of, failed), repeat=moved.sum()):
        after = hub_of.copy()
        after[moved] = choice
        with suppress(DesignError):
            yield evaluate(problem, Design(after)).objective


@pytest.mark.parametrize("seed", range(12))
def test_all_parts_add_up_on_random_cases(seed):
    case = service_case(seed)
    if case.optimum is None:
        return
    problem = case.problem()
    hub_of = min(case.allocations(), key=lambda x: best_modes(problem.crisp, np.array(x))[0])
    report = compare.report(problem, Design(hub_of), time_limit=600)
    design, split = report.found.design, parts(report)
    cost = case.figures(design)[0]
    assert sum(split.values()) == pytest.approx(cost)
    assert split["opening"] == pytest.approx(case.opening_cost(design.hub_of))
    for table in (report.links, report.modes):
        assert table["link_cost"].sum() == pytest.approx(split["link_cost"])
        assert table["cost"].sum() == pytest.approx(split["transfer"])
    simulated = simulate(problem, design, samples=1000).cost
    assert abs(simulated.value - cost) <= 5 * simulated.standard_error + 1e-9 * cost
    rows = () if problem.rules else zip(design.hubs, report.failures.itertuples(), strict=True)
    for hub, row in rows:
        best = min(moves(problem, design.hub_of, hub), default=None)
        assert (row.status == "optimal") == (best is not None)
        assert best is None or row.objective == pytest.approx(best)


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_of_any_other_network_add_up(seed):
    case = service_case(seed)
    problem = case.problem()
    plain = problem.replace(link_cost=None, forbid_service=(), require_service=())
    ours, theirs = (ihs_mip.solve(x) for x in (problem, plain))
    if ours.design:
        for given in (theirs, Design(theirs.design.hub_of)):
            other = compare.report(ours, against=given).against
            assert sum(parts(other).values()) == pytest.approx(other.found.cost)
            assert other.breaks or other.found.objective >= case.optimum * (1 - 1e-9)
