"""The pause while Numba compiles: it is shown, it is kept off the clock, and Ctrl-C ends it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from numba.core import event

T = TypeVar("T")
POLL_SECONDS = 0.25  # also the wait after Ctrl-C, in which code can still come from the cache
FIRST_MESSAGE_SECONDS, MESSAGE_SECONDS = 1.0, 10.0  # of compiling in this process
STACK_BYTES = 2**24  # LLVM needs more than some systems give to a thread

log = logging.getLogger("ihs.compiling")
interrupted = threading.Event()  # a solve has seen Ctrl-C, and wants to end in an orderly way


class Abandoned(KeyboardInterrupt):
    """Ctrl-C came before a kernel was ready. Nothing of the kernel has run."""


class _Stopwatch(event.Listener):
    """Stands still while any code is compiled or loaded, also that of a user's own heuristic."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._lost, self._depth, self._since = 0.0, 0, 0.0

    def on_start(self, _: object) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.perf_counter()
            self._depth += 1

    def on_end(self, _: object) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._lost += time.perf_counter() - self._since

    def read(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._lost


class _Announcer:
    def __init__(self) -> None:
        self._waited = self._said = 0.0

    def add(self, seconds: float) -> None:
        self._waited += seconds
        if not self._said and self._waited >= FIRST_MESSAGE_SECONDS:
            self._said = self._waited
            log.warning("Compiling the inner loops that this needs. They are kept for later runs.")
        elif self._waited >= self._said + MESSAGE_SECONDS:
            self._said = self._waited
            log.warning("Compiling goes on, after %.0f s.", self._waited)


_stopwatch, _announcer = _Stopwatch(), _Announcer()
_one_at_a_time = threading.Lock()
event.register("numba:compiler_lock", _stopwatch)


def working_time() -> float:
    """A clock, in seconds, that stands still while Numba compiles."""
    return _stopwatch.read()


@contextmanager
def off_the_clock() -> Iterator[None]:
    _stopwatch.on_start(None)
    try:
        yield
    finally:
        _stopwatch.on_end(None)


def is_busy() -> bool:
    """Whether a thread is compiling, which it goes on with even if nobody waits any more."""
    return _one_at_a_time.locked()


def wait_for(work: Callable[[], T]) -> T:
    """Do the work in another thread, because nothing can interrupt LLVM itself."""
    outcome: Future[T] = Future()

    def run() -> None:
        with _one_at_a_time:
            try:
                if outcome.set_running_or_notify_cancel():
                    outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

    with off_the_clock():
        usual = threading.stack_size(STACK_BYTES)
        threading.Thread(target=run, daemon=True).start()
        threading.stack_size(usual)
        while not wait([outcome], POLL_SECONDS).done:
            if interrupted.is_set():
                outcome.cancel()
                raise Abandoned
            _announcer.add(POLL_SECONDS * outcome.running())
    return outcome.result()
