"""Analyse tracks and store what changes. The command and the import hook both go through here."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from beets import ui
from beets.library import Item

import tempokit
from beets_tempo import changes, fields
from beets_tempo.settings import Settings
from beets_tempo.tags import TagError, write_tempo


@dataclass
class Tagger:
    """``tally`` counts what became of the tracks, for the closing summary."""

    settings: Settings
    log: Any
    write: bool = False
    pretend: bool = False
    executor: Executor | None = None
    tally: Counter[str] = field(default_factory=Counter)
    _position: str = ""

    def fill(self, items: Sequence[Item]) -> None:
        """Give a tempo to each track that has none, or with ``force`` to all."""
        wanted = []
        for item in items:
            if fields.has_tempo(item) and not self.settings.force:
                self.tally["already had a tempo"] += 1
                if not self.settings.quiet:
                    self.log.info("{}: already has a tempo of {}", item, item.bpm)
            else:
                wanted.append(item)
        for item, estimate in self.analyse(wanted):
            if estimate.confidence < self.settings.min_confidence:
                self.note(item, "below min_confidence", f"confidence {estimate.confidence:.2f}")
            else:
                self.store(item, changes.computed(item, estimate), "tagged")

    def analyse(self, items: Sequence[Item]) -> Iterator[tuple[Item, tempokit.Estimate]]:
        """Each track that has a pulse, as soon as its result is in. The others are reported."""
        by_job = {
            tempokit.Job(item.filepath, None, self.settings.range_of(item)): item for item in items
        }
        outcomes = tempokit.estimate_many(
            by_job,
            strategy=self.settings.strategy,
            model=self.settings.model,
            quick=self.settings.quick,
            workers=self.settings.workers,
            executor=self.executor,
            ordered=False,
        )
        with closing(outcomes):
            for done, outcome in enumerate(outcomes, 1):
                self._position = f"[{done}/{len(items)}] "
                item, estimate = by_job[outcome.job], outcome.estimate
                if estimate is None:
                    self.tally["could not be read"] += 1
                    self.log.error("{}", _printable(outcome.error))
                    continue
                for warning in estimate.warnings:
                    self.log.warning("{}: {}", _printable(item.filepath), warning)
                if estimate.bpm is None:
                    self.note(item, "without a pulse")
                else:
                    yield item, estimate
        self._position = ""

    def note(self, item: Item, verdict: str, detail: str = "") -> None:
        self.tally[verdict] += 1
        self.log.info("{}{}: {}{}", self._position, item, verdict, detail and f" ({detail})")

    def store(self, item: Item, change: changes.Change, verdict: str) -> None:
        exact, confidence = change.get(fields.EXACT), change.get(fields.CONFIDENCE)
        detail = f"{item.bpm} -> " if item.bpm else ""
        detail += f"{exact:.2f} BPM" if exact else f"{change['bpm']} BPM"
        detail += "" if confidence is None else f", confidence {confidence:.2f}"
        if self.pretend:
            self.tally[f"would be {verdict}"] += 1
            ui.print_(f"{item}: {detail}")
            return

        # The tag comes first: after a crash in between, the next run still sees work to do.
        in_step = self.write and self.write_tag(item, change["bpm"])
        mtime = item.mtime
        for name, value in change.items():
            # Setting it first makes beets store the field even if it seems unchanged.
            item[name] = -1
            if value is None:
                del item[name]
            else:
                item[name] = value
        if in_step:
            item.mtime = mtime
        item.store()
        self.note(item, verdict, detail)

    def write_tag(self, item: Item, bpm: int) -> bool:
        try:
            # If other tags were out of step with the library, they still are.
            in_step = item.filepath.exists() and item.mtime >= item.current_mtime()
            write_tempo(item, bpm)
        except (TagError, OSError) as error:
            self.tally["could not be written"] += 1
            self.log.error("{}: cannot write the tag: {}", _printable(item.filepath), error)
            return False
        if in_step:
            item.mtime = item.current_mtime()
        return True

    def summary(self) -> str:
        return ", ".join(f"{count} {verdict}" for verdict, count in self.tally.items())


def _printable(text: object) -> str:
    return str(text).encode(errors="backslashreplace").decode()
