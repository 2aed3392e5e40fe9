"""An executor on a Dask cluster."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from tempokit.errors import TempoError, UsageError, reason

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 60
# Long enough for Dask to restart workers that died.
WAIT_FOR_RETURN_SECONDS = 30
POLL_SECONDS = 1.0
SCHEDULER_LOST = "the Dask scheduler went away"


@contextmanager
def dask_executor(address: str, notify: Callable[[str], None]) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many jobs the cluster runs at a time. ``notify`` hears of each wait."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("a scheduler needs Dask: pip install distributed") from None
    # Dask and its event loop log a traceback for each lost connection, which we report in one line.
    for logger in ("distributed", "distributed.client", "tornado.application", "asyncio"):
        logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler at {address} ({reason(error)})") from None
    with client:
        if not client.nthreads():
            notify(f"the Dask cluster has no workers; waiting {WAIT_FOR_WORKER_SECONDS} s for one")
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_SECONDS)
        except TimeoutError:
            raise UsageError(f"the Dask scheduler at {address} has no workers") from None
        threads = sum(client.nthreads().values())
        with _WatchedCluster(client, notify) as executor:
            yield executor, threads or 1


class _WatchedCluster(Executor):
    """Fails its jobs once the cluster is gone. Dask's own executor would wait for ever."""

    def __init__(self, client: Any, notify: Callable[[str], None]) -> None:
        self._client, self._notify = client, notify
        self._lock = threading.Lock()
        self._unfinished: set[Future[Any]] = set()
        self._loss: str | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        ours: Future[Any] = Future()
        with self._lock:
            self._unfinished.add(ours)
        ours.add_done_callback(self._forget)
        if not self._loss:
            try:
                # Not pure: a file may have changed since the cluster last saw its name.
                theirs = self._client.submit(function, *args, pure=False, **kwargs)
                self._client.loop.add_callback(self._fetch, theirs, ours)
            except Exception:  # Dask has no one class for a client that has closed
                self._give_up(SCHEDULER_LOST)
        if self._loss:
            self._give_up(self._loss)
        return ours

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Closing the client then takes its jobs off the cluster."""
        self._closed.set()

    async def _fetch(self, theirs: Any, ours: Future[Any]) -> None:
        """Runs on Dask's loop. Its own executor never ends a job whose result fails to arrive."""
        with suppress(InvalidStateError):
            try:
                ours.set_result(await theirs)
            except Exception as error:
                if isinstance(error, CancelledError | OSError) and theirs.status != "error":
                    self._give_up(SCHEDULER_LOST)
                else:
                    ours.set_exception(error)

    def _forget(self, future: Future[Any]) -> None:
        with self._lock:
            self._unfinished.discard(future)

    def _give_up(self, cause: str) -> None:
        with self._lock:
            self._loss = self._loss or cause
            unfinished = list(self._unfinished)
        for future in unfinished:
            with suppress(InvalidStateError):
                future.set_exception(TempoError(f"not analysed: {self._loss}"))

    def _watch(self) -> None:
        deadline = None
        while not (self._closed.wait(POLL_SECONDS) or self._loss):
            try:
                workers = self._client.nthreads(callback_timeout=WAIT_FOR_RETURN_SECONDS)
            except Exception:
                return self._give_up(SCHEDULER_LOST)
            if workers:
                deadline = None
            elif deadline is None:
                deadline = time.monotonic() + WAIT_FOR_RETURN_SECONDS
                self._notify(
                    f"the Dask cluster lost all its workers; waiting {WAIT_FOR_RETURN_SECONDS} s"
                )
            elif time.monotonic() > deadline:
                self._give_up("the Dask cluster has no workers")
