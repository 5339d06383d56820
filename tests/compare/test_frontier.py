"""The frontier and the Pareto front, against enumeration."""

import itertools
import json
import signal
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from truth import hub_case, multiple_case, random_case, routed_case, ruled_case, service_case

import compare
from compare.planning import frontier_writers
from ihs_cli import console
from ihs_core import InputError, Instance, Mode, Problem, evaluate


def corners(outcomes):
    """Gift wrapping: from the cheapest design, always take the cheapest way to save time."""
    found, left = [], np.unique(outcomes.round(7), axis=0)
    while len(left):
        price = (left[:, 0] - found[-1][0]) / (found[-1][1] - left[:, 1]) if found else left[:, 0]
        tied = left[price <= price.min() * (1 + 1e-6)]
        found.append(tied[tied[:, 1].argmin()])
        left = left[left[:, 1] < found[-1][1] - 1e-6]
    return np.array(found).reshape(-1, 2)


@given(st.integers(0, 10**9))
@settings(max_examples=35)
def test_the_frontier_equals_enumeration(seed):
    case = random_case(seed)
    frontier, outcomes = compare.frontier(case.problem()), case.outcomes()
    found = [case.figures(point.result.design) for point in frontier.points]
    assert frontier.complete
    np.testing.assert_allclose(np.reshape(found, (-1, 2)), corners(outcomes), atol=1e-6)
    for (cost, time), point in zip(found, frontier.points, strict=True):
        for w in (point.weight_low, point.weight_high):
            assert w * cost + (1 - w) * time == pytest.approx(min(outcomes @ [w, 1 - w]))


def test_a_frontier_stopped_early_says_so(rg10):
    frontier = compare.frontier(Problem(rg10, 3), points=3)
    assert (len(frontier.points), frontier.complete) == (3, False)
    assert "Not complete" in str(frontier)


KINDS = [random_case, hub_case, ruled_case, multiple_case, routed_case, service_case]


def two_objective_case(kind, seed):
    cases = (kind(seed + step, sizes=(4, 5)) for step in itertools.count(0, 1000))
    return next(case for case in cases if not case.options.get("coverage"))


def outcomes_of(points):
    return np.reshape([(x.result.cost, x.result.time) for x in points], (-1, 2))


def is_free(route):
    return 0 * route.cost


def one_hub(*outcomes):
    """With hub k alone, the cost and the time are those of the outcome k."""
    costs, times = np.array(outcomes, float).T
    network = Instance([f"=n{k}" for k in range(len(costs))], [Mode("road", cost=1, time=0)])
    return Problem(network, 1, route_cost=is_free, opening_cost=costs, handling_time=times)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_the_pareto_front_and_its_weights_equal_enumeration(kind, seed, monkeypatch, tmp_path):
    case = two_objective_case(kind, seed)
    problem = case.problem()
    front = compare.frontier(problem, pareto=True, threads=1)
    found = np.reshape([case.figures(x.result.design) for x in front.points], (-1, 2))
    assert (front.complete, front.gap) == (True, 0)
    for listed in (found, outcomes_of(front.points), np.reshape(front.lower, (-1, 2))):
        np.testing.assert_allclose(listed, case.front, rtol=1e-7, atol=1e-9)

    ranged = [x for x in front.points if x.weight_low != x.weight_high]
    np.testing.assert_allclose(outcomes_of(ranged), corners(case.outcomes()), atol=1e-6)
    weights = np.array([[w, 1 - w] for x in ranged for w in x[1:]]).reshape(-1, 2)
    for outcome, (_, low, high) in zip(found, front.points, strict=True):
        best = np.isclose(weights @ outcome, (weights @ found.T).min(axis=1), rtol=1e-9, atol=0)
        reached = weights[best, 0].tolist()
        assert (low, high) == (min(reached, default=None), max(reached, default=None))

    monkeypatch.setattr(frontier_writers, "MOST_PAIRS", 0)
    again = {"route_cost": problem.route_cost} if problem.route_cost else {}
    for point, outcome in list(zip(front.to_dict()["points"], found, strict=True))[::3]:
        assert "modes" not in point
        (tmp_path / "point.json").write_text(json.dumps(point))
        picked = evaluate(*compare.read_design(problem.instance, tmp_path / "point.json", **again))
        np.testing.assert_allclose(case.figures(picked.design), outcome, rtol=1e-9)


