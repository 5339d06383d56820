"""Equal effort: restarts within a budget, for every kind of method."""

import os
import shlex
import signal
import subprocess
import sys
import time
from functools import partial

import psutil
import pytest
import rivals

import compare
import ihs_mip
from compare.running import budgets, runs
from ihs_core import DataWarning, InputError, Problem
from ihs_heuristic import hga

ANSWER = "{\"allocation\": [%d,%d,%d,%d,%d,%d,%d,%d,%d,%d]}"  # fmt: skip
posix = pytest.mark.skipif(sys.platform == "win32", reason="it uses sh")


@pytest.fixture
def clock(monkeypatch):
    """A time that passes only when a method says so."""
    now = [0.0]
    for module in (budgets, runs):
        monkeypatch.setattr(module, "working_time", lambda: now[0])
    return now


@pytest.fixture
def one_hub(rg10):
    """The problem, and its ten designs from the best to the worst."""
    problem = Problem(rg10, 1)
    objectives = [ihs_mip.solve(problem.replace(open=[k])).objective for k in rg10.nodes]
    return problem, [[k] * 10 for k in sorted(range(10), key=objectives.__getitem__)]


def only_run(problem, method, **options):
    return compare.study(problem, {"mine": method}, runs=1, **options).cases[0].runs["mine"][0]


def test_the_best_of_the_starts_that_fit_counts(one_hub, clock):
    (problem, designs), seeds, limits = one_hub, [], []

    def method(problem, seed, time_limit):
        seeds.append(seed), limits.append(time_limit)
        clock[0] += 3
        return designs[[5, 2, 7, 0][len(seeds) - 1]]

    run = only_run(problem, method, budget=10, seed=4)
    assert (run.starts, run.seconds, run.hub_of) == (3, 9, designs[2])
    assert (limits, [at for at, _ in run.trace]) == ([10, 7, 4], [3, 6])
    assert seeds[0] == 4 and len({*seeds, *range(100)}) == 102


def test_a_run_ends_at_the_optimum_and_records_when(one_hub, clock):
    problem, designs = one_hub
    answers = iter(designs[3::-1])

    def method(problem, seed):
        clock[0] += 2
        return next(answers)

    done = compare.study(problem, method, runs=1, budget=100)
    assert done.table[["starts", "seconds", "seconds_to_optimum"]].iloc[0].tolist() == [4, 8, 8]
    assert done.runs["seconds_to_optimum"].tolist() == [8]


@pytest.mark.parametrize(("reported", "seconds"), [([4, 3, 0, 1], 3), ([4, 3, 2, 1, 5, 0], 6)])
def test_a_function_that_reports_designs_is_stopped(one_hub, clock, reported, seconds):
    problem, designs = one_hub

    def endless(problem, seed, progress):
        for rank in reported:
            clock[0] += 1
            progress(designs[rank])
        pytest.fail("it was not stopped")

    run = only_run(problem, endless, budget=5)
    assert (run.seconds, run.hub_of) == (seconds, designs[min(reported[:5])])


def test_a_late_answer_does_not_count(one_hub, clock):
    problem, designs = one_hub

    def slow(problem, seed):
        clock[0] += 1.2
        return designs[0]

    assert only_run(problem, slow, budget=1).status == "overrun"


def test_a_crash_in_a_later_start_is_not_hidden(one_hub):
    problem, designs = one_hub
    run = only_run(problem, lambda problem, seed: designs[1 if seed == 0 else 99], budget=60)
    assert (run.status, run.starts, run.trace) == ("crashed", 2, [])


@pytest.mark.parametrize("method", ["hmsa", "hmsa-auto", "vns", partial(hga, generations=10**9)])
def test_our_heuristics_stop_at_the_optimum(one_hub, method):
    run = only_run(one_hub[0], method, budget=600)
    assert run.hub_of == one_hub[1][0] and run.seconds < 60


def test_a_method_that_cannot_reach_the_optimum_uses_its_whole_budget(rg10):
    run = only_run(Problem(rg10, 3, weight=0.1), ("hmsa", {"patience": 1}), budget=0.5)
    assert run.seconds >= 0.5 and run.starts > 1


