"""Decode on a second core. FFmpeg works without Python's lock, so a thread will do."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

T = TypeVar("T")

# Each hand-over wakes a thread, so items go in groups.
GROUP, GROUPS_AHEAD = 4, 4


@contextmanager
def read_ahead(items: Iterator[T]) -> Iterator[Iterator[T]]:
    """The same items, or the same error. Leaving waits until the thread has stopped."""
    from concurrent.futures import ThreadPoolExecutor  # late: most callers never need it

    def next_group() -> list[T]:
        return list(islice(items, GROUP))

    def in_order() -> Iterator[T]:
        due = deque(thread.submit(next_group) for _ in range(GROUPS_AHEAD))
        while group := due.popleft().result():
            due.append(thread.submit(next_group))
            yield from group

    with ThreadPoolExecutor(1) as thread:
        yield in_order()
