"""Ends every process of one run of a program, however the study itself ends.

This runs as a script in a process of its own, and imports nothing of the toolkit. It reads the
program's process id each time that the program is started, until its standard input is closed. That
happens when the run is over, and also when the study is killed.
The run's processes are the program, its descendants, its process group, and any that left those but
still carry the run's mark in their environment.
"""

import os
import signal
import sys
from contextlib import suppress

import psutil

MARK = "IHS_RUN"  # the environment variable that names the run
SWEEPS = 20  # a process may start another while it is being ended
PATIENCE = 0.05  # seconds to wait for ended processes to go
CLOCK_SLACK = 2.0  # seconds by which the times of two processes' starts may be off


def members(program: psutil.Process | None, mark: str, since: float) -> set[psutil.Process]:
    found = set()
    with suppress(psutil.Error):
        if program and program.is_running():
            found |= {program, *program.children(recursive=True)}
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.create_time() >= since and process.environ().get(MARK) == mark:
                found.add(process)
    return {process for process in found if is_alive(process)}


def is_alive(process: psutil.Process) -> bool:
    """A process that has ended is listed as a zombie until its parent asks for it."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def is_guard(process: psutil.Process) -> bool:
    try:
        return __file__ in process.cmdline()
    except psutil.Error:
        return False


def _end_group(pid: int) -> None:
    if pid and sys.platform != "win32":
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def guard(mark: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    since, pid, program = psutil.Process().create_time() - CLOCK_SLACK, 0, None
    print("ready", flush=True)
    for line in sys.stdin:
        _end_group(pid)  # whatever the start before has left behind
        pid, program = int(line), None
        with suppress(psutil.Error):
            program = psutil.Process(pid)
    for sweep in range(SWEEPS):
        alive = members(program, mark, since)
        if not sweep:
            _end_group(pid)
        if not alive:
            return
        for process in alive:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(alive, PATIENCE)


if __name__ == "__main__":
    guard(sys.argv[1])
