"""The default: one small network scores every tempo hypothesis."""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.features.bands import BANDS, FRAME_RATE, unpack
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


class Survey(NamedTuple):
    """All that the network makes of a recording.

    The curves have a value for each frame; ``downbeats`` is None from a network without one.
    ``evidence`` is ``(segments, hypotheses, units)``, and ``weights`` each segment's vote.
    """

    beats: Array
    downbeats: Array | None
    onsets: Array
    evidence: Array
    weights: Array

    @property
    def has_pulse(self) -> bool:
        return bool(self.weights.max() >= PULSE_THRESHOLD)


class Fusion(Strategy):
    name = "fusion"
    needs = (BANDS,)
    feature_version = 2

    def __init__(self, model: Model) -> None:
        self._network = Network(model)
        # The convention lives in these two alone, and they are all that `train` changes.
        self._score = model.array("score", self._network.units)
        self._prior = model.array("prior", len(HYPOTHESES))

    def survey(self, features: Features) -> Survey:
        # Adapted models share their network, so a recording is heard once for all of them.
        key = f"survey {self._network.fingerprint}"
        if key not in features.cache:
            features.cache[key] = self._survey(features[BANDS])
        return features.cache[key]

    def probabilities(self, survey: Survey) -> Array:
        """Segments vote by their chance of having a pulse, so intros and breaks have no say."""
        by_segment = softmax((survey.evidence @ self._score + self._prior).astype(np.float64))
        return survey.weights @ by_segment / survey.weights.sum()

    def decide(
        self, features: Features, given: float | None, bpm_range: BpmRange | None
    ) -> Decision | None:
        if features.duration < MIN_SECONDS or not (survey := self.survey(features)).has_pulse:
            return None
        probabilities = self.probabilities(survey)
        if given is None:
            sharpen = ExactTempo(survey.onsets).near
            candidates = free_candidates(probabilities, sharpen, bpm_range)
        else:
            candidates = related_candidates(probabilities, given, bpm_range)
        curve, steady = follow_tempo(survey.beats, candidates[0].bpm)
        return Decision(candidates, steady=steady, tempo_curve=curve)

    def _survey(self, packed: Array) -> Survey:
        cuts = range(SEGMENT_FRAMES, len(packed) - SEGMENT_FRAMES // 2, SEGMENT_FRAMES)
        readings, loudness = [], []
        for segment in np.split(packed, list(cuts)):
            power = unpack(segment)
            with np.errstate(over="ignore", invalid="ignore"):
                readings.append(self._network.read(power))
            if not all(np.isfinite(part).all() for part in readings[-1]):
                raise ModelError("the model file is damaged: its network overflows")
            loudness.append(power.mean(dtype=np.float64))
        beats, downbeats, onsets, evidence, pulse = zip(*readings, strict=True)
        weights = np.array(pulse) * (np.array(loudness) >= GAP_POWER * max(loudness))
        # The same weights quieten the curves where there is no pulse.
        gain = np.repeat(weights.astype(np.float32), [len(part) for part in beats])
        return Survey(
            np.concatenate(beats) * gain,
            np.concatenate(downbeats) * gain if self._network.marks_downbeats else None,
            np.concatenate(onsets),
            np.array(evidence),
            weights,
        )
