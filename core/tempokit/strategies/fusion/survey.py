"""The network's pass over a recording, segment by segment."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.features.bands import BANDS, FRAME_RATE, unpack
from tempokit.features.store import Features
from tempokit.rhythm.curves import Curves
from tempokit.strategies.fusion.network import Network, Reading
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.fusion.sampling import MOST_SEGMENTS, sample_of

# Recordings are heard in segments, each brought to the same level; the last takes the remainder.
# They are cut on a fixed grid, so that a host's padding at the end moves none of them.
SEGMENT_FRAMES = round(28 * FRAME_RATE)
# A segment this far below the loudest (40 dB) is a gap, whatever can be heard in it.
GAP_POWER = 1e-4
PULSE_THRESHOLD = 0.3


class Survey(NamedTuple):
    """All that the network makes of a recording.

    The curves have a value for each frame; ``downbeats`` is None from a network without one.
    ``evidence`` is ``(segments, hypotheses, units)``, and ``weights`` each segment's vote.
    ``audible`` counts the segments that are no gaps.
    """

    beats: Array
    downbeats: Array | None
    onsets: Array
    evidence: Array
    weights: Array
    audible: int

    @property
    def has_pulse(self) -> bool:
        return bool(self.weights.max() >= PULSE_THRESHOLD)


def curves_of(survey: Survey, packed: Array) -> Curves:
    return Curves(survey.beats, survey.downbeats, survey.onsets, packed)


def segment_cuts(frames: int) -> list[int]:
    return [0, *range(SEGMENT_FRAMES, frames - SEGMENT_FRAMES // 2, SEGMENT_FRAMES), frames]


class Surveyor:
    def __init__(self, network: Network) -> None:
        self._network = network

    def survey(self, features: Features) -> Survey:
        # Adapted models share their network, so a recording is heard once for all of them.
        key = f"survey {self._network.fingerprint}"
        if key not in features.cache:
            features.cache[key] = self.hear(features[BANDS], self._readings(features))
        return features.cache[key]

    def sampled(self, features: Features) -> dict[int, Reading]:
        """The few segments of a song that are heard first."""
        sample = sample_of(len(segment_cuts(len(features[BANDS]))) - 1)
        readings = self._readings(features, sample)
        return {index: readings[index] for index in sample}

    def hear_ahead(self, so_far: Features) -> None:
        """All but the last segment of a song that is still being decoded, which may yet grow."""
        whole = len(segment_cuts(len(so_far[BANDS]))) - 2
        # The decision meets it again, and does not blame the audio.
        with suppress(ModelError):
            self._readings(so_far, range(min(whole, MOST_SEGMENTS)))

    def _readings(self, features: Features, wanted: Iterable[int] = ()) -> dict[int, Reading]:
        """Those of the ``wanted`` segments, and of any that were heard before."""
        readings = features.cache.setdefault(f"readings {self._network.fingerprint}", {})
        packed = features[BANDS]
        cuts = segment_cuts(len(packed))
        for index in wanted:
            if index not in readings:
                readings[index] = self._read(unpack(packed[cuts[index] : cuts[index + 1]]))
        return readings

    def hear(self, packed: Array, known: dict[int, Reading] | None = None) -> Survey:
        ends = list(pairwise(segment_cuts(len(packed))))
        # Filled in place, so that a long recording's curves are never held twice.
        beats, downbeats, onsets = np.empty((3, len(packed)), np.float32)
        evidence = np.empty((len(ends), len(HYPOTHESES), self._network.units), np.float32)
        weights, loudness = np.empty((2, len(ends)))
        for index, (first, stop) in enumerate(ends):
            power, own = unpack(packed[first:stop]), slice(first, stop)
            reading = (known or {}).get(index) or self._read(power)
            beats[own], downbeats[own], onsets[own], evidence[index], weights[index] = reading
            loudness[index] = power.mean(dtype=np.float64)
        audible = loudness >= GAP_POWER * loudness.max()
        weights *= audible
        # The curves fade where there is no pulse, but not where it is only unsteady.
        gains = np.minimum(weights / PULSE_THRESHOLD, 1) ** 2
        # Older networks keep their answers.
        gains = gains if self._network.marks_downbeats else weights
        for (first, stop), gain in zip(ends, gains.astype(np.float32), strict=True):
            beats[first:stop] *= gain
            downbeats[first:stop] *= gain
        bars = downbeats if self._network.marks_downbeats else None
        return Survey(beats, bars, onsets, evidence, weights, int(audible.sum()))

    def _read(self, power: Array) -> Reading:
        with np.errstate(over="ignore", invalid="ignore"):
            reading = self._network.read(power)
        if not all(np.isfinite(part).all() for part in reading):
            raise ModelError("the model file is damaged: its network overflows")
        return reading
