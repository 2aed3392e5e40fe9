"""Each formula against a slow and obvious version of itself."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import music
from support import features_of
from tempokit.rhythm.tempo_curve import best_path
from tempokit.strategies.templates import spectral_templates as templates
from tempokit.strategies.templates.path_decoder import decode


def test_spectral_template_samples_the_dft_at_48_multiples_of_the_tempo():
    ratios = sorted({n / 4 for n in range(1, 33)} | {n / 3 for n in range(1, 25)})
    features = features_of(music.loop(120, 7), templates.ONSET_ENERGY)
    curve = features[templates.ONSET_ENERGY]
    tapered = (curve - curve.mean()) * np.hamming(len(curve))
    seconds = np.arange(len(curve)) * 128 / 11025
    slow = np.array([abs(tapered @ np.exp(-2j * np.pi * 2 * ratio * seconds)) for ratio in ratios])
    assert len(ratios) == 48
    assert_allclose(templates.mean_template(features, 120), slow / np.linalg.norm(slow), atol=0.01)


def test_a_template_does_not_depend_on_the_tempo():
    def template(played, assumed):
        return templates.mean_template(
            features_of(music.loop(played), templates.ONSET_ENERGY), assumed
        )

    assert template(100, 100) @ template(130, 130) > 0.97 > template(100, 100) @ template(130, 65)


@pytest.mark.parametrize("seed", range(5))
def test_template_decoder_is_viterbi_over_all_pairs_of_template_and_tempo(seed):
    scores = np.random.default_rng(seed).normal(size=(12, 3, 14))
    states = list(np.ndindex(3, 14))
    moves = [
        [math.log(0.83 if j == k else 0.17 / 2) - 0.5 * ((b - a) / 5) ** 2 for k, a in states]
        for j, b in states
    ]
    slow = best_path(scores.reshape(12, -1), np.array(moves))
    assert list(zip(*decode(scores), strict=True)) == [states[index] for index in slow]
