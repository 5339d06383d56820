"""What a report's page opens with, its maps and their background, and its workbook."""

import json
import re

import matplotlib.figure
import numpy as np
import openpyxl
import pytest
from scipy.stats import norm

import compare
import ihs_mip
import instances
from compare.planning.opening import opening
from compare.reports.background import read_background
from compare.reports.network_plot import NetworkMap, common_scale
from ihs_core import (
    DataWarning,
    Design,
    DesignError,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Problem,
)

# Four towns on a line. Ten units go from A to D, and 20 from B to C.
KM = abs(np.subtract.outer([0, 10, 50, 70], [0, 10, 50, 70]))
FLOW = [[0, 0, 0, 10], [0, 0, 20, 0], [0] * 4, [0] * 4]
LINE = Instance(
    "ABCD",
    [Mode("road", KM, KM / 10)],
    flow=FLOW,
    coordinates=[[0, 500], [10, 500], [50, 510], [70, 500]],
    units={"cost": "$<b>$", "time": "h", "flow": "t"},
    name="line",
)
OPTIONS = {"weight": 1, "cost_discount": 0.5, "time_discount": 1, "pairs": "with-flow"}
PROBLEM, DESIGN, TODAY = Problem(LINE, 2, **OPTIONS), Design([1, 1, 2, 2]), Design([0] * 4)
SQUARE = [[-5, 480], [80, 480], [80, 520], [-5, 520], [-5, 480]]


def findings(report):
    return {finding.topic: finding for finding in opening(report).findings}


@pytest.fixture(scope="module")
def answers():
    return compare.report(PROBLEM.replace(max_time=7), DESIGN, against=Design([3] * 4))


def test_the_opening_is_as_on_paper(answers):
    # Ours costs 10 * (10 + 20 + 20) + 20 * 20. With D alone it is 10 * 70 + 20 * (60 + 20). With C
    # alone it is 10 * 70 + 20 * 40, and with B alone 10 * 70 + 20 * 40 too.
    said = findings(answers)
    assert [finding.figure for finding in said.values()] == [
        *("B, C", "900 $<b>$", "1,400 $<b>$ less", "Within 7 h", "Not known", "600 $<b>$ more")
    ]
    assert "(60.9%) less than the other network, with the hub D" in said["What it saves"].text
    assert said["Which hubs"].caveats == ["It is not proven to be the best."]
    assert "hubs is not included" in said["What it costs"].caveats[0]
    assert re.search(
        "needs up to 8 h, and 7 h is allowed.*1 hub more", said["What it saves"].sentences
    )


def test_every_format_opens_with_the_same_sentences(answers, tmp_path):
    first = "The design serves 4 places through 2 hubs: B and C."
    for ending in ("html", "md", "xlsx"):
        answers.save(tmp_path / f"r.{ending}")
    page, markdown = ((tmp_path / f"r.{x}").read_text("utf-8") for x in ("html", "md"))
    assert str(answers).startswith(first) and first in markdown.splitlines()[2]
    order = [page.index(x) for x in (first, "<svg", ">Details<", "Flow (t)", "weight 1")]
    assert order == sorted(order) and "<b>" not in page + markdown
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book["summary"]["B2"].value.startswith(first)
    routes = book["routes"]
    headings = ["From", "To", "First hub", "Last hub", "Mode", "Flow (t)", "Cost ($<b>$)"]
    assert [cell.value for cell in routes[1]] == [*headings, "Time (h)"]
    assert (routes.freeze_panes, routes.auto_filter.ref) == ("A2", "A1:H3")
    assert (routes["G2"].value, routes["G2"].number_format) == (500, "#,##0")
    assert book["costs"]["C2"].number_format == "#,##0.00"


def test_a_failure_without_a_way_round_is_the_worst():
    tight = Problem(LINE.replace(capacity=[0, 30, 5, 0]), 2, **OPTIONS)
    worst = findings(compare.report(tight, DESIGN))["The worst hub failure"]
    assert (worst.figure, worst.text[:10]) == ("No way round", "If B fails")
    alone = findings(compare.report(PROBLEM.replace(p=1), TODAY))["The worst hub failure"]
    assert alone.figure == "No hub is left"


