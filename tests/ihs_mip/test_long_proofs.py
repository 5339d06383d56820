"""One proof on threads or a cluster, stopped and resumed."""

import json
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import highspy
import numpy as np
import pytest
from processes import TESTS, Cluster, start
from test_routes import any_design, link_case, only_hub_sets
from truth import assert_proves, hub_case, random_case, ruled_case

import compare
import ihs_mip
import instances
from ihs_core import InputError, Instance, Mode, Problem
from ihs_core.support import cores
from ihs_mip.exact.hub_sets.tables import suits
from ihs_mip.exact.search import Search
from ihs_mip.exact.sharing import checkpoint, executors
from ihs_mip.exact.sharing.settings import SCHEDULE, TASKS

HARD = {"p": 5, "discount": 0.8, "alpha": 0.9}


def hard(mode_choice, nodes=30):
    """A proof of a second or two."""
    return Problem(instances.generate_tradeoff(nodes, 1), **HARD, mode_choice=mode_choice)


@pytest.fixture(scope="module")
def optimum():
    return {choice: ihs_mip.solve(hard(choice)).objective for choice in ("pair", "link")}


def after_each_task(patch, action):
    collect = Search._collect

    def collected(search):
        before = search.scheduler.effort
        collect(search)
        if search.scheduler.effort > before:
            action(search)

    patch.setattr(Search, "_collect", collected)


def stop_and_resume(case, file, patch, **options):
    """Each run does about one task, with another number of threads. Returns how many it took."""
    after_each_task(patch, lambda search: search.clock.end())
    bound = 0
    for runs in range(1, 1000):
        threads = (1, 2, 7)[runs % 3]
        result = ihs_mip.solve(case.problem(), checkpoint=file, threads=threads, **options)
        if result.status in ("optimal", "infeasible"):
            break
        assert bound <= result.bound <= (case.optimum or np.inf) * (1 + 1e-9)
        bound = result.bound
    assert_proves(case, result)
    return runs


def test_regions_stopped_after_every_task_end_at_the_optimum(tmp_path, monkeypatch):
    monkeypatch.setattr(TASKS, "alone_effort", 0)
    runs = []
    for seed in range(45):
        case = (random_case, hub_case, ruled_case)[seed % 3](seed, [6])
        with monkeypatch.context() as patch:
            runs.append(stop_and_resume(case, tmp_path / str(seed), patch))
    assert sum(count > 1 for count in runs) >= 5


def test_boxes_stopped_after_every_task_end_at_the_optimum(tmp_path, monkeypatch):
    only_hub_sets(monkeypatch)
    runs = []
    for seed in range(25):
        case = link_case(seed, [6])
        if (design := any_design(case)) and suits(case.problem().crisp):
            with monkeypatch.context() as patch:
                runs.append(stop_and_resume(case, tmp_path / str(seed), patch, start=design))
    assert sum(count > 1 for count in runs) >= 5


@pytest.mark.parametrize("choice", ["pair", "link"])
def test_what_is_saved_while_tasks_are_out_is_complete(tmp_path, monkeypatch, optimum, choice):
    """As if the process were killed."""
    file, copies = tmp_path / "proof", []

    def copy(search):
        if search.running and search.scheduler.effort > 0.3 * (len(copies) + 1):
            search.checkpoint.save(search.scheduler.state())
            copies.append(shutil.copy(file, tmp_path / str(len(copies))))

    with monkeypatch.context() as patch:
        after_each_task(patch, copy)
        ihs_mip.solve(hard(choice), checkpoint=file, threads=3)
    for path in (copies[0], copies[-1]):
        result = ihs_mip.solve(hard(choice), checkpoint=path)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum[choice]))


def test_a_finished_proof_needs_no_time(tmp_path, rg10):
    solve = partial(ihs_mip.solve, Problem(rg10, 3), checkpoint=tmp_path / "proof")
    assert solve().design == (again := solve(time_limit=0)).design
    assert (again.status, again.notes) == ("optimal", ())


