"""Heuristics in other languages: the file that they read, and how they are run."""

import json
import shlex
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from truth import hub_case

import compare
import ihs_mip
import instances
from compare.running import programs
from compare.running.answers import Answers
from ihs_core import (
    Design,
    Distribution,
    FuzzyRandom,
    InputError,
    Instance,
    Mode,
    Problem,
    evaluate,
)

ROOT = Path(__file__).parents[2]


def figures_by_the_manual(file, design):
    """The formulas of docs/programs.md, with nothing but the file."""
    d1, d2, hub = file["cost_discount"], file["time_discount"], design.hub_of
    cost, slowest, draws = sum(file["opening_cost"][k] for k in set(hub)), 0, []
    for i, j in np.argwhere(file["served"]):
        k, l = hub[i], hub[j]
        m = 0 if k == l else design.modes[i, j]
        legs = {
            key: np.array([file[key][0][i][k], file[key][m][k][l], file[key][0][l][j]])
            for key in ("cost", "time", "variance", "noise")
            if key in file
        }
        assert file["allowed"][i][k] and file["allowed"][j][l]
        cost += file["flow"][i][j] * (legs["cost"] @ [file["collection"], d1, file["distribution"]])
        certain = legs["time"] @ [1, d2, 1]
        if "noise" in file:
            draws.append(certain + [1, d2, 1] @ legs["noise"])
        if file["sampled"][m]:
            slowest = max(slowest, sorted(draws[-1])[file["rank"] - 1])
        else:
            slowest = max(
                slowest, certain + file["quantile"] * (legs["variance"] @ [1, d2**2, 1]) ** 0.5
            )
    if file["service"] == "joint" and draws:
        slowest = max(slowest, sorted(np.max(draws, axis=0))[file["rank"] - 1])
    return cost, slowest


def exported(problem, folder):
    ihs_mip.export(problem, folder / "problem.json")
    return json.loads((folder / "problem.json").read_text("ascii"), parse_constant=pytest.fail)


@pytest.mark.parametrize("seed", range(40))
def test_the_file_is_enough_to_compute_an_objective(seed, tmp_path):
    case = hub_case(seed)
    file, design = exported(case.problem(), tmp_path), ihs_mip.solve(case.problem()).design
    assert (file["format"], file["p"], len(file["nodes"])) == (
        "ihs-crisp/1",
        case.options["p"],
        case.n,
    )
    if design is not None:
        assert figures_by_the_manual(file, design) == pytest.approx(case.figures(design))


@pytest.mark.parametrize("options", [{}, {"service": "joint"}, {"alpha": 1}])
def test_the_file_holds_the_sample_where_times_have_no_formula(options, tmp_path):
    time = FuzzyRandom(Distribution("uniform", low=1, high=np.arange(2, 27).reshape(5, 5)), 1, 2)
    network = Instance("ABCDİ", [Mode("road", 5, time)]).with_mode("rail", 0.8, 1.2)
    problem = Problem(network, 2, samples=200, discount=0.7, **options)
    found = evaluate(problem, Design([0, 0, 0, 4, 4]))
    figures = figures_by_the_manual(exported(problem, tmp_path), found.design)
    assert figures == pytest.approx((found.cost, found.time), rel=1e-6)


def test_a_sample_too_large_is_refused_before_any_run(tmp_path):
    problem = Problem(instances.generate_random(100), 2, service="joint")
    with pytest.raises(InputError, match=r"no closed form.*at most 666 samples"):
        exported(problem, tmp_path)
    with pytest.raises(InputError, match="no closed form"):
        compare.study(problem, compare.Program(command("names")))


def test_a_stored_crisp_file_of_format_1_is_still_what_is_written(tmp_path):
    stored = json.loads((ROOT / "tests/stored/crisp-1.json").read_text())
    file = exported(
        Problem(instances.load(ROOT / "tests/stored/instance-1.json"), 2, samples=3), tmp_path
    )
    for key, value in stored.items():
        if isinstance(value, list) and not all(isinstance(x, str) for x in value):
            np.testing.assert_allclose(np.array(file[key], float), np.array(value, float), 1e-6)
        else:
            assert file[key] == (pytest.approx(value) if isinstance(value, float) else value)


def command(how, *notes, script=ROOT / "tests" / "rival_program.py"):
    return shlex.join(
        map(str, [sys.executable, script, how, "{problem}", "{seed}", "{output}", *notes])
    )


