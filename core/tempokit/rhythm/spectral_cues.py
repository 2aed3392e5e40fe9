"""What the spectrogram itself says of where the beat is: its bass, and its silences."""

from collections.abc import Callable

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE, unpack
from tempokit.rhythm.peaks import PEAK_FRAMES

# Up to about 120 Hz.
BASS_BANDS = 6
FRAMES_AT_ONCE = 2**13
# 30 dB below the usual loudness.
SILENCE_POWER_SHARE = 1e-3

_BASS_SUM = np.ones(BASS_BANDS, np.float32)


def bass_flux(packed: Array) -> Array:
    level = _by_frame(packed, lambda some: np.sqrt(unpack(some[:, :BASS_BANDS]) @ _BASS_SUM))
    return np.maximum(np.diff(level, prepend=np.float32(0)), 0)


def silence_ends(packed: Array) -> Array:
    """The times just before which the sound has been silent for a second or more."""
    # Packed powers sort as the powers do.
    loudness = unpack(_by_frame(packed, lambda some: some.max(axis=1)))
    is_silent = loudness < SILENCE_POWER_SHARE * np.sort(loudness)[len(loudness) // 2]
    starts, stops = np.flatnonzero(np.diff(is_silent, prepend=False, append=False)).reshape(-1, 2).T
    return (stops[stops - starts >= FRAME_RATE] - PEAK_FRAMES) / FRAME_RATE


def _by_frame(packed: Array, measure: Callable[[Array], Array]) -> Array:
    """A few frames at a time, since a long recording's are kept compressed."""
    firsts = range(0, len(packed), FRAMES_AT_ONCE)
    return np.concatenate([measure(packed[first : first + FRAMES_AT_ONCE]) for first in firsts])
