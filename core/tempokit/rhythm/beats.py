"""Beat times: the chain of peaks of a beat curve that best keeps to a tempo curve."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.result import Series
from tempokit.rhythm.peaks import peak_offset

# The cost of an interval is this times its squared log ratio to the period.
TIGHTNESS = 40.0
# Beats at either end that are this much weaker than the strong ones lie outside the music.
FADED = 0.1


def track_beats(curve: Array, tempo: Series) -> Array:
    periods = 60 * FRAME_RATE / np.interp(np.arange(len(curve)) / FRAME_RATE, *tempo)
    frames = _best_chain(curve, periods)
    heard = np.flatnonzero(curve[frames] >= FADED * np.quantile(curve[frames], 0.9))
    frames = frames[heard[0] : heard[-1] + 1]
    padded = np.pad(curve, 1, "reflect")
    offsets = peak_offset(padded[frames], padded[frames + 1], padded[frames + 2])
    times = (frames + offsets) / FRAME_RATE
    # Halfway towards its neighbours' midpoint, so that a beat without a clear peak cannot jitter.
    times[1:-1] = (times[:-2] + 2 * times[1:-1] + times[2:]) / 4
    return times


def _best_chain(curve: Array, periods: Array) -> Array:
    totals = np.zeros(len(curve))
    previous = np.full(len(curve), -1)
    start = 0
    while start < len(curve):
        period = periods[start]
        intervals = np.arange(max(1, int(period * 0.6)), int(period * 1.6) + 1)
        # Frames closer than the shortest interval do not depend on each other.
        frames = np.arange(start, min(start + intervals[0], len(curve)))
        sources = frames[:, np.newaxis] - intervals
        options = np.where(sources >= 0, totals[np.maximum(sources, 0)], 0)
        options -= TIGHTNESS * np.log(intervals / period) ** 2
        totals[frames] = curve[frames] + options.max(axis=1)
        previous[frames] = frames - intervals[options.argmax(axis=1)]
        start += len(frames)
    last_period = max(0, len(curve) - round(periods[-1]))
    chain = [last_period + int(totals[last_period:].argmax())]
    while previous[chain[-1]] >= 0:
        chain.append(previous[chain[-1]])
    return np.array(chain[::-1])
