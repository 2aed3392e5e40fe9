"""Sequenced music gets one straight grid, and played music keeps its own timing."""

import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from sequences import HAT, KICK, RATE, analyse, sequence, song, tone
from support import CORPUS, needs_corpus
from tempokit.rhythm.grids import Tracked, find_grids, on_grids

CHORD = tone(220, 262, 330)


def assert_on_the_beats(timeline, bpm, count):
    assert timeline.beats == approx(np.arange(count) * 60 / bpm, abs=0.015)
    # The first may have been moved to zero.
    assert np.ptp(np.diff(timeline.beats[1:])) < 1e-9


@pytest.mark.parametrize(
    ("kicks", "chords"),
    [
        (np.r_[:96, 160:256], np.r_[96:160]),
        (np.r_[64:256], np.r_[:64]),
        (np.r_[:192], np.r_[192:256]),
    ],
    ids=["break", "intro", "outro"],
)
def test_the_grid_runs_through_chords_on_the_off_beat(kicks, chords):
    result = analyse(sequence(128, 256, (KICK, kicks), (CHORD, chords + 0.5)))
    assert_on_the_beats(result.timeline, 128, 256)
    assert result.bpm == approx(60 / np.diff(result.timeline.beats)[1], abs=1e-6)
    assert result.timeline.tempo_curve.values == approx(result.bpm)


@pytest.mark.parametrize(
    ("drums", "riff"),
    [
        (np.r_[:96, 176:272], np.arange(96, 176, 0.75)),
        (np.r_[:96, 176:272], np.arange(96, 176) + 0.13),
        (np.r_[48:272], np.arange(0, 48, 0.75)),
    ],
    ids=["dotted break", "late break", "dotted intro"],
)
def test_the_grid_runs_through_a_riff_against_the_beat(drums, riff):
    result = analyse(sequence(128, 272, (KICK, drums), (HAT, drums + 0.5), (CHORD, riff)))
    assert_on_the_beats(result.timeline, 128, 272)
    assert (result.steady, len(result.timeline.sections)) == (True, 1)


def test_the_grid_and_the_bars_run_through_a_silence():
    samples = song(126, 40)
    samples[25 * RATE : 45 * RATE] = 0
    timeline = analyse(samples).timeline
    assert_on_the_beats(timeline, 126, 160)
    assert timeline.beat_numbers.tolist() == [1, 2, 3, 4] * 40


@pytest.mark.parametrize("gain", [0.1, 0.3])
@pytest.mark.parametrize("bass_hz", [55, 110])
def test_a_quiet_kick_under_a_loud_off_beat_bass(gain, bass_hz):
    beats = np.arange(64)
    samples = sequence(128, 64, (gain * KICK, beats), (4 * tone(bass_hz) + 3 * CHORD, beats + 0.5))
    assert_on_the_beats(analyse(samples).timeline, 128, 64)


@pytest.mark.parametrize("jump", [0.1, 0.25, 0.4, 0.5, 0.8])
def test_a_jump_in_phase_starts_a_new_grid(jump):
    half, pause = song(120, 16), np.zeros(round(jump * 0.5 * RATE))
    result = analyse(np.concatenate([half, pause, half]))
    beats, again = result.timeline.beats, 32 + jump / 2
    assert beats[beats < 31.9] == approx(np.arange(64) / 2, abs=0.015)
    assert beats[beats > again + 0.1] == approx(again + np.arange(1, 64) / 2, abs=0.015)
    assert (result.bpm, len(result.timeline.sections)) == (approx(120, abs=0.02), 1)


@pytest.mark.parametrize(
    "lateness",
    [
        0.06 * np.sin(np.arange(130) / 5),
        np.random.default_rng(0).normal(0, 0.02, 130),
        0.002 * np.maximum(np.arange(130) - 104, 0) ** 2,
        0.006 * np.maximum(np.arange(130) - 104, 0) ** 2,
    ],
    ids=["pushing and dragging", "loose", "slowing by a sixth", "slowing by a third"],
)
def test_played_music_keeps_its_timing(lateness):
    played = 0.5 + np.arange(130) * 60 / 112 + lateness
    beats = analyse(music.play(played, played[-1], music.ROCK)).timeline.beats
    misses = np.abs(beats[:, np.newaxis] - played[:-1]).min(axis=0)
    assert np.quantile(misses, 0.95) < 0.02


def test_tracked_beats_that_slip_and_return_make_one_grid():
    rng = np.random.default_rng(0)
    counts = np.r_[np.arange(100), np.arange(100, 220) + 0.5, np.arange(221, 400)]
    times = 1 + counts * 0.47 + rng.normal(0, 0.004, len(counts))
    flat = np.ones(10_000)
    grids = find_grids(Tracked(times, np.full(len(times), 0.8), flat), flat)
    assert on_grids(times, grids) == approx(1 + np.arange(400) * 0.47, abs=0.002)


@needs_corpus
@pytest.mark.parametrize("name", ["aurea-carmina", "cuban-sandwich", "upbeat-forever"])
def test_a_whole_song_is_one_section_on_one_grid(name):
    result = tempokit.estimate(CORPUS / "full" / f"{name}.mp3", timeline=True)
    beats = result.timeline.beats
    assert np.diff(beats[1:]) == approx(60 / result.bpm, abs=1e-6)
    assert np.ptp(beats) > 0.95 * result.duration
    assert result.timeline.sections == ((0, approx(result.duration), result.bpm, True),)
