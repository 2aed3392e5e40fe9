"""The library's fields as the core's ``Store``. The command and the import both go through here."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from beets import ui
from beets.library import Item, Library

import tempokit
from beets_tempo import changes, fields, files, records, storing
from beets_tempo.settings import Settings
from beets_tempo.track import NotWrittenError, Track
from beets_tempo.tracks import Tracks
from tempokit.library import Analysis, Event, Librarian, Song, range_around

HAS_A_TEMPO = "already had a tempo"


@dataclass
class TrackStore:
    """``items`` are those to work on. ``tally`` counts what became of them."""

    lib: Library
    settings: Settings
    log: Any
    items: Iterable[Item] = ()
    write: bool = False
    pretend: bool = False
    executor: Executor | None = None
    is_filling: bool = False
    tally: Counter[str] = field(default_factory=Counter)
    _position: str = ""

    @cached_property
    def librarian(self) -> Librarian:
        limits = self.settings.min_confidence, self.settings.fix_confidence
        return Librarian(self, self.pretend, *limits, adds_grids=self.settings.grid)

    def tracks(self) -> Iterator[Track]:
        """Those whose records can be read, with any tag that a crash left unwritten."""
        for item in self.items:
            try:
                records.check(item)
            except records.UnknownFormatError as error:
                self.tally["left alone"] += 1
                self.log.error("{}: left alone, because {}", item, error)
                continue
            if not (self.pretend or fields.own(item, fields.AUDIO)) and _is_worth_knowing(item):
                storing.store(item, changes.identified(item))
            if records.record_of(item).writing and self.write and not self.pretend:
                self.catch_up(item)
            self._adopt_other_tempo(item)
            yield self._track(item)

    def catch_up(self, item: Item) -> None:
        with self._writing(item):
            self._track(item).catch_up()

    @contextmanager
    def opened(self, key: int) -> Iterator[Song | None]:
        """By its id, as the library has it by now."""
        if (item := self.lib.get_item(key)) is not None:
            self._adopt_other_tempo(item)
        with self._writing(item):
            yield None if item is None else self._track(item)

    def analysed(self, is_wanted: Callable[[Song], bool]) -> Iterator[tuple[Song, Analysis]]:
        quick = self.settings.quick and not self.settings.grid
        wanted = Tracks(self.lib, (each.item for each in self.tracks() if is_wanted(each)))
        tracks = filter(is_wanted, map(self._track, wanted))
        jobs = ((track, track.job(**({} if quick else track.bars))) for track in tracks)
        # Always with the bars, so that one analysis serves each later command.
        options = {"quick": quick, "timeline": not quick, "with_markers": self.settings.grid}
        return self._analysed(jobs, len(wanted), True, options)

    def tracked(self, keys: Sequence[Any], is_held: bool) -> Iterator[tuple[Song, Analysis]]:
        def job_of(track: Track) -> tempokit.Job:
            near = {"bpm_range": range_around(track.bpm)} if is_held and track.bpm else {}
            return track.job(**near, **track.bars)

        items = (item for item in map(self.lib.get_item, keys) if item is not None)
        jobs = ((track, job_of(track)) for track in map(self._track, items))
        return self._analysed(jobs, len(keys), False, {"with_markers": True})

    def _analysed(
        self,
        jobs: Iterable[tuple[Track, tempokit.Job]],
        count: int,
        warns: bool,
        options: dict[str, Any],
    ) -> Iterator[tuple[Song, Analysis]]:
        running = dict[tempokit.Job, Track]()

        def started() -> Iterator[tempokit.Job]:
            for track, job in jobs:
                running[job] = track
                yield job

        options |= {name: getattr(self.settings, name) for name in ("strategy", "model", "workers")}
        outcomes = files.analyses().estimate_many(started(), executor=self.executor, **options)
        with closing(outcomes):
            for done, outcome in enumerate(outcomes, 1):
                self._position = f"[{done}/{count}] "
                if analysis := self._reported(track := running.pop(outcome.job), outcome, warns):
                    yield track, analysis
                if self._position:
                    self._note(track, "analysed")
        self._position = ""

    def report(self, song: Song | None, event: Event) -> None:
        self.tally[event.what] += 1
        if not isinstance(song, Track):
            return
        if event.kind == "listed" or (event.kind == "changed" and self.pretend):
            ui.print_(f"{song.item}: {event.detail}")
            self._position = ""
        elif event.kind != "passed":
            self._note(song, event.what, event.detail)
        elif event.what == HAS_A_TEMPO and not self.settings.quiet:
            self._note(song, f"already has a tempo of {song.bpm}")

    def complain(self, problem: str) -> None:
        self.log.error("{}", files.printable(problem))

    def _track(self, item: Item) -> Track:
        return Track(item, self.settings, self.write)

    def _adopt_other_tempo(self, item: Item) -> None:
        """A fill must not replace a tempo in a field that beets does not read."""
        if self.is_filling and not fields.has_tempo(item) and (bpm := files.other_tempo_in(item)):
            change = changes.adopted(item, bpm, files.tempo_in(item))
            (fields.assign if self.pretend else storing.store)(item, change)

    def _reported(self, track: Track, outcome: tempokit.Outcome, warns: bool) -> Analysis | None:
        if not isinstance(analysis := outcome.estimate, Analysis):
            assert outcome.error
            self.tally["could not be read"] += 1
            self.complain(f"{track.path}: {outcome.error.cause}")
            self._position = ""
            return None
        for warning in analysis.warnings if warns else ():
            self.log.warning("{}: {}", files.printable(track.path), warning)
        if analysis.bpm is None:
            self.report(track, Event("without a pulse", kind="left"))
        return analysis if analysis.bpm else None

    def _note(self, track: Track, what: str, detail: str = "") -> None:
        self.log.info("{}{}: {}{}", self._position, track.item, what, detail and f" ({detail})")
        self._position = ""

    @contextmanager
    def _writing(self, item: Item | None) -> Iterator[None]:
        try:
            yield
        except NotWrittenError as error:
            assert item
            self.tally["could not be written"] += 1
            self.complain(f"{item.filepath}: cannot write the tag: {error}")


def _is_worth_knowing(item: Item) -> bool:
    """A tempo of ours that replaced nothing is found again, so its file need not be read."""
    owner = fields.owner(item)
    return owner == "user" or (owner == "ours" and bool(fields.own(item, fields.HISTORY)))
