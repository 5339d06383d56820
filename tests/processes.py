"""Processes that a test starts: commands, and a private Dask cluster."""

import json
import subprocess
import sys
import time
from pathlib import Path

TESTS = Path(__file__).parent


def start(stack, *arguments, **options):
    """A Python process in the folder of the tests, which is killed at the end."""
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=TESTS, **options)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def wait_for_lines(path, count, process):
    deadline = time.monotonic() + 240
    while not path.exists() or len(path.read_bytes().splitlines()) < count:
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Cluster:
    """A private scheduler and its workers, which end with the `stack`."""

    def __init__(self, stack, folder):
        self.stack, self.folder, contact = stack, folder, folder / "dask.json"
        contact.unlink(missing_ok=True)
        self.private = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", contact]
        self.private += ["--dashboard-address", "127.0.0.1:0"]
        self.scheduler = start(stack, "dask", "scheduler", *self.private, "--port", 0)
        wait_for_lines(contact, 8, self.scheduler)
        self.address = json.loads(contact.read_text())["address"]

    def worker(self, **options):
        alone = ["--nthreads", 1, "--no-nanny", "--local-directory", self.folder]
        return start(self.stack, "dask", "worker", *self.private, *alone, **options)
