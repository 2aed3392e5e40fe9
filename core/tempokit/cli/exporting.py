"""What ``tempokit beats`` does with each result. One file's failure never stops the rest."""

import sys
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from math import inf
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO

from tempokit.analysis.batch.run import Job, Outcome
from tempokit.beatgrid.clocks import offset_of
from tempokit.beatgrid.grid import BeatGrid
from tempokit.cli.batch import Batch
from tempokit.cli.destination import are_many, opened
from tempokit.cli.output import print_message, write_line
from tempokit.cli.settled import settled_for
from tempokit.errors import AudioError, TempoError, reason
from tempokit.export import json_lines
from tempokit.export.checksums import has_checksum
from tempokit.export.formats import CLICK, JSON, MIDI, Format
from tempokit.export.names import Names, Seen
from tempokit.system import is_closed_pipe, real_path

USUAL_CAP_BPM = 990

Results = Generator[tuple[Outcome, BeatGrid | None], None, None]


@dataclass
class Exporter:
    batch: Batch
    form: Format
    force: bool
    clock: str
    max_bpm: float | None
    _has_warned: bool = False

    def into_folder(self, folder: Path) -> None:
        names = Names(self.batch.paths, self.form.extension)
        with closing(names), closing(self._results()) as results:
            for outcome, grid in results:
                # A file that failed keeps its name, so that no other's depends on that.
                file = folder / names.claim(str(outcome.job.path))
                if grid:
                    self._write(grid, file)

    def into_one(self, file: Path | None) -> None:
        """Without a ``file``, to stdout."""
        if self.form is JSON:
            self._write_lines(file)
        elif self.form.is_collection:
            self._write_collection(file)
        else:
            with closing(self._results()) as results:
                for _, grid in results:
                    if grid:
                        self._write(grid, file)

    def _write(self, grid: BeatGrid, file: Path | None) -> None:
        with self._counted(grid), opened(file, self.form, self.force) as stream:
            if self.form is CLICK and file and file.suffix.lower() == ".flac":
                from tempokit.export import click_track

                click_track.write(grid, stream, as_flac=True)
            elif self.form is MIDI:
                self._write_tempo_map(grid, stream)
            else:
                self.form.write(grid, stream)

    def _write_tempo_map(self, grid: BeatGrid, stream: BinaryIO) -> None:
        from tempokit.export import midi

        highest = midi.write(grid, stream, self.max_bpm or inf)
        if self.max_bpm and round(highest) > self.max_bpm:
            print_message(f"{grid.path}: warning: its beats need {highest:.0f} BPM, over --max-bpm")
        elif highest > USUAL_CAP_BPM and not (self.max_bpm or self._has_warned):
            self._has_warned = True
            print_message(
                f"{grid.path}: warning: a short beat has {highest:.0f} BPM. Ardour takes that; "
                f"for a DAW that has a limit, give it as in --max-bpm {USUAL_CAP_BPM}"
            )

    def _write_lines(self, file: Path | None) -> None:
        with ExitStack() as stack:
            stream = None
            for outcome, grid in stack.enter_context(closing(self._results(once=False))):
                if grid:
                    line = json_lines.line_of(grid)
                else:
                    assert outcome.error
                    line = json_lines.line_of_failure(str(outcome.job.path), outcome.error.cause)
                if file:
                    stream = stream or stack.enter_context(opened(file, JSON, self.force))
                    stream.write(f"{line}\n".encode())
                else:
                    write_line(line, sys.stdout)
                self._count(grid)

    def _write_collection(self, file: Path | None) -> None:
        with ExitStack() as spools:
            collection = self.form.collection(lambda: spools.enter_context(TemporaryFile()))
            with closing(self._results()) as results:
                for _, grid in results:
                    if grid:
                        with self._counted(grid):
                            collection.add(grid)
            # A mistyped folder must not cost the user the last collection.
            if collection.size:
                with opened(file, self.form, self.force) as stream:
                    collection.write(stream)

    def _results(self, once: bool = True) -> Results:
        """With ``once``, a file that is named twice counts once."""
        batch = self.batch
        # An earlier run may have left its click tracks among the songs.
        skips_clicks = self.form is CLICK and are_many(batch.paths)
        # A collection takes its tempos into the DJ's library, over those that they settled.
        with closing(Seen()) as seen, settled_for(batch, self.form.is_collection) as settled:

            def job_of(path: str) -> Job | None:
                if skips_clicks and has_checksum(path):
                    batch.tally["passed over as click tracks"] += 1
                    return None
                return settled.job_of(path) if not once or seen.add(real_path(path)) else None

            with batch.outcomes(job_of) as outcomes:
                for outcome in outcomes:
                    yield self._on_its_clock(outcome, settled.grid_of(outcome))

    def _on_its_clock(
        self, outcome: Outcome, grid: BeatGrid | None
    ) -> tuple[Outcome, BeatGrid | None]:
        try:
            return outcome, grid and grid.later_by(offset_of(grid.source, self.clock))
        except AudioError as error:
            self.batch.fail(f"{outcome.job.path!s}: {error.cause}")
            return Outcome(outcome.job, None, error), None

    @contextmanager
    def _counted(self, grid: BeatGrid) -> Iterator[None]:
        try:
            yield
        except AudioError as error:
            self.batch.fail(f"{grid.path}: {error.cause}")
        except TempoError as error:
            self.batch.fail(error)
        except (OSError, ValueError) as error:
            if is_closed_pipe(error):
                raise
            self.batch.fail(f"{grid.path}: cannot be exported: {reason(error)}")
        else:
            self._count(grid)

    def _count(self, grid: BeatGrid | None) -> None:
        """Those that failed or have no pulse are in the tally already."""
        if grid and grid.estimate.bpm is not None:
            self.batch.tally["exported"] += 1
