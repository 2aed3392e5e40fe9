"""A batch's files as a ``Store``. Changes and lists go to stdout, and all else to stderr."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from tempokit.analysis.batch.run import Job
from tempokit.cli.batch import Batch
from tempokit.cli.output import print_message, write_line
from tempokit.errors import AudioError, TagError
from tempokit.escapes import escaped_path
from tempokit.library import Analysis, Event, Song, range_around
from tempokit.library.tagged_files import Shelf, TaggedFile


@dataclass
class TagStore:
    """A key is a path, with the fingerprint that its audio must still have, if any."""

    batch: Batch
    shelf: Shelf
    needs_tags: bool = True
    with_markers: bool = False
    # These have been reported, and the grids' turn must not do so again.
    _given_up: set[str] = field(default_factory=set)

    @contextmanager
    def opened(self, key: tuple[str, str | None]) -> Iterator[Song | None]:
        (path, audio), journal = key, self.shelf.journal
        if path in self._given_up:
            yield None
            return
        with journal.locked() if journal.is_writing else ExitStack(), self._going_on(path):
            song, is_ready = TaggedFile(self.shelf, path), False
            with self._going_on(path):
                if journal.is_writing:
                    song.tidy()
                if not (is_ready := audio in (None, song.audio)):
                    self.report(song, Event("changed meanwhile, and left", kind="left"))
            yield song if is_ready else None

    def analysed(self, is_wanted: Callable[[Song], bool]) -> Iterator[tuple[Song, Analysis]]:
        def job_of(song: TaggedFile) -> Job | None:
            return Job(song.path) if is_wanted(song) else None

        return self._analysed(job_of, None, with_markers=self.with_markers)

    def tracked(self, keys: Sequence[Any], is_held: bool) -> Iterator[tuple[Song, Analysis]]:
        def job_of(song: TaggedFile) -> Job:
            near = range_around(song.bpm) if is_held and song.bpm else None
            return Job(song.path, bpm_range=near, **song.bars)

        whole = {"quick": False, "start": 0.0, "duration": None}
        return self._analysed(job_of, [path for path, _ in keys], with_markers=True, **whole)

    def _analysed(
        self, job_of: Callable[[TaggedFile], Job | None], only: list[str] | None, **choices: Any
    ) -> Iterator[tuple[Song, Analysis]]:
        waiting: dict[Job, TaggedFile] = {}

        def job_at(path: str) -> Job | None:
            with self._going_on(path):
                song = TaggedFile(self.shelf, path, self.needs_tags)
                if (job := job_of(song)) and song.key:
                    waiting[job] = song
                    return job
            return None

        with self.batch.outcomes(job_at, 1, self.shelf.analyses, only, **choices) as outcomes:
            for outcome in outcomes:
                song, analysis = waiting.pop(outcome.job), outcome.estimate
                has_pulse = isinstance(analysis, Analysis) and analysis.bpm is not None
                # A grid's analysis has no warnings to add to the tempo's.
                if not (only and has_pulse):
                    self.batch.report(outcome)
                if isinstance(analysis, Analysis) and has_pulse:
                    yield song, analysis
                else:
                    self._given_up.add(song.path)

    def report(self, song: Song | None, event: Event) -> None:
        self.batch.tally[event.what] += 1
        if song and event.kind == "left":
            print_message(f"{song.path}: {event.what}{event.detail and f' ({event.detail})'}")
        elif song and event.kind != "passed":
            write_line(f"{escaped_path(song.path)}: {event.detail}", sys.stdout)

    @contextmanager
    def _going_on(self, path: str) -> Iterator[None]:
        try:
            yield
        except (TagError, AudioError) as error:
            self._given_up.add(path)
            self.batch.fail(error)
