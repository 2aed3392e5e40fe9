"""A batch's files as a ``Store``. Changes and lists go to stdout, and all else to stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from tempokit.analysis.batch.run import Job
from tempokit.cli.batch import Batch
from tempokit.cli.output import print_message, write_line
from tempokit.errors import AudioError, TagError
from tempokit.escapes import escaped_path
from tempokit.library import Analysis, Event, Song
from tempokit.library.tagged_files import Shelf, TaggedFile


@dataclass
class TagStore:
    """A key is a path, with the fingerprint that its audio must still have, if any."""

    batch: Batch
    shelf: Shelf
    needs_tags: bool = True

    @contextmanager
    def opened(self, key: tuple[str, str | None]) -> Iterator[Song | None]:
        (path, audio), journal = key, self.shelf.journal
        with journal.locked() if journal.is_writing else ExitStack(), self._going_on():
            song, is_ready = TaggedFile(self.shelf, path), False
            with self._going_on():
                if journal.is_writing:
                    song.tidy()
                if not (is_ready := audio in (None, song.audio)):
                    self.report(song, Event("changed meanwhile, and left", kind="left"))
            yield song if is_ready else None

    def analysed(self, is_wanted: Callable[[Song], bool]) -> Iterator[tuple[Song, Analysis]]:
        waiting: dict[Job, TaggedFile] = {}

        def job_of(path: str) -> Job | None:
            with self._going_on():
                if is_wanted(song := TaggedFile(self.shelf, path, self.needs_tags)) and song.key:
                    waiting[job := Job(path)] = song
                    return job
            return None

        analyses = self.shelf.analyses
        with self.batch.outcomes(job_of, bar_from=1, analyses=analyses) as outcomes:
            for outcome in outcomes:
                song = waiting.pop(outcome.job)
                self.batch.report(outcome)
                if isinstance(outcome.estimate, Analysis) and outcome.estimate.bpm is not None:
                    yield song, outcome.estimate

    def report(self, song: Song | None, event: Event) -> None:
        self.batch.tally[event.what] += 1
        if song and event.kind == "left":
            print_message(f"{song.path}: {event.what}{event.detail and f' ({event.detail})'}")
        elif song and event.kind != "passed":
            write_line(f"{escaped_path(song.path)}: {event.detail}", sys.stdout)

    @contextmanager
    def _going_on(self) -> Iterator[None]:
        try:
            yield
        except (TagError, AudioError) as error:
            self.batch.fail(error)
