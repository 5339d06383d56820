"""Gap studies: their figures, other people's heuristics, the journal, and where runs happen."""

import dataclasses
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from functools import partial

import pandas as pd
import pytest
import rivals
from processes import TESTS, Cluster, start, wait_for_lines

import compare
import ihs_mip
import instances
from compare.running import runs
from compare.studies.journal import Journal
from ihs_core import DataWarning, Design, InputError, Problem, ProofError, evaluate
from ihs_core.storage.fingerprints import pickled
from ihs_heuristic import hmsa

MANY_RUNS = ["compare", "rg10", "-p", "3,5", "--runs", "100"]
MANY_RUNS += ["--methods", "rivals:unhurried,rivals:random_hubs"]


@pytest.fixture
def executed(monkeypatch):
    """The tasks that are run in this process."""
    tasks = []
    monkeypatch.setattr(
        "compare.studies.runner.execute", lambda t: tasks.append(t) or runs.execute(t)
    )
    return tasks


def figures(table):
    return table.drop(columns=[name for name in table if "seconds" in name])


def test_a_row_holds_the_figures_of_its_runs(rg10):
    problem = Problem(rg10, 3)
    row = compare.study(problem, rivals.random_hubs, runs=40, seed=7).table.iloc[0]
    found = [evaluate(problem, Design(rivals.random_hubs(problem, s))) for s in range(7, 47)]
    objectives, optimum = pd.Series([item.objective for item in found]), 1745.927347
    assert (row["best"], row["mean"]) == pytest.approx((objectives.min(), objectives.mean()))
    assert row["cost"] == found[objectives.idxmin()].cost
    assert row["gap_percent"] == pytest.approx(100 * (objectives.min() / optimum - 1), abs=1e-6)
    assert row["mean_gap_percent"] == pytest.approx(100 * (objectives.mean() / optimum - 1))


def test_hits_count_the_runs_that_reach_the_optimum(rg10):
    best_hub = ihs_mip.solve(problem := Problem(rg10, 1)).design.hubs[0]
    hits = sum(rivals.random_hubs(problem, seed)[0] == best_hub for seed in range(40))
    assert 0 < hits < 40
    assert compare.study(problem, rivals.random_hubs, runs=40).table["hits"][0] == hits


def test_gap(rg10):
    best = ihs_mip.solve(Problem(rg10, 3))
    worse = dataclasses.replace(best, objective=1.25 * best.objective)
    assert compare.gap(worse, best) == pytest.approx(0.25)
    unproven = dataclasses.replace(best, status="feasible", bound=best.objective / 2)
    assert compare.gap(best, unproven) == pytest.approx(1)
    with pytest.raises(ProofError):
        compare.gap(best, worse)


def test_a_claimed_objective_is_not_believed(rg10):
    def boastful(problem, seed):
        return dataclasses.replace(hmsa(problem, seed), objective=1.0, status="optimal")

    table = compare.study(Problem(rg10, 3), [boastful, "hmsa"], runs=2).table
    assert table["mean"][0] == table["mean"][1]


def test_faults_are_reported_in_their_row(rg10, capfd):
    study = compare.study(Problem(rg10, 3), ["rivals:unreliable", "vns"], runs=6)
    statuses = ["feasible", "crashed", "invalid", "crashed", "no_solution", "feasible"]
    assert study.runs["status"].tolist() == statuses + ["feasible"] * 6
    assert study.table["failed"].tolist() == [4, 0]
    assert "ZeroDivisionError: by zero" in study.table["note"][0]
    assert "it has 1 hubs, but p is 3" in study.table["note"][0]
    out, err = capfd.readouterr()
    assert "chatter" in err and "chatter" not in out


def test_wilcoxon_on_six_wins(rg10):
    cases = compare.grid(rg10, p=[2, 3, 4, 5, 6, 7])
    test = compare.study(cases, ["exact", rivals.random_hubs], runs=3).tests.iloc[0]
    assert (test.wins, test.losses, test.ties, test.p_value) == (6, 0, 0, 2 / 2**6)


def test_each_reference_is_solved_once(rg10, executed):
    compare.study([Problem(rg10, 3)] * 2, ["exact", "hmsa", "vns"], runs=2)
    assert sorted(task.method.label for task in executed) == ["exact", *["hmsa"] * 2, *["vns"] * 2]


def test_a_journal_is_reused_only_where_nothing_changed(rg10, tmp_path, executed):
    def new_runs(instance=rg10, methods="hmsa", weight=0.5, **options):
        executed.clear()
        options = {"runs": 2, "journal": tmp_path / "j.jsonl"} | options
        compare.study(Problem(instance, 3, weight=weight), methods, **options)
        return len(executed)

    assert [new_runs(), new_runs(instances.load("rg10")), new_runs(runs=3)] == [3, 0, 1]
    assert new_runs(seed=2) == 1
    assert new_runs(weight=0.6) == new_runs(time_limit=9) == 3
    assert new_runs(rg10.replace(flow=2)) == new_runs(rg10.replace(modes=rg10.modes[:2])) == 3
    tuned = [partial(hmsa, cooling=cooling) for cooling in (0.5, 0.6, 0.5)]
    assert [new_runs(methods=method) for method in tuned] == [2, 2, 0]


