"""Input past a limit is refused before it is allocated; output is written whole or not at all."""

import json
import os
import tracemalloc

import numpy as np
import openpyxl
import pytest
from forms import put, refusal, saved, text, xlsx

import instances
from ihs_core import InputError, Problem
from ihs_core.support import limits
from ihs_core.support.files import check_output, write_whole


def instance_file(nodes, modes=1):
    road = {"cost": {"center": 1}, "time": {"center": 1}}
    content = {"format": "ihs-instance/1", "nodes": [*map(str, range(nodes))]}
    return json.dumps(content | {"modes": [road | {"name": str(m)} for m in range(modes)]})


def far_cell():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    return saved(book)


OVER = limits.NODES + 1
TOO_LARGE = {
    "nodes in JSON": (instance_file(OVER), limits.NODES),
    "nodes in AP": ("999999\n0 0\n", limits.NODES),
    "nodes in CAB": ("1 1 0 0\n1 999999 5 5\n", limits.NODES),
    "nodes in links": ("from,to,cost\n" + text([0, i, 1] for i in range(OVER)), limits.NODES),
    "modes": (instance_file(2, limits.MODES + 1), limits.MODES),
    "links": (instance_file(limits.NODES, 5), limits.LINKS),
    "nesting": ('{"flow": ' + "[" * 100_000, limits.NESTING),
    "cells in text": ("1," * 20_000 + "\n1,1" * 20_000, limits.CELLS),
    "cells in a workbook": (far_cell(), limits.CELLS),
}


def cheap_refusal(*arguments):
    tracemalloc.start()
    try:
        message = refusal(*arguments)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    return message


@pytest.mark.parametrize("case", TOO_LARGE)
def test_a_small_file_that_asks_for_too_much(tmp_path, case):
    content, limit = TOO_LARGE[case]
    message = cheap_refusal(instances.load, path := put(tmp_path, content))
    assert f"{limit:,}" in message.removeprefix(str(path))  # the path may hold a 16 or a 32


def test_too_many_nodes_in_an_array():
    message = cheap_refusal(instances.from_matrices, np.broadcast_to(1.0, (OVER, OVER)))
    assert f"{limits.NODES:,}" in message


def test_too_large_a_file(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 30_000_000)
    os.truncate(path := put(tmp_path, "0"), limits.FILE_BYTES + 1)
    assert "limit of 30,000,000 bytes" in cheap_refusal(instances.load, path)


def test_a_workbook_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    path = put(tmp_path, xlsx({"km": [[0, 1], [1, 0]]}))
    assert "the limit is 10,000" in refusal(instances.from_matrices, path)


def test_too_many_samples_and_too_large_a_grid(rg10, ihs):
    assert f"{limits.SAMPLES:,}" in refusal(Problem, rg10, 3, samples=limits.SAMPLES + 1)
    values = ",".join(map(str, np.linspace(0.1, 0.9, 50)))
    done = ihs(
        "compare", "rg10", "-p", 3, *(f"--{x}={values}" for x in ("weight", "alpha", "discount"))
    )
    assert done.code == 2 and f"{limits.CASES:,}" in done.err


def test_too_many_sampled_values_and_runs(rg10, ihs):
    problem = Problem(rg10, 3, service="joint", samples=limits.SAMPLES)
    assert f"{limits.SAMPLED_VALUES:,}" in cheap_refusal(lambda: problem.crisp)
    done = ihs("compare", "rg10", "-p", "2,3", "--runs", limits.RUNS)
    assert done.code == 2 and f"{limits.RUNS:,}" in done.err


def test_2000_nodes_are_within_the_limits(tmp_path):
    path = put(tmp_path, "from,to,cost\n" + text([i, i + 1, 1] for i in range(1999)))
    assert instances.load(path).modes[0].links(2000).sum() == 2 * 1999


@pytest.mark.parametrize("failure", [OSError(28, "No space left"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, rg10, failure):
    def fail(_):
        raise failure

    path = put(tmp_path, "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        instances.save(rg10, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    (path := put(tmp_path, "old")).chmod(0o640)
    (link := tmp_path / "link").symlink_to(path)
    write_whole(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_checking_an_output_leaves_nothing(tmp_path):
    check_output(tmp_path / "x.json")
    assert "it is a folder" in refusal(check_output, tmp_path)
    assert "must end in .lp" in refusal(check_output, tmp_path / "x.json", [".lp"])
    assert not list(tmp_path.iterdir())


def test_the_output_is_checked_before_the_solve(tmp_path, ihs, monkeypatch):
    monkeypatch.setattr(Problem, "crisp", property(lambda _: pytest.fail("the solve started")))
    done = ihs("solve", "rg10", "-p", 3, "--output", tmp_path / "missing" / "x.json")
    assert done.code == 2 and "cannot write" in done.err
