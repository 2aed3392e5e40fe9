"""Adapt the default network to a user's convention, from a few dozen labels.

Only the last layer and a smooth preference for tempos move, and a penalty holds both near where
they were.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize

from tempokit.arrays import Array
from tempokit.model_file import Fitted, Model
from tempokit.network.forward import softmax
from tempokit.network.inference import infer
from tempokit.network.periodicity import TEMPO_BASIS
from tempokit.strategies.examples import Example, require, with_tempo
from tempokit.strategies.fusion.candidates import near
from tempokit.strategies.fusion.decision import Fusion, has_tempo
from tempokit.strategies.fusion.priors import Prior

OPTIONS: dict[str, tuple[str, ...]] = {}
FEWEST = 8
# The expected size of a change: to the sharpness, to the tempo preference, and to the last layer.
SHARPNESS_SPREAD, TEMPO_SPREAD, EVIDENCE_SPREAD = 0.2, 1.0, 0.3
# A label that the model gives less than this has little pull, so that wrong ones do little harm.
WRONG_LABEL_FLOOR = 0.02


def fit(examples: Sequence[Example], options: dict[str, str], start: Model | None) -> Fitted:
    assert start is not None
    fusion, evidence, targets = Fusion(start), [], []
    for example, bpm in with_tempo(examples, FEWEST):
        _, by_segment, pulse = infer(fusion.network, example.features)
        if has_tempo(pulse):
            evidence.append(np.average(by_segment, axis=0, weights=np.nan_to_num(pulse)))
            targets.append(near(bpm))
    require(len(targets), FEWEST, "a tempo, a pulse")
    score, prior = adapt(
        np.array(evidence), np.array(targets), start.arrays["score"], start.arrays["prior"]
    )
    arrays, header = Prior(prior, {}, follows_makers=False).put_into(start)
    return arrays | {"score": score}, header


def adapt(evidence: Array, targets: Array, score: Array, prior: Array) -> tuple[Array, Array]:
    """From ``(examples, hypotheses, units)`` evidence and a mask of the right hypotheses."""
    logits = evidence @ score + prior
    basis = np.broadcast_to(TEMPO_BASIS, (len(evidence), *TEMPO_BASIS.shape))
    directions = np.concatenate(
        [
            SHARPNESS_SPREAD * logits[..., np.newaxis],
            TEMPO_SPREAD * basis,
            EVIDENCE_SPREAD * evidence,
        ],
        axis=2,
        dtype=np.float64,
    )
    change = best_change(logits, directions, targets)
    sharpness, tempo, layer = np.split(change, [1, 1 + TEMPO_BASIS.shape[1]])
    gain = 1 + SHARPNESS_SPREAD * sharpness
    return (
        (gain * score + EVIDENCE_SPREAD * layer).astype(np.float32),
        (gain * prior + TEMPO_SPREAD * TEMPO_BASIS @ tempo).astype(np.float32),
    )


def best_change(logits: Array, directions: Array, targets: Array) -> Array:
    """How far to move the ``logits`` in each direction, whose expected size is 1."""
    directions = directions.reshape(logits.size, -1)

    def loss(change: Array, floor: float) -> tuple[float, Array]:
        probabilities = softmax(logits + (directions @ change).reshape(logits.shape))
        right = (probabilities * targets).sum(axis=1, keepdims=True)
        slope = probabilities * (right - targets) / (right + floor)
        value = change @ change / 2 - np.log(right + floor).sum()
        return value, change + slope.ravel() @ directions

    # The floor would also silence right labels of a very different convention, so it comes second.
    change = np.zeros(directions.shape[1])
    for floor in (WRONG_LABEL_FLOOR / 100, WRONG_LABEL_FLOOR):
        change = minimize(loss, change, (floor,), jac=True, method="L-BFGS-B").x
    return change
