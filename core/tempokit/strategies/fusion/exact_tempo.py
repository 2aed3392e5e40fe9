"""Refine a rough tempo with a harmonic sum over the whole onset curve."""

import math
from functools import cached_property
from statistics import median  # numpy's would import all of numpy.ma

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE
from tempokit.ratios import level_of

SEARCH_SHARE = 0.015
HARMONICS = np.arange(1, 9)
# Longer curves are cut into parts of about five and a half minutes, whose spectra add up.
PART_FRAMES = 2**14
ZERO_PADDING = 4
# With this many bins, an excerpt tells its tempo as exactly as a grid of its beats would.
MIN_FFT_LENGTH = 2**13
# A steady pulse stands this far above the tempos around it; a lower peak is chance.
MIN_PROMINENCE = 2.5
SURROUNDINGS = np.linspace(0.85, 1.15, 99)
# Sequencers are set to whole tempos, so one that measures 175.00 is seldom meant as 87.50. These
# are the further odds of a whole tempo, and the error of measuring as a share, from so many frames.
WHOLE_ODDS, ERROR_SHARE, AT_FRAMES = 5.0, 0.00025, 30 * FRAME_RATE
# Below the first, tempos are whole no more often than by chance. From the second, most are.
SEQUENCED_PROMINENCES = (4.0, 10.0)
# However long the recording, clocks differ by about this share.
MIN_ERROR_SHARE = 0.00006


class ExactTempo:
    """``grid_bpm`` is the tempo of a grid that holds all the ``onsets``, if one is known."""

    def __init__(self, onsets: Array, grid_bpm: float | None = None) -> None:
        self._frames, self._grid_bpm = len(onsets), grid_bpm
        self._parts = np.array_split(onsets, -(-len(onsets) // PART_FRAMES))
        length = ZERO_PADDING * 2 ** (len(self._parts[0]) - 1).bit_length()
        self._length = max(length, MIN_FFT_LENGTH)
        self._bins_per_bpm = self._length / FRAME_RATE / 60

    def near(self, bpm: float) -> float:
        """The strongest tempo close to ``bpm``; if the tempo drifts, ``bpm`` itself."""
        if self._grid_bpm and (level := level_of(bpm / self._grid_bpm)):
            return self._grid_bpm * level
        tempo, prominence = self._peak_near(bpm)
        return tempo if prominence > MIN_PROMINENCE else bpm

    def odds_if_whole(self, levels: list[float]) -> list[float]:
        """What it says for each level that its measured tempo is whole. A band's says nothing."""
        prominence = math.inf if self._grid_bpm else self._peak_near(levels[0])[1]
        odds = float(np.interp(prominence, SEQUENCED_PROMINENCES, (0, WHOLE_ODDS)))
        share = max(ERROR_SHARE * AT_FRAMES / self._frames, MIN_ERROR_SHARE)
        errors = ((bpm - round(bpm)) / (bpm * share) for bpm in levels)
        return [1 + odds * math.exp(-0.5 * error**2) for error in errors]

    def _peak_near(self, bpm: float) -> tuple[float, float]:
        """Its tempo, and its strength over that of the tempos around it."""
        step = 1 / (self._bins_per_bpm * HARMONICS[-1])
        tempos = np.arange(bpm * (1 - SEARCH_SHARE), bpm * (1 + SEARCH_SHARE), step)
        strength = self._strength(tempos)
        usual = median(self._strength(bpm * SURROUNDINGS).tolist())
        return float(tempos[strength.argmax()]), float(strength.max() / (usual + 1e-30))

    @cached_property
    def _spectrum(self) -> tuple[Array, Array]:
        """Its bins and their magnitudes."""
        spectra = (
            np.fft.rfft(each - each.mean(), self._length, norm="ortho") for each in self._parts
        )
        return np.arange(self._length // 2 + 1.0), sum(map(np.abs, spectra), np.zeros(1))

    def _strength(self, tempos: Array) -> Array:
        positions = np.outer(HARMONICS, tempos) * self._bins_per_bpm
        return np.interp(positions, *self._spectrum, right=0).sum(axis=0)
