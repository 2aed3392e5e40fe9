from fractions import Fraction

import pytest
from pytest import approx

import tempokit
from beets_tempo.verdicts import judge

SPLIT = tempokit.Estimate(
    bpm=180,
    confidence=0.6,
    candidates=(tempokit.Candidate(180, 0.6), tempokit.Candidate(90, 0.4)),
    speed="fast",
    steady=True,
    strategy="fusion",
    duration=30,
)


@pytest.mark.parametrize(
    ("stored", "level", "bpm", "confidence"),
    [
        (90, 1, 90, 0.4 / 0.55),
        (45, 2, 90, 0.1 / 0.106),
        (360, Fraction(1, 2), 180, 0.15 / 0.154),
        (103, None, 180, 0.6),
    ],
)
def test_the_stored_tempo_settles_a_split_estimate(stored, level, bpm, confidence):
    verdict = judge(stored, SPLIT)
    assert (verdict.level, verdict.estimate.bpm) == (level, bpm)
    assert verdict.estimate.confidence == approx(confidence)
