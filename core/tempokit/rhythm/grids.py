"""Where one constant tempo explains the tracked beats, put them exactly on its line.

A tracker follows whatever is loudest, so in a break it slips to the off-beat. Runs that lie on one
line, or on its subdivisions, are therefore joined into one grid.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.rhythm.beats import heights_at
from tempokit.rhythm.lines import ON_LINE, Line, Run, fit_line, straight_runs

SUBDIVISIONS = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1])
# In seconds: how far the ends of two runs may lie from the line that joins them.
JOINED_WITHIN = 0.014
# After a run this long that fits no subdivision, only another as long can resume a grid.
LONG_RUN_BEATS = 24
# A grid crosses a gap of this many times its own beats, and at most of this many beats.
REACH, LONGEST_BREAK_BEATS = 4, 384
# Any player keeps time for a few bars. A grid has this many beats, or this share of them all.
FEWEST_BEATS, LEAST_SHARE = 48, 0.6
# The share of a grid's beats, by weight, that must lie on its half beats or in one of its runs.
EXPLAINED = 0.8
# No player keeps this many beats this near a line, so their grid needs only this share.
SURE_BEATS, SURE_SCATTER, SURELY_EXPLAINED = 96, 0.006, 0.5
# In seconds: the mean distance from the line that comes from measuring, and not from playing.
SCATTER = (0.009, 0.006)
# For peaks of these heights: clear ones are measured more exactly.
HEIGHTS = (0.8, 0.9)
# A beat that misses the line by this many times the mean has half a say in it.
ODD_MISS, POLISHINGS = 2.0, 2
# Beats this faint, beside a grid's own, belong to it if they are within this many seconds.
GUESSED, GUESSED_WITHIN = 0.65, 0.06
# After a real jump the beats are as clear as before, and have as much bass.
ALIKE = 0.8
# Or they have this share of it, and the old line has no more than this share of theirs.
SOME_BASS = 0.25
# Beats beside a grid keep their own time if they are clear, and this share of them is astray.
ASTRAY = 0.3
# In seconds: astray is this far from every half beat, and this far from every quarter.
BESIDE, QUARTER = 0.035, 0.015
# How clear, beside a grid's own beats: very, if it scatters as little as a machine does.
SCATTERS, CLEAR = (0.003, 0.007), (0.6, 0.2)
FEWEST_PLAYED = 4
# Where two grids meet, beats are this share of a period apart, and one this faint may be left out.
CLOSEST, WORTH_A_BEAT = 0.6, 0.3
# The new grid's beats must be clearer, so that through a silence the old one runs on.
WORTH_A_NEW_BEAT = 0.45
# Peaks lower than this are too blurred to time one by one. They are judged this many at a time,
# and their mean must stay within this many seconds of the line.
BLURRED, TOGETHER, WANDER = 0.6, 12, 0.016
# A sequencer's keep this near, as a root mean square. A band that drifts bends away from any line.
SEQUENCED_WANDER = 0.003
# In a silence the tracker counts on, perfectly straight, at this share of the clear beats' height.
UNHEARD = 0.02


class Grid(NamedTuple):
    """``line`` holds from ``start`` to ``end``, in seconds."""

    start: float
    end: float
    line: Line
    is_sequenced: bool = False


@dataclass(frozen=True, eq=False)
class Tracked:
    """Beats with the height of the beat curve at each. ``bass`` is the whole curve."""

    times: Array
    heights: Array
    bass: Array

    @cached_property
    def weights(self) -> Array:
        return self.heights.astype(float) ** 2 + 1e-4


def find_grids(beats: Tracked, curve: Array) -> list[Grid]:
    """In order of time. Each reaches over the faint beats beside it."""
    weights = beats.weights
    least = UNHEARD * beats.heights.max()
    runs = [
        run
        for run in straight_runs(beats.times, weights)
        if len(run.on) > 2 and beats.heights[run.on].mean() >= least
    ]
    free, joined = [True] * len(runs), []
    for index in sorted(range(len(runs)), key=lambda index: -weights[runs[index].on].sum()):
        if not free[index]:
            continue
        # If the joined runs prove to be played music, this one may still be a grid by itself.
        for run, members in (_joined(runs, index, free, beats), (runs[index], [index])):
            if _is_a_grid(run, [runs[member] for member in members], beats.times, weights):
                joined.append(run._replace(line=_polished(run, beats)))
                first, stop = min(members), max(members) + 1
                free[first:stop] = [False] * (stop - first)
                break
    if not joined and (line := _blurred_line(beats)):
        return [Grid(beats.times[0] - line.period / 2, beats.times[-1] + line.period / 2, line)]
    return _widened(sorted(joined, key=lambda run: run.first), beats, curve)


def on_grids(times: Array, grids: list[Grid]) -> Array:
    """``times``, with those inside a grid replaced by its own."""
    pieces, done = [], 0
    for start, end, line, _ in grids:
        first, stop = np.searchsorted(times, (start, end))
        pieces += [times[done:first], line.between(start, end)]
        done = stop
    return np.concatenate([*pieces, times[done:]])


def _joined(runs: list[Run], index: int, free: list[bool], beats: Tracked) -> tuple[Run, list[int]]:
    """The run at ``index`` with all the neighbours that share its line, and which those are."""
    whole, members = runs[index], [index]
    for step in (-1, 1):
        other, has_jumped, is_cut_off, waiting = index, False, False, []
        while 0 <= (other := other + step) < len(runs) and free[other]:
            run, is_long = runs[other], len(runs[other].on) >= LONG_RUN_BEATS
            gap = max(run.first - whole.stop, whole.first - run.stop)
            if gap > min(REACH * len(whole.on), LONGEST_BREAK_BEATS):
                break
            place, line = _place_on(whole, run, beats.times, beats.weights)
            if place is None and _is_guessed(run, whole, beats):
                place = 1 / 2
            if place is None or (is_cut_off and not (place == 0 and is_long)):
                is_cut_off = is_cut_off or is_long
                continue
            # Even after what sounds like a jump, a return to the line shows that it was none.
            has_jumped = place != 0 and (has_jumped or _sounds_alike(run, whole, beats))
            waiting.append(other)
            if not has_jumped:
                whole = whole._replace(
                    first=min(whole.first, run.first), stop=max(whole.stop, run.stop)
                )
                members, waiting, is_cut_off = members + waiting, [], False
            if place == 0:
                whole = whole._replace(
                    line=line, on=np.sort(np.append(whole.on, run.on), kind="stable")
                )
    return whole, members


def _place_on(whole: Run, run: Run, times: Array, weights: Array) -> tuple[float | None, Line]:
    """The subdivision of ``whole`` that ``run`` lies on, if any, and the line through both."""
    own = run.line.origin + run.line.period * np.rint(run.line.counts(times[run.on]))
    counts = whole.line.counts(own)
    middle = counts[len(counts) // 2]
    place = float(SUBDIVISIONS[np.abs(SUBDIVISIONS - middle % 1).argmin()] % 1)
    known = np.rint(whole.line.counts(times[whole.on]))
    both = np.concatenate([whole.on, run.on])
    counts = np.concatenate([known, np.rint(counts - place) + place])
    line = fit_line(counts, times[both], weights[both])
    ends = counts[[0, len(known) - 1, len(known), -1]]
    alone = np.concatenate([whole.line.origin + whole.line.period * ends[:2], own[[0, -1]]])
    fits = np.abs(line.origin + line.period * ends - alone).max() <= JOINED_WITHIN
    return place if fits else None, line


def _is_guessed(run: Run, whole: Run, beats: Tracked) -> bool:
    """Where no sound marks a beat, the network places it faintly, and a little early or late."""
    if beats.heights[run.on].mean() > GUESSED * beats.heights[whole.on].mean():
        return False
    return not _are_astray(beats.times[run.on], whole.line, 2, GUESSED_WITHIN).any()


def _sounds_alike(run: Run, whole: Run, beats: Tracked) -> bool:
    """Whether ``run`` is the same music after a jump, and not its off-beats in a break."""
    if len(run.on) < LONG_RUN_BEATS / 2:
        return False
    if beats.heights[run.on].mean() < ALIKE * beats.heights[whole.on].mean():
        return False
    own = beats.times[run.on]
    bass, usual, left = (
        heights_at(beats.bass, times).mean()
        for times in (own, beats.times[whole.on], own - whole.line.misses(own))
    )
    return bool(bass >= ALIKE * usual or bass >= max(SOME_BASS * usual, left / SOME_BASS))


def _is_a_grid(run: Run, members: list[Run], times: Array, weights: Array) -> bool:
    inside = slice(run.first, run.stop)
    if run.stop - run.first < FEWEST_BEATS and weights[inside].sum() < LEAST_SHARE * weights.sum():
        return False
    explained = ~_are_astray(times[inside], run.line, 2, ON_LINE)
    for member in members:
        explained[member.on - run.first] = True
    share = np.average(explained, weights=weights[inside])
    scatter = _scatter(run, times, weights)
    most = np.interp(np.sqrt(weights[run.on].mean()), HEIGHTS, SCATTER)
    is_sure = len(run.on) >= SURE_BEATS and scatter <= SURE_SCATTER
    return bool(share >= (SURELY_EXPLAINED if is_sure else EXPLAINED) and scatter <= most)


def _polished(run: Run, beats: Tracked) -> Line:
    """Fitted again without the pull of odd beats, such as those at the ends of a recording."""
    times, line = beats.times[run.on], run.line
    counts = np.rint(line.counts(times))
    for _ in range(POLISHINGS):
        misses = np.abs(line.misses(times))
        usual = ODD_MISS * misses.mean() + 1e-6
        line = fit_line(counts, times, beats.weights[run.on] / (1 + (misses / usual) ** 4))
    return line


def _blurred_line(beats: Tracked) -> Line | None:
    """The line that soft beats scatter around, if they never wander off it."""
    times, weights = beats.times, beats.weights
    if len(times) < 2 * TOGETHER or np.average(beats.heights, weights=weights) > BLURRED:
        return None
    counts = np.arange(len(times))
    line = fit_line(counts, times, weights)
    misses = times - line.origin - line.period * counts
    return line if np.abs(_wander(misses, weights)).max() <= WANDER else None


def _wander(misses: Array, weights: Array) -> Array:
    """The mean miss of every few beats together."""
    sums = [np.convolve(each, np.ones(TOGETHER), "valid") for each in (weights * misses, weights)]
    return sums[0] / (sums[1] + weights.mean())


def _is_sequenced(run: Run, beats: Tracked) -> bool:
    wander = _wander(run.line.misses(beats.times[run.on]), beats.weights[run.on])
    return bool(np.sqrt(np.mean(wander**2)) <= SEQUENCED_WANDER)


def _scatter(run: Run, times: Array, weights: Array) -> float:
    return float(np.average(np.abs(run.line.misses(times[run.on])), weights=weights[run.on]))


def _are_astray(times: Array, line: Line, parts: int, within: float) -> Array:
    return np.abs(Line(line.origin, line.period / parts).misses(times)) > within


def _widened(runs: list[Run], beats: Tracked, curve: Array) -> list[Grid]:
    times = beats.times
    spans = [
        [times[run.first] - run.line.period / 2, times[run.stop - 1] + run.line.period / 2]
        for run in runs
    ]
    for after in range(len(runs) + 1 if runs else 0):
        sides = runs[max(0, after - 1) : after + 1]
        first = runs[after - 1].stop if after else 0
        gap = slice(first, runs[after].first if after < len(runs) else len(times))
        if all(_is_played(gap, run, beats) for run in sides):
            continue
        if after == 0:
            spans[0][0] = min(spans[0][0], times[0] - runs[0].line.period / 2)
        elif after == len(runs):
            spans[-1][1] = max(spans[-1][1], times[-1] + runs[-1].line.period / 2)
        else:
            spans[after - 1][1], spans[after][0] = _handover(sides[0], sides[1], times, curve)
    return [
        Grid(start, end, run.line, _is_sequenced(run, beats))
        for (start, end), run in zip(spans, runs, strict=True)
    ]


def _is_played(gap: slice, run: Run, beats: Tracked) -> bool:
    """Whether the beats in ``gap`` are clear, and neither on the line of ``run`` nor between."""
    least = np.interp(_scatter(run, beats.times, beats.weights), SCATTERS, CLEAR)
    clear = beats.heights[gap] >= least * beats.heights[run.on].mean()
    times = beats.times[gap]
    astray = (
        clear & _are_astray(times, run.line, 2, BESIDE) & _are_astray(times, run.line, 4, QUARTER)
    )
    return bool(astray.sum() >= max(FEWEST_PLAYED, ASTRAY * len(clear)))


def _handover(before: Run, after: Run, times: Array, curve: Array) -> tuple[float, float]:
    """Where one grid ends and the next starts, so that their beats catch the most of the curve."""
    period = min(before.line.period, after.line.period)
    start, end = times[before.stop - 1] - period / 2, times[after.first] + period / 2
    old, new = before.line.between(start, end), after.line.between(start, end)
    kept = np.searchsorted(old, new - CLOSEST * period)
    caught = np.append(0, (heights_at(curve, old) - WORTH_A_BEAT).cumsum())[kept]
    totals = caught + (heights_at(curve, new) - WORTH_A_NEW_BEAT)[::-1].cumsum()[::-1]
    first = float(new[::-1][totals[::-1].argmax()] if len(new) else times[after.first])
    return first - CLOSEST * period, first - period / 4
