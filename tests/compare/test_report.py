"""A planner's report: its figures against values worked out on paper, and its files."""

import itertools
import json
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from markdown_it import MarkdownIt
from truth import hub_case

import compare
import ihs_mip
import instances
from compare.reports import spreadsheets
from ihs_core import Design, DesignError, InputError, Instance, Mode, Problem, evaluate
from ihs_heuristic import vns

# Four towns on a line, at km 0, 10, 50 and 70. Road costs 1 a km, and takes 1 hour for 10 km.
# Rail costs half as much, and takes twice as long. B serves A, and C serves D.
KM = abs(np.subtract.outer([0, 10, 50, 70], [0, 10, 50, 70]))
FLOW = [[0, 1, 2, 3], [0, 0, 4, 0], [5, 0, 0, 0], [0, 6, 0, 0]]
LINE = Instance(
    "ABCD",
    [Mode("road", KM, KM / 10)],
    flow=FLOW,
    collection=3,
    distribution=2,
    opening_cost=[1, 100, 200, 8],
    capacity=[None, 25, 22, None],
    name="line",
).with_mode("rail", 0.5, 2)
OPTIONS = {"weight": 1, "cost_discount": 0.5, "time_discount": 1, "max_time": 10}
PROBLEM, DESIGN = Problem(LINE, 2, **OPTIONS), Design([1, 1, 2, 2])
NAMES = ["<b>&_%", "=1+1", r"$\x{|#^~ *a*", "</svg><script>", "http://example.org"]


@pytest.fixture(scope="module")
def answers():
    return compare.report(PROBLEM, DESIGN, against=dict.fromkeys("ABCD", "A"))


def rows(table, *columns):
    return [tuple(row) for row in table[list(columns)].to_numpy()]


def test_the_cost_is_split_as_on_paper(answers):
    # A sends 6 and receives 5 over 10 km. D sends 6 and receives 3 over 20 km. Only A to D (3
    # units) is too slow by rail. The other 17 units between the hubs pay 40 * 0.5 * 0.5 each.
    parts = [3 * (60 + 120), 3 * 20 + 17 * 10, 2 * (50 + 60), 300]
    assert answers.costs["cost"].tolist() == parts
    assert answers.found.cost == sum(parts) == 1290
    assert rows(answers.modes, "mode", "flow", "cost") == [("road", 3, 60), ("rail", 17, 170)]


def test_hubs_links_and_routes_are_as_on_paper(answers):
    hubs = [("B", ["A", "B"], 10, 40), ("C", ["C", "D"], 11, 50)]
    assert rows(answers.hubs, "name", "nodes", "load", "use_percent") == hubs
    links = [("C", "B", "rail", 11), ("B", "C", "rail", 6), ("B", "C", "road", 3)]
    assert rows(answers.links, "from", "to", "mode", "flow") == links
    routes = answers.routes.set_index(["from", "to"])
    assert routes.loc["A", "D"].tolist() == ["B", "C", "road", 3, 3 * (30 + 20 + 40), 7]
    assert routes.loc["D", "B"].tolist() == ["C", "B", "rail", 6, 6 * (60 + 10), 10]
    assert answers.to_dict()["slowest"]["time"] == answers.found.time == 10
    assert len(routes) == 16 and routes["time"].is_monotonic_decreasing


def test_a_failure_is_as_on_paper(answers):
    # With C alone, A and B pay 50 and 40 km to reach it; the round trip from A takes 10 hours.
    # With B alone, the round trip from D takes 12 hours, which is above max_time.
    without_b = 3 * (6 * 50 + 4 * 40 + 6 * 20) + 2 * (5 * 50 + 7 * 40 + 3 * 20) + 200
    without_c = 3 * (6 * 10 + 5 * 40 + 6 * 60) + 2 * (5 * 10 + 6 * 40 + 3 * 60) + 100
    assert rows(answers.failures, "hub", "cost", "extra_cost", "time", "note") == [
        ("B", without_b, without_b - 1290, 10, ""),
        ("C", without_c, without_c - 1290, 12, "max time cannot be kept"),
    ]
    assert answers.failures["moves"][0] == {"A": "C", "B": "C"}


