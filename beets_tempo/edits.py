"""Notice each tempo that does not come from the plugin, and keep the ones that a reread would lose.

A changed tempo is the user's. The one exception is a return to what the file has held all along,
when ``update`` or a reimport reads it again: then the library's tempo stays.
"""

from collections.abc import Callable
from contextlib import suppress
from traceback import walk_stack
from typing import Any
from weakref import WeakSet, WeakValueDictionary

import beets
from beets.library import Item, Library

from beets_tempo import changes, fields, files, records, relatives, storing
from beets_tempo.known_tempos import KnownTempos, stored_tempo


class EditWatcher:
    def __init__(self, log: Any) -> None:
        self._log = log
        self._lib: Library | None = None
        self._tempos: KnownTempos | None = None
        self._relatives: relatives.Relatives | None = None
        self._displaced: relatives.Relatives | None = None
        self._just_written: WeakSet[Item] = WeakSet()
        self._matched: WeakSet[Item] = WeakSet()
        # While an import holds them: the tracks that it replaces by path, and its own by id.
        self._replaced: WeakValueDictionary[bytes, Item] = WeakValueDictionary()
        self._arriving: WeakValueDictionary[int, Item] = WeakValueDictionary()

    def listeners(self) -> dict[Any, Callable[..., None]]:
        return {
            "library_opened": self.library_opened,
            "import_begin": self.import_begin,
            "import_task_apply": self.import_task_apply,
            "import": self.import_ended,
            "item_removed": self.item_removed,
            "after_write": self.after_write,
            "database_change": self.database_change,
        }

    def library_opened(self, lib: Library, **_: Any) -> None:
        self._lib, self._tempos = lib, KnownTempos(lib)

    def import_begin(self, session: Any, **_: Any) -> None:
        if session.lib is not self._lib:
            self.library_opened(session.lib)
        self._relatives = relatives.Relatives(session.lib)

    def import_task_apply(self, task: Any, **_: Any) -> None:
        self._matched.update(task.imported_items())

    def import_ended(self, **_: Any) -> None:
        self._relatives = None
        self._arriving.clear()

    def item_removed(self, item: Item, **_: Any) -> None:
        if self._relatives:
            self._relatives.keep(item)
            self._replaced[item.path] = item
            heir = self._relatives.heir_of(item)
            if heir and fields.owner(item) == "user" != fields.owner(heir):
                seen = changes.seen(item, files.tempo_in(heir))
                storing.store(heir, changes.inherited(heir, item) | {"bpm": item.bpm} | seen)

    def after_write(self, item: Item, path: bytes, **_: Any) -> None:
        if storing.IS_OURS.get() or not self._lib or not item.id or path != item.path:
            return
        self._just_written.add(item)
        # `item` may hold changes that are not ours to store.
        stored = self._lib.get_item(item.id)
        if stored is not None and stored.bpm == item.bpm:
            with suppress(records.UnknownFormatError):
                self._note_file(stored)

    def database_change(self, lib: Library, model: Any, **_: Any) -> None:
        if not isinstance(model, Item) or lib is not self._lib or not model.id:
            return
        assert self._tempos
        # From the database, because a command may store only some of a track's fields.
        new = stored_tempo(lib, model.id)
        old = self._tempos.swap(model.id, new)
        if storing.IS_OURS.get() or new is None:
            return
        # An edit resets `mtime`. Only reading or writing the file sets it.
        was_read = (bool(model.mtime) or _is_updating()) and model not in self._just_written
        self._just_written.discard(model)
        with suppress(records.UnknownFormatError):
            if old is None:
                self._arrived(model)
            elif old != new:
                self._changed(lib, model, old, was_read)
            elif was_read and model.bpm == new:
                self._reread(lib, model)

    def _changed(self, lib: Library, item: Item, old: int, was_read: bool) -> None:
        assert item.id
        before = lib.get_item(item.id)
        assert before is not None
        new, arriving = before.bpm, self._arriving.get(item.id, item)
        if arriving is not item and arriving.bpm == old:
            # A reimport hands an album's old `bpm` down again, over the track's own.
            return storing.store(item, {"bpm": old})
        if records.record_of(before).bpm == new:
            return None  # another `beet` has dealt with it since this one started
        fields.assign(before, {"bpm": old})
        tag = files.tempo_in(item)
        if was_read and self._is_replaced(lib, item, before, tag):
            return None
        if was_read and new == tag and not files.is_news(before, tag):
            self._log.warning("{}: keeps its tempo of {}, which is not in the file yet", item, old)
            return storing.store(item, {"bpm": old} | changes.seen(before, tag))
        storing.store(item, changes.edited(before, new, tag))
        return _identify(item)

    def _reread(self, lib: Library, item: Item) -> None:
        """Its tempo stays. Only ``update`` vouches that the file changed, which is dear to see."""
        if fields.own(item, fields.AUDIO) and _is_updating():
            if self._is_replaced(lib, item, item.copy(), item.bpm):
                return
            _identify(item)
        is_unwritten = records.record_of(item).tag not in (None, item.bpm)
        if is_unwritten and files.tempo_in(item) == item.bpm:
            storing.store(item, changes.seen(item, item.bpm))

    def _is_replaced(self, lib: Library, item: Item, before: Item, tag: int | None) -> bool:
        """If its file is another song's, as after a swap of names, it gets that song's fields."""
        known = fields.own(before, fields.AUDIO)
        if known is None or known == files.audio_of(item):
            return False
        self._displaced = self._displaced or relatives.Relatives(lib)
        self._displaced.keep(before)
        change = changes.forgotten(before)
        if old := self._displaced.original_of(item, tag):
            is_edited = files.is_news(old, tag)
            change |= changes.inherited(before, old) | {"bpm": old.bpm}
            change |= changes.edited(old, tag or 0, tag) if is_edited else changes.seen(old, tag)
        elif not files.is_another_song(before, tag):
            return False
        storing.store(item, change)
        return True

    def _arrived(self, item: Item) -> None:
        """The import has just added it. It has yet to copy a replaced track's flexible fields."""
        if not self._relatives:
            return
        assert item.id
        self._arriving[item.id] = item
        replaced, tag = self._replaced.pop(item.path, None), files.tempo_in(item)
        if replaced and files.is_another_song(replaced, tag):
            fields.assign(replaced, changes.forgotten(replaced))
            replaced = None
        original = replaced or self._relatives.original_of(item, tag)
        old = original and original.copy()
        if old:
            old.album_id = None  # its album is gone
        is_typed = item not in self._matched and item.bpm not in (tag, old.bpm if old else tag)
        if is_typed or "bpm" in beets.config["import"]["set_fields"]:
            change = changes.edited(old or item, item.bpm, tag)
        elif old and files.is_news(old, tag) and item.bpm != old.bpm:
            change = changes.edited(old, tag or 0, tag)
        elif old and (item.bpm == old.bpm or not self._takes_match(item, old, tag)):
            change = {"bpm": old.bpm} | ({} if files.is_news(old, tag) else changes.seen(old, tag))
        else:
            change = changes.seen(item, tag)
        if replaced:
            fields.assign(replaced, change)
        elif old:
            change = changes.inherited(item, old) | change
        if old or any(value != fields.own(item, name) for name, value in change.items()):
            storing.store(item, change)
            _identify(item)

    def _takes_match(self, item: Item, old: Item, tag: int | None) -> bool:
        """Whether a metadata source's tempo replaces the old track's."""
        return item in self._matched and item.bpm != tag and not fields.is_owned(old)

    def _note_file(self, item: Item) -> None:
        """A tempo that is in the file and has no owner stays without a record."""
        change = changes.seen(item, files.tempo_in(item))
        if change[fields.RECORD] != fields.own(item, fields.RECORD):
            storing.store(item, change)


def _identify(item: Item) -> None:
    if (change := changes.identified(item))[fields.AUDIO] != fields.own(item, fields.AUDIO):
        storing.store(item, change)


def _is_updating() -> bool:
    """``update`` resets ``mtime`` too, when it fills in the album artist. No event tells of it."""
    callers = (frame.f_globals.get("__name__") for frame, _ in walk_stack(None))
    return "beets.ui.commands.update" in callers
