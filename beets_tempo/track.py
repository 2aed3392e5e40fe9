"""A track as the core's policy sees a song."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, cast

from beets.library import FileOperationError, Item
from beets.util import syspath

import tempokit
from beets_tempo import changes, fields, files, records, storing
from beets_tempo.settings import Settings
from tempokit.library import Analysis, Edit, Event, Owner, range_around

CHANGED_IN_FILE = "changed in the file, and left for beet update"
EDITED_SINCE = Event("edited since, and left", kind="left")


class NotWrittenError(Exception):
    """The file is as it was."""


@dataclass
class Track:
    item: Item
    settings: Settings
    write: bool

    @property
    def key(self) -> int | None:
        return self.item.id

    @property
    def path(self) -> str:
        return os.fspath(self.item.filepath)

    @property
    def bpm(self) -> float | None:
        return self.item.bpm if fields.has_tempo(self.item) else None

    @property
    def owner(self) -> Owner:
        return fields.owner(self.item)

    @property
    def bars(self) -> dict[str, Any]:
        return records.bars_said(self.item)

    @property
    def seconds(self) -> float | None:
        return self.item.length

    @cached_property
    def tag(self) -> tempokit.TempoTag:
        with _writing():
            return tempokit.TempoTag(syspath(self.item.path))

    @property
    def has_our_grid(self) -> bool:
        ours = fields.own(self.item, fields.GRID)
        tag = files.tag_of(self.item) if ours else None
        return tag is not None and files.digest(tag.grid) == ours

    def put_grid(self, text: str | None, joins: bool) -> None:
        item = self.item
        change = changes.gridded(item, self.tag.grid, text, self._tag, joins)
        before = {name: fields.own(item, name) for name in change}
        self._store(change, False)
        try:
            with _writing():
                files.write_grid(item, text, self.settings.keep_date)
        except NotWrittenError:
            self._store(before, False)
            raise
        storing.store(item, {}, "mtime")

    def job(self, **options: Any) -> tempokit.Job:
        bpm_range, genre = self.settings.range_of(self.item), self.settings.genre_of(self.item)
        return replace(tempokit.Job(syspath(self.item.path), None, bpm_range, genre), **options)

    def holds(self, bpm: float) -> bool:
        return fields.own(self.item, fields.EXACT) == round(bpm, 2) if bpm else self.bpm is None

    def obstacle(self) -> Event | None:
        """A tempo in the file that the library has not seen is the user's."""
        is_newer = tempokit.is_tempo(self._tag) and files.is_news(self.item, self._tag)
        return Event(CHANGED_IN_FILE, f"{self._tag} BPM", "left") if is_newer else None

    def computing(self, analysis: Analysis, joins: bool) -> Edit:
        return self._edit(changes.computed(self.item, analysis, self._tag, joins))

    def saying(self, bpm: float | None, bars: Any) -> Edit:
        change = changes.said(self.item, bpm, bars, self._tag)
        if (bars != self.bars or (bars and bpm)) and tempokit.is_tempo(change["bpm"]):
            change |= self._bars_at(change["bpm"], bars)
        return self._edit(change, with_tag=bpm is not None)

    def undoing(self) -> Edit | Event | None:
        item = self.item
        if (step := changes.step_to_undo(item)) is None:
            return EDITED_SINCE if fields.own(item, fields.HISTORY) else None
        if files.is_news(item, self._tag) and not files.is_as_before(item, step):
            return Event(CHANGED_IN_FILE, kind="left")
        if self.write and files.is_respelled(item, step):
            return EDITED_SINCE
        if "grid" in step and not self.write:
            return Event("left", "its grid is in the file, so give --write", "left")
        known = files.digest(step.get("grid")), fields.own(item, fields.GRID)
        if "grid" in step and files.digest(self.tag.grid) not in known:
            return EDITED_SINCE

        def make() -> None:
            # The tag comes first, and the step stays if that fails: it alone holds the old text.
            if "grid" in step:
                with _writing():
                    files.write_grid(item, step["grid"], self.settings.keep_date)
            if self.write:
                self._write_tag(step["from"]["bpm"], step)
            has_old_text = files.is_as_before(item, step)
            self._store(changes.undone(item, step, files.tempo_in(item), has_old_text), False)

        grid = f", {'the earlier' if step['grid'] else 'no'} grid" if "grid" in step else ""
        return Edit(self._summary(step["from"]) + grid, make)

    def catch_up(self) -> None:
        """Write a tempo that is only in the database, unless the file has a newer one."""
        if not files.is_news(self.item, self._tag):
            self._write_and_record()

    @cached_property
    def _tag(self) -> int | None:
        return files.tempo_in(self.item)

    def _bars_at(self, bpm: float, bars: Any) -> fields.Change:
        """Only the sound tells where the first bar starts, if a later one is given."""
        job = self.job(bpm_range=range_around(bpm), **bars)
        strategy, model = self.settings.strategy, self.settings.model
        [outcome] = files.analyses().estimate_many(
            [job], strategy=strategy, model=model, timeline=True
        )
        return changes.bars_of(cast(Analysis | None, outcome.estimate))

    def _edit(self, change: fields.Change, with_tag: bool = True) -> Edit:
        return Edit(self._summary(change), partial(self._store, change, self.write and with_tag))

    def _summary(self, change: fields.Change) -> str:
        exact, before = change.get(fields.EXACT), f"{self.item.bpm} -> " * bool(self.item.bpm)
        after = f"{exact:.2f} BPM" if exact else f"{change['bpm']} BPM"
        return before + (after if change["bpm"] else "none")

    def _store(self, change: fields.Change, writing: bool) -> None:
        """The database comes first, so that no crash can lose the text that the tag replaces."""
        item = self.item
        fields.assign(item, change)
        fields.assign(item, changes.identified(item))
        storing.store(item, changes.seen(item, records.record_of(item).tag, writing), "mtime")
        if writing:
            self._write_and_record()

    def _write_and_record(self) -> None:
        try:
            self._write_tag(self.item.bpm)
        finally:
            storing.store(self.item, changes.seen(self.item, files.tempo_in(self.item)), "mtime")

    def _write_tag(self, bpm: int, step: records.Step | None = None) -> None:
        with _writing():
            files.write(self.item, bpm, step, self.settings.keep_date)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        with storing.as_ours():
            yield
    except (tempokit.TagError, FileOperationError, OSError) as error:
        raise NotWrittenError(getattr(error, "cause", None) or error) from None
