"""Checks, reports and studies on designs in which each pair has its own hubs."""

import json
import sys

import pandas as pd
import pytest
from truth import multiple_case

import compare
import ihs_mip
import instances
from ihs_core import Problem

OPTIONS = {"p": 3, "discount": 0.9, "allocation": "multiple"}
QUICK = ["--trials", 2, "--budget", 0.05, "--runs", 1]


@pytest.fixture(scope="module")
def best():
    result = ihs_mip.solve(Problem(instances.generate_tradeoff(12), **OPTIONS))
    assert any(len(set(hubs)) > 1 for hubs in result.design.pair_hubs[0].tolist())
    return result


@pytest.mark.parametrize("seed", range(12))
def test_a_saved_result_is_verified_and_reported(tmp_path, seed):
    case = multiple_case(seed, max_time=None, rules=[])
    case.present[:] = True
    result = ihs_mip.solve(problem := case.problem())
    result.save(file := tmp_path / "result.json")
    verdict, report = compare.verify(problem.instance, file), compare.report(result)
    assert verdict.valid and verdict.found.objective == pytest.approx(case.optimum)
    assert report.costs["cost"].sum() == pytest.approx(case.figures(result.design)[0])


def test_hubs_alone_are_a_design(tmp_path, best):
    (file := tmp_path / "hubs.json").write_text(
        json.dumps({"parameters": best.problem.parameters, "hubs": best.hubs})
    )
    verdict = compare.verify(best.problem.instance, file)
    assert verdict.valid and verdict.found.objective == pytest.approx(best.objective)


def test_a_changed_route_no_longer_has_the_stated_cost(tmp_path, best):
    content = best.to_dict()
    first, last = content["routes"][0][1]
    other = next(hub for hub in best.hubs if hub not in (first, last))
    content["routes"][0][1], content["modes"][0][1] = [other, other], None
    (file := tmp_path / "result.json").write_text(json.dumps(content))
    assert "its cost is stated as" in str(compare.verify(best.problem.instance, file))


def test_the_spokes_of_a_report_carry_each_nodes_flow(best):
    spokes, flow = compare.report(best).spokes, best.problem.crisp.flow
    for i, node in enumerate(best.problem.instance.nodes):
        if node not in best.hubs:
            own = spokes[spokes["node"] == node]
            assert own[["sent", "received"]].sum().tolist() == pytest.approx(
                [flow[i].sum(), flow[:, i].sum()]
            )


def test_a_program_and_a_function_need_only_give_their_hubs(tmp_path, best):
    (script := tmp_path / "hubs.py").write_text(
        f"import json, sys\njson.dump({{'hubs': {best.hubs}}}, open(sys.argv[2], 'w'))"
    )
    methods = {
        "program": compare.Program(f"{sys.executable} {script} {{problem}} {{output}}"),
        "function": lambda problem, seed: best.hubs,
    }
    runs = compare.study([best.problem], methods, runs=1).runs
    assert runs["objective"].tolist() == pytest.approx([best.objective] * len(runs))


def test_a_sweep_shows_the_price_of_single_allocation(ihs, tmp_path, best):
    instances.save(best.problem.instance, network := tmp_path / "network.json")
    options = ["-p", "2,3", "--discount", 0.9, "--allocation", "single,multiple"]
    assert ihs("sweep", network, *options, "--output", tmp_path / "sweep.csv").code == 0
    single = ihs_mip.solve(best.problem.replace(allocation="single"))
    last = pd.read_csv(tmp_path / "sweep.csv").iloc[-1]
    assert last["gain"] == pytest.approx(single.objective - best.objective) and last["gain"] > 0


def test_the_other_commands_take_it(ihs, tmp_path, best):
    instances.save(best.problem.instance, network := tmp_path / "network.json")
    best.save(result := tmp_path / "result.json")
    options = ["-p", 3, "--discount", 0.9, "--allocation", "multiple"]
    for command, expected in [
        (["simulate", network, result, "--samples", 100], "per-path time"),
        (["report", network, result, "--output", tmp_path / "report.html"], "its own hubs"),
        (["frontier", network, *options], "optimal"),
        (["explain", network, *options], "one_route_each"),
        (["compare", network, *options, "--runs", 1], "allocation multiple"),
        (["compare", network, *options[:-1], "single,multiple", "--runs", 1], " single "),
        (["tune", network, "-p", "2,3", *options[2:], "--method", "vns", *QUICK], "unseen"),
    ]:
        ran = ihs(*command)
        assert ran.code == 0 and expected in ran.out, command
