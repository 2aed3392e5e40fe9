"""Markers with evenly spaced beats between them, as Serato and Traktor keep a grid."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from tempokit.beatgrid.grid import BeatGrid, is_silence
from tempokit.ratios import TOLERANCE

TOLERANCE_SECONDS = 0.001
# Played beats scatter around their tempo, unless so many keep to one line.
PLAYED_TOLERANCE, EVEN_BEATS = 2 * TOLERANCE, 8
# A mix has other tempos too.
LEAST_SHARE_AT_THE_TEMPO = 0.2


class Marker(NamedTuple):
    """``beats`` lead to the next one. The last is on the last beat, and has none."""

    time: float
    beats: int


def markers_of(grid: BeatGrid) -> list[Marker]:
    """The first is on a downbeat, and so is each other wherever that will do."""
    beats, markers, first = _from_a_downbeat(grid), [], 0
    while first < len(beats) - 1:
        stop = _end_of_run(beats, first)
        markers.append(Marker(round(beats[first][0], 6), stop - first))
        first = stop
    return [*markers, Marker(round(beats[-1][0], 6), 0)] if markers else []


def tempos_of(markers: Sequence[tuple[float, int]]) -> list[float]:
    """From each marker to the next."""
    return [60 * beats / (end - start) for (start, beats), (end, _) in pairwise(markers)]


def is_at(markers: Sequence[tuple[float, int]] | None, bpm: float | None) -> bool:
    if not (markers and markers[1:] and bpm):
        return False
    near = sum(
        beats
        for tempo, (_, beats) in zip(tempos_of(markers), markers, strict=False)
        if abs(tempo / bpm - 1) <= (PLAYED_TOLERANCE if beats < EVEN_BEATS else TOLERANCE)
    )
    return near >= LEAST_SHARE_AT_THE_TEMPO * sum(beats for _, beats in markers[:-1])


def _from_a_downbeat(grid: BeatGrid) -> list[tuple[float, bool]]:
    """Each beat, and whether it is a downbeat. A pickup gets the rest of its bar, or else goes."""
    beats = list(_without_holes(grid))
    if not beats:
        return []
    before = [beats[0][0] - n * grid.periods[0] for n in range(grid.numbers[0] - 1, 0, -1)]
    if min(before, default=0) >= 0:
        return [(time, index == 0) for index, time in enumerate(before)] + beats
    return beats[next((index for index, beat in enumerate(beats) if beat[1]), 0) :]


def _without_holes(grid: BeatGrid) -> Iterator[tuple[float, bool]]:
    following = [*grid.beats[1:], *grid.beats[-1:]]
    for time, end, number, period in zip(
        grid.beats, following, grid.numbers, grid.periods, strict=True
    ):
        yield time, number == 1
        if is_silence(wait := end - time, period):
            parts = round(wait / period)
            yield from ((time + wait * part / parts, False) for part in range(1, parts))


def _end_of_run(beats: Sequence[tuple[float, bool]], first: int) -> int:
    """The furthest beat that even beats can reach. From within a bar, they end with it."""
    (start, opens_a_bar), low, high = beats[first], 0.0, math.inf
    best = (False, first + 1)
    for stop in range(first + 1, len(beats)):
        (time, is_downbeat), count = beats[stop], stop - first
        if low <= (time - start) / count <= high:
            best = max(best, (is_downbeat or stop == len(beats) - 1, stop))
        low = max(low, (time - start - TOLERANCE_SECONDS) / count)
        high = min(high, (time - start + TOLERANCE_SECONDS) / count)
        if low > high or (is_downbeat and not opens_a_bar):
            break
    return best[1]
