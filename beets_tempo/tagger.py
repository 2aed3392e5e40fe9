"""Analyse tracks and store what changes. The command and the import hook both go through here."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from beets import ui
from beets.library import FileOperationError, Item, Library
from beets.util import syspath

import tempokit
from beets_tempo import changes, fields, files, records, storing
from beets_tempo.settings import Settings
from beets_tempo.tracks import Tracks

CHANGED_IN_FILE = "changed in the file, and left for beet update"


@dataclass
class Tagger:
    """``tally`` counts what became of the tracks, for the closing summary."""

    lib: Library
    settings: Settings
    log: Any
    write: bool = False
    pretend: bool = False
    executor: Executor | None = None
    tally: Counter[str] = field(default_factory=Counter)
    _position: str = ""

    def prepared(self, items: Iterable[Item]) -> Iterator[Item]:
        """The tracks whose records can be read, with any tag that a crash left unwritten."""
        for item in items:
            try:
                records.history_of(item)
                record = records.record_of(item)
            except records.UnknownFormatError as error:
                self.tally["left alone"] += 1
                self.log.error("{}: left alone, because {}", item, error)
                continue
            if record.writing and self.write and not self.pretend:
                self.catch_up(item)
            yield item

    def fill(self, items: Iterable[Item]) -> None:
        """Give a tempo to each track that has none, or with ``force`` to all."""
        for item, estimate in self.analyse(items, self._wants_tempo, with_bars=True):
            tag = files.tempo_in(item)
            if estimate.confidence < self.settings.min_confidence:
                self.note(item, "below min_confidence", f"confidence {estimate.confidence:.2f}")
            elif self.settings.force or not self.leaves_newer_tag(item, tag):
                self.store(
                    item, changes.computed(item, estimate, tag), "tagged", genre=estimate.genre
                )

    def analyse(
        self, items: Iterable[Item], is_wanted: Callable[[Item], bool], with_bars: bool = False
    ) -> Iterator[tuple[Item, tempokit.Estimate]]:
        """Each wanted track that has a pulse, as soon as its result is in. Others are reported."""
        tracks = Tracks(self.lib, filter(is_wanted, items))
        running: dict[tempokit.Job, int] = {}

        def jobs() -> Iterator[tempokit.Job]:
            for item in tracks:
                bpm_range, genre = self.settings.range_of(item), self.settings.genre_of(item)
                job = tempokit.Job(syspath(item.path), None, bpm_range, genre)
                running[job] = item.id or 0
                yield job

        outcomes = tempokit.estimate_many(
            jobs(),
            strategy=self.settings.strategy,
            model=self.settings.model,
            quick=self.settings.quick,
            timeline=with_bars and not self.settings.quick,
            workers=self.settings.workers,
            executor=self.executor,
            ordered=False,
        )
        with closing(outcomes):
            for done, outcome in enumerate(outcomes, 1):
                self._position = f"[{done}/{len(tracks)}] "
                # A run can take hours, in which the user may edit or remove the track.
                item, estimate = self.lib.get_item(running.pop(outcome.job)), outcome.estimate
                if item is None or not is_wanted(item):
                    continue
                if estimate is None:
                    assert outcome.error
                    self.tally["could not be read"] += 1
                    self.complain(f"{item.filepath}: {outcome.error.cause}")
                    continue
                for warning in estimate.warnings:
                    self.log.warning("{}: {}", _printable(item.filepath), warning)
                if estimate.bpm is None:
                    self.note(item, "without a pulse")
                else:
                    yield item, estimate
        self._position = ""

    def leaves_newer_tag(self, item: Item, tag: int | None) -> bool:
        """Whether the file has a tempo that the library has not seen. It is the user's."""
        is_newer = tempokit.is_tempo(tag) and files.is_news(item, tag)
        if is_newer:
            self.note(item, CHANGED_IN_FILE, f"{tag} BPM")
        return is_newer

    def note(self, item: Item, verdict: str, detail: str = "") -> None:
        self.tally[verdict] += 1
        self.log.info("{}{}: {}{}", self._position, item, verdict, detail and f" ({detail})")

    def complain(self, problem: str) -> None:
        self.log.error("{}", _printable(problem))

    def store(
        self,
        item: Item,
        change: fields.Change,
        verdict: str,
        tag_too: bool = True,
        genre: str | None = None,
    ) -> None:
        exact, confidence = change.get(fields.EXACT), change.get(fields.CONFIDENCE)
        detail = f"{item.bpm} -> " if item.bpm else ""
        detail += f"{exact:.2f} BPM" if exact else f"{change['bpm']} BPM"
        detail += "" if confidence is None else f", confidence {confidence:.2f}"
        detail += f", as {genre}" if genre else ""
        if self.pretend:
            self.tally[f"would be {verdict}"] += 1
            ui.print_(f"{item}: {detail}")
            return

        # The database comes first, so that no crash can lose the text that the tag replaces.
        fields.assign(item, change)
        writing = self.write and tag_too
        storing.store(item, changes.seen(item, records.record_of(item).tag, writing), "mtime")
        if writing:
            self._write_and_record(item)
        self.note(item, verdict, detail)

    def catch_up(self, item: Item) -> None:
        """Write a tempo that is only in the database, unless the file has a newer one."""
        if not files.is_news(item, files.tempo_in(item)):
            self._write_and_record(item)

    def write_tag(self, item: Item, bpm: int, step: records.Step | None = None) -> bool:
        try:
            with storing.as_ours():
                files.write(item, bpm, step, self.settings.keep_date)
        except (tempokit.TagError, FileOperationError, OSError) as error:
            self.tally["could not be written"] += 1
            cause = getattr(error, "cause", None) or error
            self.log.error("{}: cannot write the tag: {}", *map(_printable, (item.filepath, cause)))
            return False
        return True

    def summary(self) -> str:
        return ", ".join(f"{count} {verdict}" for verdict, count in self.tally.items())

    def _wants_tempo(self, item: Item) -> bool:
        if self.settings.force or not (fields.has_tempo(item) or self._adopts_tempo(item)):
            return True
        self.tally["already had a tempo"] += 1
        if not self.settings.quiet:
            self.log.info("{}: already has a tempo of {}", item, item.bpm)
        return False

    def _adopts_tempo(self, item: Item) -> bool:
        """Whether the file has a tempo in a field that beets does not read. The track takes it."""
        in_file = files.tag_of(item)
        if not (in_file and in_file.bpm) or in_file.text == in_file.fields[records.MAIN_FIELD]:
            return False
        change = changes.adopted(in_file.bpm, files.tempo_in(item))
        (fields.assign if self.pretend else storing.store)(item, change)
        return True

    def _write_and_record(self, item: Item) -> None:
        self.write_tag(item, item.bpm)
        storing.store(item, changes.seen(item, files.tempo_in(item)), "mtime")


def _printable(text: object) -> str:
    return str(text).encode(errors="backslashreplace").decode()
