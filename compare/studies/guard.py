"""Ends every process of one run of a program, however the study itself ends.

This runs as a script in a process of its own, and imports nothing of the toolkit. It reads the
program's process id, and then waits until its standard input is closed. That happens when the run
is over, and also when the study is killed. The run's processes are the program, its descendants,
its process group, and any that left those but still carry the run's mark in their environment.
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


def guard(mark: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    since, program = psutil.Process().create_time() - CLOCK_SLACK, None
    print("ready", flush=True)
    pid = int(sys.stdin.readline() or 0)
    with suppress(psutil.Error):
        program = psutil.Process(pid) if pid else None
    sys.stdin.read()
    for sweep in range(SWEEPS):
        alive = members(program, mark, since)
        if pid and not sweep and sys.platform != "win32":
            with suppress(OSError):
                os.killpg(pid, signal.SIGKILL)
        if not alive:
            return
        for process in alive:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(alive, PATIENCE)


if __name__ == "__main__":
    guard(sys.argv[1])