def test_another_network_is_compared_as_on_paper(answers):
    today = 3 * (4 * 10 + 5 * 50 + 6 * 70) + 2 * (7 * 10 + 6 * 50 + 3 * 70) + 1
    against = answers.to_dict()["against"]
    assert (against["cost"], against["time"], against["objective"]) == (today, 14, today)
    assert against["saving"] == {"cost": today - 1290, "time": 4, "objective": today - 1290}
    assert rows(answers.moved, "node", "from", "to") == list(
        zip("ABCD", "AAAA", "BBCC", strict=True)
    )
    assert "exceeds max_time 10" in str(answers)


def test_an_overloaded_network_is_still_compared():
    problem = Problem(LINE.replace(capacity=20), 2, **OPTIONS)
    found = compare.report(problem, DESIGN, against=Design([1] * 4))
    assert found.against.hubs["use_percent"].tolist() == [105]
    assert "above its capacity" in str(found) and "exceeds max_time" in str(found)
    assert found.failures["status"].tolist() == ["infeasible"] * 2


@pytest.mark.parametrize("seed", range(60))
def test_the_parts_add_up_and_failures_agree_with_enumeration(seed):
    case = hub_case(seed, sizes=(5, 6), max_time=None)
    if (result := ihs_mip.solve(case.problem())).design is None:
        return
    found, hub_of = compare.report(result), result.design.hub_of
    cost, time = case.figures(result.design)
    opening = case.opening_cost(hub_of)
    assert [found.costs["cost"].sum(), found.routes["cost"].sum() + opening] == pytest.approx(
        [cost] * 2
    )
    assert found.links["cost"].sum() == pytest.approx(found.costs["cost"][1])
    assert found.hubs["load"].tolist() == pytest.approx(case.loads(hub_of)[result.design.hubs])
    assert max([0, *found.routes["time"]]) == pytest.approx(time)
    json.dumps(found.to_dict(), allow_nan=False)
    road, weight = case.present[0] | np.eye(case.n, dtype=bool), case.options["weight"]
    for hub, row in zip(result.design.hubs, found.failures.itertuples(), strict=True):
        left = [k for k in result.design.hubs if k != hub]
        choices = [
            [k for k in left if road[i, k] and road[k, i]] if own == hub else [own]
            for i, own in enumerate(hub_of)
        ]
        case.allocations = lambda choices=choices: itertools.product(*choices)
        best = min(case.outcomes() @ [weight, 1 - weight], default=np.nan)
        assert row.status == ("infeasible" if np.isnan(best) else "optimal")
        assert row.objective == pytest.approx(best, nan_ok=True)


@pytest.fixture(scope="module")
def hostile():
    network = instances.generate_random(5).replace(name=NAMES[0], nodes=NAMES)
    return compare.report(ihs_mip.solve(Problem(network, 3)), against=Design([0] * 5))


def test_names_stay_text_in_a_workbook_that_has_all_routes(hostile, tmp_path, monkeypatch):
    monkeypatch.setattr(spreadsheets, "SHEET_ROWS", 20)
    hostile.save(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    sheets = pd.read_excel(tmp_path / "report.xlsx", ["routes", "routes 2"], engine="openpyxl")
    assert pd.concat(sheets)["Cost"].tolist() == pytest.approx(hostile.routes["cost"].tolist())
    assert len(book["map"]._images) == 1


def test_names_stay_text_in_markdown_that_holds_its_map(hostile, tmp_path):
    hostile.save(tmp_path / "report.md")
    page = MarkdownIt().enable("table").render((tmp_path / "report.md").read_text("utf-8"))
    assert "&lt;/svg&gt;&lt;script&gt;" in page and not re.search("<(b|em|script)>", page)
    assert page.count('<img src="data:image/png;base64,') == 2


def test_a_large_page_stays_small_whatever_the_names(tmp_path):
    network = instances.generate_random(120).replace(
        nodes=[f"{at} {'&é' * 60}" for at in range(120)]
    )
    found = compare.report(vns(Problem(network, 8), time_limit=0.2), time_limit=0.5)
    found.save(path := tmp_path / "report.html")
    assert path.stat().st_size < 5e6
    assert "of 14,400; the workbook has all" in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (
            LINE.replace(nodes="ABCE", name="x"),
            "belongs to the network 'line', not to 'x': unknown",
        ),
        (LINE.replace(flow=1, name="x"), "belongs to the network 'line', not to 'x': its cost"),
        (LINE.replace(flow=1), "the data has changed since it was made: its cost is stated"),
    ],
)
def test_a_result_of_another_network_is_refused(other, reason, tmp_path):
    (result := ihs_mip.solve(PROBLEM)).save(path := tmp_path / "result.json")
    with pytest.raises(DesignError, match=reason):
        compare.report(other, path)
    ours = ihs_mip.solve(Problem(other, 2))
    for against in (path, result):  # as the other network, it need only fit
        if other.nodes == LINE.nodes:
            assert "saved for other data" in str(compare.report(ours, against=against).notes)
        else:
            with pytest.raises(DesignError, match=reason):
                compare.report(ours, against=against)
    assert compare.report(LINE.replace(name="renamed"), path).found.cost == result.cost


