"""Lay the beats of each section: follow its tempo, track its beats, and straighten them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.rhythm.bass import misses_the_kick
from tempokit.rhythm.beats import evened, heights_at, on_attacks, track_beats
from tempokit.rhythm.curves import Curves, rows_of
from tempokit.rhythm.grids import Grid, Tracked, find_grids, on_grids
from tempokit.rhythm.levels import is_same_tempo
from tempokit.rhythm.lines import Line
from tempokit.rhythm.sections import Span
from tempokit.rhythm.tempo_curve import HOP, STEADY_SHARE, follow_tempo

# Two grids tell their tempos far more exactly: 0.7%.
SAME_GRID_TEMPO = 0.01
# Beats at either end that are this much weaker than the strong ones lie outside the music.
FADED = 0.1
# At the end it is more, because the network counts on faintly while the last chord rings.
RUNG_OUT = 0.25
# So do those before the first onset that has this share of the strongest, and after the last.
SILENT = 0.002
# A grid reaches this many beats past the last one heard, which may have been an off-beat.
NEAR = 0.6
# Beats are at half the network's level if the curve is this high between them.
HALF_LEVEL, BAR_WEIGHT = 0.5, 1.0
# A grid's first beat may be measured this many seconds before the recording starts.
EARLY = 0.035
# In seconds: a move of a beat that is well within the error of measuring it.
UNNOTICED = 0.004
# Grids that cover this share of a section name its tempo.
GRID_SHARE = 0.5
# A change between sequenced grids is real if they fill this share of the span, and last this long.
FILLED_SHARE, SHORTEST_GRID_SECONDS = 0.8, 15.0
# Or if they last this long, whatever lies between them, such as a DJ's slow change of pitch.
SHORTEST_LONE_GRID_SECONDS = 45.0


class Passage(NamedTuple):
    """A section with its beats. ``tempos`` has one for each of its rows of the tempogram."""

    first: int
    stop: int
    bpm: float
    steady: bool
    is_on_grid: bool
    beats: Array
    tempos: Array


class Layout(NamedTuple):
    """The passages that were found in ``curves``. A loop's run on past its ``end``."""

    curves: Curves
    passages: list[Passage]
    end: float = np.inf
    starts_a_bar: bool = False


def lay_out(curves: Curves, spans: list[Span]) -> list[Passage]:
    return [passage for span in spans for passage in lay_beats(curves, span)]


def main_passage(passages: list[Passage], bpm: float) -> Passage | None:
    """The longest of those at ``bpm``."""
    same = [each for each in passages if is_same_tempo(each.bpm, bpm)]
    return max(same, key=lambda each: len(each.beats), default=None)


def at_tempo(passage: Passage) -> Passage:
    """On one grid at exactly its ``bpm``, with the phase that most of its beats have."""
    period = 60 / passage.bpm
    turn = np.angle(np.exp(2j * np.pi * passage.beats / period).sum()) / (2 * np.pi)
    line = Line(turn * period, period)
    line = line._replace(origin=line.origin + float(np.median(line.misses(passage.beats))))
    beats = np.maximum(line.between(-EARLY, passage.stop / FRAME_RATE), 0)
    tempos = np.full(len(passage.tempos), passage.bpm)
    return passage._replace(steady=True, is_on_grid=True, beats=beats, tempos=tempos)


def from_the_start(passage: Passage) -> Passage:
    """A loop starts on a beat. If its start is halfway between two, those are its off-beats."""
    if not passage.is_on_grid or not len(passage.beats):
        return passage
    half = 30 / passage.bpm
    if abs(passage.beats[0] - half) > EARLY:
        return passage
    return passage._replace(beats=np.maximum(passage.beats - half, 0))


def named(passage: Passage, bpm: float) -> Passage:
    """With another measurement of its tempo, which its grid takes too if no beat moves far."""
    beats = passage.beats
    if passage.is_on_grid and len(beats):
        moves = (beats - beats.mean()) * (passage.bpm / bpm - 1)
        beats = np.maximum(beats + moves, 0) if np.abs(moves).max() <= UNNOTICED else beats
    return passage._replace(bpm=bpm, beats=beats)


