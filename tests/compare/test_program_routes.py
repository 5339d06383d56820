"""The problem file with handling, direct lanes, deadlines or an own cost, and answers to it."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from test_programs import command, exported, one_run
from truth import SampledRoutedCase, hub_case, routed_case, slow_is_dear

import compare
import ihs_mip
import instances
from compare.running.answers import Answers, fault_of
from ihs_core import Design, InputError, Problem, evaluate
from ihs_core.options.statement import ALWAYS_STORED, OPTIONS
from ihs_core.storage.crisp_file import ROUTE_OPTIONS, crisp_json

pytestmark = pytest.mark.filterwarnings("ignore::ihs_core.DataWarning")
ROOT = Path(__file__).parents[2]


def route_by_the_manual(file, i, k, l, j, m, direct):
    """The formulas of docs/programs.md, with nothing but the file."""
    d1, d2, flow = file["cost_discount"], file["time_discount"], file["flow"][i][j]
    links = [(0, i, j)] if direct else [(0, i, k), (m, k, l), (0, l, j)]
    of = {key: [file[key][x][a][b] for x, a, b in links] for key in TABLES if key in file}
    factors = np.array([1] if direct else [1, d2, 1])
    time = factors @ of["bare_time"]
    if file["sampled"][m]:
        time += sorted(factors @ of["noise"])[file["rank"] - 1]
    else:
        time += file["quantile"] * (factors**2 @ of["variance"]) ** 0.5
    if direct:
        cost = flow * file["direct"] * of["bare_cost"][0] + file["direct_cost"][i][j]
    else:
        paid, waited = (
            file[f"handling_{x}"][k]
            + (file[f"handling_{x}"][l] + 2 * file[f"mode_change_{x}"][m] if k != l else 0)
            for x in ("cost", "time")
        )
        unit = np.dot([file["collection"], d1, file["distribution"]], of["bare_cost"])
        cost, time = flow * (unit + paid), time + waited
    late = file["deadline"][i][j] is not None and time > file["deadline"][i][j] * (1 + 1e-12)
    if file["route_cost"]:
        cost = file["own_direct_cost"][i][j] if direct else file["own_cost"][m][i][j][k][l]
    elif file["coverage"]:
        cost = flow if late else 0
    elif late:
        cost += flow * file["late_cost"]
    return cost, time


TABLES = ("bare_cost", "bare_time", "variance", "noise")


@pytest.mark.parametrize("seed", range(30))
def test_the_file_is_enough_to_compute_an_objective(seed, tmp_path):
    sampled = {"truth": SampledRoutedCase, "samples": 20} if seed % 5 == 0 else {}
    case = routed_case(seed, (4,), hub_case, **sampled)
    file, design = exported(case.problem(), tmp_path), ihs_mip.solve(case.problem()).design
    assert (file["format"], file["hub_count"]) == ("ihs-crisp/2", case.options["p"])
    assert not file.keys() & {"n", "p", "cost", "time"}
    if design is None:
        assert case.optimum is None
        return
    routes, hub = [(0, 0)], design.hub_of
    for i, j in np.argwhere(file["served"]):
        direct, m = design.direct is not None and design.direct[i, j], max(design.modes[i, j], 0)
        routes.append(route_by_the_manual(file, i, hub[i], hub[j], j, m, direct))
    opening = 0 if file["coverage"] else sum(file["opening_cost"][k] for k in set(hub))
    costs, times = np.transpose(routes)
    assert (opening + costs.sum(), times.max()) == pytest.approx(case.figures(design), rel=1e-6)


def test_every_option_has_its_place_in_one_of_the_formats():
    """A new option must not slip into the first format, whose readers would overlook it."""
    first = {*ALWAYS_STORED, "opening_cost", "capacity", "rules", "allocation"}
    assert OPTIONS.keys() - first == ROUTE_OPTIONS.keys()


def test_the_network_s_own_values_count_unless_they_are_turned_off(rg10):
    network = rg10.replace(handling_time=2, deadline=70)
    file, plain = json.loads(crisp_json(Problem(network, 3))), crisp_json(Problem(rg10, 3))
    assert file["handling_time"] == [2] * 10 and file["deadline"] == [[70] * 10] * 10
    assert file["bare_time"] == json.loads(plain)["time"]
    assert crisp_json(Problem(network, 3, handling_time=False, deadline=False)) == plain


def test_a_stored_file_of_format_2_is_still_what_is_written(rg10):
    stored = json.loads((ROOT / "tests/stored/crisp-2.json").read_text())
    keys = "handling_cost", "handling_time", "direct", "direct_cost", "deadline", "late_cost"
    problem = Problem(rg10, 3, mode_change="rail:0.1:1", **{key: stored[key] for key in keys})
    file = json.loads(crisp_json(problem))
    for key, value in stored.items():
        if np.array(value).dtype.kind == "f":
            np.testing.assert_allclose(file[key], value, 1e-9)
        else:
            assert file[key] == value


def test_too_many_own_costs_are_refused_before_any_run():
    problem = Problem(instances.generate_random(51), 2, route_cost=pytest.fail)
    with pytest.raises(InputError, match=r"route_cost of all 20,295,603 routes.* 50 nodes"):
        compare.study(problem, compare.Program(command("names")))


def test_a_program_for_the_first_format_fails_and_the_study_says_why(rg10):
    done = one_run(Problem(rg10, 2, direct=1), "names")
    assert done.table["failed"].tolist() == [1]
    assert "has direct lanes, so its file has the format ihs-crisp/2" in " ".join(str(done).split())


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_the_example_in_c_refuses_the_second_format(rg10, tmp_path):
    subprocess.run(
        ["cc", "-o", tmp_path / "swap", ROOT / "examples/swap_hubs.c", "-lm"], check=True
    )
    program = compare.Program(f"'{tmp_path / 'swap'}' {{problem}} {{seed}} 1 {{output}}")
    with pytest.raises(InputError, match="swap_hubs reads only ihs-crisp/1"):
        program(Problem(rg10, 2, route_cost=slow_is_dear))


def taken(problem, **answer):
    answers = Answers(problem, None)
    answers.take(0, json.dumps(answer).encode())
    return answers.best


def test_an_answer_may_choose_its_direct_lanes(rg10):
    problem, hub_of = Problem(rg10, 2, direct=1, pairs="distinct", weight=1), [0] + [1] * 9
    everywhere = 1 - np.eye(10, dtype=int)
    found = taken(problem, allocation=hub_of, direct=everywhere.tolist())
    assert found.cost == pytest.approx((rg10.flow * problem.expected_costs()[0]).sum())
    nowhere = taken(problem, allocation=hub_of, direct=[[False] * 10] * 10)
    assert nowhere.cost == pytest.approx(
        evaluate(problem.replace(direct=None), Design(hub_of)).cost
    )
    assert taken(problem, allocation=hub_of).cost < min(found.cost, nowhere.cost)
    multiple, none = problem.replace(allocation="multiple"), [[None] * 10] * 10
    assert taken(multiple, hubs=[0, 1], routes=none, direct=everywhere.tolist()).cost == found.cost


def test_wrong_direct_lanes_are_named(rg10, tmp_path):
    file, answer = tmp_path / "answer.json", {"allocation": [0] + [1] * 9}
    for options, direct, fault in [
        ({"direct": 1}, "yes", "direct must be 10 x 10"),
        ({"direct": 1}, [[1] * 10] * 10, "from '1' to '1' it goes directly"),
        ({"handling_cost": 1}, [[1] * 10] * 10, "the problem has no direct lanes"),
    ]:
        file.write_text(json.dumps(answer | {"direct": direct}))
        assert fault in fault_of(file, Problem(rg10, 2, **options))
    assert fault_of(file, Problem(rg10, 2)) is None  # the first format ignores other keys
