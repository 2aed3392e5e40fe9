import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

import music
from sequences import RATE, analyse, song
from tempokit.features.bands import FRAME_RATE, pack
from tempokit.rhythm.curves import Curves
from tempokit.rhythm.passages import lay_beats
from tempokit.rhythm.sections import Span


def joined(*bpms, seconds=45):
    return np.concatenate([music.loop(bpm, seconds, music.ROCK) for bpm in bpms])


@pytest.mark.parametrize("bpms", [(100, 174), (80, 140), (120, 180), (124, 128), (140, 96, 140)])
def test_each_song_of_a_set_has_its_own_tempo(bpms):
    result = analyse(joined(*bpms))
    timeline = result.timeline
    assert timeline.sections == tuple(
        (approx(45 * n, abs=2), approx(45 * n + 45, abs=2), approx(bpm, abs=0.05), True)
        for n, bpm in enumerate(bpms)
    )
    assert result.steady is False
    assert approx(result.bpm, abs=0.01) in [section.bpm for section in timeline.sections]
    for start, end, bpm, _ in timeline.sections:
        times, tempos = timeline.tempo_curve
        assert tempos[(times >= start) & (times < end)] == approx(bpm)
        beats = timeline.beats[(timeline.beats > start) & (timeline.beats < end)]
        assert np.diff(beats) == approx(60 / bpm, abs=0.005)


def test_the_candidates_of_a_set_are_the_tempos_of_its_songs():
    candidates = analyse(joined(96, 128, 174)).candidates
    assert sorted(bpm for bpm, _ in candidates[:3]) == approx([96, 128, 174], abs=0.05)


def test_songs_that_fade_into_each_other():
    fade = np.clip(np.linspace(-3, 4, 70 * music.RATE), 0, 1)
    mix = (1 - fade) * music.loop(110, 70, music.ROCK) + fade * music.loop(132, 70)
    sections = analyse(mix).timeline.sections
    assert [section.bpm for section in sections] == approx([110, 132], abs=0.05)
    assert 30 <= sections[0].end <= 40


def test_a_half_time_passage_is_no_new_section():
    result = analyse(np.concatenate([song(140, 20), song(70, 10), song(140, 20)]))
    assert result.timeline.sections == ((0, approx(result.duration), approx(140, abs=0.02), True),)
    assert result.timeline.beats == approx(np.arange(240) * 60 / 140, abs=0.015)


@pytest.mark.parametrize("seconds", [30, 60])
def test_a_gradual_change_is_one_section_that_is_not_steady(seconds):
    timeline = analyse(music.ramp(100, 140, seconds)).timeline
    assert [section.steady for section in timeline.sections] == [False]
    times, tempos = timeline.tempo_curve
    assert tempos[4:-4] == approx(100 + 40 * times[4:-4] / seconds, rel=0.03)


@pytest.mark.parametrize("strategy", ["fusion", "range"])
def test_a_range_holds_for_every_section(strategy):
    sections = analyse(joined(100, 174), strategy=strategy, bpm_range=(60, 120)).timeline.sections
    assert [section.bpm for section in sections] == approx([100, 87], abs=0.05)


def played_at(*stretches):
    beats = np.append(0, np.cumsum(60 / np.concatenate(stretches)))
    return music.play(beats, beats[-1], music.HOUSE)


def test_songs_that_a_dj_pitches_from_one_tempo_to_the_next():
    held = [np.full(128, bpm) for bpm in (122, 126, 130)]
    mix = played_at(held[0], np.linspace(122, 126, 96), held[1], np.linspace(126, 130, 96), held[2])
    sections = analyse(mix).timeline.sections
    assert [section.bpm for section in sections] == approx([122, 126, 130], abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_a_fast_band_that_drifts_is_one_section(seed):
    drift = lfilter([1], [1, -0.95], np.random.default_rng(seed).normal(0, 0.004, 200))
    beats = FRAME_RATE * np.cumsum(60 / np.repeat(236 * (1 + drift), 4))
    frames = np.arange(round(beats[-1]))
    # The network hears so fast a beat only softly.
    curve = 0.7 * np.exp(-0.5 * (frames[:, np.newaxis] - beats) ** 2).sum(axis=1)
    curves = Curves(curve, None, curve, pack(np.ones((len(curve), 64), np.float32)))
    assert len(lay_beats(curves, Span(0, len(curve), 236))) == 1


def test_a_long_silence_is_no_section():
    result = analyse(np.concatenate([song(126, 32), np.zeros(round(60.13 * RATE)), song(126, 32)]))
    assert result.timeline.sections == ((0, approx(result.duration), approx(126, abs=0.02), True),)
    assert result.steady
    waits = np.diff(result.timeline.beats[1:])
    assert (np.abs(waits - 60 / 126) > 0.001).sum() == 1


def test_a_whole_song_at_three_against_four_is_no_cross_rhythm():
    mix = np.concatenate([joined(120), joined(90, seconds=100), joined(120)])
    sections = analyse(mix).timeline.sections
    assert [section.bpm for section in sections] == approx([120, 90, 120], abs=0.05)
