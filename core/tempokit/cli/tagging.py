"""What ``tempokit tag`` does to files. Changes go to stdout, and all else to stderr."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tempokit.cli.batch import Batch
from tempokit.cli.output import print_message, write_line
from tempokit.errors import TagError, shortened
from tempokit.escapes import escaped_path, printable
from tempokit.library.journal import Journal, holds
from tempokit.result import Estimate
from tempokit.system import reachable, real_path
from tempokit.tags.names import Fields
from tempokit.tags.tempo_tag import TempoTag, shown_text, tempo_in
from tempokit.verdicts import is_tempo, judge_tempo


@dataclass
class Tagger:
    batch: Batch
    journal: Journal
    decimals: int
    pretend: bool
    keep_date: bool

    def fill(self, force: bool) -> None:
        def is_wanted(path: str, tag: TempoTag) -> bool:
            return force or tag.bpm is None or self._pass_over("already had a tempo")

        for path, tag, estimate in self._analysed(is_wanted):
            self._write_estimate(path, tag, estimate, "tagged")

    def check(self, fix: bool) -> None:
        def is_open_to_doubt(path: str, tag: TempoTag) -> bool:
            if tag.bpm is None:
                return self._pass_over("without a tempo")
            return not self.journal.is_users(path, tag) or self._pass_over("set by you")

        for path, tag, estimate in self._analysed(is_open_to_doubt):
            assert tag.bpm
            verdict = judge_tempo(tag.bpm, estimate)
            if verdict.is_right:
                self._pass_over("right")
            elif fix and verdict.is_fixable():
                self._write_estimate(path, tag, verdict.estimate, "mended")
            elif fix:
                self._pass_over("left in doubt")
                print_message(f"{path}: left in doubt ({verdict.comparison(tag.bpm)})")
            else:
                what = "for --fix to mend" if verdict.is_fixable() else "in doubt"
                self._report(path, what, verdict.comparison(tag.bpm))

    def apply(self, tempos: dict[str, float]) -> None:
        for path, bpm in tempos.items():
            with self._going_on():
                tag = TempoTag(path, keep_date=self.keep_date)
                text = tag.text_for(bpm, self.decimals)
                new: Fields = {
                    # A label that confirms a tag must not cost it its decimals.
                    key: old if not self.decimals and _rounded(tag, old) == text else text
                    for key, old in tag.fields.items()
                }
                if holds(tag, new) and self.journal.is_users(path, tag):
                    self._pass_over("already set by you")
                else:
                    self._write(path, tag, new, "set", by_user=True)

    def undo(self, paths: Iterable[str]) -> None:
        seen = set()
        for path in paths:
            # A file that is named twice must not go back two steps.
            if (real := real_path(path)) not in seen:
                seen.add(real)
                with self._going_on():
                    self._take_back(path)

    def _take_back(self, path: str) -> None:
        if os.path.exists(reachable(path)) and not self.journal.knows(path):  # noqa: PTH110
            self._pass_over("with nothing to undo")
            return
        tag = TempoTag(path, keep_date=self.keep_date)
        if not self.pretend:
            self.journal.tidy(path, tag)
        if (change := self.journal.last_change(path, tag)) is None:
            self._pass_over("with nothing to undo")
        elif not holds(tag, change.new):
            self._pass_over("changed since, and left")
            print_message(f"{path}: changed since, to {_shown(tag.text)}, and left")
        else:
            old, new = tag.text, shown_text(tag.fields | change.old)
            if not self.pretend:
                self.journal.undo(path, tag, change)
            self._report_change(path, "restored", old, new)

    def _analysed(
        self, is_wanted: Callable[[str, TempoTag], bool]
    ) -> Iterator[tuple[str, TempoTag, Estimate]]:
        def tag_if_wanted(path: str) -> TempoTag | None:
            with self._going_on():
                tag = TempoTag(path, keep_date=self.keep_date)
                return tag if is_wanted(path, tag) else None
            return None

        for path, estimate in self.batch.estimates(lambda path: bool(tag_if_wanted(path))):
            # Read again: someone may have tagged the file while it waited.
            if tag := tag_if_wanted(path):
                yield path, tag, estimate

    def _write_estimate(self, path: str, tag: TempoTag, estimate: Estimate, what: str) -> None:
        if estimate.bpm is None or not is_tempo(estimate.bpm):
            self.batch.fail(f"{path}: {estimate.bpm:.2f} is no tempo for a tag")
            return
        new: Fields = dict.fromkeys(tag.fields, tag.text_for(estimate.bpm, self.decimals))
        if holds(tag, new):
            self._pass_over("unchanged")
            return
        with self._going_on():
            genre = f", as {estimate.genre}" if estimate.genre else ""
            self._write(path, tag, new, what, f", confidence {estimate.confidence:.2f}{genre}")

    def _write(
        self,
        path: str,
        tag: TempoTag,
        new: Fields,
        what: str,
        note: str = "",
        by_user: bool = False,
    ) -> None:
        old = tag.text
        if not self.pretend:
            self.journal.write(path, tag, new, by_user)
        self._report_change(path, what, old, shown_text(new), note)

    def _report_change(
        self, path: str, what: str, old: str | None, new: str | None, note: str = ""
    ) -> None:
        what = f"would be {what}" if self.pretend else what
        self._report(path, what, f"{_shown(old)} -> {_shown(new)}{note}")

    def _report(self, path: str, what: str, detail: str) -> None:
        self.batch.tally[what] += 1
        write_line(f"{escaped_path(path)}: {detail}", sys.stdout)

    def _pass_over(self, why: str) -> bool:
        self.batch.tally[why] += 1
        return False

    @contextmanager
    def _going_on(self) -> Iterator[None]:
        try:
            yield
        except TagError as error:
            self.batch.fail(error)


def _rounded(tag: TempoTag, text: str | None) -> str | None:
    return tag.text_for(bpm) if (bpm := tempo_in(text)) else None


def _shown(text: str | None) -> str:
    return "no tag" if text is None else printable(shortened(text)) or '""'
