"""Foretell the beats, from activations that end at the present.

Each time anew, every tempo and phase is scored on the latest activations. A line through the peaks
of the best one leads into the future. Only the odds of the tempos and of the bars are remembered.
"""

from functools import cache
from math import exp
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import UsageError
from tempokit.features.bands import FRAME_RATE
from tempokit.network.meters import meter_class
from tempokit.network.periodicity import HYPOTHESES
from tempokit.ratios import TOLERANCE
from tempokit.result import BpmRange
from tempokit.rhythm import live_costs as costs
from tempokit.rhythm.peaks import around, centres, frames_at, heights_at

PHASES = 32
COMB_SECONDS = 8.0
PERIODS = 60 / HYPOTHESES
# Each meter with each place in it.
BARS = np.array([(meter, place) for meter in (2, 3, 4, 5, 7) for place in range(meter)])
# A grid goes on from the last if its tempo and its phase are this near, as shares of a beat.
SAME_TEMPO, SAME_PHASE = 0.06, 0.2
OUTSIDE_WEIGHT = 0.01
LEVELS = (1 / 4, 1 / 3, 1 / 2, 1, 2, 3, 4)
# For each pair of hypotheses, 1 if they are within 4% of being levels of one pulse.
SAME_PULSE = 1.0 * sum(
    abs(np.outer(HYPOTHESES, PERIODS) / 60 / each - 1) <= TOLERANCE for each in LEVELS
)


class Heard(NamedTuple):
    """What the network makes of the latest sound. The curves' last frame is the present.

    ``tempos`` and ``meters`` are probabilities, and ``pulse`` is that of any pulse at all.
    """

    beats: Array
    downbeats: Array
    tempos: Array
    meters: Array
    pulse: float

    @property
    def weight(self) -> float:
        """Of its tempos. A short window cannot hold a slow one."""
        return self.pulse * len(self.beats) ** costs.LENGTH_POWER


class Grid(NamedTuple):
    """Beat ``count`` falls at ``time + count * period``, in seconds from the present.

    The period follows every beat, while ``bpm`` is steady enough to be read.
    """

    time: float
    period: float
    bpm: float
    meter: int
    place: int
    confidence: float

    def number_of(self, count: int) -> int:
        return (self.place + count) % self.meter + 1


class Forecaster:
    def __init__(self, bpm_range: BpmRange | None) -> None:
        self._weights = _weights_in(*bpm_range) if bpm_range else np.ones(len(HYPOTHESES))
        self._tempos, self._bars = np.zeros(len(HYPOTHESES)), np.zeros(len(BARS))
        self._grid: Grid | None = None
        self._age = 0.0

    def update(self, elapsed: float, long: Heard, short: Heard) -> Grid | None:
        """From a long window, which knows the level, and a short one, which hears a change first.

        None if there is no beat to tell.
        """
        last = self._grid and self._grid._replace(time=self._grid.time - elapsed)
        beats, recent = long.beats.copy(), slice(-len(short.beats), None)
        beats[recent] = (beats[recent] + short.beats) / 2
        scores = _comb_scores(beats + costs.DOWNBEAT_WEIGHT * long.downbeats)
        scores += self._tempo_scores(elapsed, long, short)[:, np.newaxis]
        if last:
            ages = np.arange(PHASES) / PHASES * PERIODS[:, np.newaxis]
            scores += costs.STAY_BONUS * _goes_on(last, -ages, PERIODS[:, np.newaxis])
        tempo, phase = np.unravel_index(scores.argmax(), scores.shape)
        time, period = -phase / PHASES * PERIODS[tempo], PERIODS[tempo]
        for _ in range(2):
            time, period, support = _refitted(beats, time, period)

        bars = _bar_scores(beats, long.downbeats, time, period, long.meters[tempo])
        bpm = float(60 / period)
        if last and _goes_on(last, np.array(time), np.array(period)):
            moved = round((time - last.time) / period)
            earlier = np.arange(len(BARS)) - BARS[:, 1] + (BARS[:, 1] - moved) % BARS[:, 0]
            bars += self._bars[earlier] * exp(-elapsed / costs.BAR_MEMORY_SECONDS)
            self._age += elapsed
            # A young grid's first tempos were rough, so they are soon forgotten.
            bpm += (last.bpm - bpm) * exp(-elapsed / min(self._age / 6, costs.BPM_MEMORY_SECONDS))
        else:
            self._age = 0.0
        self._bars = bars - bars.max()
        meter, place = BARS[bars.argmax()].tolist()
        confidence = (support * long.pulse * short.pulse) ** (1 / 3)
        self._grid = Grid(float(time), float(period), bpm, meter, place, confidence)
        return self._grid if confidence >= costs.MIN_CONFIDENCE else None

    def _tempo_scores(self, elapsed: float, long: Heard, short: Heard) -> Array:
        """A tempo fades fast from memory only once the latest sound fits none of its levels."""
        fit = short.pulse * SAME_PULSE @ short.tempos + costs.CHANGE_DOUBT
        fit /= fit.max()
        self._tempos *= (exp(-1 / costs.TEMPO_MEMORY_SECONDS) * fit**costs.CHANGE_RATE) ** elapsed
        self._tempos += long.weight * long.tempos * fit + short.weight * short.tempos
        odds = self._tempos * self._weights + 1e-12
        scores = costs.TEMPO_WEIGHT * np.log(odds / odds.sum() + costs.TEMPO_DOUBT)
        return np.where(self._weights, scores, -np.inf)


