import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import music
import tempokit
from support import estimate
from tempokit.strategies.ioi.decision import Ioi
from tempokit.strategies.mood.decision import Mood
from tempokit.strategies.novelty.decision import rough_tempo
from tempokit.strategies.octaves import fold, nearest_octave

every_strategy = pytest.mark.parametrize("strategy", tempokit.strategy_names())
curve_strategies = pytest.mark.parametrize("strategy", ["fusion", "templates", "meter"])
tempos = st.floats(10, 1000)


def is_octave_of(bpm, truth, tolerance=0.01):
    octaves = math.log2(bpm / truth)
    return abs(octaves - round(octaves)) < tolerance


@every_strategy
def test_finds_an_octave_of_a_loop_at_any_level(strategy):
    loud, quiet = (estimate(music.loop(124) * gain, strategy=strategy) for gain in (1, 1e-3))
    assert is_octave_of(loud.bpm, 124)
    assert quiet.bpm == approx(loud.bpm, abs=0.05)
    assert loud.strategy == strategy
    assert 0 < loud.confidence <= 1


@every_strategy
def test_obeys_a_range_and_gives_beats_at_that_level(strategy):
    result = estimate(music.loop(124), strategy=strategy, bpm_range=(55, 75), timeline=True)
    assert result.bpm == approx(62, rel=0.01)
    assert np.median(np.diff(result.timeline.beats)) == approx(60 / 62, rel=0.02)


@every_strategy
def test_corrects_to_a_level_of_the_given_tempo(strategy, song):
    assert is_octave_of(tempokit.correct(song, 247, strategy=strategy).bpm, 247, 1e-9)


@every_strategy
@pytest.mark.parametrize("seconds", [0, 0.045, 2.01, 3, 4.2])
def test_short_audio_has_no_tempo_or_a_right_one(strategy, seconds):
    result = estimate(
        music.loop(120)[: int(seconds * music.RATE)], strategy=strategy, timeline=True
    )
    if strategy == "fusion":
        assert result.bpm in (None, approx(120, rel=0.02))
    assert result.bpm is None or 20 < result.bpm < 1000


@every_strategy
def test_silence_has_no_tempo(strategy):
    assert estimate(np.zeros(10 * music.RATE), strategy=strategy).bpm is None


@every_strategy
def test_digital_silence_inside_a_song_does_no_harm(strategy):
    samples = np.concatenate([np.zeros(10 * music.RATE), music.loop(124, 30)])
    assert is_octave_of(estimate(samples, strategy=strategy).bpm, 124)


@curve_strategies
def test_curve_follows_a_step(strategy):
    samples = np.concatenate([music.loop(100, 60), music.loop(140, 60)])
    result = estimate(samples, strategy=strategy, timeline=True)
    times, bpms = result.timeline.tempo_curve
    assert bpms[times < 55] == approx(100, rel=0.02)
    assert bpms[times > 65] == approx(140, rel=0.02)
    assert result.steady is False


@curve_strategies
def test_curve_follows_a_ramp(strategy):
    result = estimate(music.ramp(110, 135, 80), strategy=strategy, timeline=True)
    times, bpms = result.timeline.tempo_curve
    assert bpms == approx(110 + 25 * times / 80, rel=0.02)
    assert result.steady is False


def test_range_strategy_defaults_to_the_papers_sweet_octave(song):
    assert [tempokit.correct(song, bpm, strategy="range").bpm for bpm in (60, 100, 150)] == [
        120,
        100,
        75,
    ]


def test_a_range_without_an_octave_is_reported():
    result = estimate(music.loop(124), strategy="pulse", bpm_range=(140, 150))
    assert result.bpm == approx(124, rel=0.01)
    assert "range" in result.warnings[0]


def test_published_regression():
    assert rough_tempo(0.036) == approx(137.623 - 851.144 * 0.036)


@given(tempos, tempos)
def test_nearest_octave(bpm, target):
    nearest = min(abs(bpm * 2.0**power - target) for power in range(-9, 10))
    assert abs(nearest_octave(bpm, target) - target) == approx(nearest, abs=1e-6)


@given(tempos, tempos)
def test_fold_lands_in_any_range_of_an_octave(bpm, low):
    folded = fold(bpm, (low, 2 * low))
    assert low <= folded <= 2 * low
    assert is_octave_of(folded, bpm, 1e-9)


@pytest.mark.parametrize(
    ("speed_class", "kept", "moved", "to"),
    [(0, 90, 91, 45.5), (1, 115, 116, 58), (2, 80, 79, 158), (3, 110, 109, 218)],
)
def test_the_four_mood_rules(speed_class, kept, moved, to):
    assert [Mood.fit_to_class(None, bpm, speed_class) for bpm in (kept, moved)] == [kept, to]


def test_ioi_picks_the_octave_of_the_class():
    assert [Ioi.fit_to_class(None, 160, speed_class) for speed_class in range(3)] == [80, 80, 160]


def test_mood_scores_and_speed_class_on_their_own(song):
    mood = tempokit.estimate_mood(song)
    assert len(mood.scores) == 101
    assert all(0 <= score <= 1 for score in mood.scores.values())
    assert mood.speed_class in (1, 2, 3, 4)
    assert mood.estimate == tempokit.estimate(song, strategy="mood")
    assert tempokit.estimate_mood(song, scores=mood.scores) == mood
    with pytest.raises(tempokit.UsageError, match="lack"):
        tempokit.estimate_mood(song, scores={"happy": 1})
