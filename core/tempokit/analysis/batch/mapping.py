"""Run a function on many files in parallel, with bounded memory and no file stopping the rest."""

import atexit
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from tempokit.analysis.batch.isolation import Workers
from tempokit.errors import TempoError, UsageError, reason
from tempokit.system import available_cores, reachable

Item = TypeVar("Item")
Result = TypeVar("Result")

# Many times what the slowest codec needs, even over a slow network.
TIMEOUT_SECONDS = 120.0
TIMEOUT_SECONDS_PER_MB = 10.0
# How far the workers may run ahead of a slow file whose result is due first.
QUEUED_PER_WORKER = 16
# On Windows, Ctrl-C is seen only between two waits.
WAIT_SECONDS = 0.25


def map_files(
    function: Callable[[str, Item], Result],
    items: Iterable[Item],
    path_of: Callable[[Item], str],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    ordered: bool = True,
    known: Callable[[Item], Result | None] = lambda item: None,
) -> Generator[tuple[Item, Result | TempoError], None, None]:
    """Each item with ``function(absolute path, item)``, or with the error that names its file.

    The function and the items must pickle. Closing the generator stops all work. An item whose
    result is ``known`` takes no worker.
    """
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise UsageError(f"workers must be a whole number from 1, not {workers!r}")
    workers = workers or available_cores()
    return _map(function, iter(items), path_of, workers, executor, ordered, known)


def _map(
    function: Callable[[str, Item], Result],
    items: Iterable[Item],
    path_of: Callable[[Item], str],
    workers: int,
    executor: Executor | None,
    ordered: bool,
    known: Callable[[Item], Result | None],
) -> Generator[tuple[Item, Result | TempoError], None, None]:
    pending: dict[Future[Any], Item] = {}
    future: Future[Any]
    result: Any
    with ExitStack() as cleanup:
        processes = None
        if executor is None:
            executor = cleanup.enter_context(ThreadPoolExecutor(workers))
            processes = Workers()
            cleanup.callback(processes.close)
        cleanup.callback(lambda: [future.cancel() for future in pending])
        while True:
            for item in islice(items, workers * QUEUED_PER_WORKER - len(pending)):
                if (result := known(item)) is not None:
                    pending[future := Future()] = item
                    future.set_result(result)
                    continue
                path = path_of(item)
                local = path if "://" in path else str(Path(path).absolute())
                pending[executor.submit(_isolated, processes, function, local, item)] = item
            if not pending:
                return
            due = [next(iter(pending))] if ordered else list(pending)
            # A future that was cancelled is done, but `wait` may never say so.
            while not (done := {future for future in due if future.done()}):
                wait(due, WAIT_SECONDS, FIRST_COMPLETED)
            future = next(future for future in pending if future in done)
            try:
                result = future.result()
            except TempoError as error:
                result = error
            except Exception as error:  # the executor itself failed, as when a machine is lost
                result = TempoError(f"the worker failed: {reason(error)}")
            item = pending.pop(future)
            if isinstance(result, TempoError):
                result = type(result)(result.cause, path_of(item))
            yield item, result


def _isolated(
    processes: Workers | None, function: Callable[[str, Any], Result], path: str, item: Any
) -> Result | TempoError:
    try:
        megabytes = reachable(path).stat().st_size / 2**20
    except (OSError, ValueError):
        megabytes = 0
    timeout = TIMEOUT_SECONDS + TIMEOUT_SECONDS_PER_MB * megabytes
    try:
        return (processes or _shared_workers()).call(function, (path, item), timeout)
    except TempoError as error:
        return error.with_traceback(None)


@cache
def _shared_workers() -> Workers:
    """The processes of a caller's executor, which may live on another machine."""
    processes = Workers()
    atexit.register(processes.close)
    return processes


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared_workers.cache_clear)
