"""Benchmarks by name: where their files come from, and which published optimum is shown."""

import hashlib
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pooch
import pytest

import compare
import ihs_mip
import instances
from ihs_core import DataWarning, InputError, Problem, evaluate
from instances.benchmarks.catalogue import benchmarks
from instances.benchmarks.fetching import origins, rows_of
from instances.benchmarks.optima import published

TWO_NODES = b"2\n0 0\n3000 4000\n1 2\n3 4\n1\n3\n0.75\n2\n"


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A mirror on this machine, at which ap10 is a network of two nodes."""
    state = SimpleNamespace(body=TWO_NODES, length=len(TWO_NODES), status=200, asked=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            self.send_response(state.status)
            self.send_header("Content-Length", str(state.length))
            self.end_headers()
            self.wfile.write(state.body)

    pinned = origins()["ap/10.2"]._replace(sha256=hashlib.sha256(TWO_NODES).hexdigest())
    monkeypatch.setitem(origins(), "ap/10.2", pinned)
    monkeypatch.setattr(pooch, "os_cache", lambda _: tmp_path / "cache")
    monkeypatch.delenv("IHS_BENCHMARK_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    with HTTPServer(("127.0.0.1", 0), Handler) as state.mirror:
        monkeypatch.setenv("IHS_BENCHMARK_MIRROR", f"http://127.0.0.1:{state.mirror.server_port}")
        threading.Thread(target=state.mirror.serve_forever, args=[0.01]).start()
        yield state
        state.mirror.shutdown()


def test_a_file_is_fetched_once_from_its_commit_and_again_if_it_is_damaged(server, tmp_path):
    assert [instances.load(name).n for name in ("ap10", "AP10")] == [2, 2]
    assert server.asked == [f"/yassibra/HLP_Dataset/{origins()['ap/10.2'].commit}/HLP-Dataset/10.2"]
    (tmp_path / "cache/ap/10.2").write_bytes(TWO_NODES[:-4])
    assert (instances.load("ap10").distribution, len(server.asked)) == (2, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"body": TWO_NODES.replace(b"4000", b"5000")}, "wrong SHA-256 hash"),
        ({"body": TWO_NODES[:-4]}, "could not be fetched|wrong SHA-256 hash"),
        ({"status": 404}, "the server answered 404"),
    ],
)
def test_a_bad_download_is_not_kept(server, tmp_path, change, message):
    vars(server).update(change)
    with pytest.raises(InputError, match=message):
        instances.load("ap10")
    assert not [file for file in (tmp_path / "cache").rglob("*") if file.is_file()]


def test_without_a_network_the_file_and_its_place_are_named(server, ihs, tmp_path):
    server.mirror.shutdown(), server.mirror.server_close()
    done = ihs("solve", "ap10")
    assert done.code == 2 and "HLP-Dataset/10.2 and save it as" in done.err
    assert str(tmp_path / "cache" / "ap" / "10.2") in done.err


def test_a_file_of_that_name_wins_and_then_the_users_folder(server, tmp_path, monkeypatch, rg10):
    monkeypatch.setenv("IHS_BENCHMARK_DATA", str(tmp_path))
    (tmp_path / "10.2").write_bytes(TWO_NODES)
    assert published(Problem(instances.load("ap10"), 2))
    (tmp_path / "10.2").write_bytes(TWO_NODES.replace(b"4000", b"5000"))
    with pytest.warns(DataWarning, match="differs from the published file"):
        assert not published(Problem(instances.load("ap10"), 2))
    instances.save(rg10, tmp_path / "ap10")
    assert instances.load("ap10").n == 10 and not server.asked


def test_a_near_name_is_suggested(server):
    with pytest.raises(InputError, match="no such file or benchmark; did you mean 'cab25'"):
        instances.load("cab26")


@pytest.mark.parametrize(
    "change",
    [
        {"discount": 0.5},
        {"weight": 0.5},
        {"pairs": "distinct"},
        {"open": ["1"]},
        {"capacity": 9e9},
        {"handling_cost": 1},
        {"direct": 1},
        {"deadline": 9},
        {"route_cost": abs},
    ],
)
def test_another_problem_has_no_published_optimum(data, change):
    problem = Problem(instances.load("ap10"), 2)
    assert published(problem).objective == 167493.06
    assert published(problem.replace(**change)) is None
    assert published(problem.replace(instance=problem.instance.replace(flow=1))) is None


def test_the_names_give_the_published_optima(data):
    rows = rows_of("optima.csv")
    assert {row["benchmark"] for row in rows} <= benchmarks().keys()
    for name, discount in {(row["benchmark"], row["discount"]) for row in rows}:
        stated = instances.load(name).defaults.get("cost_discount")
        assert name.startswith("cab") or stated == float(discount), name
    for row in (x for x in rows if re.fullmatch(r"(ap10|ap25|cab25)\D*", x["benchmark"])):
        ignored = {kind: False for kind in ("opening_cost", "capacity") if row[kind] == "no"}
        options = {key: float(row[key]) for key in ("weight", "discount")} | ignored
        p = row["p"] if row["p"] == "free" else int(row["p"])
        problem = Problem(instances.load(row["benchmark"]), p, **options)
        known = published(problem)
        assert ihs_mip.solve(problem).objective == pytest.approx(known.objective, abs=0.006)


@pytest.mark.parametrize(
    ("size", "optimum"), [(10, 491.93), (15, 799.97), (20, 724.54), (25, 767.35)]
)
def test_cab_gives_the_values_of_the_literature(data, size, optimum):
    rows = np.loadtxt(data / "real/cab25_long.txt").reshape(25, 25, 4)
    flow = rows[:size, :size, 2]
    plain, normalised = instances.load(f"cab{size}"), instances.load(f"CAB{size}n")
    np.testing.assert_array_equal(plain.flow, flow)
    np.testing.assert_allclose(normalised.flow, flow / flow.sum())
    found = ihs_mip.solve(Problem(normalised, 3, discount=0.2))
    assert found.objective == pytest.approx(optimum, abs=0.005)
    unscaled = evaluate(Problem(plain, 3, discount=0.2), found.design)
    assert unscaled.objective == pytest.approx(found.objective * flow.sum())


def test_the_published_optimum_stands_beside_ours(data, ihs):
    assert (
        "is 136,008.13 (OR-Library). This design reaches it." in ihs("solve", "ap10", "-p", 3).out
    )
    assert "published for p 2, 3, 4, 5" in ihs("solve", "ap10", "-p", 6).out
    table = compare.study(compare.grid(instances.load("ap10"), p=[3, 6]), runs=1).table
    assert table["published"].fillna(0).tolist() == [136008.13, 0]
