"""Put a DAW's ruler over the beats. It starts with a bar at zero, and it can have no holes.

Ardour moves each change of tempo or of meter to a whole quarter, so all are made there.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from tempokit.beatgrid.grid import MIN_BEAT_SHARE, BeatGrid, is_silence

# Lengths are in eighths.
QUARTER, DOTTED_QUARTER = 2, 3
TOLERANCE_SECONDS = 0.001
MICROSECONDS = 1_000_000


class Step(NamedTuple):
    """A beat of the ruler. ``is_filler`` if it only passes the time until the music's next."""

    time: float
    eighths: int
    meter: int
    is_downbeat: bool = False
    is_filler: bool = False


class Ruler(NamedTuple):
    """The length of each bar and of a beat, in eighths, and the time of each whole quarter."""

    bars: list[int]
    beat: int
    quarters: list[float]


def ruler_of(grid: BeatGrid, max_bpm: float = math.inf) -> Ruler:
    """A wait that would need a tempo above ``max_bpm`` gets no beat of its own."""
    beat = DOTTED_QUARTER if grid.is_compound else QUARTER
    steps = _steps_of(
        grid, beat, max(TOLERANCE_SECONDS, 60 / max_bpm * (beat + beat % 2) / QUARTER)
    )
    bars = _in_whole_quarters(list(_bars_of(steps)))
    lengths = [sum(step.eighths for step in bar) for bar in bars]
    return Ruler(lengths, beat, _quarters([*(step for bar in bars for step in bar), steps[-1]]))


def _steps_of(grid: BeatGrid, whole: int, shortest: float) -> list[Step]:
    """From zero to the downbeat that would follow the last bar."""
    beats = _spaced(grid, whole, shortest)
    steps = _lead_in(*beats[0], shortest)
    for (step, period), (following, _) in pairwise(beats):
        wait = following.time - step.time
        # As the last beat of 7/8 is.
        is_half = abs(wait / period - 1 / 2) < MIN_BEAT_SHARE - 1 / 2 and whole == QUARTER
        if is_half and following.is_downbeat and not step.is_downbeat:
            step = step._replace(eighths=1)
        parts = round(wait / period) if is_silence(wait, period) else 1
        times = (step.time + wait * part / parts for part in range(1, parts))
        steps += [step, *(Step(time, whole, step.meter, is_filler=True) for time in times)]
    last, period = beats[-1]
    if len(beats) > 1 and abs((wait := last.time - steps[-1].time) / period - 1) < 1 / 4:
        period = wait
    left = grid.meters[-1] - grid.numbers[-1] + 1
    return [
        *steps,
        last,
        *(Step(last.time + n * period, whole, last.meter, n == left) for n in range(1, left + 1)),
    ]


def _spaced(grid: BeatGrid, whole: int, shortest: float) -> list[tuple[Step, float]]:
    """Each beat with its section's period. Of two that are too near, a downbeat is kept."""
    kept: list[tuple[Step, float]] = []
    columns = grid.beats, grid.numbers, grid.meters, grid.periods
    for time, number, meter, period in zip(*columns, strict=True):
        step = Step(time, whole, meter, number == 1)
        if not kept or time - kept[-1][0].time >= min(shortest, period / 2):
            kept.append((step, period))
        elif step.is_downbeat:
            kept[-1] = step, period
    if (first := kept[0][0]).time < shortest:
        kept[0] = first._replace(time=0.0), kept[0][1]
    return kept


def _lead_in(first: Step, period: float, shortest: float) -> list[Step]:
    """A count-in at the music's tempo. Its first beat takes up the odd time."""
    if not first.time:
        return []
    even = max(0, math.floor((first.time - max(shortest, period / 2)) / period))
    times = [0.0, *(first.time - n * period for n in range(even, 0, -1))]
    return [Step(time, first.eighths, first.meter, is_filler=True) for time in times]


def _bars_of(steps: list[Step]) -> Iterator[list[Step]]:
    """Each downbeat starts a bar, and filler is cut into bars of the meter."""
    downbeats = [index for index, step in enumerate(steps) if step.is_downbeat and index]
    for first, stop in pairwise([0, *downbeats]):
        meter = steps[first].meter
        # A lead-in is counted back from its downbeat, so that a pickup keeps its place.
        odd = 0 if steps[first].is_downbeat else (stop - first) % meter
        cuts = (index for index in range(first + odd, stop, meter) if steps[index].is_filler)
        yield from (steps[start:end] for start, end in pairwise(sorted({first, *cuts, stop})))


def _in_whole_quarters(bars: list[list[Step]]) -> list[list[Step]]:
    """Where the next meter would start within a quarter, the bar before it gets an eighth more."""
    runs = [
        (size, list(run)) for size, run in groupby(bars, lambda bar: sum(s.eighths for s in bar))
    ]
    for size, run in runs[:-1]:
        if size * len(run) % QUARTER:
            run[-1][-1] = run[-1][-1]._replace(eighths=run[-1][-1].eighths + 1)
    return bars


def _quarters(steps: Sequence[Step]) -> list[float]:
    places = np.cumsum([0, *(step.eighths for step in steps)])
    times = [step.time for step in steps]
    times.append(times[-1] + (times[-1] - times[-2]) * steps[-1].eighths / steps[-2].eighths)
    quarters = np.interp(np.arange(0, places[-2] + QUARTER, QUARTER), places, times).tolist()
    for place, step in zip(places.tolist(), steps, strict=False):
        # A line in the middle of a quarter is on time if both halves are alike.
        if place % QUARTER and (step.is_downbeat or step.eighths >= DOTTED_QUARTER):
            at = place // QUARTER
            half = min(step.time - quarters[at], quarters[at + 1] - step.time)
            quarters[at : at + 2] = step.time - half, step.time + half
    return quarters


def tempo_changes(quarters: Sequence[float]) -> Iterator[tuple[int, int]]:
    """A quarter's index, and the microseconds of a quarter from there on.

    Each tempo starts from where the rounded ones before it have led, so no error adds up.
    """
    first, now = 0, 0.0
    while first < len(quarters) - 1:
        low, high, best = 0.0, math.inf, None
        for stop in range(first + 1, len(quarters)):
            wait, count = quarters[stop] - now, stop - first
            tempo = round(wait / count * MICROSECONDS)
            low = max(low, (wait - TOLERANCE_SECONDS) / count * MICROSECONDS)
            high = min(high, (wait + TOLERANCE_SECONDS) / count * MICROSECONDS)
            if best and not low <= tempo <= high:
                break
            best = stop, tempo
        assert best
        stop, tempo = best
        yield first, tempo
        first, now = stop, now + (stop - first) * tempo / MICROSECONDS
