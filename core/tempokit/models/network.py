"""The ``fusion`` network, in numpy.

Dilated convolutions turn the band spectrogram into a few onset curves, the first of which marks
beats. A small network, shared by all tempo hypotheses, then reads each hypothesis' template.
"""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import INPUT_CHANNELS, RISE_CHANNELS
from tempokit.features.periodicity import HYPOTHESES, RATIOS, templates
from tempokit.models.file import Model

DILATIONS = (1, 2, 4, 8, 16, 32, 64)
CURVES = 6
# Plain onset curves, from low to high bands, that join the learned ones.
RAW_CURVES = 4
_OCTAVES = np.log2(HYPOTHESES / 110)[:, np.newaxis]
# How the network sees the hypothesis itself: its logarithm, and a bump every quarter octave.
TEMPO_BASIS = np.hstack(
    [2 * _OCTAVES, np.exp(-0.5 * ((_OCTAVES - np.linspace(-1.5, 1.5, 13)) / 0.25) ** 2)]
).astype(np.float32)


class Reading(NamedTuple):
    """What the network makes of one segment. ``evidence`` is ``(hypotheses, units)``."""

    beats: Array
    onsets: Array
    evidence: Array
    pulse: float


def sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def softmax(logits: Array) -> Array:
    weights = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


class Network:
    def __init__(self, model: Model) -> None:
        width = model.array("front", 3, INPUT_CHANNELS, None).shape[2]
        hidden, units = model.array("evidence", None, None).shape
        shapes = {
            "front": (3, INPUT_CHANNELS, width),
            "blocks": (len(DILATIONS), 3, width, width),
            "blocks_bias": (len(DILATIONS), width),
            "curves": (width, CURVES),
            "template": (2 * (CURVES + RAW_CURVES) * len(RATIOS), hidden),
            "tempo": (TEMPO_BASIS.shape[1], hidden),
            "summary": (width, hidden),
            "evidence": (hidden, units),
            "pulse": (hidden,),
            "front_bias": (width,),
            "curves_bias": (CURVES,),
            "template_bias": (hidden,),
            "evidence_bias": (units,),
            "pulse_bias": (1,),
        }
        self._weights = {
            name: model.array(name, *shape).astype(np.float32) for name, shape in shapes.items()
        }
        self.units = units
        self.fingerprint = hash(tuple(array.tobytes() for array in self._weights.values()))

    def read(self, inputs: Array) -> Reading:
        weights = self._weights
        state = _convolve(inputs, weights["front"], weights["front_bias"], 1)
        for taps, bias, step in zip(
            weights["blocks"], weights["blocks_bias"], DILATIONS, strict=True
        ):
            state += _convolve(state, taps, bias, step)
        learned = sigmoid(state @ weights["curves"] + weights["curves_bias"]).T
        raw = _RAW_POOLING @ inputs[:, :RISE_CHANNELS].T
        hidden = templates(np.concatenate([4 * learned, raw])) @ weights["template"]
        hidden += TEMPO_BASIS @ weights["tempo"]
        hidden += state.mean(axis=0) @ weights["summary"] + weights["template_bias"]
        np.maximum(hidden, 0, out=hidden)
        return Reading(
            beats=learned[0].copy(),
            onsets=raw.mean(axis=0),
            evidence=np.maximum(hidden @ weights["evidence"] + weights["evidence_bias"], 0),
            pulse=sigmoid(hidden.max(axis=0) @ weights["pulse"] + weights["pulse_bias"]).item(),
        )


_RAW_POOLING = np.repeat(np.eye(RAW_CURVES, dtype=np.float32), RISE_CHANNELS // RAW_CURVES, axis=1)
_RAW_POOLING *= RAW_CURVES / RISE_CHANNELS


def _convolve(frames: Array, taps: Array, bias: Array, step: int) -> Array:
    """Three taps, ``step`` frames apart, then a rectifier."""
    out = frames @ taps[1]
    out[step:] += frames[:-step] @ taps[0]
    out[:-step] += frames[step:] @ taps[2]
    out += bias
    return np.maximum(out, 0, out=out)
