"""Spectral novelty (Schreiber & Müller 2014, section 2), in linear time and memory."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tempokit.arrays import Array
from tempokit.features.spectra import SCHREIBER_FRAMING
from tempokit.features.store import Features, FrameFeature, derived

KERNEL_LENGTH = 82
KERNEL_TAPER = 4.0
# Value ``i`` belongs to the boundary in the middle of frames ``i`` to ``i + KERNEL_LENGTH - 1``.
FIRST_VALUE_SECONDS = (KERNEL_LENGTH - 1) / 2 / SCHREIBER_FRAMING.frame_rate


@cache
def checkerboard_kernel() -> Array:
    """The Gaussian checkerboard, divided by the sum of its absolute values."""
    half_widths = (np.arange(KERNEL_LENGTH) - (KERNEL_LENGTH - 1) / 2) / (KERNEL_LENGTH / 2)
    side = np.sign(half_widths) * np.exp(-KERNEL_TAPER * half_widths**2)
    kernel = np.outer(side, side)
    return (kernel / np.abs(kernel).sum()).astype(np.float32)


def similarity(unit_spectra: Array) -> Array:
    """``exp(cosine - 1)``, the scale on which the paper's thresholds and regression hold."""
    return np.exp(unit_spectra @ unit_spectra.T - 1)


class _Novelty:
    """Keeps only the last kernel's worth of spectra between blocks."""

    def __init__(self) -> None:
        self._recent: Array = np.zeros((0, len(SCHREIBER_FRAMING.frequencies)), np.float32)

    def __call__(self, power: Array) -> Array:
        power = power.astype(np.float64)
        # A DC offset lies in the first two bins, and would make all frames look alike.
        power[:, :2] = 0
        unit = power / (np.linalg.norm(power, axis=1, keepdims=True) + 1e-30)
        spectra = np.concatenate([self._recent, unit], dtype=np.float32)
        self._recent = spectra[-(KERNEL_LENGTH - 1) :]
        if len(spectra) < KERNEL_LENGTH:
            return np.zeros(0, np.float32)
        squares = sliding_window_view(similarity(spectra), (KERNEL_LENGTH, KERNEL_LENGTH))
        return np.einsum("ttij,ij->t", squares, checkerboard_kernel())


NOVELTY = FrameFeature("novelty", SCHREIBER_FRAMING, _Novelty)


@derived
def mean_novelty(features: Features) -> float | None:
    """SNM, or None for a recording that is shorter than the kernel."""
    novelty = features[NOVELTY]
    return float(novelty.mean()) if len(novelty) else None
