"""Schreiber & Müller 2017."""

import itertools
import math

import numpy as np
from numpy.testing import assert_allclose

import music
from support import cli, in_pieces, random, records
from tempokit.strategies.forest import flatness
from tempokit.strategies.forest.decision import corrected_tempo
from tempokit.strategies.forest.log_beat_spectrum import log_bands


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


def test_correction_undoes_the_error_class():
    found = [corrected_tempo(120, name) for name in ("0", "1", "2", "1/2", "3/2")]
    assert found == [120, 120, 60, 240, 80]


def test_forest_learns_another_tools_errors(half_time, tmp_path):
    model = tmp_path / "a.npz"
    cli(
        "train",
        half_time[0],
        "--strategy",
        "forest",
        "--estimates",
        "played",
        "--option",
        "features=LBSM+SF",
        "-o",
        model,
    )
    song = music.write(tmp_path / "a.wav", music.loop(150))
    [record] = records(cli("correct", song, "--bpm", 150, "--model", model, "--format", "json"))
    assert (record["bpm"], record["strategy"]) == (75, "forest")