def one_run(problem, how, *notes, **options):
    methods = {"mine": compare.Program(command(how, *notes))}
    return compare.study(problem, methods, runs=1, seed=1, **options)


@pytest.mark.parametrize("how", ["positions", "names", "air", "air_positions"])
def test_every_figure_is_recomputed_from_the_answer(rg10, how, capfd):
    problem = Problem(rg10, 2)
    design = Design([0] + [1] * 9, np.full((10, 10), 2) if "air" in how else None)
    (run,) = one_run(problem, how).cases[0].runs["mine"]
    assert (run.status, run.objective) == ("feasible", evaluate(problem, design).objective)
    assert [value for _, value in run.trace] == [run.objective]  # not what its own trace says
    assert "chatter" not in capfd.readouterr().out


@pytest.mark.parametrize(
    ("how", "status", "reason"),
    [
        ("crash", "crashed", "ended with status 3"),
        ("silent", "invalid", "wrote no file"),
        ("garbage", "invalid", "not valid JSON"),
        ("misspelt", "invalid", "'allocation' is missing"),
        ("invalid", "invalid", "it has 1 hubs, but p is 2"),
        ("from_one", "invalid", "must count them from 0"),
        ("short", "invalid", "1 hubs for 10 nodes"),
        ("nested", "invalid", "list of positions"),
    ],
)
def test_a_fault_is_a_failed_run_with_the_end_of_standard_error(rg10, how, status, reason):
    study = one_run(Problem(rg10, 2), how)
    run = study.runs.iloc[0]
    assert (run["status"], study.table["failed"][0]) == (status, 1)
    assert reason in run["error"] and run["error"].endswith("my last words")
    assert run["traceback"].endswith("my last words") and len(run["traceback"]) <= 4000


def test_a_program_may_find_nothing(rg10):
    assert one_run(Problem(rg10, 2), "nothing").runs["status"].tolist() == ["no_solution"]


def test_a_run_ends_when_the_optimum_is_written_and_not_when_the_program_does(rg10):
    problem = Problem(rg10, 2)
    best = ihs_mip.solve(problem)
    code = "import sys, time; open(sys.argv[1], 'w').write(sys.argv[2]); time.sleep(300)"
    answer = json.dumps({"allocation": best.allocation})
    program = compare.Program(shlex.join([sys.executable, "-c", code, "{output}", answer]))
    study = compare.study(problem, {"mine": program}, runs=1, budget=200)
    (run,) = study.cases[0].runs["mine"]
    assert run.trace == [(run.seconds, pytest.approx(best.objective))] and run.starts == 1
    assert study.table["seconds_to_optimum"][0] == run.seconds < 100


def test_the_course_is_that_of_the_checked_answers(rg10, tmp_path, monkeypatch):
    problem = Problem(rg10, 1)
    ranked = sorted((evaluate(problem, Design([k] * 10)).objective, k) for k in range(10))
    good, fair, poor = (json.dumps({"allocation": [ranked[at][1]] * 10}) for at in (1, 4, 9))
    broken = json.dumps({"allocation": list(range(10))})
    texts = [poor[:9], poor, broken, '{"allocation": {"İ', good, fair, '{"allocation": null}', "{"]
    code = """if True:
        import os, sys, time
        for step, text in enumerate(sys.argv[3:]):
            open(sys.argv[1], 'wb').write(text.encode().removesuffix(b'\\xb0'))
            while not os.path.exists(f'{sys.argv[2]}/' + str(step)):
                time.sleep(0.001)"""
    take = Answers.take

    def take_and_let_it_go_on(self, seconds, content):
        for step, text in enumerate(texts):
            if content == text.encode().removesuffix(b"\xb0"):  # half of the letter İ
                (tmp_path / str(step)).touch()
        return take(self, seconds, content)

    monkeypatch.setattr(Answers, "take", take_and_let_it_go_on)
    words = [sys.executable, "-c", code, "{output}", str(tmp_path), *texts]
    study = compare.study(problem, {"mine": compare.Program(shlex.join(words))}, runs=1)
    (run,) = study.cases[0].runs["mine"]
    (first, _), (second, _) = run.trace
    assert [value for _, value in run.trace] == [ranked[9][0], ranked[1][0]]
    assert 0 < first < second < run.seconds and run.hub_of == [ranked[1][1]] * 10
    assert run.notes == [programs.EARLIER_ANSWER] and "best earlier one" in str(study)