def test_flow_that_is_not_served_is_said_beside_the_cost():
    problem = Problem(LINE.replace(flow=2), 1, pairs="distinct")
    cost = findings(compare.report(problem, TODAY))["What it costs"]
    assert "a flow of 24 t" in cost.text and "8 t is not served" in cost.caveats[0]


def test_the_price_of_safety_is_as_on_paper(ihs, tmp_path, monkeypatch):
    # Rail is cheaper and likely takes 9 h, but has a standard deviation of 2 h. Road takes 8 h.
    rail = Mode("rail", 4, FuzzyRandom(Distribution("normal", mean=9, sd=2)))
    network = Instance("AB", [Mode("road", 5, 8), rail], flow=[[0, 10], [0, 0]])
    result = ihs_mip.solve(Problem(network, 2, max_time=10, **OPTIONS))
    report = compare.report(result, against=[Design([0, 0]), "nominal"])
    content, said = report.to_dict(), findings(report)
    assert (content["on_time_share"], content["nominal"]["extra_cost"]) == (1, 5)
    assert content["nominal"]["on_time_share"] == pytest.approx(norm.cdf(0.5), abs=0.02)
    assert said["What it saves"].figure == "25 less"
    worth = said["What planning for uncertainty gains"].sentences
    assert re.search(r"costs 5 \(25%\) more .* 100% of the flow on time.*breaks a limit", worth)

    monkeypatch.chdir(tmp_path)
    instances.save(network, "n.json")
    result.save("r.json")
    command = ["report", "n.json", "r.json", "--json", "--against"]
    assert json.loads(ihs(*command, "nominal").out)["against"]["cost"] == 20
    assert ihs(*command, "./nominal").code == 2
    solving = ["solve", "n.json", "-p", 2, "--max-time", 10, "--discount", 1, "--against"]
    assert "the likely values" in ihs(*solving, "nominal").out
    (tmp_path / "nominal").write_text("node,hub\nA,A\nB,A\n")
    with pytest.warns(DataWarning, match="rename that file"):
        assert compare.report(result, against="nominal").against.found.cost == 50
    assert json.loads(ihs(*command, "./nominal").out)["against"]["cost"] == 50


def test_both_maps_have_one_scale_and_nodes_the_colour_of_their_hub(answers):
    maps = [NetworkMap(x.problem, x.found) for x in (answers, answers.against)]
    scale, widths, colours = common_scale(maps), [], []
    for drawing in maps:
        tips = drawing.draw(matplotlib.figure.Figure().subplots(), scale)
        lines = {text[0]: artist for artist, text in tips.items()}
        widths += [x.get_linewidth() for text, x in lines.items() if text.startswith("A and its")]
        colours.append([x.get_mfc() for text, x in lines.items() if text[1] == ","])
    assert widths[0] == widths[1]  # A sends 10 in both, but their busiest lines differ
    (a, b, c, d), today = colours
    assert a == b != c == d and len({*today}) == 1 and today[0] not in (a, c)


def outline(tmp_path, content):
    (path := tmp_path / "land.geojson").write_text(json.dumps(content))
    return path


