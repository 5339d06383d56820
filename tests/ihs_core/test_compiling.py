"""The cache of machine code, and the wait for the compiler. Each run is a new process."""

import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import instances
from ihs_core.support import compiling

CALLEE = """
from ihs_core.support.compiling import lean

@lean
def scaled(x):
    return {factor} * x
"""
CALLER = """
import sys
import numpy as np
from numba.core import event
from ihs_core.support.compiling import lean
from ihs_sample import scaled

@lean
def total(values):
    return scaled(values[0] + values[1])

with event.install_recorder("numba:compile") as seen:
    print(*(total(np.arange(1, 3, dtype=kind)) for kind in sys.argv[1:]), bool(seen.buffer))
"""
SHARED = """
import numba
import numpy as np
from ihs_core.support.compiling import compiled

@compiled
def last(size, shift):
    return np.argsort(np.arange(size))[-1] + shift

print(compiled(lambda size: last(size, 0))(5), numba.njit(lambda size: last(size, 20))(5))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "ihs_sample.py").write_text(CALLEE.format(factor=2))
    (tmp_path / "caller.py").write_text(CALLER)

    def started(*arguments):
        return subprocess.Popen(
            [sys.executable, "-B", *arguments],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    return started


def output(process):
    out, err = process.communicate()
    assert process.returncode == 0, err
    return out.strip()


def test_a_damaged_or_outdated_cache_is_never_used(start, tmp_path):
    kinds = ["int64", "float64", "int32", "uint8"]
    rivals = [start("caller.py", *kinds[::step]) for step in (1, -1)]
    assert [output(rival).split()[:4] for rival in rivals] == [
        ["6", "6.0", "6", "6"],
        ["6", "6", "6.0", "6"],
    ]
    cut, emptied, changed, replaced = files = sorted((tmp_path / "cache").rglob("*.*"))
    whole = [file.read_bytes() for file in files]
    cut.write_bytes(whole[0][:-100])
    emptied.write_bytes(b"")
    changed.write_bytes(whole[2][:2000] + bytes(8) + b"x" + whole[2][2009:])
    replaced.write_bytes(whole[0])
    assert output(start("caller.py", *kinds)) == "6 6.0 6 6 True"
    assert output(start("caller.py", *kinds)) == "6 6.0 6 6 False"
    (tmp_path / "ihs_sample.py").write_text(CALLEE.format(factor=3))
    assert output(start("caller.py", "int64")) == "9 True"


def test_a_cache_that_cannot_be_written_is_done_without(start, tmp_path):
    (tmp_path / "cache").write_text("a file, where a folder should be")
    assert output(start("caller.py", "int64")) == "6 True"


def test_compiling_does_not_use_up_the_time_limit(start):
    command = "-m ihs_cli solve rg10 -p 3 --method hga --time-limit 1 --json"
    result = json.loads(output(start(*command.split())))
    assert result["status"] == "feasible" and len(result["trace"]) > 1


def test_a_small_proof_needs_no_compiler(start, tmp_path):
    result = json.loads(output(start("-m", "ihs_cli", "solve", "rg10", "-p", "2", "--json")))
    assert result["status"] == "optimal" and not (tmp_path / "cache").exists()


@pytest.mark.parametrize("method", ["vns", "hmsa", "exact"])
def test_ctrl_c_ends_the_compiling_and_keeps_what_is_known(start, tmp_path, method):
    instances.save(instances.generate_random(20), tmp_path / "twenty.json")
    (tmp_path / "start.csv").write_text("node,hub\n" + "".join(f"{i},1\n" for i in range(1, 21)))
    command = f"-m ihs_cli solve twenty.json -p 1 --json --method {method}".split()
    process = start(*command, *["--start", "start.csv"] * (method == "exact"))
    assert process.stderr.readline().startswith("Compiling")
    process.send_signal(signal.SIGINT)
    out, err = process.communicate()
    assert process.returncode == 130 and "Traceback" not in err
    result = json.loads(out)
    assert result["interrupted"]
    assert result["status"] == ("feasible" if method == "exact" else "no_solution")


def test_a_users_own_numba_code_shares_the_parts_that_we_translated(start, tmp_path):
    """LLVM changes how a part is called within an entry, so no other code may find it there."""
    (tmp_path / "shared.py").write_text(SHARED)
    assert output(start("shared.py")) == "4 24"


def test_numba_still_obeys_the_private_option_that_we_use():
    def allocates():
        return len(np.zeros(3))

    assert compiling.compiled(lambda: len(np.zeros(3)))() == 3
    with pytest.raises(Exception, match="function zeros"):
        compiling.lean(allocates)()
