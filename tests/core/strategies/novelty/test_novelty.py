"""Each formula against a slow and obvious version of itself."""

import math

import numpy as np
from numpy.testing import assert_allclose

from support import in_pieces, random
from tempokit.strategies.novelty import spectral_novelty as novelty


def test_novelty():
    power = random(150, 513) ** 3
    power[:, :2] = 0
    unit = power / np.linalg.norm(power, axis=1, keepdims=True)
    similarity = np.exp(unit @ unit.T - 1)
    kernel = np.zeros((82, 82))
    for i, j in np.ndindex(82, 82):
        u, v = (i - 40.5) / 41, (j - 40.5) / 41
        kernel[i, j] = math.copysign(math.exp(-4 * (u * u + v * v)), u * v)
    slow = [
        (similarity[t : t + 82, t : t + 82] * kernel).sum() / abs(kernel).sum() for t in range(69)
    ]
    assert_allclose(in_pieces(novelty.NOVELTY, power), slow, rtol=1e-3)
