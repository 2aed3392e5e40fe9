"""What the model of timing chooses from: tempos, the beats tracked at each, and their grids."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.features.lags import STEPS_PER_OCTAVE
from tempokit.network.inference import Activations
from tempokit.ratios import OCTAVES, WHOLE_LEVELS, is_same_in_some_octave, level_of, nearest_octave
from tempokit.result import Section
from tempokit.rhythm import costs
from tempokit.rhythm.grids import grid_at, grids_through
from tempokit.rhythm.peaks import MIN_PEAK_SHARE, centres, heights_at, peak_frames
from tempokit.rhythm.pieces import Peaks, Timing, free_gains, grid_gains
from tempokit.rhythm.spectral_cues import bass_flux, silence_ends
from tempokit.rhythm.tempo_path import HOP, tempo_jumps, tempo_path
from tempokit.rhythm.tracking import on_onsets, track_beats

# Names the tempo between two times, or None if they have no pulse.
TempoOf = Callable[[float, float], float | None]


def proposed_sections(evidence: Array, bpm: float, namer: TempoOf | None) -> list[Section]:
    """One between each two jumps of the tempogram, unless its neighbour has the same tempo."""
    sections: list[Section] = []
    jumps = tempo_jumps(evidence) if namer else []
    for start, end in pairwise([0, *jumps, len(evidence)] if jumps else []):
        own = namer(start, end) if namer else None
        if sections and (own is None or level_of(own / sections[-1].bpm, WHOLE_LEVELS)):
            last = sections.pop()
            own = own if own and end - start > last.end - last.start else last.bpm
            sections.append(Section(last.start, end, own, False))
        elif own:
            sections.append(Section(start if sections else 0, end, own, False))
    if len(sections) < 2:
        return [Section(0, len(evidence), bpm, False)]
    # The longest that has the recording's tempo has its metrical level too.
    main = [each for each in sections if is_same_in_some_octave(each.bpm, bpm)]
    longest = max(main, key=lambda each: each.end - each.start, default=None)
    return [
        each._replace(bpm=nearest_octave(each.bpm, bpm)) if each is longest else each
        for each in sections
    ]


def peaks_of(activations: Activations, curve: Array, sections: list[Section]) -> Peaks:
    frames = peak_frames(curve, MIN_PEAK_SHARE * curve.max())
    times, heights = centres(curve, frames), curve[frames]
    bass = heights_at(bass_flux(activations.bands), times)
    usual_bass = bass @ heights**2 / (float(heights @ heights) + 1e-30)
    # Each section pays by its own usual peak, so that a quiet song is no pause beside a loud one.
    parts = np.searchsorted([each.start for each in sections[1:]], times)
    usual = np.bincount(parts, heights**2) / (np.bincount(parts, heights) + 1e-30)
    rent = costs.PULSE_COST * (usual[parts] * np.diff(times, prepend=0)).cumsum()
    worth = costs.NO_PULSE_COST * heights * np.minimum(heights / usual[parts], 1)
    # After a silence the music may come in anywhere, so running through one saves nothing.
    restarts = silence_ends(activations.bands)
    rent += costs.PIECE_COST * np.searchsorted(restarts, times)
    restarts = np.sort([*restarts, *(each.start for each in sections[1:])])
    bass = np.minimum(bass / (usual_bass + 1e-30), 1) ** 2
    return Peaks(times, heights, bass, rent, worth, restarts)


def timings_of(
    activations: Activations,
    curve: Array,
    evidence: Array,
    peaks: Peaks,
    sections: list[Section],
    bpm: float,
) -> Iterator[Timing]:
    """Each section's reach over its neighbours, so that the pieces decide if and where it ends."""
    if len(sections) > 1:
        # The tempo may also glide from one to the next.
        whole = [Section(0, len(evidence), bpm, False)]
        free = next(timings_of(activations, curve, evidence, peaks, whole, bpm))
        yield free._replace(gains=free.gains * costs.GLIDE_SHARE)
    for group in _by_tempo(sections):
        own_bpm = max((sections[i] for i in group), key=lambda s: s.end - s.start).bpm
        near = sections[max(0, group[0] - 1) : group[-1] + 2]
        first, stop = int(near[0].start), int(near[-1].end)
        rows = evidence
        if len(sections) > 1:
            rows = np.vstack([_as_if_at(own_bpm, each, evidence) for each in near])
        path = tempo_path(rows, own_bpm)
        beats = first * HOP / FRAME_RATE + track_beats(curve[first * HOP : stop * HOP], path)
        periods = 60 / np.interp(beats - first, np.arange(len(path)), path)
        heights = heights_at(curve, beats)
        shares = _shares(own_bpm, bpm, sections, peaks).astype(np.float32)
        own = peaks.between(first or -1, stop + 1)
        played = on_onsets(beats, heights, activations.onsets)
        yield Timing(
            own_bpm, None, played, own.start, shares[own] * free_gains(beats, periods, peaks, own)
        )
        # Syncopation may pull so many beats aside that no run of them shows the named tempo's grid.
        named = grid_at(60 / own_bpm, beats, heights), beats[0], beats[-1]
        for grid, start, end in [*grids_through(beats, heights)] or [named]:
            reach = 2 * (end - start)
            some = peaks.between(max(first - 1, start - reach), min(stop + 1, end + reach))
            if is_same_in_some_octave(
                grid.period, float(np.interp((start + end) / 2, beats, periods))
            ):
                yield Timing(
                    own_bpm, grid, played, some.start, shares[some] * grid_gains(grid, peaks, some)
                )


def _shares(bpm: float, main_bpm: float, sections: list[Section], peaks: Peaks) -> Array:
    """Of each peak's gain at ``bpm``. Bass tells a song at a related tempo from a cross-rhythm."""
    parts = np.searchsorted([each.start for each in sections[1:]], peaks.times)
    levels = np.array([level_of(bpm / each.bpm) or 0 for each in sections])[parts]
    foreign = np.where(levels, peaks.bass * ~np.isin(levels, WHOLE_LEVELS), 1)
    is_related = level_of(bpm / main_bpm) not in (None, *OCTAVES)
    return 1 - costs.FOREIGN_COST * foreign - costs.LEVEL_COST * is_related * (1 - peaks.bass)


def _as_if_at(bpm: float, section: Section, evidence: Array) -> Array:
    """Its rows of the tempogram, moved to ``bpm`` if that is one of its levels, and else empty."""
    rows, level = evidence[int(section.start) : int(section.end)], level_of(bpm / section.bpm)
    return np.roll(rows, round(STEPS_PER_OCTAVE * np.log2(level)), axis=1) if level else 0 * rows


def _by_tempo(sections: list[Section]) -> list[list[int]]:
    """Their indices. A tempo that returns after one other section may never have gone."""
    groups: dict[int, list[int]] = {}
    for index, section in enumerate(sections):
        returns = index >= 2 and is_same_in_some_octave(section.bpm, sections[index - 2].bpm)
        groups[index] = [*(groups.pop(index - 2) if returns else ()), index]
    return list(groups.values())