def test_a_checkpoint_of_the_first_format_is_resumed(tmp_path):
    path = shutil.copy(TESTS / "stored" / "checkpoint-1.ihs", tmp_path)
    problem = Problem(instances.load("rg10"), 4, weight=0.01, discount=0.8, mode_choice="link")
    assert ihs_mip.solve(problem, checkpoint=path, time_limit=0).status == "feasible"
    result, fresh = ihs_mip.solve(problem, checkpoint=path), ihs_mip.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(fresh.objective))


def test_a_foreign_or_damaged_checkpoint_is_refused_and_left_alone(tmp_path, rg10):
    file, problem, rng = tmp_path / "proof", Problem(rg10, 3), np.random.default_rng(0)
    ihs_mip.solve(problem, checkpoint=file)
    good = file.read_bytes()

    def refused(data, reason, problem=problem):
        file.write_bytes(data)
        with pytest.raises(InputError, match=f"the checkpoint .*proof: .*{reason}"):
            ihs_mip.solve(problem, checkpoint=file)
        assert file.read_bytes() == data

    refused(good, "another network", problem.replace(weight=0.4))
    refused(good, "another network", Problem(rg10.replace(flow=2), 3))
    refused(good.replace(b"checkpoint/1", b"checkpoint/2"), "only the format")
    refused(b'{"format": "ihs-result/1"}', "not a checkpoint")
    refused(b"", "empty")
    for at in [*range(130), *rng.integers(len(good), size=30)]:
        refused(good[:at] + bytes([good[at] ^ 4]) + good[at + 1 :], "")
        refused(good[: at + 1][: len(good) - 1], "")


def test_a_failed_save_does_not_end_the_proof(tmp_path, rg10, monkeypatch):
    def full_disk(*_):
        raise InputError("no space left")

    monkeypatch.setattr(checkpoint, "write_whole", full_disk)
    monkeypatch.setattr(checkpoint, "SAVE_SECONDS", 0)
    result = ihs_mip.solve(Problem(rg10, 3), checkpoint=tmp_path / "proof")
    assert result.status == "optimal"
    assert result.notes == ("The checkpoint was not saved: no space left.",)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_proof(tmp_path, ihs, optimum, number):
    instances.save(instances.generate_tradeoff(60), network := tmp_path / "sixty.json")
    command = ["solve", network, "-p", 6, "--discount", 0.8, "--mode-choice", "link", "--json"]
    command += ["--checkpoint", tmp_path / "proof"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        usual = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        process = start(stack, "ihs_cli", *command, **pipes, preexec_fn=usual)
        next(line for line in process.stderr if "bound" in line)
        process.send_signal(number)
        stopped = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, stopped["status"]) == (130, "feasible")
    resumed = json.loads(ihs(*command, "--time-limit", 0).out)
    assert resumed["bound"] == stopped["bound"] > 0
    assert resumed["allocation"] == stopped["allocation"]


@pytest.mark.parametrize("choice", ["pair", "link"])
def test_one_thread_takes_the_same_course_every_time(choice):
    first, second = (ihs_mip.solve(hard(choice), threads=1) for _ in range(2))
    assert first.design == second.design
    assert [x._replace(seconds=0) for x in first.trace] == [
        x._replace(seconds=0) for x in second.trace
    ]


def test_costs_that_follow_no_map_are_proven_by_sets_of_hubs(monkeypatch):
    cost, flow = np.random.default_rng(0).uniform(1, 100, (2, 40, 40))
    problem = Problem(Instance(range(40), [Mode("road", cost, 1)], flow=flow), 2, weight=1)
    monkeypatch.setattr(SCHEDULE, "cost_rounds", 0)
    monkeypatch.setattr(SCHEDULE, "first_effort", 0.01)
    monkeypatch.setattr(SCHEDULE, "wide_gap", 0.001)
    problem, began = problem.replace(discount=0.75), []
    after_each_task(monkeypatch, lambda search: began.append(bool(search.scheduler.passes)))
    result = ihs_mip.solve(problem, threads=1)
    assert began[-1] and result.status == "optimal"
    monkeypatch.setattr(SCHEDULE, "few_sets", 0)
    assert result.objective == pytest.approx(ihs_mip.solve(problem).objective)


