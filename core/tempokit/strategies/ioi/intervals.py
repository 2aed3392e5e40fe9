"""The degree of onset and the inter-onset-interval reliability (parts I and II)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.spectra import Framing
from tempokit.features.store import Features, FrameFeature, derived

# At 11,025 Hz, this lasts as long as the report's 4096 samples at 44.1 kHz, with 7/8 overlap.
FRAMING = Framing(1024, 128, "hann")
# A DC offset reaches the two bins below this one.
FIRST_BIN = 2
# The report's T, in frames of 11.6 ms.
INTERVALS = np.arange(9, 121)
EXCERPT_FRAMES = round(8 * FRAMING.frame_rate)
EXCERPT_HOP = EXCERPT_FRAMES // 4
# The report's power lets a few loud bass notes drown all other onsets; its fourth root does not.
COMPRESSION = 0.25


def onset_degree_by_bin(level: Array) -> Array:
    """d(t, f) from p(t, f) as ``(frames, bins)``, for all but the first two frames and the last.

    ``previous`` is pp, the highest of p(t - 1, f), p(t - 1, f ± 1) and p(t - 2, f).
    """
    earlier, before, now, after = level[:-3], level[1:-2], level[2:-1], level[3:]
    previous = np.maximum(before, earlier)
    np.maximum(previous[:, 1:], before[:, :-1], out=previous[:, 1:])
    np.maximum(previous[:, :-1], before[:, 1:], out=previous[:, :-1])
    degree = now - previous + np.maximum(after - now, 0)
    # Our condition: counting the falls too would cancel the rises in the sum over frequency.
    return degree * (np.minimum(now, after) > previous)


def onset_degree(level: Array) -> Array:
    """D(t), equation 1."""
    return onset_degree_by_bin(level).sum(axis=1)


class _OnsetDegree:
    """D(t) block by block. It keeps three frames, because d(t, f) reads from t - 2 to t + 1."""

    def __init__(self) -> None:
        self._recent: Array = np.zeros((0, len(FRAMING.frequencies) - FIRST_BIN), np.float32)

    def __call__(self, power: Array) -> Array:
        level = np.concatenate([self._recent, power[:, FIRST_BIN:] ** COMPRESSION])
        self._recent = level[-3:]
        return onset_degree(level) if len(level) > 3 else np.zeros(0, np.float32)


ONSET_DEGREE = FrameFeature("onset degree", FRAMING, _OnsetDegree)


def local_maxima(degree: Array) -> Array:
    """The highest of each frame and its two neighbours, for the step to the local maximum."""
    padded = np.pad(degree, 1)
    return np.maximum(degree, np.maximum(padded[:-2], padded[2:]))


def reliability(excerpts: Array) -> Array:
    """R(T), figure 3: the mean degree at the best phase of each interval, normalised.

    Each row of ``excerpts`` is a D(t), and gives a row with one value for each of ``INTERVALS``.
    """
    count, frames = excerpts.shape
    scores = np.empty((count, len(INTERVALS)))
    for column, interval in enumerate(INTERVALS):
        periods = frames // interval  # line 9: N, read as the number of terms in S(p)
        folded = excerpts[:, : periods * interval].reshape(count, periods, interval)
        scores[:, column] = folded.mean(axis=1).max(axis=1)  # lines 5 to 8, and 10
    scores -= scores.min(axis=1, keepdims=True)  # line 13
    return scores / (scores.sum(axis=1, keepdims=True) + 1e-30)  # line 14


@derived
def mean_reliability(features: Features) -> Array:
    """The mean over 8 s excerpts every 2 s, where the report takes a single one."""
    peaks = local_maxima(features[ONSET_DEGREE])
    excerpts = np.lib.stride_tricks.sliding_window_view(peaks, min(EXCERPT_FRAMES, len(peaks)))
    mean = reliability(excerpts[::EXCERPT_HOP]).sum(axis=0)
    return mean / (mean.sum() or 1)
