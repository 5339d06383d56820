"""Opening costs, capacities and a free number of hubs, in every method and command."""

import json

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import assert_proves, hub_case, known

import compare
import ihs_mip
import instances
from ihs_core import Design, DesignError, InputError, Instance, Mode, Problem, evaluate, simulate
from ihs_heuristic import hga, hmsa, vns

# Three towns on a line, 10 apart. Each pair has flow 1, so each town sends and receives 3.
# One hub at B costs 120 in legs. Hubs at A and B cost 60 for C's legs and 0.5 * 10 * 4 between.
KM = [[0, 10, 20], [10, 0, 10], [20, 10, 0]]
LINE = Instance("ABC", [Mode("road", KM, KM)], defaults={"weight": 1, "cost_discount": 0.5})


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    instances.save(LINE, "line.json")


@given(st.integers(0, 10**9), st.sampled_from([1, 1e-10, 1e13]))
@settings(max_examples=150)
def test_exact_equals_enumeration(seed, scale):
    case = hub_case(seed)
    result = ihs_mip.solve(case.problem(scale, scale))
    assert_proves(case, result, scale)
    if result.design:
        loads = case.loads(result.design.hub_of)[result.design.hubs]
        assert list(result.loads.values()) == pytest.approx(loads)


@pytest.mark.parametrize("method", ["paper", "tight"])
@pytest.mark.parametrize("seed", range(24))
def test_the_formulations_equal_enumeration(method, seed):
    case = hub_case(seed, sizes=[4])
    assert_proves(case, ihs_mip.solve(case.problem(), method))


@pytest.mark.parametrize("seed", range(20))
def test_vns_equals_enumeration(seed):
    case = hub_case(seed)
    assert vns(case.problem(), seed).objective == pytest.approx(case.optimum)


@pytest.mark.parametrize("heuristic", [hmsa, hga])
@pytest.mark.parametrize("seed", range(20))
def test_the_papers_heuristics_equal_enumeration_in_one_of_a_few_runs(heuristic, seed):
    case = hub_case(seed, sizes=[4, 5], mode_choice="link")
    settings = {"scaled": True} if heuristic is hmsa else {}
    found = (heuristic(case.problem(), run, **settings).objective for run in range(10))
    assert any(objective == pytest.approx(case.optimum) for objective in found)


@pytest.mark.parametrize(
    ("opening", "capacity", "hubs", "cost"),
    [(100, None, "B", 220), ([30, 30, 90], None, "AB", 140), (100, [6, 6, 3], "AB", 280)],
)
@pytest.mark.parametrize("method", ["exact", "tight", "paper", "hmsa", "hga", "vns"])
def test_optima_worked_out_on_paper(ihs, method, opening, capacity, hubs, cost):
    if capacity:
        opening = [100, 100, 101]
    instances.save(LINE.replace(opening_cost=opening, capacity=capacity), "hubs.json")
    found = json.loads(ihs("solve", "hubs.json", "--method", method, "--json").out)
    assert (found["hubs"], found["cost"], found["parameters"]["p"]) == ([*hubs], cost, "free")
    assert found["loads"] == ({"B": 9} if hubs == "B" else {"A": 3, "B": 6})


def test_the_default_number_of_hubs():
    priced = LINE.replace(opening_cost=5)
    assert (Problem(priced).p, Problem(priced.replace(defaults={"p": 2})).p) == ("free", 2)
    for problem in (
        {"instance": LINE.replace(capacity=9)},
        {"instance": priced, "opening_cost": False},
    ):
        with pytest.raises(InputError, match="no default number of hubs"):
            Problem(**problem)


def test_the_evaluator_names_an_overloaded_hub():
    assert evaluate(Problem(LINE, 1, capacity=9), Design([1, 1, 1])).cost == 120
    assert evaluate(Problem(LINE, 1, capacity=6, pairs="distinct"), Design([1, 1, 1])).cost == 80
    with pytest.raises(DesignError, match="'B' has a load of 9, above its capacity of 8"):
        evaluate(Problem(LINE, 1, capacity=8), Design([1, 1, 1]))


@pytest.mark.parametrize("method", ["exact", "tight", "vns", "hmsa"])
@pytest.mark.parametrize(
    ("p", "capacity", "reason"),
    [(1, 7, "total flow is 9, but the 1 largest"), ("free", 2, "The node 'A' sends 3")],
)
def test_too_little_capacity_is_infeasible_with_its_reason(ihs, method, p, capacity, reason):
    done = ihs("solve", "line.json", "-p", p, "--capacity", capacity, "--method", method)
    assert done.code == 3
    assert "infeasible" in done.out
    assert reason in done.err


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"capacity": [1, 2]}, "capacity has 2 values, but there are 3 nodes"),
        ({"capacity": [1, -2, 3]}, "capacity of 'B' must be a finite number"),
        ({"opening_cost": [1, None, 3]}, "opening_cost of 'B' must be a number"),
        ({"opening_cost": "5"}, "opening_cost must be a number"),
        ({"opening_cost": np.nan}, "opening_cost must be a finite number"),
        ({"capacity": {"A": 1, "B": 1, "D": 1}}, "unknown capacity node 'D'"),
    ],
)
def test_bad_values_are_named(data, message):
    with pytest.raises(InputError, match=message):
        LINE.replace(**data)


