"""Tell the plugin's own changes from everyone else's, in whichever thread they happen."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from beets.library import Item

from beets_tempo import fields

IS_OURS = ContextVar("is_ours", default=False)


@contextmanager
def as_ours() -> Iterator[None]:
    token = IS_OURS.set(True)
    try:
        yield
    finally:
        IS_OURS.reset(token)


def store(item: Item, change: fields.Change, *columns: str) -> None:
    """Of beets' own fields it stores only ``bpm`` and ``columns``."""
    fields.assign(item, change)
    with as_ours():
        item.store(["bpm", *columns])
