"""Make an export follow what the user has said of each song. The command's flags come first."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from tempokit.analysis.batch.run import Job, Outcome
from tempokit.analysis.settings import is_compound
from tempokit.beatgrid.grid import BeatGrid
from tempokit.beatgrid.markers import PLAYED_TOLERANCE
from tempokit.cli.batch import Batch
from tempokit.cli.output import print_message
from tempokit.errors import AudioError, TempoError
from tempokit.library import range_around
from tempokit.library.tagged_files import Shelf, TaggedFile, open_shelf
from tempokit.result import OUTSIDE_THE_RANGE


@dataclass(frozen=True, eq=False)
class _SettledJob(Job):
    """``tempo`` is the user's, or 0 if they said that there is none."""

    tempo: float | None = None


@contextmanager
def settled_for(batch: Batch, is_needed: bool) -> Iterator["Settled"]:
    """Unless the journal ``is_needed``, one that cannot be used costs only a warning."""
    with ExitStack() as stack:
        settled = Settled(batch, is_needed)
        with settled.going_on():
            settled.shelf = stack.enter_context(open_shelf(False, print_message))
        yield settled


@dataclass
class Settled:
    batch: Batch
    is_needed: bool
    shelf: Shelf | None = None

    def job_of(self, path: str) -> Job:
        if self.shelf:
            # The decoder will say what is wrong with a file.
            with self.going_on(), suppress(AudioError):
                return self._job_of(TaggedFile(self.shelf, path, needs_tag=False))
        return Job(path)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        try:
            yield
        except TempoError as error:
            if self.is_needed:
                raise
            print_message(f"warning: {error}; what you have set is not followed")
            self.shelf = None

    def _as_settled(self, outcome: Outcome) -> Outcome:
        """The user never asked for the range that stands for their tempo."""
        job, estimate = outcome.job, outcome.estimate
        if not (isinstance(job, _SettledJob) and estimate):
            return outcome
        self.batch.tally["set by you"] += 1
        if job.tempo == 0:
            nothing: dict[str, Any] = dict.fromkeys(("bpm", "speed", "steady", "genre"))
            estimate = replace(estimate, confidence=0.0, candidates=(), warnings=(), **nothing)
        elif job.tempo:
            kept = tuple(each for each in estimate.warnings if OUTSIDE_THE_RANGE not in each)
            estimate = replace(estimate, warnings=kept)
        return replace(outcome, estimate=estimate)

    def grid_of(self, outcome: Outcome) -> BeatGrid | None:
        """It also reports the outcome."""
        job, choices, shown = outcome.job, self.batch.choices, self._as_settled(outcome)
        if not (shown.estimate and isinstance(job, _SettledJob) and job.tempo == 0):
            self.batch.report(shown)
        if not (outcome.estimate and shown.estimate):
            return None
        path, tempo = str(job.path), job.tempo if isinstance(job, _SettledJob) else None
        part = choices["start"], choices["duration"]
        grid = BeatGrid.of(path, self.batch.copies.path_of(path), shown.estimate, *part)
        grid = replace(grid, is_stated_compound=is_compound(job.meter or choices["meter"]))
        if tempo == 0:
            return replace(grid, beats=(), numbers=(), meter=None, sections=())
        # The beats keep to levels that the music supports, which may not be the user's.
        if tempo and (usual := grid.usual_bpm):
            is_far = abs(usual / tempo - 1) > PLAYED_TOLERANCE
            if is_far or OUTSIDE_THE_RANGE in outcome.estimate.warnings:
                print_message(
                    f"{path}: warning: its grid is at {usual:.0f} BPM, not at your {tempo:g}"
                )
                return replace(grid, estimate=replace(grid.estimate, bpm=tempo))
        return grid

    def _job_of(self, song: TaggedFile) -> Job:
        choices = self.batch.choices
        start, duration = choices["start"], choices["duration"]
        tempo = song.settled_bpm if choices["bpm"] is None else None
        # A part may have another tempo than the whole.
        tempo = None if tempo and (start or duration) else tempo
        bars = {name: own for name, own in song.bars.items() if choices[name] is None}
        if not 0 <= bars.get("downbeat", start) - start < (duration or inf):
            del bars["downbeat"]
        if tempo is None and not bars:
            return Job(song.path)
        near = range_around(tempo) if tempo else None
        return _SettledJob(song.path, bpm_range=near, tempo=tempo, **bars)
