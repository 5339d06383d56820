"""Handling, direct lanes, deadlines and an own cost, from flags to results and studies."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import compare
import ihs_mip
import instances
from ihs_core import InputError, Instance, Mode, Problem
from ihs_core.problem import SAME_PRICES

PRICES = """
open("imported", "w").close()
def twice(route): return 2 * route.cost
def thrice(route): return 3 * route.cost
"""
# Only A sends anything: 1 to B and 3 to C. With B as the hub, these pay 10 and 20 for each unit,
# and take 1 and 2 hours. The lane from A to C costs 30, and takes 1 hour.
COST = [[0, 10, 30], [10, 0, 10], [30, 10, 0]]
FLOW = [[0, 1, 3], [0, 0, 0], [0, 0, 0]]
LINE = Instance("ABC", [Mode("road", COST, 1 - np.eye(3))], flow=FLOW, name="line")
FIXED = {"p": 1, "open": ["B"], "weight": 1, "pairs": "with-flow"}
SOLVE = "line.json -p 1 --open B --weight 1 --pairs with-flow"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path)])
    Path("own_prices.py").write_text(PRICES)
    Path("due.csv").write_text(",A,B,C\nA,,,1:30\nB,,,\nC,,,\n")
    instances.save(LINE, "line.json")
    yield
    sys.modules.pop("own_prices", None)


@pytest.fixture
def run(ihs):
    return lambda command: ihs(*command.split())


@pytest.mark.parametrize(
    ("flags", "cost", "time"),
    [
        ("--handling-cost 2 --handling-time 5", 78, 7),
        ("--direct 0.5", 50, 1),
        ("--direct 0.5 --direct-cost 6", 61, 1),
        ("--direct 2 --deadline due.csv", 190, 1),
        ("--deadline due.csv --late-cost 7", 91, 2),
        ("--deadline 1.5 --coverage", 3, 2),
        ("--route-cost own_prices:twice", 140, 2),
    ],
)
def test_the_flags_state_the_problem_and_its_result_is_read_back(run, flags, cost, time):
    result = json.loads(run(f"solve {SOLVE} {flags} --json --output r.json").out)
    assert (result["cost"], result["time"]) == pytest.approx((cost, time))
    again = flags if "route-cost" in flags else ""
    assert json.loads(run(f"verify line.json r.json --json {again}").out)["gap_percent"] == 0
    if "direct" not in flags and not again:
        return
    assert run(f"report line.json r.json --against r.json {again}").code == 0
    assert run(f"simulate line.json r.json --samples 50 {again}").code == 0
    assert run(f"solve {SOLVE} {flags} --start r.json").code == 0


def test_the_direct_lanes_of_a_file_are_the_ones_that_are_checked():
    content = ihs_mip.solve(Problem(LINE, direct=0.5, **FIXED)).to_dict()
    content["direct"][0][2] = False
    Path("r.json").write_text(json.dumps(content))
    verdict = compare.verify(LINE, "r.json")
    assert not verdict.valid
    assert (verdict.found.cost, verdict.gap_parts.modes) == pytest.approx((65, 15))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--mode-change road:1", "NAME:COST:TIME"),
        ("--route-cost own_prices", "MODULE:FUNCTION"),
        ("--route-cost own_prices:none", "cannot load own_prices:none"),
        ("--deadline 3 --no-deadlines", "contradicts"),
        ("--deadline 1,2", "takes one value"),
    ],
)
def test_a_wrong_flag_is_explained(run, flags, message):
    done = run(f"solve {SOLVE} {flags}")
    assert done.code == 2
    assert message in done.err


def test_no_stored_file_causes_an_import(run):
    own = "--route-cost own_prices:twice"
    run(f"solve {SOLVE} {own} --output r.json --checkpoint proof")
    run(f"compare {SOLVE} {own} --methods exact --journal j.jsonl")
    Path("known.csv").write_text("route_cost,optimum\nown_prices:twice,140\n")
    del sys.modules["own_prices"]
    Path("imported").unlink()
    for command in ("verify", "report", "simulate"):
        done = run(f"{command} line.json r.json")
        assert done.code == 2
        assert "give it again: with --route-cost" in done.err
    for flag in ("--start", "--against"):
        assert "is not checked" in run(f"solve {SOLVE} {flag} r.json").err
    assert run(f"solve {SOLVE} --checkpoint proof").code == 2
    done = run(f"compare {SOLVE} --methods exact --journal j.jsonl --known known.csv")
    assert "no case matches" in done.err
    assert "own_prices" not in sys.modules
    assert not Path("imported").exists()


def test_another_function_is_noticed_by_its_figures(run):
    run(f"solve {SOLVE} --route-cost own_prices:twice --output r.json")
    for command, code in {"verify": 1, "report": 2, "simulate": 0}.items():
        done = run(f"{command} line.json r.json --route-cost own_prices:thrice")
        assert done.code == code
        assert "140, but is 210 (is route_cost the function" in done.out + done.err
    assert compare.verify(LINE, "r.json", route_cost=lambda route: route.cost * 2).valid


class Price:
    def __init__(self):
        self.factor, self.calls = 2, 0

    def __call__(self, route):
        self.calls += 1
        return self.factor * route.cost


def test_a_journal_and_a_checkpoint_notice_that_the_function_answers_otherwise():
    price = Price()
    problem = Problem(LINE, route_cost=price, **FIXED)
    ihs_mip.solve(problem, checkpoint="proof")
    for price.factor in (2, 3):
        table = compare.study([problem], ["exact"], journal="j.jsonl").table
        assert table["optimum"].tolist() == pytest.approx([70 * price.factor])
    with pytest.raises(InputError, match="to other options"):
        ihs_mip.solve(Problem(LINE, route_cost=price, **FIXED), checkpoint="proof")


def test_the_function_is_not_asked_again_for_other_hubs_or_weights():
    price = Price()
    cases = compare.grid(LINE, p=[1, 2], weight=[0.5, 1], route_cost=price)
    cases[0].replace().crisp  # noqa: B018
    once, price.calls = price.calls, 0
    compare.sweep(cases)
    compare.frontier(cases[0])
    assert price.calls == 2 * once
    methods = {"mine": lambda problem, seed: [2, 2, 2] if problem.p == 1 else [1, 1, 2]}
    compare.study(cases, methods, runs=2, gap_parts=True)
    assert price.calls <= 5 * once  # for the fingerprints, the runs and the parts of the gaps


def test_the_options_that_keep_the_prices_do_keep_them(rg10):
    rules = [{"name": "one", "kind": "uses", "nodes": ["3"], "hubs": ["1"]}]
    changes = {"p": 2, "weight": 0, "open": ["1"], "closed": ["2"], "max_time": 1, "rules": rules}
    changes |= {"opening_cost": 5, "capacity": 60, "mode_choice": "link"}
    assert set(changes) == set(SAME_PRICES)
    one, other = (Problem(rg10, route_cost=Price(), **x).crisp.terms for x in ({"p": 3}, changes))
    assert all(map(np.array_equal, one, other))


def test_a_sweep_of_the_late_cost_prices_each_percent_on_time(run):
    done = run(f"sweep {SOLVE} --direct 2 --deadline 1.5 --late-cost 10-50:40 --json")
    cheap, punctual = json.loads(done.out)["rows"]
    assert (cheap["cost"], cheap["cost_without_late"], cheap["on_time_percent"]) == (100, 70, 25)
    assert (punctual["cost_without_late"], punctual["on_time_percent"]) == (190, 100)
    assert punctual["cost_per_percent"] == pytest.approx(120 / 75)


def test_lists_make_cases_and_a_matrix_is_one_value(run):
    done = run(f"sweep {SOLVE} --handling-cost 0-1 --mode-change road:1,2:0 --json")
    assert [row["cost"] for row in json.loads(done.out)["rows"]] == [70, 70, 74, 74]
    for deadline, count in [(COST, 1), (np.array(COST), 1), (range(1, 4), 3), ([COST, 5], 2)]:
        assert len(compare.grid(LINE, p=1, deadline=deadline, mode_change=["road:1:1"])) == count


def test_a_frontier_under_coverage_is_refused():
    with pytest.raises(InputError, match="late flow and nothing else"):
        compare.frontier(Problem(LINE, 1, deadline=1, coverage=True))


def test_handling_and_deadlines_are_imported_and_kept_with_the_network(run):
    Path("lanes.csv").write_text("from,to,cost,due\nA,B,1,\nB,C,1,\nA,C,3,1.5\nC,A,3,\n")
    Path("hubs.csv").write_text("name,Hub handling cost,Sorting hours\nC,3,0\nB,2,0:30\nA,1,0\n")
    handling = "--handling-cost hubs.csv --handling-time hubs.csv"
    done = run(f"import --cost lanes.csv --column deadline=due {handling} --output n.json")
    assert "Warning" not in done.err
    network, due = instances.load("n.json"), np.full((3, 3), np.inf)
    due[0, 2] = 1.5
    assert network.handling_cost.tolist() == [1, 2, 3]
    assert network.handling_time.tolist() == [0, 0.5, 0]
    frame, columns = pd.read_csv("lanes.csv"), {"deadline": "due"}
    for each in (
        network,
        instances.from_links(frame, columns=columns),
        instances.from_matrices(frame, flow=pd.DataFrame(FLOW), columns=columns),
        instances.from_matrices(COST, nodes="ABC", deadline="due.csv"),
    ):
        assert np.array_equal(each.deadline, due)
    assert "1.5, for 1 of the 9 pairs" in run("info n.json").out
    assert run("solve n.json -p 1").code == 3
    done = run("solve n.json -p 1 --weight 1 --no-handling --no-deadlines --json")
    assert json.loads(done.out)["cost"] == 12


def test_two_deadlines_for_one_pair_are_refused(run):
    Path("due.csv").write_text("from,to,deadline\nA,C,4\nA,C,5\n")
    assert "row 2, column 3 (C2): '4' disagrees" in run(f"solve {SOLVE} --deadline due.csv").err
