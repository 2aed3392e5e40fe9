"""The network, in numpy.

Dilated convolutions turn the band spectrogram into a few curves, of which the first marks beats
and the second downbeats. Halfway, a slow stage at a quarter of the frame rate adds the changes of
harmony and a view of several bars. A small network, shared by all tempo hypotheses, then judges
each by how the curves repeat at its levels, in the light of the music's style.
"""

from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.errors import ModelError
from tempokit.model_file import Model
from tempokit.network.harmony import in_steps, note_changes
from tempokit.network.inputs import ONSET_CURVE, PLAIN_CURVES, log_spectrum, network_input
from tempokit.network.periodicity import HYPOTHESES, TEMPO_BASIS, periodicities
from tempokit.network.weights import Weights, dilations_of, members_of

CURVE_GAIN = 4


class Output(NamedTuple):
    """What the network makes of one segment.

    ``meters`` is ``(hypotheses, classes)`` probabilities, and ``evidence`` ``(hypotheses, units)``.
    """

    beats: Array
    downbeats: Array
    onsets: Array
    meters: Array
    evidence: Array
    pulse: float


def sigmoid(logits: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * logits)


def softmax(logits: Array) -> Array:
    weights = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return weights / weights.sum(axis=-1, keepdims=True)


class Network:
    """An ensemble, whose members' curves are averaged and whose evidence is joined.

    With ``beats_from``, the activations and the meters are that network's.
    """

    def __init__(self, model: Model, beats_from: "Network | None" = None) -> None:
        self._beats_from = beats_from
        self._dilations = dilations_of(model)
        self._members = members_of(model, self._dilations)
        self.units = sum(len(each["evidence_bias"]) + ("style" in each) for each in self._members)
        contents = (array.tobytes() for weights in self._members for array in weights.values())
        self.fingerprint = hash((self._dilations, *contents))

    def run(self, power: Array) -> Output:
        """Run it on one segment of the band spectrogram."""
        with np.errstate(over="ignore", invalid="ignore"):
            output = self._forward(power)
        if not all(np.isfinite(part).all() for part in output):
            raise ModelError("the model file is damaged: its network overflows")
        if self._beats_from:
            return self._beats_from.run(power)._replace(
                evidence=output.evidence, pulse=output.pulse
            )
        return output

    def _forward(self, power: Array) -> Output:
        spectrum = log_spectrum(power)
        inputs = network_input(spectrum)
        harmony = note_changes(spectrum) if self._dilations.slow else None
        curves, summaries = zip(
            *(self._curves(weights, inputs, harmony) for weights in self._members), strict=True
        )
        # One call for all curves, because its cost lies mostly in reading the samplers.
        found = periodicities(np.vstack([CURVE_GAIN * np.vstack(curves), PLAIN_CURVES @ inputs.T]))
        *learned, plain = np.split(found, np.cumsum([len(own) for own in curves]), axis=1)
        heads = [
            _head(weights, own, plain, summary, inputs)
            for weights, own, summary in zip(self._members, learned, summaries, strict=True)
        ]
        meters, evidence, pulse = zip(*heads, strict=True)
        beats, downbeats = np.mean([own[:2] for own in curves], axis=0)
        onsets = inputs @ ONSET_CURVE
        return Output(
            beats,
            downbeats,
            onsets,
            np.mean(meters, axis=0),
            np.hstack(evidence),
            float(np.mean(pulse)),
        )

    def _curves(
        self, weights: Weights, inputs: Array, harmony: Array | None
    ) -> tuple[Array, Array]:
        """The learned curves, and what the sound as a whole adds to every hypothesis."""
        early, slow, late = self._dilations
        state = _relu(_convolve(inputs, weights["front"], weights["front_bias"], 1))
        _add_blocks(state, weights, early, 0)
        summary = weights["template_bias"]
        if harmony is not None:
            steps = _slow_stage(weights, state, harmony, slow)
            back = steps @ weights["up"] + weights["up_bias"]
            state += back.reshape(-1, state.shape[1])[: len(state)]
            summary = summary + steps.mean(axis=0) @ weights["slow_summary"]
        _add_blocks(state, weights, late, len(early))
        curves = sigmoid(state @ weights["curves"] + weights["curves_bias"]).T
        return curves, summary + state.mean(axis=0) @ weights["summary"]


def _add_blocks(state: Array, weights: Weights, dilations: tuple[int, ...], first: int) -> None:
    for block, dilation in enumerate(dilations, first):
        taps, bias = weights["blocks"][block], weights["blocks_bias"][block]
        state += _relu(_convolve(state, taps, bias, dilation))


def _slow_stage(
    weights: Weights, state: Array, harmony: Array, dilations: tuple[int, ...]
) -> Array:
    steps = in_steps(state).reshape(len(harmony), -1) @ weights["down"]
    steps += _convolve(harmony, weights["harmony"], weights["harmony_bias"], 1)
    for block, dilation in enumerate(dilations):
        taps, bias = weights["slow_blocks"][block], weights["slow_blocks_bias"][block]
        found = _relu(_convolve(steps, taps, bias, dilation))
        steps += found @ weights["slow_mix"][block] + weights["slow_mix_bias"][block]
    return steps


def _head(
    weights: Weights, learned: Array, plain: Array, summary: Array, inputs: Array
) -> tuple[Array, Array, Array]:
    """The meter and the evidence for each hypothesis, and the chance of a pulse at all."""
    own, shared = (part.reshape(-1, len(HYPOTHESES)).T for part in (learned, plain))
    hidden = (
        own @ weights["template"][: own.shape[1]] + shared @ weights["template"][own.shape[1] :]
    )
    hidden += TEMPO_BASIS @ weights["tempo"] + summary
    _relu(hidden)
    preferences = []
    if "style" in weights:
        preference, gains = _style(weights, inputs)
        preferences.append(preference)
        hidden *= gains
    evidence = _relu(hidden @ weights["evidence"] + weights["evidence_bias"])
    pulse = sigmoid(hidden.max(axis=0) @ weights["pulse"] + weights["pulse_bias"])
    meters = softmax(hidden @ weights["meter"] + weights["meter_bias"])
    return meters, np.column_stack([evidence, *preferences]), pulse


def _style(weights: Weights, inputs: Array) -> tuple[Array, Array]:
    """From the sound alone: the tempos that such music tends to have, and which evidence counts."""
    frames = _relu(_convolve(inputs, weights["style_front"], weights["style_front_bias"], 1))
    style = _relu(frames.mean(axis=0) @ weights["style"] + weights["style_bias"])
    effects = style @ weights["style_effects"] + weights["style_effects_bias"]
    tempos, gains = np.split(effects, [TEMPO_BASIS.shape[1]])
    return TEMPO_BASIS @ tempos, 1 + gains


def _convolve(frames: Array, taps: Array, bias: Array, dilation: int) -> Array:
    """Three taps, ``dilation`` frames apart."""
    out = frames @ taps[1]
    out[dilation:] += frames[:-dilation] @ taps[0]
    out[:-dilation] += frames[dilation:] @ taps[2]
    out += bias
    return out


def _relu(values: Array) -> Array:
    return np.maximum(values, 0, out=values)