def test_a_journal_tells_budgets_apart(one_hub, tmp_path):
    journal, lengths = tmp_path / "journal", []
    for budget in (None, 1, 1, 2):
        only_run(one_hub[0], "hmsa", budget=budget, journal=journal)
        lengths.append(len(journal.read_text().splitlines()))
    assert lengths == [2, 3, 3, 4]


def test_only_unequal_times_are_pointed_out(one_hub, clock):
    def taking(seconds, problem, seed):
        clock[0] += seconds
        return rivals.random_hubs(problem, seed)

    def warns(slow, **options):
        methods = {"a": partial(taking, 1), "b": partial(taking, slow)}
        return "--budget" in str(compare.study(one_hub[0], methods, runs=2, **options))

    assert [warns(2), warns(5), warns(5, budget=5)] == [False, True, False]


def shell(script):
    return compare.Program(shlex.join(["sh", "-c", script, "{output}", "{seed}", "{problem}"]))


@posix
def test_a_program_is_started_again_with_new_seeds(one_hub):
    script = f"k=$((($1 + {one_hub[1][1][0]}) % 10)); printf '{ANSWER}'{' $k' * 10} > $0"
    run = only_run(one_hub[0], shell(script), budget=600)
    assert run.starts > 1 and run.hub_of == one_hub[1][0]


@posix
@pytest.mark.parametrize("writes", [True, False])
def test_a_program_is_stopped_at_its_budget_and_its_answer_so_far_counts(one_hub, writes):
    script = f"echo '{ANSWER % tuple(one_hub[1][1])}' > $0; " * writes + "sleep 100"
    run = only_run(one_hub[0], shell(script), budget=1)
    assert run.status == ("feasible" if writes else "overrun") and run.seconds < 50


@pytest.mark.parametrize("budget", [0, -1, "nan", "inf"])
def test_a_budget_must_be_a_positive_number(ihs, budget):
    done = ihs("compare", "rg10", "-p", 2, "--budget", budget)
    assert (done.code, "the budget must be" in done.err) == (2, True)


@posix
def test_placeholders_are_checked_but_code_is_left_alone(rg10):
    for command in ("sh {problme} {output}", "sh -c 'x {problem} {timelimit}'", "sh {Seed}"):
        with pytest.raises(InputError, match=r"unknown placeholder.*did you mean"):
            compare.Program(command)
    with pytest.raises(InputError, match=r"\{instance\} is none of"):
        only_run(Problem(rg10, 1), compare.Program("sh {instance} {output}"))
    with pytest.raises(InputError, match="'steps' is no setting"):
        only_run(Problem(rg10, 1), (shell("true"), {"steps": 1}))
    with pytest.warns(DataWarning, match="passed on as it is"):
        only_run(Problem(rg10, 1), compare.Program("true {problem} {output} {literal}"))
    script = f"seed={{hub}}; printf '{ANSWER}'{' ${seed}' * 10} > $0".replace("seed", "k")
    assert only_run(Problem(rg10, 1), (shell(script), {"hub": 6})).hub_of == [6] * 10


@posix
def test_ctrl_c_under_jobs_leaves_no_background_process(tmp_path):
    pids = tmp_path / "pids"
    script = f"(sleep 200 & echo $! >> {pids}); sleep 200"
    command = ["-m", "ihs_cli", "compare", "rg10", "-p", "2", "--jobs", "2", "--runs", "2"]
    command += ["--time-limit", "200", "--methods", "", "--program", f"mine=sh -c '{script}'"]
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen([sys.executable, *command], process_group=0, preexec_fn=restore) as study:
        while not pids.exists() or len(pids.read_text().split()) < 2:
            assert study.poll() is None
            time.sleep(0.05)
        sleepers = [psutil.Process(int(pid)) for pid in pids.read_text().split()]
        os.killpg(study.pid, signal.SIGINT)
    assert study.returncode == 130
    assert not [x for x in sleepers if x.is_running() and x.status() != psutil.STATUS_ZOMBIE]
