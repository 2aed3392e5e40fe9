"""Tempo-normalised samples of the onset spectrum (section 2.1)."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array
from tempokit.features.spectra import Framing
from tempokit.features.store import Features, FrameFeature

FRAMING = Framing(512, 128, "hann")
WINDOW_SECONDS, HOP_SECONDS = 8, 0.5
WINDOW = round(WINDOW_SECONDS * FRAMING.frame_rate)
HOP = round(HOP_SECONDS * FRAMING.frame_rate)
DFT_LENGTH = 4096
WINDOWS_AT_ONCE = 64
# Of the strongest window's onsets. They grow with the root of the amplitude, so this is 80 dB down.
SILENT_SHARE = 0.01
# Every multiple of 1/4 and of 1/3 up to 8.
TEMPLATE_RATIOS = np.array([n / 12 for n in range(1, 97) if n % 3 == 0 or n % 4 == 0])


class _Flux:
    """The summed rise of the root of the magnitude, whose shape does not depend on level."""

    def __init__(self) -> None:
        self._last: Array | None = None

    def __call__(self, power: Array) -> Array:
        if not len(power):
            return np.zeros(0, np.float32)
        level = np.sqrt(np.sqrt(power[:, 2:]))
        rises = np.diff(level, axis=0, prepend=level[:1] if self._last is None else self._last)
        self._last = level[-1:]
        return np.maximum(rises, 0) @ _BIN_WEIGHTS


# Without these, the top octave would hold half of all bins.
_BIN_WEIGHTS = (FRAMING.frequencies[2:] ** -0.5).astype(np.float32)
ONSET_ENERGY = FrameFeature("onset energy", FRAMING, _Flux)


def window_times(features: Features) -> Array:
    return np.arange(0, len(features[ONSET_ENERGY]), HOP) / FRAMING.frame_rate


def _tapered_windows(features: Features) -> Iterator[Array]:
    """Blocks of ``(windows, frames)``. At either end, a window stays inside the audio."""
    onsets = features[ONSET_ENERGY]
    windows = sliding_window_view(onsets, min(WINDOW, len(onsets)))
    starts = np.clip(np.arange(0, len(onsets), HOP) - WINDOW // 2, 0, len(windows) - 1)
    taper = np.hamming(windows.shape[1]).astype(np.float32)
    for first in range(0, len(starts), WINDOWS_AT_ONCE):
        some = windows[starts[first : first + WINDOWS_AT_ONCE]]
        yield (some - some.mean(axis=1, keepdims=True)) * taper


def onset_spectra(features: Features) -> Iterator[Array]:
    """Blocks of ``(windows, bins)`` amplitudes."""
    for windows in _tapered_windows(features):
        yield np.abs(np.fft.rfft(windows, DFT_LENGTH, norm="ortho"))


def sounding_windows(features: Features) -> Array:
    """Whether each window holds more than silence or dither. At least one does."""
    strengths = np.concatenate([part.std(axis=1) for part in _tapered_windows(features)])
    return strengths >= SILENT_SHARE * strengths.max()


def sample_at(spectra: Array, bpms: Array, ratios: Array) -> Array:
    """``(windows, tempos, ratios)``: the amplitude at each multiple of each tempo.

    It is that of the nearest bin, so all multiples above half the frame rate get the last one.
    """
    bins = np.rint(np.outer(bpms / 60, ratios) * DFT_LENGTH / FRAMING.frame_rate).astype(int)
    return spectra[:, np.minimum(bins, DFT_LENGTH // 2)]


def unit(vectors: Array) -> Array:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-20)


def spectral_templates(spectra: Array, bpms: Array) -> Array:
    """``(windows, tempos, 48)``: the spectral template of each window, if its tempo were each."""
    return sample_at(spectra, bpms, TEMPLATE_RATIOS)


def mean_template(features: Features, bpm: float) -> Array:
    """A recording's 48 values at its known tempo, at unit length."""
    blocks = [spectral_templates(part, np.array([bpm])) for part in onset_spectra(features)]
    return unit(np.concatenate(blocks).mean(axis=0)[0])
