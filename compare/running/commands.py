"""Running someone's command until it ends, watching its answer, and leaving no process behind."""

import os
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import NamedTuple

from ihs_core import InputError
from ihs_core.support.files import read_bytes

from . import process_cleanup

LOG_BYTES = 4000  # of the end of a program's standard error
POLL_SECONDS = 0.005  # between two looks at the answer file
BACKLOG = 32  # while this many answers wait for their check, the file is not read


class Ending(NamedTuple):
    status: int | None  # the exit status, or None if the deadline or an accepted answer came first
    seconds: float
    log: str


# Takes the seconds since the start and the file's new content, and tells whether to end the run.
Accept = Callable[[float, bytes], bool]
# Takes the words, the seconds to wait, the answer file, and what to do with each answer.
RunCommand = Callable[[list[str], float, Path, Accept], Ending]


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

        def run_command(words: list[str], deadline: float, output: Path, accept: Accept) -> Ending:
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
                watcher.stdin.write(b"%d\n" % program.pid)
                watcher.stdin.flush()
                status, seconds = _follow(program, start, deadline, output, accept)
                log.seek(max(0, log.seek(0, os.SEEK_END) - LOG_BYTES))
                return Ending(status, seconds, log.read().decode(errors="replace").strip())

        yield run_command


def _follow(
    program: subprocess.Popen[bytes], start: float, deadline: float, output: Path, accept: Accept
) -> tuple[int | None, float]:
    """Pass each new content of `output` to `accept`. Returns the exit status and the seconds.

    Another thread reads the file, so that a slow check moves neither an answer's time nor the
    deadline.
    """
    unchecked: SimpleQueue[tuple[float, bytes] | None] = SimpleQueue()
    enough = threading.Event()
    waiting = threading.Thread(target=program.wait, daemon=True)  # a timeout of wait only polls

    def watch() -> tuple[int | None, float]:
        seen, seconds = b"", 0.0
        while True:
            waiting.join(min(POLL_SECONDS, deadline - seconds))
            status = program.returncode
            over = status is not None or enough.is_set() or time.perf_counter() - start >= deadline
            content = _content(output) if over or unchecked.qsize() < BACKLOG else seen
            seconds = time.perf_counter() - start
            if content != seen:
                unchecked.put((seconds, seen := content))
            if over:
                return status, seconds

    waiting.start()
    with ThreadPoolExecutor(1) as thread:
        try:
            watching = thread.submit(watch)
            watching.add_done_callback(lambda _: unchecked.put(None))
            while answer := unchecked.get():
                if accept(*answer):
                    return None, answer[0]
            return watching.result()
        finally:
            enough.set()


def _content(output: Path) -> bytes:
    with suppress(OSError, InputError):
        if output.is_file():
            return read_bytes(output)
    return b""
