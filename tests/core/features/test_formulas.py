"""Each formula against a slow and obvious version of itself."""

import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from support import in_pieces, random
from tempokit.features import beat_spectrum, onsets
from tempokit.features.spectra import SCHREIBER_FRAMING, Spectra
from tempokit.features.store import Extractor, derived


@given(st.lists(st.integers(1, 4999), max_size=6, unique=True))
def test_spectra_are_those_of_single_frames_however_the_stream_is_cut(cuts):
    samples = random(5000) - 1
    spectra = Spectra(SCHREIBER_FRAMING)
    found = np.vstack([*map(spectra.feed, np.split(samples, sorted(cuts))), spectra.flush()])
    padded, window = np.pad(samples, 512, "edge"), np.hamming(1025)[:-1]
    slow = [abs(np.fft.rfft(padded[i : i + 1024] * window)) ** 2 for i in range(0, 5001, 512)]
    assert_allclose(found, slow, rtol=1e-3, atol=1e-3)


def test_onset_strength():
    power = random(30, 12)
    slow = [0] + [
        sum(
            math.log(1000 * now + 1) - math.log(1000 * before + 1)
            for before, now in zip(power[m - 1], power[m], strict=True)
            if now > 1.76 * before
        )
        for m in range(1, 30)
    ]
    assert_allclose(onsets.onset_strength(power, onsets.REFERENCE_RMS), slow, rtol=1e-4)


def test_onset_band_runs_from_30_to_720_hz():
    kept = in_pieces(onsets.ONSET_POWER, SCHREIBER_FRAMING.frequencies[np.newaxis])[0]
    assert list(kept) == [k * 11025 / 1024 for k in range(513) if 30 <= k * 11025 / 1024 <= 720]


def test_beat_spectrum():
    signal = random(100).astype(float)
    waves = np.exp(-2j * np.pi * np.outer(np.arange(4097), np.arange(100)) / 8192)
    assert_allclose(
        beat_spectrum.magnitude_spectrum(signal), abs(waves @ (signal - signal.mean())), atol=1e-9
    )


def test_beat_spectrum_hears_beyond_one_dft_length():
    signal = np.concatenate([np.zeros(9000), np.cos(2 * np.pi * np.arange(3000) * 800 / 8192)])
    assert beat_spectrum.magnitude_spectrum(signal).argmax() == 800


def test_enhanced_beat_spectrum():
    spectrum = random(200)
    slow = [sum(spectrum[math.floor(k / 2**i + 0.5)] for i in range(3)) for k in range(200)]
    assert_allclose(beat_spectrum.enhance(spectrum), slow, rtol=1e-6)


def test_every_fourth_enhanced_bin_is_the_sum_that_the_2014_paper_prints():
    spectrum = random(200)
    slow = [sum(spectrum[k * 2**i] for i in range(3)) for k in range(50)]
    assert_allclose(beat_spectrum.enhance(spectrum)[::4], slow, rtol=1e-6)


def test_only_wanted_features_are_kept_and_derived_ones_are_computed_once():
    calls = []
    count = derived(lambda features: calls.append(features))
    extractor = Extractor([onsets.ONSET_POWER, onsets.ONSET_POWER])
    extractor.feed(random(5000))
    features = extractor.finish()
    count(features), count(features)
    assert len(calls) == 1
    assert [rows.shape for rows in features.rows.values()] == [(10, 64)]
