"""The onset strength signal (Schreiber & Müller: O in 2014, equation 2; OSS in 2017, eq. 1)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature, Stateless, derived

ONSET_BINS = SCHREIBER_FRAMING.bins(30, 720)
LOG_GAIN = 1000.0
# The papers' alpha: a bin counts only where its power grows by more than this factor.
MIN_RISE = 1.76
# The logarithm depends on level, so every recording is first brought to this one.
REFERENCE_RMS = 0.1


def _onset_band(power: Array) -> Array:
    return power[:, ONSET_BINS]


ONSET_POWER = FrameFeature("onset power", SCHREIBER_FRAMING, Stateless(_onset_band))


def onset_strength(power: Array, rms: float) -> Array:
    """For each frame of ``(frames, bins)`` power, the summed rise of the log power.

    ``log_power`` is the papers' Y_ln, and ``rising`` their indicator I.
    """
    log_power = np.log1p(np.float32(LOG_GAIN * (REFERENCE_RMS / rms) ** 2) * power)
    rising = power[1:] > MIN_RISE * power[:-1]
    rises = (np.diff(log_power, axis=0) * rising).sum(axis=1)
    return np.concatenate([np.zeros(1, rises.dtype), rises])


@derived
def onset_signal(features: Features) -> Array:
    return onset_strength(features[ONSET_POWER], features.rms)
