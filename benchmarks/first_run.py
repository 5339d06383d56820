"""What a new user waits for, beside the last release. It takes about ten minutes.

Each version is installed in a new environment, and each command starts with an empty cache.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import RELEASE, table, unpack

COMMANDS = (
    "ihs solve rg10 -p 3",
    "ihs solve rg10 -p 3 --method vns",
    "ihs compare rg10 -p 3,5 --methods hmsa,vns --runs 3",
)
REFUSED = ("ihs solve rg10 --colour", "ihs solve rg10 --method best")
QUICK = ("python -c __import__('numpy')", "ihs --help", *REFUSED)
REPEATS = 9


def seconds(command: str, folder: Path, cache: str) -> float:
    path = f"{folder / '.venv' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "NUMBA_CACHE_DIR": cache}
    start = time.perf_counter()
    done = subprocess.run(command.split(), cwd=folder, env=environment, capture_output=True)
    assert done.returncode == (2 if command in REFUSED else 0), done.stderr
    return time.perf_counter() - start


def first_and_second(command: str, folder: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as cache:
        return seconds(command, folder, cache), seconds(command, folder, cache)


def rows(new: Path, old: Path) -> Iterator[list[str]]:
    for command in ("make table", *COMMANDS):  # the first one also installs
        ours, theirs = first_and_second(command, new), first_and_second(command, old)
        times = (f"{x:.1f}" for x in (*ours, *theirs))
        yield [f"`{command}`", *times, f"{ours[0] / theirs[0]:.0%}"]


def quick_rows(folder: Path) -> Iterator[list[str]]:
    runs = [[seconds(command, folder, "") for command in QUICK] for _ in range(REPEATS)]
    least = [min(times) for times in zip(*runs, strict=True)]
    for command, time_taken in zip(QUICK, least, strict=True):
        yield [f"`{command}`", f"{time_taken:.2f}", f"{time_taken / least[0]:.1f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        new, old = unpack("HEAD", Path(name) / "new"), unpack(RELEASE, Path(name) / "old")
        heading = "command | first, s | second, s | release: first, s | second, s | share of first"
        table(heading, rows(new, old))
        table("command | s | times as long as importing NumPy", quick_rows(new))
