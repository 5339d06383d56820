"""Running someone's command to its end or its deadline, and leaving no process behind."""

import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from . import process_cleanup

LOG_BYTES = 4000  # of the end of a program's standard error


class Ending(NamedTuple):
    status: int | None  # the exit status, or None if the deadline came first
    seconds: float
    log: str


RunCommand = Callable[[list[str], float], Ending]  # takes the words, and the seconds to wait


@contextmanager
def guarded() -> Iterator[RunCommand]:
    """A function that runs commands, one after another. On leaving, all their processes are ended.

    The function raises `OSError` if a command cannot be started.
    """
    mark, pipe, nowhere = secrets.token_hex(8), subprocess.PIPE, subprocess.DEVNULL
    watch = [sys.executable, "-P", process_cleanup.__file__, mark]
    with subprocess.Popen(watch, stdin=pipe, stdout=pipe, start_new_session=True) as watcher:
        assert watcher.stdout
        ready = watcher.stdout.readline()  # once it is ready, it takes no time from the program

        def run_command(words: list[str], deadline: float) -> Ending:
            if not (ready and watcher.stdin):
                raise OSError("the process that watches over it did not start")
            with tempfile.TemporaryFile() as log:
                start = time.perf_counter()
                program = subprocess.Popen(
                    words,
                    stdin=nowhere,
                    stdout=nowhere,
                    stderr=log,
                    env=os.environ | {process_cleanup.MARK: mark},
                    start_new_session=True,
                )
                waiting = threading.Thread(target=program.wait, daemon=True)  # a timeout only polls
                waiting.start()
                watcher.stdin.write(b"%d\n" % program.pid)
                watcher.stdin.flush()
                waiting.join(min(start + deadline - time.perf_counter(), threading.TIMEOUT_MAX))
                status, seconds = program.returncode, time.perf_counter() - start
                log.seek(max(0, log.seek(0, os.SEEK_END) - LOG_BYTES))
                return Ending(status, seconds, log.read().decode(errors="replace").strip())

        yield run_command
