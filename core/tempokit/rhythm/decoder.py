"""Decode beats and sections: propose timings, choose the best pieces, and read all from those."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.network.inference import Activations
from tempokit.ratios import is_same_tempo
from tempokit.result import Section
from tempokit.rhythm import costs
from tempokit.rhythm.candidates import TempoOf, peaks_of, proposed_sections, timings_of
from tempokit.rhythm.grids import Grid
from tempokit.rhythm.pieces import Peaks, Piece, best_pieces
from tempokit.rhythm.sections import GRID_TOLERANCE, Run, by_song, grid_share, is_steady, tempo_of
from tempokit.rhythm.tempo_path import MIN_SECTION_SECONDS, tempogram

# A piece reaches a little over half a beat beyond its peaks, since those may be off-beats.
REACH_BEATS = 0.6
# A beat on the first sample may be measured this long before it.
MAX_EARLY_SECONDS = 0.035
# Music is near a tempo if its pieces there explain this share of the peaks.
MIN_FIT_SHARE = 0.25


class Rhythm(NamedTuple):
    """``runs`` has those of each section, in step with ``sections``.

    A loop's beats run on past its ``end``, and it may be known to start on a downbeat.
    """

    activations: Activations
    tempogram: Array
    sections: tuple[Section, ...]
    runs: tuple[list[Run], ...]
    end: float = np.inf
    starts_a_bar: bool = False


def decode(
    activations: Activations, bpm: float, namer: TempoOf | None = None, is_exact: bool = False
) -> Rhythm:
    """Near ``bpm``, the recording's tempo, or exactly at it. Other songs need a ``namer``."""
    evidence, duration = tempogram(activations.beats), len(activations.beats) / FRAME_RATE
    curve = activations.beats + np.float32(costs.DOWNBEAT_WEIGHT) * activations.downbeats
    proposed = proposed_sections(evidence, bpm, namer)
    peaks, pieces = peaks_of(activations, curve, proposed), []
    if len(peaks.times):
        timings = list(timings_of(activations, curve, evidence, peaks, proposed, bpm))
        pieces = best_pieces(timings, peaks.rent, peaks.worth)
    fits = np.zeros(len(peaks.times), bool)
    for piece in pieces:
        own, grid = slice(piece.first, piece.stop), piece.timing.grid
        # A kick between the beats gains nothing, but keeps time all the same.
        keeps_time = grid.fit(peaks.times[own], peaks.heights[own], 4) > 1 / 2 if grid else False
        fits[own] = (piece.gains > 0) | keeps_time
    pieces = [_refitted(piece, peaks) for piece in _without_breaks(pieces)]
    runs = _runs(pieces, peaks, duration)
    songs = [_at_tempo(bpm, runs, pieces, peaks, duration)] if is_exact else by_song(runs)
    starts = [0.0, *(float(own[0].beats[0]) - MAX_EARLY_SECONDS for own in songs[1:])]
    sections = []
    for start, end, song in zip(starts, [*starts[1:], duration], songs, strict=False):
        tempo, near = bpm if is_exact else tempo_of(song), peaks.between(start, end)
        steady = is_steady(song, tempo, peaks.times[near], peaks.heights[near], fits[near])
        sections.append(Section(start, end, tempo, steady))
    return Rhythm(activations, evidence, tuple(sections), tuple(songs))


def _without_breaks(pieces: list[Piece]) -> list[Piece]:
    """A grid to which the music returns within its section has run through all that lay between."""
    kept: list[Piece] = []
    for _, section in groupby(pieces, lambda piece: piece.timing.bpm):
        own: list[Piece] = []
        for piece in section:
            same = [each.timing is piece.timing and bool(piece.timing.grid) for each in own]
            index = [*same, True].index(True)
            own[index:] = [piece._replace(first=[*own, piece][index].first)]
        kept += own
    return kept


def _on(grid: Grid, piece: Piece) -> Piece:
    return piece._replace(timing=piece.timing._replace(grid=grid))


def _refitted(piece: Piece, peaks: Peaks) -> Piece:
    """With its grid fitted to all of its own peaks."""
    if not (grid := piece.timing.grid):
        return piece
    times, heights = peaks.times[piece.first : piece.stop], peaks.heights[piece.first : piece.stop]
    return _on(grid.refitted(times, heights).refitted(times, heights), piece)


def _runs(pieces: list[Piece], peaks: Peaks, duration: float) -> list[Run]:
    """Each piece's beats. A short gap goes to the piece before it, up to a restart."""
    runs: list[Run] = []
    for number, ((bpm, grid, tracked, *_), first, stop) in reversed(list(enumerate(pieces))):
        reach = REACH_BEATS * 60 / bpm
        start, end = peaks.times[first] - reach, min(peaks.times[stop - 1] + reach, duration)
        # A sound on the very first sample has no rise to be heard by.
        if (
            start < 0
            or np.abs(peaks.times[first] - np.array([60, 120]) / bpm).min() <= MAX_EARLY_SECONDS
        ):
            start = -MAX_EARLY_SECONDS
        if number:
            earliest = max(peaks.times[pieces[number - 1].stop - 1], start - MIN_SECTION_SECONDS)
            start = max((time for time in peaks.restarts if earliest < time < start), default=start)
        if runs and runs[-1].beats[0] - end < MIN_SECTION_SECONDS:
            end = runs[-1].beats[0] - reach
        beats = grid.between(start, end) if grid else tracked[(tracked >= start) & (tracked < end)]
        if len(beats):
            runs.append(Run(bpm, grid, beats))
    return runs[::-1]


def _at_tempo(
    bpm: float, runs: list[Run], pieces: list[Piece], peaks: Peaks, duration: float
) -> list[Run]:
    """Music that is played near this tempo as it is, and all else on grids of exactly the tempo."""
    period, found = 60 / bpm, tempo_of(runs) if runs else 0
    gains = sum(piece.gains.sum() for piece in pieces)
    is_near = is_same_tempo(found, bpm) and gains > MIN_FIT_SHARE * peaks.heights.sum()
    if is_near and grid_share(runs)[1] < costs.MIN_STEADY_SHARE:
        return runs
    if not (is_near and is_same_tempo(found, bpm, GRID_TOLERANCE)):
        grid = Grid(max(runs, key=lambda run: len(run.beats)).beats[0] if runs else 0.0, period)
        return [Run(bpm, grid, grid.between(-MAX_EARLY_SECONDS, max(duration, period)))]

    def turned(piece: Piece) -> Piece:
        """About its middle, so that each side of a pause keeps its phase."""
        if not (grid := piece.timing.grid):
            return piece
        middle = np.rint(grid.counts(peaks.times[[piece.first, piece.stop - 1]]).mean())
        return _on(Grid(grid.origin + middle * grid.period, period), piece)

    return _runs([turned(piece) for piece in pieces], peaks, duration) or runs