def test_a_detailed_outline_is_thinned_and_drawn(tmp_path):
    turn = np.linspace(0, 2 * np.pi, 20_000)
    ring = (45 * np.c_[np.cos(turn), np.sin(turn)] + (35, 505)).tolist()
    far = [[[x + 9000, y] for x, y in SQUARE]]
    land = {"type": "MultiPolygon", "coordinates": [[ring[::-1], SQUARE], far]}
    features = [{"type": "Feature", "geometry": x} for x in (None, {"type": "Point"}, land)]
    path = outline(tmp_path, {"type": "FeatureCollection", "features": features})
    report = compare.report(PROBLEM, DESIGN, background=path)
    coast, lake = (shape.points.T for shape in report.background.shapes)
    areas = [(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 for x, y in (coast, lake)]
    assert areas == pytest.approx([np.pi * 45**2, -85 * 40], rel=1e-3) and len(coast[0]) < 9000
    report.save(tmp_path / "r.html")
    assert "fill: #f4f2ec" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([1, 2], "not GeoJSON: it has no type"),
        ({"type": "Topology"}, "its type is 'Topology'"),
        ({"type": "FeatureCollection", "features": [{"type": []}]}, "feature 1: this is not"),
        ({"type": "Polygon", "coordinates": SQUARE}, "a position is two numbers"),
        ({"type": "LineString", "coordinates": [[1, "2"]]}, "a position is two numbers"),
        ({"type": "MultiPolygon"}, "a list of coordinates is expected"),
        ({"type": "Point", "coordinates": [1, 2]}, "no polygon and no line"),
        ({"type": "Polygon", "coordinates": [[x[::-1] for x in SQUARE]]}, "far from the nodes"),
    ],
)
def test_a_bad_outline_is_refused(content, message, tmp_path):
    with pytest.raises(InputError, match=f"land.geojson.*{message}"):
        read_background(outline(tmp_path, content), LINE)


def test_an_outline_needs_the_coordinates_of_the_network(tmp_path):
    path = outline(tmp_path, {"type": "Polygon", "coordinates": [SQUARE]})
    with pytest.raises(InputError, match="--coordinates"):
        read_background(path, LINE.replace(coordinates=None))
    pacific = LINE.replace(coordinates=[[178, 0], [179, 1], [-179, 0], [-178, 1]], geographic=True)
    with pytest.raises(InputError, match="not degrees"):
        read_background(path, pacific)
    path = outline(tmp_path, {"type": "LineString", "coordinates": [[-179, 0], [-178, 1]]})
    assert read_background(path, pacific).shapes[0].points[:, 0].tolist() == [181, 182]


@pytest.mark.parametrize("kind", ["sweep", "front"])
def test_a_sweep_or_a_front_is_included_only_for_its_own_network(kind, tmp_path):
    if kind == "sweep":
        made = compare.sweep(compare.grid(LINE, p=[1, 2], **OPTIONS))
    else:
        made = compare.frontier(PROBLEM, pareto=True)
    files = [tmp_path / "made.json", tmp_path / "made.csv"]
    for file in files:
        made.save(file)
    report = compare.report(PROBLEM, DESIGN, include=[made, *files])
    for others in report.included:
        assert others.table["cost"].tolist() == pytest.approx(made.table["cost"].tolist())
        assert others.table["hubs"].tolist() == made.table["hubs"].tolist()
    assert ["holds no designs" in x.notes[0] for x in report.included] == [False, False, True]
    compare.report(PROBLEM, DESIGN, include=files[0]).save(page := tmp_path / "r.html")
    assert page.read_text("utf-8").count("<img") == (3 if kind == "sweep" else 2)
    with pytest.raises(DesignError, match=r"made.json.* 1: .*the data has changed"):
        compare.report(Problem(LINE.replace(flow=2 * LINE.flow), 2), DESIGN, include=files[0])
    with pytest.raises(DesignError, match=r"made.csv.*row 1: it belongs to another network"):
        compare.report(Problem(LINE.replace(nodes="WXYZ"), 2), DESIGN, include=files[1])
    assert "other options than this one: cost discount 0.5" in str(
        compare.report(PROBLEM.replace(cost_discount=1), DESIGN, include=made)
    )


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("x.json", '{"allocation": {}}', "neither a sweep nor a front"),
        ("x.json", '{"rows": []}', "no rows"),
        ("x.csv", "node,hub\nA,B\n", "it has no 'status'"),
        ("x.csv", "p,status,cost,time,hubs\n1,optimal,much,1,A\n", "row 1: its cost 'much'"),
        ("x.html", "<p>", "cannot be included"),
    ],
)
def test_what_is_no_sweep_and_no_front_is_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        compare.report(PROBLEM, DESIGN, include=tmp_path / name)


def test_the_page_writes_our_keys_as_words(tmp_path):
    report = compare.report(PROBLEM.replace(max_time=7, pairs="all"), DESIGN)
    assert "breaks_limits" in set(report.failures["status"])
    report.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "breaks limits" in page and "breaks_limits" not in page
