"""Tempo from three fixed meter templates (Peeters 2010, section 2.3.1)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.strategies.templates.path_decoder import TEMPOS, PathDecoder
from tempokit.strategies.templates.spectral_templates import sample_at

METER_RATIOS = np.array([1 / 3, 1 / 2, 1, 3 / 2, 2, 3])
# Beats grouped in twos and split in two; in twos and split in three; in threes and split in two.
METER_WEIGHTS = np.array(
    [(-1, 1, 1, -1, 1, -1), (-1, 1, 1, -1, -1, 1), (1, -1, 1, -1, 1, -1)], np.float32
)


class Meter(PathDecoder):
    name = "meter"
    fitting = "meter_fitting"

    def scores(self, spectra: Array) -> Array:
        sums = sample_at(spectra, TEMPOS, METER_RATIOS) @ METER_WEIGHTS.T
        return sums.transpose(0, 2, 1) / (3 * spectra.max(axis=1)[:, None, None] + 1e-20)
