"""The rules for filling, checking, fixing, labelling and undoing tempos, in any store."""

import pickle
import tempfile
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, cast

from tempokit.library.analyses import Analysis
from tempokit.library.grids import Grids, Need
from tempokit.library.mistakes import Mistakes
from tempokit.library.store import Bars, Edit, Event, Said, Song, Store
from tempokit.verdicts import FIX_CONFIDENCE, Verdict, as_genre, is_tempo, judged

SET_BY_YOU = "set by you"


@dataclass
class Librarian:
    """It stores no answer below ``min_confidence``, and mends no tempo below ``fix_confidence``.

    Without that, the least confidence falls as more tags show how the library tends to be wrong.
    A run that changes tempos ends with ``write_grids``.
    """

    store: Store
    pretend: bool = False
    min_confidence: float = 0.0
    fix_confidence: float | None = None
    adds_grids: bool = False

    def fill(self, force: bool = False) -> None:
        """Give a tempo to each song that has none, or with ``force`` to all."""

        def why_not(song: Song) -> str | None:
            if force:
                return None
            if song.bpm is not None:
                return "already had a tempo"
            return "set by you to no tempo" if song.owner == "user" else None

        self._compute(why_not, "tagged", force)

    def refresh(self) -> None:
        """Give today's answer to each song whose tempo we computed."""
        reasons = {"user": SET_BY_YOU, "other": "not computed by tempokit"}
        self._compute(lambda song: reasons.get(song.owner), "refreshed", need=Need.REDO)

    def check(self, fix: bool = False) -> str | None:
        """List or mend the tempos that look wrong, and say how those from elsewhere tend to be.

        All songs are analysed first, since each tempo is judged in the light of the others.
        """
        mistakes, count = Mistakes(), 0
        with tempfile.TemporaryFile() as spool:
            for song, analysis in self.store.analysed(self._wanted(_why_beyond_doubt)):
                assert song.bpm
                if song.owner == "other":
                    mistakes.add(song.bpm, analysis)
                pickle.dump((song.key, song.bpm, song.owner, analysis), spool)
                count += 1
            odds, findings = mistakes.learned()
            spool.seek(0)
            for key, bpm, owner, analysis in (pickle.load(spool) for _ in range(count)):
                verdict = judged(bpm, analysis, odds if owner == "other" else None)
                least = mistakes.fix_confidence if owner == "other" else FIX_CONFIDENCE
                least = least if self.fix_confidence is None else self.fix_confidence
                if verdict.is_right:
                    self.store.report(None, Event("right"))
                else:
                    self._doubt(key, bpm, verdict, max(least, self.min_confidence), fix)
        return findings

    def doubts(
        self, why_not: Callable[[Song], str | None] = lambda song: None
    ) -> Generator[tuple[str, Analysis, float | None, Bars], None, None]:
        """The tracks for ``write_review``: all but those that the user has settled."""
        is_wanted = self._wanted(lambda song: SET_BY_YOU if song.owner == "user" else why_not(song))
        for song, analysis in self.store.analysed(is_wanted):
            yield song.path, analysis, song.bpm, song.bars

    def label(self, key: Any, said: Said, what: str = "set") -> None:
        """Store what the user says, even where the song already has that tempo from elsewhere."""
        with self.store.opened(key) as song:
            if song is None:
                return
            self._grids.note(song, Need.REDO)
            bars = {
                name: own for name, own in {**song.bars, **said.bars}.items() if own is not None
            }
            has_tempo = said.bpm is None or (song.owner == "user" and song.holds(said.bpm))
            if has_tempo and bars == song.bars:
                self.store.report(song, Event("already set by you"))
            elif (time := said.bars.get("downbeat")) and time >= (song.seconds or inf):
                detail = f"it ends at {song.seconds:.2f} s, so no bar starts at {time:g} s"
                self.store.report(song, Event("left", detail, "left"))
            elif not self._is_blocked(song):
                notes = [", no tempo"] * (said.bpm == 0)
                notes += (f", {name} {bars.get(name, 'none')}" for name in said.bars)
                self._make(song, song.saying(said.bpm, bars), what, "".join(notes))

    def undo(self, keys: Iterable[Any]) -> None:
        """Take back each song's last change, unless it was changed since."""
        for key in keys:
            with self.store.opened(key) as song:
                if song is None:
                    continue
                if isinstance(step := song.undoing(), Edit):
                    self._make(song, step, "restored")
                else:
                    self.store.report(song, step or Event("with nothing to undo"))

    def include(self, song: Song) -> None:
        """Have ``write_grids`` look at a song that nothing else was asked of."""
        self._grids.note(song, Need.KEEP)

    def write_grids(self, force: bool = False) -> None:
        """Of the songs that were dealt with. Only ``force`` replaces another program's."""
        self._grids.write(force)

    @cached_property
    def _grids(self) -> Grids:
        return Grids(self.store, self.pretend, self.adds_grids)

    def _wanted(
        self, why_not: Callable[[Song], str | None], need: Need = Need.KEEP
    ) -> Callable[[Song], bool]:
        def is_wanted(song: Song) -> bool:
            self._grids.note(song, need)
            if reason := why_not(song):
                self.store.report(song, Event(reason))
            return not reason

        return is_wanted

    def _compute(
        self,
        why_not: Callable[[Song], str | None],
        what: str,
        force: bool = False,
        need: Need = Need.KEEP,
    ) -> None:
        is_wanted = self._wanted(why_not, need)
        for then, analysis in self.store.analysed(is_wanted):
            # Opened again, since a run can take hours, in which the user may change the song.
            with self.store.opened(then.key) as song:
                if song is None or not is_wanted(song):
                    continue
                if analysis.confidence < self.min_confidence:
                    detail = f"confidence {analysis.confidence:.2f}"
                    self.store.report(song, Event("below min_confidence", detail, "left"))
                elif force or not self._is_blocked(song):
                    self._put(song, analysis, what)

    def _doubt(self, key: Any, bpm: float, verdict: Verdict, least: float, fix: bool) -> None:
        with self.store.opened(key) as song:
            if song is None or not self._wanted(_why_beyond_doubt)(song) or self._is_blocked(song):
                return
            is_fixable = verdict.is_fixable(least)
            if song.bpm != bpm:
                self.store.report(song, Event("changed meanwhile, and left", kind="left"))
            elif not fix:
                what = "for --fix to mend" if is_fixable else "in doubt"
                self.store.report(song, Event(what, verdict.comparison(bpm), "listed"))
            elif is_fixable:
                self._put(song, cast(Analysis, verdict.estimate), "mended")
            else:
                self.store.report(song, Event("left in doubt", verdict.comparison(bpm), "left"))

    def _is_blocked(self, song: Song) -> bool:
        if obstacle := song.obstacle():
            self.store.report(song, obstacle)
        return obstacle is not None

    def _put(self, song: Song, analysis: Analysis, what: str) -> None:
        if not is_tempo(analysis.bpm):
            self.store.report(song, Event("left", f"{analysis.bpm:.2f} is no tempo", "left"))
        # Our answers in a row count as one, so that none pushes the old tempo out of reach.
        elif edit := song.computing(analysis, joins=song.owner == "ours"):
            note = f", confidence {analysis.confidence:.2f}{as_genre(analysis)}"
            self._make(song, edit, what, note)
        else:
            self.store.report(song, Event("unchanged"))

    def _make(self, song: Song, edit: Edit, what: str, note: str = "") -> None:
        if not self.pretend:
            edit.make()
        self._grids.note(song, Need.FOLLOW)
        what = f"would be {what}" if self.pretend else what
        self.store.report(song, Event(what, edit.summary + note, "changed"))


def _why_beyond_doubt(song: Song) -> str | None:
    if song.owner == "user":
        return SET_BY_YOU
    return "without a tempo" if song.bpm is None else None
