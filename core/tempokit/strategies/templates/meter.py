"""Tempo and meter from three fixed meter/beat subdivision templates, MBSTs (section 2.3.1)."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.store import Features
from tempokit.result import BpmRange, MeterTemplate
from tempokit.strategies.base import Decision
from tempokit.strategies.templates.path_decoder import TEMPOS, PathDecoder
from tempokit.strategies.templates.spectral_templates import sample_at

# The paper's sum runs to r = 5, but it lists and explains six ratios.
METER_RATIOS = np.array([1 / 3, 1 / 2, 1, 3 / 2, 2, 3])
METER_WEIGHTS: dict[MeterTemplate, tuple[int, ...]] = {
    "22": (-1, 1, 1, -1, 1, -1),  # beats grouped in twos, and split in two
    "23": (-1, 1, 1, -1, -1, 1),  # in twos, and split in three
    "32": (1, -1, 1, -1, 1, -1),  # in threes, and split in two
}
# In each template, three weights are +1.
HIGHEST_SUM = 3
# In less, the peaks at 1/3 and 1/2 of the tempo merge, and their opposite weights bend the answer.
MIN_SECONDS = 4.0


class Meter(PathDecoder):
    name = "meter"
    fitting = "meter_fitting"
    meters = tuple(METER_WEIGHTS)

    def scores(self, spectra: Array) -> Array:
        """The weighted sum of the spectrum at the six ratios, over the most that it could be."""
        weights = np.array(list(METER_WEIGHTS.values()), np.float32)
        sums = sample_at(spectra, TEMPOS, METER_RATIOS) @ weights.T
        most = HIGHEST_SUM * spectra.max(axis=1)[:, None, None]
        return sums.transpose(0, 2, 1) / (most + 1e-20)

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        if features.duration < MIN_SECONDS:
            return None
        return super().decide(features, given, bpm_range)
