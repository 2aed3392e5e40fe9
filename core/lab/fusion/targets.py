"""What the network should make of a crop, whose frames lie at ``positions`` of a take."""

import numpy as np

from lab.material.clips import Clip, Take
from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.features.lags import STEPS_PER_OCTAVE
from tempokit.network.meters import METER_CLASSES, meter_class
from tempokit.network.periodicity import HYPOTHESES

TEMPO_SPREAD_STEPS = 0.9
BEAT_SPREAD_FRAMES, BAR_SPREAD_FRAMES = 1.1, 1.3
# Nobody has checked the charts' bar lines, and a score's beat is not always a listener's.
BAR_TRUST, TEMPO_TRUST = {"charted": 0.6}, {"asap": 0.5}
# Odd bars are so rare that the network would never believe in one.
METER_WEIGHTS = np.array([1, 1, 1, 4])
# Their tempo may change inside an excerpt, so it is read from the crop's own beats.
PERFORMED = ("asap", "pop909", "band")


def curves(clip: Clip, take: Take, positions: Array) -> tuple[Array, Array]:
    """Bumps at beats, downbeats and backbeats; and how far each value is trusted, 0 if unknown."""
    bumps, trust = np.zeros((2, 3, len(positions)), np.float32)
    if clip.beats is None:
        return bumps, trust
    scale = FRAME_RATE / take.speed
    bumps[0], trust[0] = _bumps(clip.beats * scale, positions, BEAT_SPREAD_FRAMES), 1
    if clip.downbeats is not None:
        bumps[1] = _bumps(clip.downbeats * scale, positions, BAR_SPREAD_FRAMES)
        bumps[2] = _bumps(
            backbeats(clip.beats, clip.downbeats) * scale, positions, BAR_SPREAD_FRAMES
        )
        trust[1:] = BAR_TRUST.get(clip.kind, 1)
    if len(clip.beats):
        reach = 30 / clip.bpms[0]
        seconds = positions / scale
        labelled = (seconds > clip.beats[0] - reach) & (seconds < clip.beats[-1] + reach)
        trust *= labelled | (positions >= take.frames)
    return bumps * (positions < take.frames), trust


def first_beats(beats: Array, downbeats: Array) -> Array:
    """The index of the beat that starts each bar. Its two labels may differ a little."""
    return np.searchsorted(beats, downbeats - 0.02)


def backbeats(beats: Array, downbeats: Array) -> Array:
    """The second and the fourth beat of each bar."""
    firsts = first_beats(beats, downbeats)
    if len(firsts) < 2:
        return np.zeros(0)
    numbers = np.arange(len(beats))
    bars = np.maximum(np.searchsorted(firsts, numbers, "right") - 1, 0)
    meter = max(1, int(np.median(np.diff(firsts))))
    return beats[(numbers - firsts[bars]) % meter % 2 == 1]


def tempos(clip: Clip, take: Take, positions: Array) -> Array:
    """A distribution over the hypotheses for each convention; all zero if it is unknown."""
    bpm, tapped = clip.bpms
    if clip.kind in PERFORMED and clip.beats is not None:
        beats = clip.beats[slice(*np.searchsorted(clip.beats * FRAME_RATE, positions[[0, -1]]))]
        bpm = 120 / np.median(beats[2:] - beats[:-2]) if len(beats) > 4 else bpm
    speed = take.speed * (positions[-1] - positions[0]) / (len(positions) - 1)
    return np.array([TEMPO_TRUST.get(clip.kind, 1) * _around(bpm * speed), _around(tapped * speed)])


def meter(clip: Clip) -> Array:
    """A value for each of ``METER_CLASSES``; all zero if the bars are unknown."""
    target = np.zeros(len(METER_CLASSES))
    if clip.beats is not None and clip.downbeats is not None and len(clip.downbeats) > 2:
        beats = int(np.median(np.diff(first_beats(clip.beats, clip.downbeats))))
        target[meter_class(beats)] = BAR_TRUST.get(clip.kind, 1)
    return target * METER_WEIGHTS


def _bumps(events: Array, positions: Array, spread: float) -> Array:
    events = np.concatenate([[-1e9], events, [1e9]])
    after = np.searchsorted(events, positions)
    distances = np.minimum(events[after] - positions, positions - events[after - 1])
    return np.exp(-0.5 * (distances / spread) ** 2)


def _around(bpm: float) -> Array:
    if not HYPOTHESES[0] <= bpm <= HYPOTHESES[-1]:
        return np.zeros(len(HYPOTHESES))
    target = np.exp(-0.5 * (np.log2(HYPOTHESES / bpm) * STEPS_PER_OCTAVE / TEMPO_SPREAD_STEPS) ** 2)
    return target / target.sum()
