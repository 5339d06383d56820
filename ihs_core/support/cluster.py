"""The workers of a Dask cluster: connecting to them, checking them, and losing them."""

import logging
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager
from threading import Thread
from typing import Any

import cloudpickle

from .errors import InputError
from .installation import fingerprint

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60


class Cluster:
    """A connection to a scheduler. `death` is the error of a task that kills its workers."""

    def __init__(self, client: Any, death: type[BaseException]) -> None:
        self._client, self.death, self._checked = client, death, _checker(fingerprint())
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        client.run(self._checked)

    def threads(self) -> int:
        """How many tasks its workers can do at once. Workers may come and go."""
        return sum(self._client.nthreads().values())

    def share(self, data: bytes) -> Any:
        """Send data once, for `submit`. The scheduler keeps it, so no worker's death loses it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(bytes, data, pure=False)

    def submit(self, work: Callable[..., Any], task: Any, *shared: Any) -> Future[Any]:
        job = cloudpickle.dumps((work, task))
        return _followed(self._client.submit(self._checked, job, *shared, pure=False))

    def is_loss(self, error: BaseException) -> bool:
        """Whether this error means that the scheduler is gone."""
        return self._client.status != "running" or isinstance(error, CancelledError | OSError)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: run pip install ".[cluster]" in a clone'
        ) from None
    with ExitStack() as stack:
        stack.enter_context(_quiet())
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            cluster = Cluster(stack.enter_context(client), KilledWorker)
        except ImportError as error:
            raise InputError(str(error)) from None
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(
                f"no Dask scheduler with workers answers at {address}: {error}"
            ) from None
        try:
            yield cluster
        except ImportError as error:  # from a worker that joined later
            raise InputError(str(error)) from None


def _checker(ours: str) -> Callable[..., Any]:
    """A function that does a pickled task, but only in the same edition of the toolkit.

    It is nested, so Dask sends its code. It therefore runs on a worker that has any edition or
    none, and also on one that joins later.
    """

    def checked(job: bytes | None = None, *shared: bytes) -> Any:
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
            return work(task, *shared)

    return checked


def _followed(remote: Any) -> Future[Any]:
    """A plain future that ends when Dask's does, even if that is cancelled.

    If the client is closed meanwhile, fetching the result never returns. Python waits for Dask's
    thread of callbacks before it exits, so the result is fetched in a daemon thread instead.
    """
    local: Future[Any] = Future()

    def settle(done: Any) -> None:
        try:
            local.set_result(done.result())
        except BaseException as error:
            local.set_exception(error)

    remote.add_done_callback(lambda done: Thread(target=settle, args=[done], daemon=True).start())
    vars(local)["remote"] = remote  # Dask drops a task whose future nobody holds
    return local


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs long tracebacks for the faults that we explain in one sentence."""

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
