"""Tuning: what it finds, what it never sees, and what it refuses."""

import json
import shlex
import sys

import pandas as pd
import pytest

import compare
import ihs_mip
from ihs_core import InputError, Problem

ONE_HUB = (
    "import json, sys; json.dump({'allocation': [int(sys.argv[1])] * 10}, open(sys.argv[2], 'w'))"
)
PROGRAM = "mine=" + shlex.join([sys.executable, "-S", "-c", ONE_HUB, "{hub}", "{output}"])


def test_the_search_sees_neither_the_cases_nor_the_seeds_that_judge_it(rg10):
    cases, calls = compare.grid(rg10, p=1, weight=[0.2, 0.4], alpha=[0.8, 0.9]), []
    best = int(ihs_mip.solve(cases[0]).design.hubs[0])

    def one_hub(problem, seed, hub=(best + 1) % 10):
        calls.append((problem.weight, problem.alpha, hub))
        if seed > 100:  # a restart, which would only use up the budget
            return None
        return [hub] * 10

    done = compare.tune(cases, one_hub, {"hub": [0, best, 1]}, trials=8, runs=1, budget=0.2)
    unseen = {(case.problem.weight, case.problem.alpha) for case in done.unseen.cases}
    assert done.settings == {"hub": best} and unseen == {(0.2, 0.9), (0.4, 0.8)}
    assert {hub for *case, hub in calls if tuple(case) in unseen} == {best, (best + 1) % 10}
    assert not set(done.seen.runs["seed"]) & set(done.unseen.runs["seed"])
    figures = done.to_dict()["unseen"]
    assert figures["defaults"] > figures["tuned"] == 0


def test_compare_accepts_the_printed_settings_of_a_program(ihs, rg10, tmp_path):
    best = int(ihs_mip.solve(Problem(rg10, 1)).design.hubs[0])
    common = ["rg10", "-p", 1, "--weight", "0.4,0.5", "--program", PROGRAM, "--runs", 1]
    search = ["--set", f"hub={(best + 1) % 10}", "--vary", f"hub={best}", "--trials", 1]
    done = ihs("tune", *common, *search, "--budget", 2, "--json")
    options = shlex.split(json.loads(done.out)["options"])
    assert options == ["--set", f"mine.hub={best}"]
    assert ihs("compare", *common, *options, "--output", tmp_path / "t.csv").code == 0
    assert pd.read_csv(tmp_path / "t.csv").query("method == 'mine'")["hits"].tolist() == [1, 1]


@pytest.mark.parametrize("method", ["hmsa", "hga", "vns"])
def test_a_journal_resumes_the_search_of_the_usual_settings(ihs, method, tmp_path):
    command = ["tune", "rg10", "-p", "3,4", "--weight", 0.1, "--method", method, "--trials", 2]
    command += ["--budget", 0.01, "--runs", 1, "--journal", journal := tmp_path / "journal"]
    first, written = ihs(*command), journal.read_text()
    assert first.code == 0 and "unseen" in first.out
    assert (ihs(*command).out, journal.read_text()) == (first.out, written)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary coling", "unknown hmsa setting 'coling'; did you mean 'cooling'?"),
        ("--vary cooling=0.9..2", "cooling must be a finite number from 0 to 1, not 2"),
        ("--vary cooling=0.9..0.5", "must rise"),
        ("--vary cooling=a..b", "needs a range of two numbers"),
        ("--vary starts=1.5..3", "starts must be a whole number"),
        ("--method hmsa-auto", "no settings to tune"),
        ("--method exact --vary x=1", "no settings to tune"),
        ("--method rivals:random_hubs --vary x=1..2", "do not fit"),
        ("--unseen rg10", "both seen and unseen"),
        ("--budget 0", "more than 0"),
        ("-p 3", "at least two cases"),
    ],
)
def test_bad_input_is_refused_before_any_run(ihs, options, message):
    done = ihs("tune", "rg10", "-p", "3,4", *options.split())
    assert (done.code, message in done.err) == (2, True), done.err


def test_without_optuna_the_extra_is_named(rg10, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    with pytest.raises(InputError, match=r"\[tune\]"):
        compare.tune(compare.grid(rg10, p=[2, 3]), "hga")
