"""How many threads a proof may use."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import check_integer

VARIABLE = "IHS_THREADS"  # in the environment, it replaces the number of cores
MOST_THREADS = 1024

_limit = ContextVar[int | None]("limit", default=None)


def thread_count(threads: int | None = None) -> int:
    """The given number, or else every core that this process may use."""
    if threads is not None:
        return check_integer("threads", threads, 1, MOST_THREADS)
    if limit := _limit.get():
        return limit
    if text := os.environ.get(VARIABLE):
        return check_integer(VARIABLE, int(text) if text.isdecimal() else text, 1, MOST_THREADS)
    import loky  # which knows of affinity and of a container's quota

    return loky.cpu_count()


@contextmanager
def limited(threads: int | None) -> Iterator[None]:
    """Make this the default for the solves of the present thread."""
    token = _limit.set(thread_count(threads))
    try:
        yield
    finally:
        _limit.reset(token)
