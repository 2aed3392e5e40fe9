"""Each formula against a slow and obvious version of itself."""

import itertools

import numpy as np
from numpy.testing import assert_allclose

from support import in_pieces, random
from tempokit.strategies.ioi import intervals


def test_onset_degree():
    power = random(45, 513)
    p = power[:, 2:] ** 0.25
    slow = np.zeros(42)
    for t, f in itertools.product(range(2, 44), range(511)):
        pp = max(*p[t - 1, max(f - 1, 0) : f + 2], p[t - 2, f])
        if min(p[t, f], p[t + 1, f]) > pp:
            slow[t - 2] += p[t, f] - pp + max(0, p[t + 1, f] - p[t, f])
    assert_allclose(in_pieces(intervals.ONSET_DEGREE, power), slow, rtol=1e-4)


def test_interval_reliability():
    degree = random(400)
    slow = np.array(
        [
            max(sum(degree[n * T + p] for n in range(400 // T)) for p in range(T)) / (400 // T)
            for T in range(9, 121)
        ]
    )
    slow -= slow.min()
    assert_allclose(intervals.reliability(degree[np.newaxis])[0], slow / slow.sum(), atol=1e-6)
