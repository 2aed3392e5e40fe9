"""Each formula against a slow and obvious version of itself."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import music
from support import features_of
from tempokit.features import beat_spectrum, flatness, intervals, novelty, onsets, periodicity
from tempokit.features import spectral_templates as templates
from tempokit.features.log_beat_spectrum import log_bands
from tempokit.features.spectra import SCHREIBER_FRAMING, Spectra
from tempokit.features.store import Extractor, derived
from tempokit.features.tempo_curve import best_path
from tempokit.strategies.path_decoder import decode


def random(*shape):
    return np.random.default_rng(0).exponential(size=shape).astype(np.float32)


def in_pieces(feature, power, size=37):
    reducer = feature.make_reducer()
    return np.concatenate([reducer(power[i : i + size]) for i in range(0, len(power), size)])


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


def test_novelty():
    power = random(150, 513) ** 3
    power[:, :2] = 0
    unit = power / np.linalg.norm(power, axis=1, keepdims=True)
    similarity = np.exp(unit @ unit.T - 1)
    kernel = np.zeros((82, 82))
    for i, j in np.ndindex(82, 82):
        u, v = (i - 40.5) / 41, (j - 40.5) / 41
        kernel[i, j] = math.copysign(math.exp(-4 * (u * u + v * v)), u * v)
    slow = [
        (similarity[t : t + 82, t : t + 82] * kernel).sum() / abs(kernel).sum() for t in range(69)
    ]
    assert_allclose(in_pieces(novelty.NOVELTY, power), slow, rtol=1e-3)


def test_log_beat_spectrum():
    spectrum = random(4097)
    edges = [40 * (500 / 40) ** (band / 10) for band in range(11)]
    bpms = np.arange(4097) * 60 * 11025 / 512 / 8192
    slow = [
        spectrum[(bpms >= low) & (bpms < high)].max() for low, high in itertools.pairwise(edges)
    ]
    assert_allclose(log_bands(spectrum), np.divide(slow, max(slow)), rtol=1e-6)


def test_flatness():
    power = random(230, 513)
    band = power[:, 3:279].astype(float)

    def wiener_entropy(values):
        return math.prod(values) ** (1 / len(values)) / values.mean()

    spectral = [wiener_entropy(frame) for frame in band]
    temporal = [np.mean([wiener_entropy(row) for row in band[m : m + 100].T]) for m in (0, 100)]
    assert_allclose(in_pieces(flatness.SPECTRAL_FLATNESS, power), spectral, rtol=1e-4)
    assert_allclose(in_pieces(flatness.TEMPORAL_FLATNESS, power), temporal, rtol=1e-4)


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


def test_spectral_template_samples_the_dft_at_48_multiples_of_the_tempo():
    ratios = sorted({n / 4 for n in range(1, 33)} | {n / 3 for n in range(1, 25)})
    features = features_of(music.loop(120, 7), templates.ONSET_ENERGY)
    curve = features[templates.ONSET_ENERGY]
    tapered = (curve - curve.mean()) * np.hamming(len(curve))
    seconds = np.arange(len(curve)) * 128 / 11025
    slow = np.array([abs(tapered @ np.exp(-2j * np.pi * 2 * ratio * seconds)) for ratio in ratios])
    assert len(ratios) == 48
    assert_allclose(templates.mean_template(features, 120), slow / np.linalg.norm(slow), atol=0.01)


def test_a_template_does_not_depend_on_the_tempo():
    def template(played, assumed):
        return templates.mean_template(
            features_of(music.loop(played), templates.ONSET_ENERGY), assumed
        )

    assert template(100, 100) @ template(130, 130) > 0.97 > template(100, 100) @ template(130, 65)


def test_autocorrelation():
    curve = random(900)
    centred = curve - curve.mean()
    slow = np.array(
        [np.mean(centred[lag:] * centred[: 900 - lag]) for lag in range(periodicity.LAGS)]
    )
    assert_allclose(periodicity.autocorrelation(curve[np.newaxis])[0], slow / slow[0], atol=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_best_path_is_the_best_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    scores, moves = rng.normal(size=(5, 4)), rng.normal(size=(4, 4))

    def total(path):
        return scores[range(5), path].sum() + sum(moves[b, a] for a, b in itertools.pairwise(path))

    assert tuple(best_path(scores, moves)) == max(itertools.product(range(4), repeat=5), key=total)


@pytest.mark.parametrize("seed", range(5))
def test_template_decoder_is_viterbi_over_all_pairs_of_template_and_tempo(seed):
    scores = np.random.default_rng(seed).normal(size=(12, 3, 14))
    states = list(np.ndindex(3, 14))
    moves = [
        [math.log(0.83 if j == k else 0.17 / 2) - 0.5 * ((b - a) / 5) ** 2 for k, a in states]
        for j, b in states
    ]
    slow = best_path(scores.reshape(12, -1), np.array(moves))
    assert list(zip(*decode(scores), strict=True)) == [states[index] for index in slow]


def test_only_wanted_features_are_kept_and_derived_ones_are_computed_once():
    calls = []
    count = derived(lambda features: calls.append(features))
    extractor = Extractor([onsets.ONSET_POWER, onsets.ONSET_POWER])
    extractor.feed(random(5000))
    features = extractor.finish()
    count(features), count(features)
    assert len(calls) == 1
    assert [rows.shape for rows in features.rows.values()] == [(10, 64)]
