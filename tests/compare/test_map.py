"""The map of a design, as a picture and in a real browser."""

import os
import shutil

import matplotlib.figure
import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import FancyArrowPatch
from selenium import webdriver

import compare
import ihs_mip
import instances
from compare.reports.positions import is_geographic
from ihs_core import Design, Instance, Mode, Problem, Result, evaluate
from ihs_heuristic import vns
from instances.generators import distances

BROWSER, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
OFFLINE = ["--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
OFFLINE += ["--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]


def drawn(problem, design):
    result = Result(problem, "mine", "feasible", evaluate(problem, design).design)
    ax = compare.plot_network(
        result, matplotlib.figure.Figure((8, 5.5), layout="constrained").subplots()
    )
    ax.figure.draw_without_rendering()
    return ax


def test_a_width_shows_flow_and_an_area_shows_load():
    flow = np.zeros((5, 5))
    flow[0, 1], flow[1, 0], flow[2:, 1] = 60, 20, 10  # three pairs share the link from C to B
    ax = drawn(
        Problem(Instance("ABCDE", [Mode("road", 1, 1)], flow=flow), 3), Design([0, 1, 2, 2, 2])
    )
    arcs = [arc for arc in ax.patches if isinstance(arc, FancyArrowPatch) and arc.get_alpha()]
    assert [arc.get_linewidth() / arcs[0].get_linewidth() for arc in arcs] == [1, 30 / 80]
    areas = [line.get_markersize() ** 2 for line in ax.lines if line.get_marker() == "s"]
    assert np.divide(areas, areas[0]) == pytest.approx([1, 20 / 60, 30 / 60])
    keys = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {"road", "flow 80", "hub, load 60", "slowest route, time 2"} <= set(keys)


@pytest.mark.parametrize("west", [10, 179])
def test_longitude_and_latitude_keep_their_true_shape(west, tmp_path):
    # At 60 degrees north, two degrees of longitude are as long as one of latitude.
    east = (west + 2 + 180) % 360 - 180
    places = pd.DataFrame({"lat": [59.5, 60.5, 59.5], "lon": [west, west, east]})
    instances.save(instances.from_matrices(1 - np.eye(3), coordinates=places), tmp_path / "n.json")
    network = instances.load(tmp_path / "n.json")
    ax = drawn(Problem(network, 3), Design(range(3)))
    a, b, c = ax.transData.transform([text.xy for text in ax.texts])
    assert network.geographic
    assert np.linalg.norm(a - b) == pytest.approx(np.linalg.norm(a - c), rel=0.01)


def test_unnamed_coordinates_are_degrees_unless_the_costs_lie_in_a_plane():
    points = np.random.default_rng(0).uniform(40, 70, (9, 2))
    globe = instances.from_matrices("great-circle", coordinates=points).replace(geographic=None)
    assert is_geographic(globe)
    assert not is_geographic(globe.replace(modes=[Mode("road", 3 * distances(points) + 1, 1)]))
    assert not is_geographic(globe.replace(coordinates=100 * points))


def test_no_two_names_overlap_at_200_nodes():
    network = instances.generate_random(200).replace(nodes=[f"Town {at}" for at in range(200)])
    result = vns(Problem(network, 25), time_limit=0.2)
    boxes = [text.get_window_extent() for text in drawn(result.problem, result.design).texts]
    assert len(boxes) >= 25
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


@pytest.fixture
def browser(tmp_path):
    if not (BROWSER and DRIVER):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    as_root = ["--no-sandbox"] * (os.name == "posix" and os.geteuid() == 0)
    for flag in ["--headless", "--disable-gpu", "--window-size=1300,1400", *OFFLINE, *as_root]:
        options.add_argument(flag)
    options.add_argument(f"--user-data-dir={tmp_path / 'profile'}")
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


def test_pointing_at_the_page_shows_figures(browser, tmp_path):
    names = ["</svg><script>document.title='x'</script>", "İZMİR & <b>", "C"]
    flow = [[0, 12345, 0], [7, 0, 0], [0, 2, 0]]
    cost = [[0, 9, 9], [9, 0, 1], [9, 1, 0]]
    network = Instance(
        names, [Mode("road", cost, 1)], flow=flow, coordinates=[[0, 0], [900, 300], [900, 0]]
    )
    compare.report(ihs_mip.solve(Problem(network, 2))).save(page := tmp_path / "report.html")
    browser.get(page.as_uri())

    def tips_over(title):
        (item,) = (
            item
            for item in browser.find_elements("css selector", ".item")
            if item.get_attribute("textContent").strip().startswith(title)
        )
        reach = item.find_element("css selector", ".reach")
        box = browser.execute_script("return arguments[0].getBoundingClientRect()", reach)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        browser.execute_cdp_cmd("Input.dispatchMouseEvent", {"type": "mouseMoved", "x": x, "y": y})
        return [
            tip.text for tip in browser.find_elements("css selector", ".tip") if tip.is_displayed()
        ]

    assert browser.title == "Hub network for instance"
    assert browser.find_elements("css selector", "script, b") == []
    assert tips_over(f"{names[1]}, the hub") == [
        f"{names[1]}, the hub of 2 nodes",
        "load 9; sends 7, receives 12,347",
    ]
    assert tips_over(f"{names[0]} and")[1] == f"flow 12,345 to {names[1]}, and 7 back"
    assert tips_over("C, served") == [f"C, served by the hub {names[1]}", "sends 2, receives 0"]
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []
