"""The Pyomo models, as built, exported and explained."""

import re
import shutil
import subprocess
import threading

import highspy
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn
from truth import random_case

import ihs_mip
import instances
from ihs_core import Distribution, FuzzyRandom, InputError, Instance, Mode, Problem

AWKWARD = ["Köln, Süd", "<b>&_%", "=1+1", "e1 \\ $x$"]


def awkward(**options):
    instance = instances.generate_random(4, 2).replace(nodes=AWKWARD)
    return Problem(instance, 2, **{"weight": 0.1} | options)


def coefficients(expression):
    linear = generate_standard_repn(expression)
    return dict(zip(map(str, linear.linear_vars), linear.linear_coefs, strict=True))


@pytest.mark.parametrize("n", [3, 6])
def test_the_counts_of_table_1(n):
    model = ihs_mip.build_model(Problem(instances.generate_random(n), 2), "paper")
    binary = [variable.is_binary() for variable in model.component_data_objects(pyo.Var)]
    assert (binary.count(True), binary.count(False)) == (3 * n**4 + n**2, 1)
    assert model.nconstraints() == 3 * n**4 + n**4 + n**2 + n + 1


@pytest.mark.parametrize("call", [ihs_mip.build_model, ihs_mip.solve])
def test_a_model_too_large_is_refused(call):
    with pytest.raises(InputError, match=r"300,000,000 path variables.*'exact'"):
        call(Problem(instances.generate_random(100), 3), "tight")


def test_the_tight_relaxation_lies_between_the_printed_one_and_the_optimum():
    problem = Problem(instances.generate_random(5), 2)
    paper, tight = (ihs_mip.relaxation_bound(problem, name) for name in ("paper", "tight"))
    optimum = ihs_mip.solve(problem).objective
    assert 0 <= paper < 0.1 * optimum
    assert 0.9 * optimum < tight <= optimum * (1 + 1e-9)


def highs_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("formulation", ["paper", "tight"])
@pytest.mark.parametrize("seed", range(8))
def test_an_exported_model_has_the_same_optimum(tmp_path, suffix, formulation, seed):
    case = random_case(seed, sizes=[4])
    ihs_mip.export(case.problem(), path := tmp_path / f"model{suffix}", formulation)
    expected = case.optimum and pytest.approx(case.optimum, rel=1e-6)
    assert highs_optimum(path) == expected


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_exported_names_are_readable_whatever_the_nodes(tmp_path, suffix):
    problem = awkward(mode_choice="link")
    ihs_mip.export(problem, path := tmp_path / f"model{suffix}")
    assert "X(Koln_Sud,b,1_1,e1_x,rail)" in path.read_text(encoding="ascii")
    assert highs_optimum(path) == pytest.approx(ihs_mip.solve(problem).objective)


def test_names_that_would_clash_are_told_apart(tmp_path):
    problem = Problem(instances.generate_random(4).replace(nodes=["a b", "a-b", "東京", "大阪"]), 2)
    ihs_mip.export(problem, path := tmp_path / "model.lp")
    assert highs_optimum(path) == pytest.approx(ihs_mip.solve(problem).objective)


def uniform_times():
    time = FuzzyRandom(Distribution("uniform", low=1, high=9), left=1, right=2, core=0.5)
    return Instance(AWKWARD, [Mode("road", 5, time)]).with_mode("rail", 0.8, 1.2)


@pytest.mark.parametrize(
    ("problem", "model_number"),
    [
        (awkward(), 13),
        (awkward(alpha=0.2, cost_discount=0.7, mode_choice="link"), 12),
        (awkward(alpha=0.5, pairs="distinct"), 13),
        (Problem(uniform_times(), 2), 13),
        (Problem(uniform_times(), 2, alpha=1), 13),
    ],
)
def test_explain_prints_the_coefficients_and_counts_of_the_model(problem, model_number):
    text = ihs_mip.explain(problem, AWKWARD, "rail")
    paper, tight = (ihs_mip.build_model(problem, name) for name in ("paper", "tight"))
    assert f"Model ({model_number}) applies" in text

    time = coefficients(paper.path_on_time[0, 3, 1, 2, 1].body)["X[0,3,1,2,1]"]
    cost = coefficients(paper.objective.expr)["X[0,3,1,2,1]"]
    name = re.escape("X(Koln_Sud,e1_x,b,1_1,rail)")
    assert float(re.search(rf"(\S+) {name} <= T", text)[1]) == pytest.approx(time)
    assert float(re.search(rf"minimise ... \+ (\S+) {name}", text)[1]) == pytest.approx(cost)

    counts = {name: int(n.replace(",", "")) for name, n in re.findall(r"(\w+): (\S+) row", text)}
    rows = [row for model in (paper, tight) for row in model.component_objects(pyo.Constraint)]
    assert counts == {row.name: len(row) for row in rows}
    assert f"{paper.nvariables() - 1:,} binaries, T, and {paper.nconstraints():,} constr" in text

    sums = re.findall(r"^    \w+ = (.+) = (\S+)$", text, re.MULTILINE)
    assert len(sums) >= 7
    for working, value in sums:
        worked = eval(working.replace("^", "**"), {"sqrt": lambda x: x**0.5})
        assert worked == pytest.approx(float(value), rel=1e-6)


def test_explain_keeps_names_as_text_in_markdown():
    text = ihs_mip.explain(awkward(), AWKWARD, markdown=True)
    assert "&lt;b&gt;&amp;\\_%" in text
    assert "<b>" not in text
    assert "$x$" not in text
    assert "$$\n\\text{quantile} = 1.0364334\n$$" in text
    assert "| tight " in text


def test_explain_needs_no_model_for_a_large_network():
    text = ihs_mip.explain(Problem(instances.generate_random(100), 5))
    assert "300,010,000 binaries" in text


def test_explain_gives_each_symbol_one_meaning():
    text = ihs_mip.explain(Problem(instances.generate_random(4), 2), "1234", "rail")
    assert set(re.findall(r"Z.", text)) <= {"Z(", "Z ", "Z."}
    roles = dict(re.findall(r"^ +([ijklm]) .* (\w+)$", text, re.MULTILINE))
    assert "Path: 1 -> 2 -> 3 -> 4" in text
    assert roles == {"i": "1", "j": "4", "k": "2", "l": "3", "m": "rail"}


def long_names(folder, suffix, formulation):
    network = instances.generate_random(3).replace(
        nodes=["Frankfurt am Main " * 3 + x for x in "ABC"]
    )
    problem = Problem(network.with_mode("inland waterway " * 3, 0.5, 2), 2, mode_choice="link")
    ihs_mip.export(problem, path := folder / f"model{suffix}", formulation)
    return path, ihs_mip.solve(problem).objective


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_no_exported_name_has_more_than_100_letters(tmp_path, formulation):
    path, optimum = long_names(tmp_path, ".lp", formulation)
    assert max(len(word.rstrip(":")) for word in path.read_text().split()) <= 100
    assert highs_optimum(path) == pytest.approx(optimum)


@pytest.mark.skipif(not shutil.which("cbc"), reason="CBC is not installed")
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_cbc_keeps_the_names_and_finds_the_optimum(tmp_path, suffix):
    path, optimum = long_names(tmp_path, suffix, "tight")
    subprocess.run(["cbc", path, "solve", "solution", tmp_path / "answer"], check=True)
    first, *values = (tmp_path / "answer").read_text().splitlines()
    assert float(first.split()[-1]) == pytest.approx(optimum)
    assert any("Z(Frankfurt" in line for line in values)


@pytest.mark.parametrize(("method", "nodes"), [("tight", 4), ("exact", 30)])
def test_no_thread_ends_with_a_scheduler_of_highs(method, nodes, monkeypatch):
    """Such a thread can hang on Windows."""
    holding, run, reset = {}, highspy.Highs.run, highspy.Highs.resetGlobalScheduler

    def noting(function, state):
        return lambda *given: (
            holding.update({threading.current_thread(): state}),
            function(*given),
        )[1]

    monkeypatch.setattr(highspy.Highs, "run", noting(run, True))
    monkeypatch.setattr(highspy.Highs, "resetGlobalScheduler", noting(reset, False))
    assert ihs_mip.solve(Problem(instances.generate_tradeoff(nodes), 3), method).status == "optimal"
    holding.pop(threading.main_thread(), None)
    assert holding and not any(holding.values())
