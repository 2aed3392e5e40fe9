from dataclasses import replace
from fractions import Fraction

import pytest
from pytest import approx

import tempokit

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
    verdict = tempokit.judge_tempo(stored, SPLIT)
    assert (verdict.level, verdict.estimate.bpm) == (level, bpm)
    assert verdict.estimate.confidence == approx(confidence)


@pytest.mark.parametrize(
    ("stored", "right", "fixable"),
    [(93, True, False), (95, False, False), (45, False, True), (103, False, False)],
)
def test_only_a_wrong_level_is_fixable(stored, right, fixable):
    verdict = tempokit.judge_tempo(stored, SPLIT)
    assert (verdict.is_right, verdict.is_fixable(), verdict.is_fixable(0)) == (
        right,
        *[fixable] * 2,
    )
    assert not verdict.is_fixable(0.99)


def test_what_counts_as_a_tempo():
    numbers = (None, 0, 19.9, 20, 600, 601, 12593, float("nan"))
    assert [bpm for bpm in numbers if tempokit.is_tempo(bpm)] == [20, 600]
    with pytest.raises(tempokit.UsageError, match="not 12593"):
        tempokit.judge_tempo(12593, SPLIT)
    with pytest.raises(tempokit.UsageError, match="without a pulse"):
        tempokit.judge_tempo(90, replace(SPLIT, bpm=None, candidates=()))
