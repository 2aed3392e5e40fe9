import numpy as np
import pytest
from pytest import approx

import music
from essentia_tempo.standard import RhythmExtractor, TempoCorrector, TempoEstimator

PAIRS = pytest.mark.parametrize(
    ("ours", "native"),
    [(TempoEstimator, "PercivalBpmEstimator"), (RhythmExtractor, "RhythmExtractor2013")],
)


@PAIRS
def test_takes_the_place_of_the_native_algorithm(essentia, signal, ours, native):
    theirs = getattr(essentia.standard, native)()
    defaults = {name: theirs.paramValue(name) for name in theirs.parameterNames()}
    algorithm = ours(**defaults)
    assert {name: ours().paramValue(name) for name in defaults} == defaults
    assert {name for name in dir(theirs) if name[0] != "_"} <= set(dir(algorithm))
    assert algorithm.getStruct().keys() == theirs.getStruct().keys()
    assert (algorithm.inputNames(), algorithm.outputNames()) == (
        theirs.inputNames(),
        theirs.outputNames(),
    )
    assert algorithm.inputType("signal") == theirs.inputType("signal")
    assert all(name in algorithm.getDoc() for name in defaults)

    def kinds(result):
        return [
            (type(x), getattr(x, "dtype", None))
            for x in (result if type(result) is tuple else [result])
        ]

    assert kinds(algorithm(signal)) == kinds(theirs(signal))


@pytest.mark.parametrize(
    "mistake",
    [
        lambda kind: kind(nonsense=1),
        lambda kind: kind(minTempo=10),
        lambda kind: kind(minTempo=60.5),
        lambda kind: kind(method="other"),
        lambda kind: kind()(),
        lambda kind: kind()(np.zeros((100, 2), np.float32)),
        lambda kind: kind().paramValue("nonsense"),
    ],
)
def test_mistakes_raise_what_essentia_raises(essentia, mistake):
    with pytest.raises((ValueError, RuntimeError, TypeError)) as theirs:
        mistake(essentia.standard.RhythmExtractor2013)
    with pytest.raises(theirs.type):
        mistake(RhythmExtractor)


def test_results_go_into_a_pool(essentia, signal):
    extractor, pool = RhythmExtractor(), essentia.Pool()
    for name, value in zip(extractor.outputNames(), extractor(signal), strict=True):
        pool.set(name, value)
    assert pool["bpm"] == approx(124, abs=0.05)
    assert pool["estimates"] == approx(124, rel=0.02)
    assert pool["bpmIntervals"] == approx(60 / 124, abs=0.03)
    assert len(pool["ticks"]) == approx(31, abs=1)
    assert 0.8 < pool["confidence"] <= 1


def test_configure_resets_what_is_left_out(signal):
    estimator = TempoEstimator(maxBPM=100, strategy="pulse")
    assert estimator(signal) == approx(62, abs=0.1)
    estimator.configure(sampleRate=22050)
    assert estimator(music.loop(140)) == approx(140, abs=0.05)
    with pytest.raises(RuntimeError, match=r"gone\.npz"):
        estimator.configure(model="gone.npz")


def test_tracks_are_independent_and_silence_is_zero(signal):
    estimator = TempoEstimator()
    tracks = (signal, music.loop(97, rate=44100), 0 * signal, [], signal)
    assert [estimator(track) for track in tracks] == approx([124, 97, 0, 0, 124], abs=0.05)
    with pytest.raises(RuntimeError, match="NaN"):
        estimator(signal * np.nan)


def test_corrector(essentia):
    signal = music.loop(172, 15, music.BREAK, rate=44100)
    slow = essentia.standard.PercivalBpmEstimator()(signal)
    assert slow == approx(86, abs=1)
    assert TempoCorrector()(signal, slow) == approx(2 * slow)