@pytest.mark.parametrize(
    "content",
    [
        "node,hub\nA,B\nB,B\nC,C\nD,C\n",
        "d;c\na;b\nb;b\nc;c\n",
        "B\tA\nB\tB\nC\tC\nC\tD\n",
        "Our network today\n\nNo.,Served by hub,Town,Staff\n1,B,A,7\n2,,B,9\n3,C,D,2\n",
        "A B\nD C\n",
    ],
)
def test_a_table_of_node_and_hub_is_read_in_any_usual_form(content, tmp_path):
    (path := tmp_path / "today.csv").write_text(content)
    problem, design = compare.read_design(LINE.replace(opening_cost=None), path, weight=0.25)
    assert (design, problem.p, problem.weight) == (DESIGN, 2, 0.25)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("node,hub\nA,B\nDd,C\n", r"\(A3\): there is no node 'Dd'; did you mean 'D'"),
        ("node,hub\nA,B\nA,C\nD,C\n", r"\(B3\): 'A' already has the hub 'B'"),
        ("node,hub\nA,\nB,C\nD,C\n", r"\(B2\): the hub of 'A' is missing"),
        ("node,hub\nA,B\nC,C\n", "the node 'D' has no hub"),
        ("A,B,C\nD,C,B\n", "--column hub=HEADING"),
        ("x,y\nz,y\n", "none of its cells names a node"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(content, message, tmp_path):
    (path := tmp_path / "today.csv").write_text(content)
    with pytest.raises(InputError, match=f"today.csv.*{message}"):
        compare.read_design(LINE, path)


def test_every_command_takes_a_table_with_the_problem_options(ihs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instances.save(LINE, "line.json")
    (tmp_path / "today.csv").write_text("Town,Was,Now\nA,A,B\nB,A,B\nC,A,C\nD,A,C\n")
    table = ["today.csv", "--column", "node=Town", "--column", "hub=Now", "--json"]
    table += [f"--{key.replace('_', '-')}={value}" for key, value in OPTIONS.items()]

    def printed(*arguments):
        done = ihs(*arguments)
        assert done.code == 0, done.err
        return json.loads(done.out)

    assert printed("verify", "line.json", *table)["cost"] == 1290
    assert printed("simulate", "line.json", *table)["cost"] == pytest.approx(1290)
    assert printed("report", "line.json", *table)["costs"]["transfer"] == 230
    more = ["--output", "best.json", "--report", "best.xlsx", "--against", "today.csv"]
    best = printed("solve", "line.json", "--start", *table, *more)
    saving = printed("report", "line.json", "best.json", "--against", *table)["against"]["saving"]
    assert saving["cost"] == pytest.approx(1290 - best["cost"])
    assert printed("verify", "line.json", "best.xlsx#nodes", *table[5:])["gap_percent"] == 0
    assert (
        "Nodes that change hub"
        in ihs("solve", "line.json", "--against", *table[:5], *table[6:]).out
    )
    refused = ihs("report", "line.json", "best.json", "--weight", "0.3")
    assert (refused.code, "states another weight" in refused.err) == (2, True)


def test_a_result_keeps_its_own_modes_as_the_other_network():
    fastest = ihs_mip.solve(PROBLEM.replace(weight=0, open=["B", "C"]))
    found = compare.report(PROBLEM, DESIGN, against=fastest)
    assert (
        found.against.found.cost
        == fastest.cost
        > evaluate(PROBLEM, Design(fastest.design.hub_of)).cost
    )
