"""The ``fusion`` network, in numpy.

Dilated convolutions turn the band spectrogram into a few onset curves, the first of which marks
beats. A small network, shared by all tempo hypotheses, then reads each hypothesis' template.
"""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.features.bands import INPUT_CHANNELS, PLAIN_CURVES
from tempokit.strategies.fusion.periodicity import HYPOTHESES, RATIOS, templates
from tempokit.strategies.model_file import Model

DILATIONS = (1, 2, 4, 8, 16, 32, 64)
CURVES = 6
CURVE_GAIN = 4
TEMPLATE_SIZE = 2 * (CURVES + len(PLAIN_CURVES)) * len(RATIOS)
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
    """An ensemble: every array's first axis is the member. Their evidence is joined."""

    def __init__(self, model: Model) -> None:
        members, _, _, width = model.array("front", None, 3, INPUT_CHANNELS, None).shape
        _, hidden, units = model.array("evidence", members, None, None).shape
        if not members * width * hidden * units:
            raise ModelError("damaged: its network is empty")
        shapes = {
            "front": (3, INPUT_CHANNELS, width),
            "blocks": (len(DILATIONS), 3, width, width),
            "blocks_bias": (len(DILATIONS), width),
            "curves": (width, CURVES),
            "template": (TEMPLATE_SIZE, hidden),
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
        arrays = {
            name: model.array(name, members, *shape).astype(np.float32)
            for name, shape in shapes.items()
        }
        self._members = [{name: arrays[name][index] for name in arrays} for index in range(members)]
        self.units = members * units
        self.fingerprint = hash(tuple(array.tobytes() for array in arrays.values()))

    def read(self, inputs: Array) -> Reading:
        members = self._members
        heard = [_listen(weights, inputs) for weights in members]
        # One call for all curves, because its cost lies mostly in reading the samplers.
        found = templates(
            np.vstack([CURVE_GAIN * curves for curves, _ in heard] + [PLAIN_CURVES @ inputs.T])
        )
        *learned, plain = np.split(found, CURVES * np.arange(1, len(members) + 1), axis=1)
        verdicts = [
            _judge(weights, own, plain, summary)
            for weights, own, (_, summary) in zip(members, learned, heard, strict=True)
        ]
        evidence, pulse = zip(*verdicts, strict=True)
        return Reading(
            beats=np.mean([curves[0] for curves, _ in heard], axis=0),
            onsets=inputs @ PLAIN_CURVES[:4].mean(axis=0),
            evidence=np.hstack(evidence),
            pulse=float(np.mean(pulse)),
        )


def _listen(weights: dict[str, Array], inputs: Array) -> tuple[Array, Array]:
    """The learned curves, and a summary of the sound."""
    state = _convolve(inputs, weights["front"], weights["front_bias"], 1)
    for taps, bias, step in zip(weights["blocks"], weights["blocks_bias"], DILATIONS, strict=True):
        state += _convolve(state, taps, bias, step)
    curves = sigmoid(state @ weights["curves"] + weights["curves_bias"]).T
    return curves, np.full(len(state), 1 / len(state), np.float32) @ state


def _judge(
    weights: dict[str, Array], learned: Array, plain: Array, summary: Array
) -> tuple[Array, Array]:
    """The evidence for each hypothesis, and the chance that there is a pulse at all."""
    own, shared = (part.reshape(-1, len(HYPOTHESES)).T for part in (learned, plain))
    hidden = (
        own @ weights["template"][: own.shape[1]] + shared @ weights["template"][own.shape[1] :]
    )
    hidden += TEMPO_BASIS @ weights["tempo"]
    hidden += summary @ weights["summary"] + weights["template_bias"]
    np.maximum(hidden, 0, out=hidden)
    return (
        np.maximum(hidden @ weights["evidence"] + weights["evidence_bias"], 0),
        sigmoid(hidden.max(axis=0) @ weights["pulse"] + weights["pulse_bias"]),
    )


def _convolve(frames: Array, taps: Array, bias: Array, step: int) -> Array:
    """Three taps, ``step`` frames apart, then a rectifier."""
    out = frames @ taps[1]
    out[step:] += frames[:-step] @ taps[0]
    out[:-step] += frames[step:] @ taps[2]
    out += bias
    return np.maximum(out, 0, out=out)