@pytest.mark.parametrize(
    "text",
    [
        "4\n5.5\nnull\n",
        "4 5.5 inf",
        "Capacity\n4\n5.5\nunlimited\n",
        "c,\nb,5.5\na,4\n",
        "town;tonnes\nC;-\nA;4\nB;5,5\n",
        "fixed cost,node,capacity\n1,B,5.5\n2,A,4\n3,C,\n",
        "B,A,C\n5.5,4,null\n",
    ],
)
def test_capacities_from_a_file(tmp_path, text):
    (tmp_path / "capacity.csv").write_text(text)
    network = instances.from_matrices(KM, nodes="ABC", capacity="capacity.csv")
    instances.save(network, "saved.json")
    assert instances.load("saved.json").capacity.tolist() == [4, 5.5, np.inf]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n2\n", "it has 2 values, but there are 3 nodes"),
        ("1\n-2\n3\n", "row 2, column 1 (A2): '-2' is negative"),
        ("A,1\nB,lots\nC,3\n", "(B2): 'lots' is not a number"),
        ("A,1\nB,2\nD,3\n", "(A3): there is no node 'D'"),
        ("A,1\nB,2\n", "the node 'C' is missing"),
        ("A,1\nB,\nC,3\n", "(B2): the value is missing"),
        ("A,1\nA,2\nC,3\n", "'A' is listed twice"),
    ],
)
def test_a_bad_file_is_refused_with_its_place(ihs, tmp_path, text, message):
    (tmp_path / "costs.csv").write_text(text)
    done = ihs("solve", "line.json", "--opening-cost", "costs.csv")
    assert done.code == 2
    assert "costs.csv" in done.err
    assert message in done.err


def test_a_result_remembers_the_values_that_replaced_the_instances(ihs):
    instances.save(LINE.replace(capacity=6, opening_cost=1), "hubs.json")
    flags = ["--no-capacities", "--opening-cost", 100]
    assert "B: 9" in ihs("solve", "hubs.json", *flags, "--output", "result.json").out
    verdict = json.loads(ihs("verify", "hubs.json", "result.json", "--json").out)
    assert (verdict["valid"], verdict["cost"], verdict["gap_percent"]) == (True, 220, 0)
    assert json.loads(ihs("simulate", "hubs.json", "result.json", "--json").out)["cost"] == 220
    assert ihs("solve", "hubs.json", "--no-capacities", "--capacity", 5).code == 2


@pytest.mark.parametrize("fuzzy_samples", [None, 20])
def test_the_simulation_counts_opening_costs(fuzzy_samples):
    problem = Problem(LINE, opening_cost=100)
    found = simulate(problem, Design([1, 1, 1]), samples=100, fuzzy_samples=fuzzy_samples)
    assert found.cost.value == pytest.approx(220)


def test_the_frontier_opens_more_hubs_to_save_time():
    points = compare.frontier(Problem(LINE, opening_cost=100)).points
    assert [(x.result.cost, x.result.time) for x in points] == [(220, 20), (340, 4)]


def test_export_explain_and_info_show_them(ihs):
    instances.save(LINE.replace(opening_cost=[100, 100, 101], capacity=[6, 6, None]), "hubs.json")
    ihs("export", "hubs.json", "--closed", "C", "--output", "model.lp")
    solver = highspy.Highs()
    solver.readModel("model.lp")
    solver.run()
    assert solver.getInfo().objective_function_value == pytest.approx(280)
    lesson = ihs("explain", "hubs.json").out
    assert "3 Z(A,A) + 3 Z(B,A) + 3 Z(C,A) <= 6 Z(A,A)" in lesson
    assert "101 Z(C,C)" in lesson
    assert "p_hubs" not in lesson
    assert "6 to unlimited" in ihs("info", "hubs.json").out


def test_a_journal_tells_capacities_apart():
    def optimum(network, **options):
        cases = compare.grid(network, p=["free", 2], opening_cost=[100, 100, 101], **options)
        done = compare.study(cases, "hmsa", runs=1, journal="runs.jsonl")
        for ending in ("md", "xlsx", "html"):
            done.save(f"table.{ending}")
        return done.table["optimum"].tolist()

    assert optimum(LINE) == [220, 280]
    assert optimum(LINE.replace(capacity=6)) == optimum(LINE, capacity=[6, 6, 6]) == [280, 280]


@pytest.mark.parametrize(("extra", "capacity"), [("7 8\r\r\n", None), ("7\n8\n\n9\n10\n", [9, 10])])
def test_an_ap_file_with_opening_costs(tmp_path, extra, capacity):
    (tmp_path / "ap").write_text("2\n0 0\n3000 4000\n1 2\n3 4\n0\n3\n0.75\n2\n" + extra)
    network = instances.load("ap")
    assert (network.opening_cost.tolist(), Problem(network).p) == ([7, 8], "free")
    assert np.array_equal(network.capacity, capacity)


@pytest.mark.parametrize("row", known("hubs_orlib"), ids=lambda row: row["objective"])
def test_the_optima_of_the_or_library(ihs, data, row):
    files = "--opening-cost", data / row["opening_cost"], "--capacity", data / row["capacity"]
    found = json.loads(ihs("solve", data / row["network"], "-p", "free", *files, "--json").out)
    assert (found["status"], found["hubs"]) == ("optimal", row["hubs"].split())
    assert found["objective"] == pytest.approx(float(row["objective"]), abs=0.006)