def test_an_edited_heuristic_is_run_again(ihs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for hub in (0, 3):
        (tmp_path / "edited.py").write_text(f"def f(problem, seed):\n    return [{hub}] * 10\n")
        command = "compare rg10 -p 1 --runs 1 --methods edited:f --journal j --output t.csv"
        assert ihs(*command.split()).code == 0
        del sys.modules["edited"]  # as if the command had ended
        assert pd.read_csv(tmp_path / "t.csv")["hubs"][0] == hub + 1


def test_a_half_written_line_is_run_again(rg10, tmp_path, executed):
    study = partial(compare.study, Problem(rg10, 3), runs=3, journal=(path := tmp_path / "j"))
    whole = study().table
    path.write_bytes(path.read_bytes()[:-40])
    executed.clear()
    for _ in range(2):
        with pytest.warns(DataWarning, match="line 4"):
            pd.testing.assert_frame_equal(figures(study().table), figures(whole))
    assert len(executed) == 1


def test_a_stored_journal_of_format_1_is_read(tmp_path):
    path = shutil.copy(TESTS / "stored" / "journal-1.jsonl", tmp_path)
    kept = list(Journal(path).runs.values())
    assert [(run.method, run.seed) for run in kept] == [("exact", None), ("hmsa", 0)]
    assert kept[0].objective == pytest.approx(1745.927347)


def test_another_file_is_never_appended_to(rg10, tmp_path):
    instances.save(rg10, path := tmp_path / "rg10.json")
    before = path.read_bytes()
    with pytest.raises(InputError, match="nothing is added"):
        compare.study(Problem(rg10, 3), journal=path)
    assert path.read_bytes() == before


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory, rg10):
    path = tmp_path_factory.mktemp("unbroken") / "t.csv"
    methods = dict.fromkeys(["rivals:unhurried", "rivals:random_hubs"], rivals.random_hubs)
    compare.study(compare.grid(rg10, p=[3, 5]), methods, runs=100).save(path)
    return figures(pd.read_csv(path))


def test_two_processes_killed_twice_give_the_unbroken_table(ihs, tmp_path, unbroken):
    journal, table = tmp_path / "j.jsonl", tmp_path / "t.csv"
    command = [*MANY_RUNS, "--jobs", 2, "--journal", journal, "--output", table]
    for lines in (40, 200):
        with ExitStack() as stack:
            wait_for_lines(journal, lines, start(stack, "ihs_cli", *command))
        assert not table.exists()
    assert ihs(*command).code == 0
    pd.testing.assert_frame_equal(figures(pd.read_csv(table)), unbroken)
    assert sum(line.endswith("}") for line in journal.read_text().splitlines()) == 402


def test_a_cluster_that_loses_its_scheduler_and_a_worker_gives_the_unbroken_table(
    tmp_path, unbroken
):
    journal, table = tmp_path / "j.jsonl", tmp_path / "t.csv"
    command = ["ihs_cli", *MANY_RUNS, "--journal", journal, "--output", table, "--scheduler"]
    with ExitStack() as stack:
        (cluster := Cluster(stack, tmp_path)).worker()
        study = start(stack, *command, cluster.address, stderr=subprocess.PIPE, text=True)
        wait_for_lines(journal, 40, study)
        cluster.scheduler.kill()
        said = study.communicate(timeout=240)[1]
        assert (study.returncode, "Traceback" in said) == (2, False), said
        assert "was lost" in said and "the same command resumes" in said
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path)
        workers = [cluster.worker() for _ in range(2)]
        study = start(stack, *command, cluster.address)
        wait_for_lines(journal, 160, study)
        workers[0].kill()
        assert study.wait(240) == 0
    pd.testing.assert_frame_equal(figures(pd.read_csv(table)), unbroken)
    assert len(journal.read_text().splitlines()) == 402


def test_a_worker_with_other_code_is_refused(rg10, tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(TESTS.parent / "ihs_core", tmp_path / "other" / "ihs_core", ignore=skipped)
    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path)
        cluster.worker(env=os.environ | {"PYTHONPATH": str(tmp_path / "other")})
        with pytest.raises(InputError, match=r"has the version .* but this is .*same version"):
            compare.study(Problem(rg10, 3), scheduler=cluster.address, journal=tmp_path / "j")
    assert not (tmp_path / "j").exists()


def test_a_worker_ends_with_its_parent_where_the_parents_id_never_changes():
    """As on Windows."""
    worker = (
        "import os, time; from compare.running.workers import _follow; "
        "os.getppid = lambda: {0}; _follow({0}); print(flush=True); time.sleep(300)"
    )
    with ExitStack() as stack:
        parent = start(stack, "code", stdin=subprocess.PIPE)
        command = [sys.executable, "-c", worker.format(parent.pid)]
        child = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(child.kill)
        child.stdout.readline()
        assert child.poll() is None
        parent.kill()
        assert child.wait(120) == 1


def test_our_heuristics_give_one_table_on_any_number_of_processes(rg10):
    study = partial(
        compare.study, compare.grid(rg10, p=[3, 5], weight=0.1), ["hmsa", "vns"], runs=3
    )
    pd.testing.assert_frame_equal(figures(study().runs), figures(study(jobs=2).runs))


def test_a_gap_between_different_problems_is_refused(rg10):
    best = ihs_mip.solve(Problem(rg10, 3))
    for other in (Problem(rg10, 2), Problem(rg10, 5), Problem(rg10.replace(flow=2), 3)):
        with pytest.raises(InputError, match="one problem"):
            compare.gap(hmsa(other), best)
    assert compare.gap(hmsa(Problem(instances.load("rg10"), 3, mode_choice="link")), best) == 0


def test_skipping_a_case_earns_no_average(rg10):
    methods = {"picky": lambda case, seed: hmsa(case, seed) if case.p == 3 else None, "all": "hmsa"}
    summary = compare.study(compare.grid(rg10, p=[3, 5]), methods, runs=1).summary
    assert summary["mean_gap_percent"].isna().tolist() == [True, False]


def test_a_set_has_one_fingerprint_in_any_order():
    assert list({0, 8}) != list({8, 0})
    assert pickled([{0, 8}]) == pickled([{8, 0}]) != pickled([{0, 9}])
