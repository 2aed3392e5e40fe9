import gc
import tracemalloc
from itertools import cycle

import mir_eval
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import music
from support import assert_most
from tempokit import AudioError, LiveTracker, UsageError
from tempokit.strategies.registry import weights_file

SONG = music.loop(124, 7)


def told(samples, rate=music.RATE, **options):
    return LiveTracker(rate, **options).feed(samples)


def times_of(beats):
    return np.array([beat.time for beat in beats])


@settings(max_examples=10)
@given(st.lists(st.integers(1, 20000), max_size=4), st.sampled_from([0, 0.12, 1]))
def test_the_block_size_changes_no_beat_and_each_is_told_in_its_block(sizes, lead):
    tracker, beats, start = LiveTracker(music.RATE, lead=lead), [], 0
    for size in cycle([*sizes, 0, 700]):
        if start >= len(SONG):
            break
        stop = min(start + size, len(SONG))
        for beat in tracker.feed(SONG[start:stop]):
            assert start / music.RATE + lead < beat.time <= stop / music.RATE + lead
            beats.append(beat)
        start = stop
    assert len(beats) >= 8
    assert beats == told(SONG, lead=lead)


@settings(max_examples=8)
@given(st.integers(3 * music.RATE, 6 * music.RATE))
def test_no_beat_depends_on_later_sound(cut):
    both = told(SONG), told(np.r_[SONG[:cut], 3 * music.loop(97, 4, music.ROCK)])
    first, second = ([each for each in own if each.time <= cut / music.RATE] for own in both)
    assert first
    assert first == second
    assert both[0] != both[1]


def test_most_grooves_are_followed_at_their_level():
    passed = {}
    for name, (steps, bpms, parts) in music.UNSEEN.items():
        beats = told(music.loop(bpms[0], 12, parts, steps))
        truth = np.arange(0, 12, 60 / bpms[0])
        score = mir_eval.beat.f_measure(*map(mir_eval.beat.trim_beats, (truth, times_of(beats))))
        passed[name] = score > 0.9
    assert_most(passed, 0.6)


def test_a_set_is_followed_from_song_to_song_and_into_silence():
    songs = music.loop(124, 12), music.loop(97, 12, music.ROCK), np.zeros(8 * music.RATE)
    beats = told(np.concatenate(songs))
    for start, bpm in ((0, 124), (12, 97)):
        own = [beat for beat in beats if start + 6 < beat.time < start + 12]
        assert len(own) == approx(bpm / 10, abs=1)
        assert np.median([beat.bpm for beat in own]) == approx(bpm, rel=0.01)
        counts = (times_of(own) - start) * bpm / 60
        assert counts == approx(counts.round(), abs=0.04)
    assert beats[-1].time < 28


def test_most_sounds_without_a_pulse_give_no_beat():
    sounds = {"noise": music.noise(8), "drone": music.drone(8), "hum": music.drone(8, (50,))}
    assert_most({name: not told(sound) for name, sound in sounds.items()}, 0.6)
    assert told(np.zeros(8 * music.RATE)) == []


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 48000, 96001])
def test_the_rate_the_channels_and_the_loudness_move_no_beat(rate):
    samples = music.loop(124, 7, rate=rate)
    beats = told((300 * np.column_stack([samples, -samples])).astype(np.int16), rate)
    counts = times_of(beats[-6:]) * 124 / 60
    assert counts == approx(np.arange(9, 15), abs=0.03)


def test_the_range_the_genre_and_the_model_are_taken():
    assert told(SONG, bpm_range=(55, 90))[-1].bpm == approx(62, abs=0.5)
    styles = [music.loop(bpm, 7, music.BREAK) for bpm in (70, 75, 80, 85)]
    for fast, slow in (
        ({"genre": "drum and bass"}, {"genre": "hip hop"}),
        ({"model": "charted"}, {"model": "tapped"}),
    ):
        sums = (sum(told(each, **own)[-1].bpm for each in styles) for own in (fast, slow))
        assert next(sums) > next(sums) + 50


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lead": -1}, "lead must lie"),
        ({"lead": float("nan")}, "lead must lie"),
        ({"channels": 0}, "channels must be"),
        ({"model": weights_file("forest")}, "needs a model of fusion"),
        ({"bpm_range": (90, 80)}, "range"),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(UsageError, match=message):
        LiveTracker(44100, **options)


@pytest.mark.parametrize("block", [[0.0, np.nan], [np.inf], np.zeros((2, 99)), ["a"], [1e30]])
def test_a_bad_block_is_left_out(block):
    tracker = LiveTracker(music.RATE)
    beats = tracker.feed(SONG[:50000])
    with pytest.raises(AudioError):
        tracker.feed(block)
    assert beats + tracker.feed(SONG[50000:]) == told(SONG)


def test_nothing_that_it_holds_grows():
    tracker, held = LiveTracker(music.RATE), []
    tracker.feed(np.tile(SONG, 2))
    tracemalloc.start()
    for _ in range(2):
        tracker.feed(np.tile(SONG, 2))
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    # The spectrogram of that time alone is 170 KB.
    assert held[1] - held[0] < 20_000
