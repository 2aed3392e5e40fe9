"""Spectral and temporal flatness (sections 3.1.2 and 3.1.3)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature, Stateless, derived

FLATNESS_BINS = SCHREIBER_FRAMING.bins(30, 3000)
# The paper's l, in frames.
TEMPORAL_WINDOW = 100
# Keeps the logarithm finite where the power is 0.
TINY = 1e-30


def flatness(power: Array, axis: int) -> Array:
    """The Wiener entropy: the geometric over the arithmetic mean; NaN where all is silent."""
    mean = power.mean(axis=axis)
    geometric = np.exp(np.log(power + TINY).mean(axis=axis))
    return np.where(mean > 0, geometric / (mean + TINY), np.nan).astype(np.float32)


def flatness_of_frames(power: Array) -> Array:
    """SF(m), equation 4: the flatness of each frame along frequency."""
    return flatness(power[:, FLATNESS_BINS], axis=1)


def flatness_of_windows(windows: Array) -> Array:
    """TF_W from ``(windows, frames, bins)``: equation 5 along time, then the mean over bins."""
    return flatness(windows, axis=1).mean(axis=1)


class _TemporalFlatness:
    """Cuts the spectra into whole windows that do not overlap."""

    def __init__(self) -> None:
        self._rest: Array = np.zeros((0, FLATNESS_BINS.stop - FLATNESS_BINS.start), np.float32)

    def __call__(self, power: Array) -> Array:
        frames = np.concatenate([self._rest, power[:, FLATNESS_BINS]])
        whole = len(frames) - len(frames) % TEMPORAL_WINDOW
        self._rest = frames[whole:]
        windows = frames[:whole].reshape(-1, TEMPORAL_WINDOW, frames.shape[1])
        return flatness_of_windows(windows)


SPECTRAL_FLATNESS = FrameFeature(
    "spectral flatness", SCHREIBER_FRAMING, Stateless(flatness_of_frames)
)
TEMPORAL_FLATNESS = FrameFeature("temporal flatness", SCHREIBER_FRAMING, _TemporalFlatness)


def _mean_and_variance(values: Array) -> Array:
    """Of the values that are not silent; both are 0 if there are none."""
    values = values[~np.isnan(values)]
    return np.array([values.mean(), values.var()]) if len(values) else np.zeros(2)


@derived
def spectral_flatness(features: Features) -> Array:
    """The forest's two SF features: the mean and the variance over all frames."""
    return _mean_and_variance(features[SPECTRAL_FLATNESS])


@derived
def temporal_flatness(features: Features) -> Array:
    """The forest's two TF features: the mean and the variance over all windows."""
    return _mean_and_variance(features[TEMPORAL_FLATNESS])
