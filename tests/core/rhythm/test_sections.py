import numpy as np
import pytest
from pytest import approx

import music
from sequences import analyse, song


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
