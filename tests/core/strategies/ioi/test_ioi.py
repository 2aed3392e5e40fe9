"""Chang & Lin 2005."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import music
import tempokit
from support import estimate, in_pieces, random
from tempokit import Label
from tempokit.features.store import Features
from tempokit.strategies.ioi import intervals
from tempokit.strategies.ioi.decision import Ioi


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


def test_each_frame_takes_its_local_maximum():
    assert list(intervals.local_maxima(np.array([3, 0, 0, 0, 5, 1, 0]))) == [3, 3, 0, 5, 5, 5, 1]


def test_reliability_forgives_onsets_that_are_a_frame_off():
    degree = np.zeros(intervals.EXCERPT_FRAMES)
    degree[20:680:40] = 1
    loose = np.zeros(intervals.EXCERPT_FRAMES)
    loose[np.arange(20, 680, 40) + np.resize([-1, 0, 1], 17)] = 1
    tight, found = (
        intervals.mean_reliability(Features(8, 1, {intervals.ONSET_DEGREE.name: curve}))
        for curve in (degree, loose)
    )
    assert found[40 - 9] == approx(found.max()) == approx(tight[40 - 9], rel=0.15)


def test_the_pulse_goes_to_the_octave_of_the_class():
    assert [Ioi.fit_to_class(None, 160, speed_class) for speed_class in range(3)] == [80, 80, 160]


@pytest.fixture(scope="module")
def listener(tmp_path_factory):
    """A model from speed labels alone."""
    folder = tmp_path_factory.mktemp("listener")
    speeds = {"slow": range(60, 81, 2), "medium": range(100, 121, 2), "fast": range(150, 171, 2)}
    labels = [
        Label(music.write(folder / f"{bpm}.wav", music.loop(bpm, 8, music.ROCK)), speed=speed)
        for speed, tempos in speeds.items()
        for bpm in tempos
    ]
    tempokit.train(labels, folder / "a.npz", strategy="ioi", workers=1)
    return folder / "a.npz"


SAME_INTERVALS = pytest.mark.xfail(strict=True, reason="75 shares its intervals with the fast 150")


@pytest.mark.parametrize(
    ("bpm", "speed"),
    [
        (65, "slow"),
        pytest.param(75, "slow", marks=SAME_INTERVALS),
        (105, "medium"),
        (115, "medium"),
        (155, "fast"),
        (165, "fast"),
    ],
)
def test_it_tells_a_listeners_speeds_in_another_pattern_at_other_tempos(listener, bpm, speed):
    assert estimate(music.loop(bpm, 12, music.BREAK), model=listener).speed == speed