def test_the_marked_points_are_those_of_the_default_frontier(rg10):
    problem = Problem(rg10, 3)
    default, front = compare.frontier(problem).points, compare.frontier(problem, pareto=True).points
    marked = [point for point in front if point.weight_low is not None]
    assert len(default) < len(front)
    np.testing.assert_allclose(outcomes_of(marked), outcomes_of(default))
    np.testing.assert_allclose([x[1:] for x in marked], [x[1:] for x in default])


def test_a_point_on_an_edge_of_the_hull_has_one_weight():
    problem = one_hub((10, 9), (12, 7), (13, 6.5), (14, 5), (14, 6), (20, 3), (21, 3))
    points = compare.frontier(problem, pareto=True).to_dict()["points"]
    assert [(x["cost"], x["time"], x["weight_range"], x["supported"]) for x in points] == [
        (10, 9, [0.5, 1], True),
        (12, 7, [0.5, 0.5], True),
        (13, 6.5, None, False),
        (14, 5, [0.25, 0.5], True),
        (20, 3, [0, 0.25], True),
    ]


def test_a_tolerance_keeps_its_promise_and_claims_no_weight(ihs, rg10):
    exact = outcomes_of(compare.frontier(Problem(rg10, 3), pareto=True).points)
    run = ihs("frontier", "rg10", "-p", 3, "--pareto", "--tolerance", "5%", "--json")
    content = json.loads(run.out)
    found, lower = (
        np.array([(x["cost"], x["time"]) for x in content[key]]) for key in ("points", "lower")
    )
    assert content["complete"] and 0 < content["gap"] <= content["tolerance"] == 0.05
    assert len(found) < len(exact)
    for outcome in exact * (1 + 1e-9):
        assert (found <= outcome * (1 + content["gap"])).all(axis=1).any()
        assert (lower <= outcome).all(axis=1).any()
    for point in content["points"]:
        assert point["supported"] is (None if point["weight_range"] else False)
    assert "Within the tolerance of 5%" in content["notes"][0]