def _weights_in(low: float, high: float) -> Array:
    """Of the hypotheses. If a narrow range holds no level, the octave around it has one."""
    centre, step = (low * high) ** 0.5, HYPOTHESES[1] / HYPOTHESES[0]
    is_inside = (low / step < HYPOTHESES) & (high * step > HYPOTHESES)
    weights = np.maximum(is_inside, OUTSIDE_WEIGHT * (abs(np.log2(HYPOTHESES / centre)) <= 0.5))
    if not weights.any():
        known = f"{HYPOTHESES[0]:.0f} to {HYPOTHESES[-1]:.0f} BPM"
        raise UsageError(f"live beats are followed from {known}, and the range lies outside that")
    return weights


def _goes_on(last: Grid, times: Array, periods: Array) -> Array:
    turns = (times - last.time) / last.period
    is_in_step = np.abs(turns - np.rint(turns)) <= SAME_PHASE
    return is_in_step & (np.abs(periods / last.period - 1) <= SAME_TEMPO)


@cache
def _comb() -> tuple[Array, Array, Array]:
    """The age in frames and the weight of each beat of each grid, and where each grid's start."""
    ages = [
        np.arange(phase / PHASES * period, COMB_SECONDS, period)
        for period in PERIODS
        for phase in range(PHASES)
    ]
    joined = np.concatenate(ages)
    starts = np.cumsum([0, *map(len, ages[:-1])])
    return frames_at(joined), np.exp(-joined / costs.COMB_DECAY_SECONDS).astype(np.float32), starts


def _comb_scores(curve: Array) -> Array:
    """``(tempos, phases)``. A beat gains the curve's height, less what any beat costs."""
    ages, weights, starts = _comb()
    smooth = np.convolve(curve[::-1], (0.25, 0.5, 0.25), "same")[: ages.max() + 1]
    smooth /= smooth.max() + costs.FAINT_HEIGHT
    gains = np.zeros(ages.max() + 1, np.float32)
    gains[: len(smooth)] = smooth - costs.BEAT_COST
    return np.add.reduceat(gains[ages] * weights, starts).reshape(-1, PHASES).astype(float)


def _past_beats(frames: int, time: float, period: float) -> tuple[Array, Array]:
    """Their counts, and their times from the curves' start."""
    present = (frames - 1) / FRAME_RATE
    counts = np.arange(np.ceil(-(present + time) / period), np.floor(-time / period) + 1)
    return counts, present + time + counts * period


def _refitted(curve: Array, time: float, period: float) -> tuple[float, float, float]:
    """The line through the peaks near a grid's beats, and their mean height."""
    counts, times = _past_beats(len(curve), time, period)
    reach = max(2, round(costs.REACH_SHARE * period * FRAME_RATE))
    near = around(curve, frames_at(times), reach)
    peaks, heights = frames_at(times) + near.argmax(axis=1) - reach, near.max(axis=1)
    recency = np.exp(counts * period / costs.FIT_DECAY_SECONDS)
    weights = recency * heights**2 * (peaks < len(curve) - costs.EDGE_FRAMES)
    design = np.column_stack([np.ones(len(counts)), counts])
    normal = design.T * weights @ design + costs.FIT_DOUBT * np.eye(2)
    shift, stretch = np.linalg.solve(normal, design.T * weights @ (centres(curve, peaks) - times))
    return time + shift, period + stretch, float(heights @ recency / (recency.sum() + 1e-9))


def _bar_scores(beats: Array, downbeats: Array, time: float, period: float, meters: Array) -> Array:
    counts, times = _past_beats(len(beats), time, period)
    chances = np.minimum(heights_at(downbeats, times), 1)
    odds = np.log((chances + costs.DOWNBEAT_DOUBT) / (1 - chances + costs.DOWNBEAT_DOUBT))
    odds = (odds + costs.DOWNBEAT_BIAS) * np.exp(counts * period / costs.BAR_DECAY_SECONDS)
    is_downbeat = (BARS[:, 1:] + counts) % BARS[:, :1] == 0
    classes = [meter_class(meter) for meter in BARS[:, 0]]
    prior = costs.METER_WEIGHT * np.log(meters[classes] + costs.METER_DOUBT)
    return is_downbeat @ odds + prior - costs.RARE_METER_COST * ~np.isin(BARS[:, 0], (3, 4))
