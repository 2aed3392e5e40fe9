"""Keep large arrays in the cache folder, so that they open at once and processes share them."""

import mmap
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

ALIGNMENT = 64


def shelved(stem: Path, make: Callable[[], T]) -> T:
    """What ``make()`` gave the first time, with its arrays read-only and mapped from disk."""
    index, data = stem.with_suffix(".index"), stem.with_suffix(".data")
    if not index.exists():
        stem.parent.mkdir(parents=True, exist_ok=True)
        buffers: list[pickle.PickleBuffer] = []
        skeleton = pickle.dumps(make(), protocol=5, buffer_callback=buffers.append)
        spans = []
        with data.open("wb") as file:
            for buffer in buffers:
                spans.append((file.tell(), file.write(buffer.raw())))
                file.write(bytes(ALIGNMENT - file.tell() % ALIGNMENT))
        # The index comes last and in one step, so that an interrupted run is done again.
        unfinished = stem.with_suffix(".unfinished")
        unfinished.write_bytes(pickle.dumps((skeleton, spans)))
        unfinished.replace(index)
    skeleton, spans = pickle.loads(index.read_bytes())
    with data.open("rb") as file:
        view = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    return pickle.loads(skeleton, buffers=[view[start : start + size] for start, size in spans])
