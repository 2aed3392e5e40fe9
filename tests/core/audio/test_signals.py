"""The same music gives the same tempo, however it arrives."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import music
import tempokit
from support import estimate

LOOP = music.loop(124, 14)
SAME = approx(124, abs=0.05)


@pytest.mark.parametrize(
    ("rate", "codec", "channels"),
    [
        (8000, "pcm_u8", 1),
        (11025, "pcm_s16le", 2),
        (22050, "pcm_s16le", 8),
        (44100, "pcm_s24le", 6),
        (48000, "pcm_f32le", 2),
        (96000, "pcm_s32le", 1),
        (192000, "pcm_s24le", 2),
    ],
)
def test_rates_depths_and_channels(tmp_path, rate, codec, channels):
    samples = np.tile(music.loop(124, 14, rate=rate), (channels, 1))
    assert tempokit.estimate(music.write(tmp_path / "a.wav", samples, rate, codec)).bpm == SAME


def test_eight_planar_channels(tmp_path):
    assert tempokit.estimate(music.write(tmp_path / "a.m4a", np.tile(LOOP, (8, 1)))).bpm == SAME


VARIANTS = {
    "0 dB": LOOP / abs(LOOP).max(),
    "-40 dB": LOOP / abs(LOOP).max() * 0.01,
    "-70 dB": LOOP / abs(LOOP).max() * 10**-3.5,
    "-70 dB in 16 bits": np.rint(LOOP / abs(LOOP).max() * 10**-3.5 * 32767).astype(np.int16),
    "offset": LOOP * 0.1 + 0.5,
    "clipped": np.clip(LOOP * 20, -1, 1),
    "inverted": np.stack([LOOP, -LOOP]),
    "inverted with an offset": np.stack([LOOP, -LOOP]) + 0.3,
    "one silent": np.stack([0 * LOOP, LOOP]),
    "int16": (LOOP * 32767).astype(np.int16),
    "floats on the scale of int16": LOOP * 32767.0,
    "float64, channels last": np.stack([LOOP, LOOP], axis=1).astype(float),
    "list": LOOP.tolist(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_levels_and_layouts(variant):
    assert estimate(VARIANTS[variant]).bpm == SAME


def test_a_file_and_its_samples_agree_and_the_array_is_untouched(tmp_path):
    samples = LOOP.copy()
    assert tempokit.estimate(music.write(tmp_path / "a.wav", LOOP, codec="pcm_f32le")) == estimate(
        samples
    )
    assert np.array_equal(samples, LOOP)


@settings(max_examples=15)
@given(st.lists(st.integers(0, len(LOOP)) | st.integers(0, 3), max_size=30))
def test_blocks_of_any_size(cuts):
    stereo = np.stack([LOOP, 0.5 * LOOP])
    analyser = tempokit.Analyser(music.RATE, channels=2)
    for block in np.split(stereo, sorted(cuts), axis=1):
        reused = block.copy()
        analyser.feed(reused)
        reused[:] = 0
    assert analyser.finish() == estimate(stereo)


def test_a_second_track_owes_nothing_to_the_first():
    analyser = tempokit.Analyser(music.RATE)
    analyser.feed(music.loop(97))
    analyser.finish()
    analyser.feed(LOOP)
    assert analyser.finish() == estimate(LOOP)
    analyser.feed(music.loop(97))
    analyser.reset()
    assert analyser.finish().duration == 0


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("position", [0, 200_000, -1])
def test_nan_and_infinity(bad, position):
    samples = LOOP.copy()
    samples[position] = bad
    with pytest.raises(tempokit.AudioError, match="NaN or infinity"):
        estimate(samples)


@pytest.mark.parametrize(
    ("samples", "options", "cause"),
    [
        (LOOP, {}, "needs sample_rate"),
        (None, {}, "a path or an array of samples, not NoneType"),
        (LOOP, {"sample_rate": 100}, "between 4000 and 768000"),
        (LOOP, {"sample_rate": float("nan")}, "number of Hz"),
        ("a.wav", {"sample_rate": 44100}, "for arrays"),
        (np.zeros((65, 100)), {"sample_rate": 8000}, "65 channels"),
        (np.zeros((2, 2, 9)), {"sample_rate": 8000}, "dimensions"),
        (["a"], {"sample_rate": 8000}, "floats or integers"),
        (np.broadcast_to(np.int8(0), 25 * 3600 * 8000), {"sample_rate": 8000}, "24 hours"),
        (LOOP, {"sample_rate": 8000, "strategy": "best"}, "unknown strategy 'best'"),
        (LOOP, {"sample_rate": 8000, "bpm_range": (160, 80)}, "low to high"),
        (LOOP, {"sample_rate": 8000, "strategy": "pulse", "model": "tapped"}, "no shipped model"),
    ],
)
def test_wrong_calls(samples, options, cause):
    with pytest.raises(tempokit.TempoError, match=cause):
        tempokit.estimate(samples, **options)


def test_a_two_hour_mix_gives_a_result_and_its_audio_is_not_kept():
    minute = music.loop(124, 60, rate=11025)
    analyser = tempokit.Analyser(11025)
    tracemalloc.start()
    for _ in range(120):
        analyser.feed(minute)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    result = analyser.finish()
    assert (result.bpm, result.duration) == (SAME, 7200)
    assert held < 120 * minute.nbytes / 5