def lay_beats(curves: Curves, span: Span) -> list[Passage]:
    """One passage, or several if the grids show a change too small for the tempogram."""
    first, stop, bpm = span
    rows, offset = rows_of(first, stop), first / FRAME_RATE
    bpm, tempos, steady = follow_tempo(curves.tempo_evidence(rows), bpm)
    beats, grids = _beats_and_grids(curves, slice(first, stop), tempos)
    seconds = (rows.start + np.arange(len(tempos))) * HOP / FRAME_RATE - offset
    for start, end, line, _ in grids:
        tempos[slice(*np.searchsorted(seconds, (start, end)))] = 60 / line.period

    groups = _by_tempo(grids, beats)
    cuts = [0, *(round(group[0].start * FRAME_RATE) for group in groups[1:]), stop - first]
    passages = []
    for ends, group in zip(pairwise(cuts), groups, strict=True):
        times = np.array(ends) / FRAME_RATE
        own = beats[slice(*np.searchsorted(beats, times))]
        exact, share = _grid_tempo(group, own)
        own_rows = rows_of(first + ends[0], first + ends[1])
        own_tempos = tempos[own_rows.start - rows.start : own_rows.stop - rows.start]
        passages.append(
            Passage(
                first + ends[0],
                first + ends[1],
                bpm=exact or (float(np.median(own_tempos)) if groups[1:] else bpm),
                steady=steady or share >= STEADY_SHARE,
                is_on_grid=exact is not None,
                beats=own + offset,
                tempos=own_tempos,
            )
        )
    return passages


def _beats_and_grids(curves: Curves, frames: slice, tempos: Array) -> tuple[Array, list[Grid]]:
    """In seconds from the first of ``frames``."""
    curve = curves.beats[frames]
    times, heights = track_beats(curve, tempos)
    between = heights_at(curve, (times[1:] + times[:-1]) / 2)
    if curves.downbeats is not None and between.sum() > HALF_LEVEL * heights.sum():
        # At half the network's level, either half of its beats would do. Those with the bars count.
        curve = (curve + BAR_WEIGHT * curves.downbeats[frames]) / (1 + BAR_WEIGHT / 2)
        times, heights = track_beats(curve, tempos)
    grids = find_grids(Tracked(times, heights, curves.bass[frames]), curve)
    if grids and grids[0].start <= times[0]:
        grids[0] = grids[0]._replace(start=-EARLY)
    if grids and grids[-1].end >= times[-1]:
        grids[-1] = grids[-1]._replace(end=len(curve) / FRAME_RATE)
    for index, (start, end, line, is_sequenced) in enumerate(grids):
        if misses_the_kick(curves.bands, frames, line.between(start, end)):
            moved = Line(line.origin + line.period / 2, line.period)
            grids[index] = Grid(start + line.period / 4 * (index > 0), end, moved, is_sequenced)
    played = on_attacks(evened(times, heights), heights, curves.onsets[frames])
    beats = np.maximum(on_grids(played, grids), 0)
    # The network may run on into a silence.
    onsets = curves.onsets[frames]
    sounds = np.flatnonzero(onsets >= SILENT * onsets.max())[[0, -1]] / FRAME_RATE
    margin = NEAR * 60 / tempos.min()
    inside = (times >= sounds[0] - margin) & (times <= sounds[1] + margin)
    return _heard(beats, times, heights * inside), grids


def _grid_tempo(grids: list[Grid], beats: Array) -> tuple[float | None, float]:
    """The longest grid's tempo, if grids hold enough of ``beats``; and the share that they hold."""
    lengths = np.array([_seconds_of(grid, beats) for grid in grids])
    share = float(lengths.sum() / np.ptp(beats)) if len(beats) > 1 else 0.0
    return 60 / float(grids[lengths.argmax()].line.period) if share >= GRID_SHARE else None, share


def _heard(beats: Array, tracked: Array, heights: Array) -> Array:
    """Those from the first tracked beat that is not faint to the last."""
    strong = np.quantile(heights, 0.9)
    begins, ends = (tracked[heights >= share * strong] for share in (FADED, RUNG_OUT))
    if len(beats) < 2:
        return beats
    first = int(np.searchsorted(beats, begins[0] - NEAR * (beats[1] - beats[0])))
    stop = int(np.searchsorted(beats, ends[-1] + NEAR * (beats[-1] - beats[-2])))
    # A sound at the very start has no rise to be heard by.
    return beats[0 if first == 1 and beats[0] <= EARLY else first : stop]


def _seconds_of(grid: Grid, beats: Array) -> float:
    return max(0, min(grid.end, beats[-1]) - max(grid.start, beats[0])) if len(beats) else 0


def _by_tempo(grids: list[Grid], beats: Array) -> list[list[Grid]]:
    """The grids in groups of one tempo. A band that drifts from one to the next is one group."""
    lengths = [_seconds_of(grid, beats) * grid.is_sequenced for grid in grids]
    is_filled = bool(grids) and sum(lengths) >= FILLED_SHARE * np.ptp(beats)
    shortest = SHORTEST_GRID_SECONDS if is_filled else SHORTEST_LONE_GRID_SECONDS
    groups: list[list[Grid]] = [[]]
    period = None
    for grid, length in zip(grids, lengths, strict=True):
        if length >= shortest:
            if period and abs(np.log2(grid.line.period / period)) > SAME_GRID_TEMPO:
                groups.append([])
            period = grid.line.period
        groups[-1].append(grid)
    return groups
