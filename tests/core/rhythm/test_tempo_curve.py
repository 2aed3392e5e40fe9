"""The best path against a slow and obvious version of itself, and what counts as steady."""

import itertools

import numpy as np
import pytest

from tempokit.rhythm.tempo_curve import best_path, follow_tempo, tempogram


@pytest.mark.parametrize("seed", range(5))
def test_best_path_is_the_best_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    scores, moves = rng.normal(size=(5, 4)), rng.normal(size=(4, 4))

    def total(path):
        return scores[range(5), path].sum() + sum(moves[b, a] for a, b in itertools.pairwise(path))

    assert tuple(best_path(scores, moves)) == max(itertools.product(range(4), repeat=5), key=total)


@pytest.mark.parametrize("seed", range(5))
def test_a_curve_without_a_pulse_is_not_steady(seed):
    curve = np.random.default_rng(seed).random(1000).astype(np.float32)
    assert not follow_tempo(tempogram(curve), 120).steady
