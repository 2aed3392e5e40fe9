"""An executor on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from tempokit.errors import UsageError, reason

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 60


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many jobs the cluster runs at a time."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("a scheduler needs Dask; install tempokit with its 'dask' extra") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no Dask scheduler at {address} ({reason(error)})") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_SECONDS)
        except TimeoutError:
            raise UsageError(f"the Dask scheduler at {address} has no workers") from None
        # Not pure: a file may have changed since the cluster last saw its name.
        yield client.get_executor(pure=False), sum(client.nthreads().values())
