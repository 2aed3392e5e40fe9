"""The default: one small network scores every tempo hypothesis."""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.features.bands import BANDS, FRAME_RATE, network_input, unpack
from tempokit.features.store import Features
from tempokit.result import BpmRange
from tempokit.rhythm.tempo_curve import follow_tempo
from tempokit.strategies.base import Decision, Strategy
from tempokit.strategies.fusion.exact_tempo import ExactTempo
from tempokit.strategies.fusion.hypotheses import free_candidates, related_candidates
from tempokit.strategies.fusion.network import Network, softmax
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.model_file import Model

# Recordings are heard in segments, each brought to the same level; the last takes the remainder.
# They are cut on a fixed grid, so that a host's padding at the end moves none of them.
SEGMENT_FRAMES = round(28 * FRAME_RATE)
# A level cannot be told from less than about two bars.
MIN_SECONDS = 3.5
# A segment this far below the loudest (40 dB) is a gap, whatever can be heard in it.
GAP_POWER = 1e-4
PULSE_THRESHOLD = 0.3


class Hearing(NamedTuple):
    """A whole recording: two curves, and ``(segments, hypotheses, units)`` weighted evidence."""

    beats: Array
    onsets: Array
    evidence: Array
    weights: Array

    @property
    def has_pulse(self) -> bool:
        return bool(self.weights.max() >= PULSE_THRESHOLD)


class Fusion(Strategy):
    name = "fusion"
    needs = (BANDS,)
    feature_version = 1

    def __init__(self, model: Model) -> None:
        self._network = Network(model)
        # The convention lives in these two alone, and they are all that `train` changes.
        self._score = model.array("score", self._network.units)
        self._prior = model.array("prior", len(HYPOTHESES))

    def hear(self, features: Features) -> Hearing:
        # Adapted models share their network, so a recording is heard once for all of them.
        key = f"hearing {self._network.fingerprint}"
        if key not in features.cache:
            features.cache[key] = self._hear(features[BANDS])
        return features.cache[key]

    def probabilities(self, hearing: Hearing) -> Array:
        """Segments vote by their chance of having a pulse, so intros and breaks have no say."""
        by_segment = softmax((hearing.evidence @ self._score + self._prior).astype(np.float64))
        return hearing.weights @ by_segment / hearing.weights.sum()

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        if features.duration < MIN_SECONDS or not (hearing := self.hear(features)).has_pulse:
            return None
        probabilities = self.probabilities(hearing)
        if given is None:
            sharpen = ExactTempo(hearing.onsets).near
            candidates = free_candidates(probabilities, sharpen, bpm_range)
        else:
            candidates = related_candidates(probabilities, given, bpm_range)
        curve, steady = follow_tempo(hearing.beats, candidates[0].bpm)
        return Decision(candidates, steady=steady, tempo_curve=curve)

    def _hear(self, packed: Array) -> Hearing:
        cuts = range(SEGMENT_FRAMES, len(packed) - SEGMENT_FRAMES // 2, SEGMENT_FRAMES)
        readings, loudness = [], []
        for segment in np.split(packed, list(cuts)):
            power = unpack(segment)
            with np.errstate(over="ignore", invalid="ignore"):
                readings.append(self._network.read(network_input(power)))
            if not all(np.isfinite(part).all() for part in readings[-1]):
                raise ModelError("the model file is damaged: its network overflows")
            loudness.append(power.mean(dtype=np.float64))
        beats, onsets, evidence, pulse = zip(*readings, strict=True)
        weights = np.array(pulse) * (np.array(loudness) >= GAP_POWER * max(loudness))
        # The same weights quieten the curves where there is no pulse.
        say = np.repeat(weights.astype(np.float32), [len(part) for part in beats])
        return Hearing(
            np.concatenate(beats) * say, np.concatenate(onsets), np.array(evidence), weights
        )
