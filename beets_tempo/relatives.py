"""Tracks with the same audio, so that a file which is imported again keeps what it had."""

from weakref import WeakValueDictionary

from beets.library import Item, Library

import tempokit
from beets_tempo import fields, files, records


def _was_copied_before(original: Item, tag: int | None) -> bool:
    """Whether a copy with this tag is one from before the original's present tempo."""
    earlier = [step["from"]["bpm"] for step in records.history_of(original)]
    return tag != original.bpm and (not tag or tag in earlier)


def _exists(item: Item) -> bool:
    """With its own audio."""
    return files.audio_of(item) == fields.own(item, fields.AUDIO)


class Relatives:
    """Of the tracks that had an owner when the command began, though it may remove them."""

    def __init__(self, lib: Library) -> None:
        self._lib, self._removed = lib, dict[int, Item]()
        self._heirs = WeakValueDictionary[int | None, Item]()
        self._ids: dict[str, list[int]] = {}
        with lib.transaction() as transaction:
            query = "SELECT value, entity_id FROM item_attributes WHERE key = ?"
            for audio, number in transaction.query(query, (fields.AUDIO,)):
                self._ids.setdefault(audio, []).append(number)

    def keep(self, removed: Item) -> None:
        """Its id may be given to another track."""
        if removed.id in self._ids.get(fields.own(removed, fields.AUDIO), ()):
            self._removed.setdefault(removed.id or 0, removed)

    def heir_of(self, removed: Item) -> Item | None:
        """An earlier copy of it that has just arrived, and now takes its place as a duplicate."""
        return self._heirs.pop(removed.id, None)

    def original_of(self, item: Item, tag: int | None) -> Item | None:
        """The one that the file most likely is, or is a copy of: the user's, in doubt."""
        numbers = self._ids.get(files.audio_of(item) or "", ()) if self._ids else ()
        found = (self._removed.get(number) or self._lib.get_item(number) for number in numbers)

        others = []
        for other in filter(None, found):
            if _was_copied_before(other, tag) and _exists(other):
                self._heirs[other.id] = item
                continue
            matches = tag in (other.bpm, records.record_of(other).tag)
            owner = fields.owner(other) if matches else "user"
            facts = str(other.filepath), not _exists(other), matches, owner
            others.append((tempokit.library.Relative(*facts), other))
        return tempokit.library.closest(str(item.filepath), others)