def test_a_program_that_must_be_stopped_keeps_its_answer(rg10, monkeypatch):
    monkeypatch.setattr(programs, "GRACE_SECONDS", 2)
    (run,) = one_run(Problem(rg10, 2), "stay", time_limit=0.5).cases[0].runs["mine"]
    assert (run.status, run.notes) == ("feasible", [programs.STOPPED])


def living(pids):
    found = []
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            found += [pid] * (psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    return found


def noted(path):
    return [*map(int, path.read_text().split())] if path.exists() else []


def soon(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(("how", "status"), [("hang", "overrun"), ("litter", "feasible")])
def test_no_process_is_left_behind(rg10, how, status, tmp_path, monkeypatch):
    monkeypatch.setattr(programs, "GRACE_SECONDS", 2 if how == "hang" else 100)
    study = one_run(Problem(rg10, 2), how, tmp_path / "pids", time_limit=0.5)
    assert study.runs["status"].tolist() == [status]
    assert len(noted(tmp_path / "pids")) == 3
    soon(lambda: not living(noted(tmp_path / "pids")))


def test_a_killed_study_leaves_neither_workers_nor_programs(tmp_path):
    options = ["--jobs", "2", "--runs", "2", "--methods", "", "--time-limit", "200"]
    options += ["--program", f"mine={command('hang', tmp_path / 'pids')}"]
    study = subprocess.Popen(
        [sys.executable, "-m", "ihs_cli", "compare", "rg10", "-p", "2", *options]
    )
    try:
        soon(lambda: len(noted(tmp_path / "pids")) == 6)
        family = [process.pid for process in psutil.Process(study.pid).children(recursive=True)]
    finally:
        study.kill()
    soon(lambda: not living(family))  # the study is a zombie here, as nobody has waited for it
    study.wait()


def test_a_journal_repeats_a_program_only_once_it_is_edited(rg10, tmp_path):
    script = Path(shutil.copy(ROOT / "tests" / "rival_program.py", tmp_path / "my program.py"))

    def runs_so_far():
        program = compare.Program(command("names", tmp_path / "calls", script=script))
        compare.study(Problem(rg10, 2), {"mine": program}, runs=2, journal=tmp_path / "journal")
        return len(noted(tmp_path / "calls"))

    assert [runs_so_far(), runs_so_far()] == [2, 2]
    script.write_text(script.read_text() + "# edited\n")
    assert runs_so_far() == 4


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("a=no-such-program", "is not found"),
        ("a='python", "cannot be split"),
        ("python", "NAME=VALUE"),
    ],
)
def test_a_faulty_command_is_refused_at_once(ihs, given, message):
    done = ihs("compare", "rg10", "-p", 2, "--program", given)
    assert (done.code, message in done.err) == (2, True)


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_c_and_python_stand_beside_our_heuristics_in_one_command(ihs, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    subprocess.run(["cc", "-Wall", "-o", "swap", "examples/swap_hubs.c", "-lm"], check=True)
    done = ihs(
        *("compare", "rg10", "-p", "1,3", "--runs", 2, "--jobs", 2, "--layout", "paper"),
        *("--methods", "hmsa,vns,Python=examples.my_heuristic:swap_hubs"),
        *("--program", "C=./swap {problem} {seed} {time_limit} {output}"),
        *("--output", "t.tex", "--output", "t.csv", "--journal", "runs.jsonl"),
        *("--plot-profile", "profile.pdf", "--plot-time-to-target", "target.pdf"),
    )
    assert done.code == 0, done.err
    table = pd.read_csv("t.csv")
    assert table["method"].tolist() == ["hmsa", "vns", "Python", "C"] * 2
    assert table["failed"].sum() == 0 and table["gap_percent"][3] == 0
    assert all(
        Path(name).read_bytes().startswith(b"%PDF") for name in ("profile.pdf", "target.pdf")
    )
    assert r"\multicolumn{3}{c}{C}" in Path("t.tex").read_text()
    runs = [json.loads(line) for line in Path("runs.jsonl").read_text().splitlines()]
    assert {"C", "Python"} <= {run["method"] for run in runs if run["trace"]}
    assert any(len(run["trace"]) > 2 for run in runs if run["method"] == "Python")
