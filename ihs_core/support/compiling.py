"""Numba's settings for every inner loop, its cache, and the time it spends compiling."""

import hashlib
import logging
import re
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
log = logging.getLogger("ihs.compiling")


def compiled(function: Function) -> Function:
    """Compile a loop. It ignores the clock and Ctrl-C, but releases the interpreter's lock."""
    return _jit(function, _nrt=True)


def lean(function: Function) -> Function:
    """Compile a loop that creates no array, which spares it all reference counting.

    ``_nrt`` is private to Numba, so pyproject.toml allows only the versions that were tested.
    """
    return _jit(function, _nrt=False)


def inner(function: Function) -> Function:
    """A `lean` loop that only compiled code may call, which makes it quicker to compile."""
    return _jit(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """A small `inner` function, compiled into each of its callers."""
    return _jit(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _jit(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    config: Any = numba.config
    chosen = config.CACHE_DIR
    file = Path(str(sys.modules[function.__module__].__file__))
    root = file.parents[function.__module__.count(".")]
    config.CACHE_DIR = str(Path(chosen or file.parent / "__pycache__") / _fingerprint(file, root))
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(**options)(function))
    finally:
        config.CACHE_DIR = chosen


@cache
def _fingerprint(file: Path, root: Path) -> str:
    """Names the cache after a file and all that it imports: Numba misses a change in a callee."""
    text = file.read_bytes()
    for dot, module in re.findall(rb"^from (\.?)([\w.]+) import", text, re.MULTILINE):
        imported = (file.parent if dot else root) / (module.decode().replace(".", "/") + ".py")
        if (dot or module.startswith(b"ihs_")) and imported.exists():
            text += _fingerprint(imported, root).encode()
    return "numba-" + hashlib.sha256(text).hexdigest()[:12]


class _Stopwatch(event.Listener):
    """Stands still while code is compiled or loaded, for which no solve is charged."""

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


class _Announcer(event.Listener):
    """Logs, once, that the pause which follows is compilation."""

    announced = False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            log.info("Compiling the inner loops that this needs. They are kept for later runs.")

    def on_end(self, _: object) -> None:
        return


_stopwatch = _Stopwatch()
event.register("numba:compiler_lock", _stopwatch)
event.register("numba:compile", _Announcer())


def working_time() -> float:
    """A clock, in seconds, that stands still while Numba compiles."""
    return _stopwatch.read()
