"""Running someone's command to its end or its deadline, and leaving no process behind."""

import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from typing import NamedTuple

from . import guard

LOG_BYTES = 4000  # of the end of a program's standard error


class Ending(NamedTuple):
    status: int | None  # the exit status, or None if the deadline came first
    seconds: float
    log: str


def run_command(words: list[str], deadline: float) -> Ending:
    """Raises `OSError` if the command cannot be started."""
    mark, pipe, nowhere = secrets.token_hex(8), subprocess.PIPE, subprocess.DEVNULL
    watch = [sys.executable, "-P", guard.__file__, mark]
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(watch, stdin=pipe, stdout=pipe, start_new_session=True) as watcher:
            assert watcher.stdin and watcher.stdout
            if not watcher.stdout.readline():  # once it is ready, it takes no time from the program
                raise OSError("the process that watches over it did not start")
            start = time.perf_counter()
            program = subprocess.Popen(
                words,
                stdin=nowhere,
                stdout=nowhere,
                stderr=log,
                env=os.environ | {guard.MARK: mark},
                start_new_session=True,
            )
            waiting = threading.Thread(target=program.wait, daemon=True)  # wait(timeout) only polls
            waiting.start()
            watcher.stdin.write(b"%d\n" % program.pid)
            watcher.stdin.flush()
            waiting.join(min(deadline, threading.TIMEOUT_MAX))
            status, seconds = program.returncode, time.perf_counter() - start
        log.seek(max(0, log.seek(0, os.SEEK_END) - LOG_BYTES))
        return Ending(status, seconds, log.read().decode(errors="replace").strip())
