"""The workers of a Dask cluster: connecting to them, checking them, and losing them."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from typing import Any

import cloudpickle

from ihs_core import InputError

from .installation import fingerprint
from .workers import Workers

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60
TASKS_PER_THREAD, LEAST_TASKS = 4, 64  # queued on a cluster, so that late workers find work too


@contextmanager
def cluster(address: str, journalled: bool) -> Iterator[Workers]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: run pip install ".[cluster]" in a clone'
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler with workers answers at {address}: {error}") from None
    with _quiet(), client:
        checked = _checker(fingerprint())
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
            client.run(checked)
            room = max(LEAST_TASKS, TASKS_PER_THREAD * sum(client.nthreads().values()))
        except (OSError, RuntimeError) as error:
            raise InputError(
                f"no Dask scheduler with workers answers at {address}: {error}"
            ) from None
        except ImportError as error:
            raise InputError(str(error)) from None

        def submit(work: Callable[[Any], Any], task: Any) -> Future[Any]:
            return _followed(client.submit(checked, cloudpickle.dumps((work, task)), pure=False))

        try:
            yield Workers([submit] * room, (KilledWorker,))
        except ImportError as error:
            raise InputError(str(error)) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            kept = "The journal has the finished runs, and the same command resumes from it."
            raise InputError(
                f"the Dask scheduler at {address} was lost. Start it again, with its workers. "
                + (kept if journalled else "To keep finished runs next time, add --journal.")
            ) from None


def _checker(ours: str) -> Callable[..., Any]:
    """A function that does a pickled task, but only in the same edition of the toolkit.

    It is nested, so Dask sends its code. It therefore runs on a worker that has any edition or
    none, and also on one that joins later.
    """

    def checked(job: bytes | None = None) -> Any:
        import pickle
        import socket

        try:
            from .installation import fingerprint as installed

            theirs = f"the version {installed()}"
        except ImportError:
            theirs = "an older version, or none,"
        if theirs != f"the version {ours}":
            raise ImportError(
                f"a Dask worker on {socket.gethostname()} has {theirs} of the toolkit, but this "
                f"is {ours}. Install the same version everywhere, and restart the workers"
            )
        if job is not None:
            work, task = pickle.loads(job)
            return work(task)

    return checked


def _followed(remote: Any) -> Future[Any]:
    """A plain future that ends when Dask's does, even if that is cancelled."""
    local: Future[Any] = Future()

    def settle(done: Any) -> None:
        try:
            local.set_result(done.result())
        except BaseException as error:
            local.set_exception(error)

    remote.add_done_callback(settle)
    vars(local)["remote"] = remote  # Dask drops a task whose future nobody holds
    return local


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs long tracebacks for the faults that `cluster` explains in one sentence."""

    def plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    handlers = logging.getLogger("distributed").handlers
    for handler in handlers:
        handler.addFilter(plain)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(plain)