def test_solves_in_the_users_threads_and_beside_the_users_model(rg10):
    def own_model(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.maximize(highs.addVariable(0, 3.5))
        return highs.getObjectiveValue()

    assert own_model(3) == 3.5
    assert ihs_mip.solve(Problem(rg10, 3), threads=1).objective == pytest.approx(1745.93, abs=0.01)
    assert own_model(5) == 3.5
    highspy.Highs.resetGlobalScheduler(True)
    with ThreadPoolExecutor(4) as pool:
        cases = [random_case(seed) for seed in range(1, 25)]
        results = pool.map(ihs_mip.solve, [case.problem() for case in cases])
        for case, result in zip(cases, results, strict=True):
            assert_proves(case, result)


def test_the_processes_of_a_study_share_the_threads(rg10):
    with cores.limited(7):
        methods = {"count": lambda problem, seed: {}[cores.thread_count()]}
        study = compare.study(Problem(rg10, 3), methods, runs=1, jobs=2)
    assert "KeyError: 3" in study.runs["error"].tolist()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--threads", 0], "threads must be"),
        (["--method", "vns", "--checkpoint", "proof"], "for the method exact"),
        (["--method", "tight", "--scheduler", "tcp://127.0.0.1:1"], "for the method exact"),
        (["--checkpoint", "a.json", "--output", "a.json"], "both the checkpoint and an output"),
        (["--checkpoint", "nowhere/proof"], "cannot write"),
    ],
)
def test_bad_options(ihs, tmp_path, monkeypatch, arguments, reason):
    monkeypatch.chdir(tmp_path)
    answer = ihs("solve", "rg10", "-p", 3, *arguments)
    assert (answer.code, reason in answer.err, [*tmp_path.iterdir()]) == (2, True, []), answer.err


def assert_fronts_are_those_of_this_computer(ihs, address):
    def points(*options):
        done = ihs("frontier", "rg10", "-p", 2, "--pareto", "--json", *options)
        front = json.loads(done.out)
        assert front["complete"]
        return np.array([(point["cost"], point["time"]) for point in front["points"]])

    def study(**options):
        problem = Problem(instances.load("rg10"), 2)
        table = compare.study(problem, "vns", runs=2, fronts=True, **options).table
        return table[["proven", "failed", "front_points", "found", "hypervolume_percent"]]

    assert points("--scheduler", address) == pytest.approx(points())
    assert study(scheduler=address).equals(here := study())
    assert here["proven"].all() and here["found"][0] > 1


def test_a_cluster_finds_fronts_and_loses_a_worker_and_then_its_scheduler(
    ihs, tmp_path, monkeypatch, optimum
):
    monkeypatch.setattr(executors.ClusterExecutor, "effort", 0.05)
    monkeypatch.setattr(TASKS, "count_seconds", 0.2)

    def solve(choice, victim, **options):
        def strike(search):
            if search.scheduler.effort > 0.9 and search.running:
                victim.kill()

        with monkeypatch.context() as patch:
            after_each_task(patch, strike)
            result = ihs_mip.solve(hard(choice), scheduler=cluster.address, **options)
        assert victim.wait(10) == -signal.SIGKILL
        return result

    with ExitStack() as stack:
        cluster = Cluster(stack, tmp_path)
        workers = [cluster.worker() for _ in range(2)]
        assert_fronts_are_those_of_this_computer(ihs, cluster.address)
        result = solve("link", workers[0])
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum["link"]))
        result = solve("pair", cluster.scheduler, checkpoint=tmp_path / "proof")
    assert result.status == "feasible" and "scheduler was lost" in result.notes[0]
    assert 0 < result.bound < optimum["pair"] <= result.objective * (1 + 1e-9)
    result = ihs_mip.solve(hard("pair"), checkpoint=tmp_path / "proof")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum["pair"]))


def test_a_result_that_never_arrives_does_not_keep_python_from_exiting():
    """Dask calls back in a pool of threads, and its `result` hangs once the client is closed."""
    script = """
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from ihs_core.support.cluster import _followed

class Remote:
    result = Event().wait
    def add_done_callback(self, call):
        ThreadPoolExecutor(1).submit(call, self)

assert not _followed(Remote()).done()
"""
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0
