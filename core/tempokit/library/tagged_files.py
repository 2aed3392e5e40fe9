"""The store of ``tempokit tag``: each file's tag, and the journal behind it."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.util import find_spec

from tempokit.errors import TagError, shortened
from tempokit.escapes import printable
from tempokit.library import old_journals
from tempokit.library.analyses import Analyses, Analysis
from tempokit.library.journal import Change, File, Journal, holds, state_folder
from tempokit.library.lineage import Lineage, lineage_of
from tempokit.library.store import Bars, Edit, Event, Owner
from tempokit.saving import remove_leftovers
from tempokit.system import reachable, real_path
from tempokit.tags.names import GRID, MAIN, Fields
from tempokit.tags.tempo_tag import MOST_DECIMALS, TempoTag, shown_text, tempo_in

ANALYSES = "analyses.sqlite3"


@dataclass
class Shelf:
    """What all files of a run share. Without ``decimals``, a refreshed tag keeps its own."""

    journal: Journal
    analyses: Analyses
    decimals: int | None = 0
    keep_date: bool = False


@contextmanager
def open_shelf(writing: bool, warn: Callable[[str], None]) -> Iterator[Shelf]:
    with ExitStack() as stack:
        journal = stack.enter_context(closing(Journal(writing, warn)))
        journal.bring_up_to_date(old_journals.carry_over)
        analyses = stack.enter_context(closing(Analyses(state_folder() / ANALYSES, warn)))
        learned = old_journals.learn_the_audio(journal, analyses.fingerprint) if writing else ()
        for count, _ in enumerate(learned):
            if count == old_journals.ROWS_AT_ONCE:
                warn("upgrading the undo journal, which reads each of its files once")
        yield Shelf(journal, analyses)


class TaggedFile:
    """A ``Song``. Its tag and its history are read when they are first needed."""

    def __init__(self, shelf: Shelf, path: str, needs_tag: bool = True) -> None:
        self._shelf, self._journal, self.path, self._needs_tag = (
            shelf,
            shelf.journal,
            path,
            needs_tag,
        )

    @cached_property
    def tag(self) -> TempoTag:
        return TempoTag(self.path, keep_date=self._shelf.keep_date)

    @cached_property
    def audio(self) -> str:
        return self._shelf.analyses.fingerprint(self.path)

    @property
    def key(self) -> tuple[str, str]:
        return self.path, self.audio

    @property
    def bpm(self) -> float | None:
        return tempo_in(shown_text(self._fields or {}))

    @property
    def owner(self) -> Owner:
        return self._lineage.owner(self._known_fields)

    @property
    def bars(self) -> Bars:
        return self._lineage.last.bars if self._lineage.last else {}

    @property
    def seconds(self) -> float | None:
        import mutagen

        # The tag was read, so mutagen knows the format.
        return mutagen.File(reachable(self.path)).info.length if self.tag.fields else None

    @property
    def settled_bpm(self) -> float | None:
        """The user's tempo, 0 if they said that there is none, or else None."""
        return (tempo_in(shown_text(self._known_fields)) or 0) if self.owner == "user" else None

    @property
    def has_our_grid(self) -> bool:
        grid = (self._fields or {}).get(GRID)
        last = None if grid is None else self._lineage.last
        return last is not None and last.new.get(GRID) == grid

    def put_grid(self, text: str | None, joins: bool) -> None:
        change = self._change(self.tag.fields, self.owner, self.bars)
        old, new = change.old | {GRID: self.tag.grid}, change.new | {GRID: text}
        change = change._replace(old=old, new=new, is_computed=True)
        if joins and (last := self._joinable):
            change = change.joined_to(last)._replace(is_computed=last.is_computed)
        self._edit(change).make()

    def holds(self, bpm: float) -> bool:
        return holds(self.tag.fields, self._texts_for(bpm))

    def obstacle(self) -> None:
        return None

    def computing(self, analysis: Analysis, joins: bool) -> Edit | None:
        assert analysis.bpm
        if (decimals := self._shelf.decimals) is None:
            decimals = min(len((self.tag.text or "").partition(".")[2]), MOST_DECIMALS)
        new: Fields = dict.fromkeys(self.tag.fields, self.tag.text_for(analysis.bpm, decimals))
        if holds(self.tag.fields, new):
            return None
        change, last = self._change(new, "ours", self.bars), self._joinable
        change = change._replace(is_computed=True)
        return self._edit(change.joined_to(last) if joins and last and last.is_computed else change)

    def saying(self, bpm: float | None, bars: Bars) -> Edit:
        if bpm is None:
            return self._edit(self._change(self.tag.fields, self.owner, bars))
        return self._edit(self._change(self._texts_for(bpm), "user", bars))

    def undoing(self) -> Edit | Event | None:
        if (last := self._lineage.last) is None:
            return None
        if not holds(self.tag.fields, last.new):
            return Event("changed since, and left", f"now {_shown(self.tag.fields)}", "left")
        texts = dict(last.old)
        if texts.get(GRID) == last.new.get(GRID):
            texts.pop(GRID, None)
        elif self.tag.grid != last.new.get(GRID):
            return Event("changed since, and left", "it has another grid now", "left")
        old = self.tag.fields | texts

        def make() -> None:
            self.tag.keep_date |= bool(last.keeps_date)
            self._write(texts, lambda: last.parent)

        grid = f", {'the earlier' if texts[GRID] else 'no'} grid" if GRID in texts else ""
        label = ", without your label" * (last.is_said and holds(self.tag.fields, old))
        return Edit(f"{_shown(self.tag.fields)} -> {_shown(old)}{grid or label}", make)

    def tidy(self) -> None:
        """Settle a write that a crash cut short, and remove what it left."""
        if (entry := self._lineage.entry) and entry.unless:
            self._journal.put(entry.settled(_texts_of(self.tag)))
            remove_leftovers(reachable(real_path(self.path)))

    @cached_property
    def _fields(self) -> Fields | None:
        """A file without a tag that can be read is still worth a review or a grid."""
        with ExitStack() if self._needs_tag else suppress(TagError):
            return _texts_of(self.tag) if self._needs_tag or find_spec("mutagen") else None
        return None

    @property
    def _known_fields(self) -> Fields:
        """A tag that cannot be read is taken to be as we left it."""
        last, entry = self._lineage
        return (self._fields or (last.new if last else {})) if last or entry else {}

    @cached_property
    def _lineage(self) -> Lineage:
        fingerprint = self._shelf.analyses.fingerprint
        return lineage_of(self._journal, real_path(self.path), lambda: self._fields, fingerprint)

    @property
    def _joinable(self) -> Change | None:
        """The last change, unless one undo of both would cost a grid that came between."""
        last = self._lineage.last
        return last if last and last.new.get(GRID, self.tag.grid) == self.tag.grid else None

    def _texts_for(self, bpm: float) -> Fields:
        tag, decimals = self.tag, self._shelf.decimals or 0
        if not bpm:
            # Only the main field can be removed.
            return {key: None if key == MAIN else "0" for key in tag.fields}

        def rounded(text: str | None) -> str | None:
            return tag.text_for(own) if (own := tempo_in(text)) else None

        new = tag.text_for(bpm, decimals)
        # A label that confirms a tag must not cost it its decimals.
        return {
            key: old if not decimals and rounded(old) == new else new
            for key, old in tag.fields.items()
        }

    def _change(self, new: Fields, owner: Owner, bars: Bars) -> Change:
        last, tag = self._lineage.last, self.tag
        grid = {GRID: tag.grid} if self.has_our_grid else {}
        place = None, self.audio, real_path(self.path), last.id if last else None
        return Change(
            *place, tag.fields | grid, new | grid, owner, False, bars, tag.keep_date, time.time()
        )

    def _edit(self, change: Change) -> Edit:
        make = partial(self._write, change.new, partial(self._journal.add, change))
        return Edit(f"{_shown(self.tag.fields)} -> {_shown(change.new)}", make)

    def _write(self, texts: Fields, new_last: Callable[[], int | None]) -> None:
        """The journal comes first, since it holds the only copy of what the tag replaces."""
        journal, before, (last, entry) = self._journal, self.tag.fields, self._lineage
        if texts.get(GRID, self.tag.grid) != self.tag.grid:
            before = _texts_of(self.tag)
        else:
            texts = {key: text for key, text in texts.items() if key != GRID}
        is_same = GRID not in texts and holds(before, texts)
        unless = None if is_same else (before, last.id if last else None)
        with journal.transaction():
            file = File(self.audio, real_path(self.path), new_last(), before | texts, unless)
            file = file._replace(time=time.time(), inode=_inode_of(self.path))
            journal.put(file, instead_of=entry)
        if unless:
            try:
                self.tag.restore(texts)
            except TagError:
                with suppress(TagError):
                    journal.put(file.settled(_texts_of(TempoTag(self.path))))
                raise
            journal.put(file.settled(_texts_of(self.tag)))


def _inode_of(path: str) -> str:
    with suppress(OSError):
        return str(reachable(path).stat().st_ino)
    return ""


def _texts_of(tag: TempoTag) -> Fields:
    return tag.fields | {GRID: tag.grid}


def _shown(fields: Fields) -> str:
    text = shown_text(fields)
    return "no tag" if text is None else printable(shortened(text)) or '""'