def test_the_command_saves_points_that_verify_accepts(ihs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = [x for name in ("f.json", "f.csv", "f.xlsx") for x in ("--output", name)]
    run = ihs("frontier", "rg10", "-p", 3, "--pareto", "--threads", 1, "--plot", "f.svg", *files)
    assert run.code == 0 and "no point is missing" in run.out
    points = json.loads((tmp_path / "f.json").read_text())["points"]
    table = pd.read_csv("f.csv")
    assert table["time"].tolist() == pytest.approx([x["time"] for x in points], rel=1e-14)
    assert table["weight_low"].notna().tolist() == [x["supported"] for x in points]
    unsupported = next(x for x in points if not x["supported"])
    (tmp_path / "point.json").write_text(json.dumps(unsupported))
    verdict = json.loads(ihs("verify", "rg10", "point.json", "--json").out)
    assert verdict["valid"] and verdict["gap_percent"] == pytest.approx(0, abs=1e-6)


def test_ctrl_c_keeps_the_points_and_a_checkpoint_goes_on(ihs, rg10, tmp_path, monkeypatch):
    def press(line):
        if not lines and "no design" not in line:
            lines.append(line)
            signal.raise_signal(signal.SIGINT)

    lines, command = [], ["frontier", "rg10", "-p", 3, "--pareto", "--json", "--threads", 1]
    command += ["--checkpoint", tmp_path / "front.ihs"]
    monkeypatch.setattr(console, "REPORT_SECONDS", 0)
    monkeypatch.setattr(console, "say", press)
    stopped = ihs(*command)
    first, second = json.loads(stopped.out), json.loads(ihs(*command).out)
    assert stopped.code == 130 and lines[0].startswith("Pareto front:") and "gap" in lines[0]
    assert first["interrupted"] and first["points"] and not first["complete"]
    exact = outcomes_of(compare.frontier(Problem(rg10, 3), pareto=True).points)
    np.testing.assert_allclose([(x["cost"], x["time"]) for x in second["points"]], exact)
    for cost, time in exact * (1 + 1e-9):
        assert any(x["cost"] <= cost and x["time"] <= time for x in first["lower"])


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("--pareto --points 3", 2, "give a tolerance"),
        ("--tolerance 0", 2, "needs pareto=True (--pareto)"),
        ("--checkpoint c.ihs", 2, "needs pareto=True (--pareto)"),
        *((f"--pareto --tolerance {x}", 2, "0.005 or 0.5%") for x in ("5", "-1%", "nan", "1%%")),
        ("--pareto --checkpoint f.json --output f.json", 2, "both the checkpoint and an output"),
        ("--pareto --output f.txt", 2, "must end in .csv"),
        ("--pareto --service joint", 2, "joint time"),
        ("--pareto --max-time 1 --output f.csv --plot f.png", 3, "infeasible"),
    ],
)
def test_what_gives_no_front_says_why(ihs, arguments, code, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = ihs("frontier", "rg10", "-p", 3, *arguments.split())
    assert run.code == code and message in run.err
    assert not list(tmp_path.iterdir())


def test_a_long_front_is_shortened_on_the_terminal_only(tmp_path, monkeypatch):
    monkeypatch.setattr(frontier_writers, "MOST_ROWS", 6)
    outcomes = [(10 + k, 100 - k * k / 2) for k in range(12)]  # a weight reaches only the ends
    front = compare.frontier(one_hub(*outcomes), pareto=True)
    _, table, remark, summary = str(front).split("\n\n")
    numbers = [int(row.split()[0]) for row in table.splitlines()[1:]]
    assert (len(numbers), numbers[0], numbers[-1]) == (6, 1, 12)
    assert "6 of the 12 points" in remark and "A weight reaches 2 of them" in summary
    front.save(tmp_path / "front.csv")
    assert pd.read_csv(tmp_path / "front.csv")["hubs"].tolist() == [f"'=n{k}" for k in range(12)]


def test_the_plot_shades_only_what_is_not_proven():
    front = compare.frontier(one_hub((10, 9), (13, 8), (14, 5)), pareto=True)
    ax = compare.plot_frontier(front, Figure().subplots())
    dots, _, rings = (line.get_xydata().tolist() for line in ax.lines)
    assert (dots, rings) == ([[9, 10], [8, 13], [5, 14]], [[9, 10], [5, 14]])
    assert not ax.collections
    early = replace(front, complete=False, gap=0.300001, lower=[(10, 8), (12, 5)])
    ax = compare.plot_frontier(early, Figure().subplots())
    (shade,) = ax.collections[0].get_paths()
    spots = {(6, 13): True, (8.5, 11): True, (6, 11): False, (8.5, 13.5): False, (9.1, 11): False}
    assert shade.contains_points(list(spots)).tolist() == list(spots.values())
    assert "Not complete" in ax.get_title() and "30.1%" in ax.get_title()


@pytest.mark.parametrize(("flags", "module"), [([], "solving"), (["--pareto"], "fronts")])
def test_threads_and_a_scheduler_reach_the_proofs(ihs, rg10, flags, module, monkeypatch):
    def refuse(address):
        raise InputError(f"asked for {address}")

    monkeypatch.setattr(f"ihs_mip.{module}.connected", refuse)
    assert "asked for ours" in ihs("frontier", "rg10", "-p", 3, *flags, "--scheduler", "ours").err
    with pytest.raises(InputError, match="threads must be"):
        compare.frontier(Problem(rg10, 3), pareto=bool(flags), threads=0)
