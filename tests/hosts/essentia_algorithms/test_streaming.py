import sys

import numpy as np
import pytest
from pytest import approx

import music
from essentia_tempo import standard
from support import run


@pytest.fixture
def ours(essentia):
    from essentia_tempo import streaming

    return streaming


def test_fills_a_pool_as_the_native_algorithm_does(essentia, ours, signal):
    pools = []
    for extractor in (ours.RhythmExtractor(), essentia.streaming.RhythmExtractor2013()):
        source, pool = essentia.streaming.VectorInput(signal), essentia.Pool()
        source.data >> extractor.signal
        for name in extractor.outputNames():
            getattr(extractor, name) >> (pool, name)
        essentia.run(source)
        pools.append(pool)
    assert ours.RhythmExtractor().outputNames() == extractor.outputNames()
    for name, value in zip(
        standard.RhythmExtractor().outputNames(), standard.RhythmExtractor()(signal), strict=True
    ):
        assert np.array_equal(pools[0][name], value)
        assert type(pools[0][name]) is type(pools[1][name])


def test_a_reused_network_with_native_algorithms_on_both_sides(essentia, ours, tmp_path):
    files = [str(music.write(tmp_path / f"{bpm}.wav", music.loop(bpm))) for bpm in (124, 97)]
    loader, gain = (
        essentia.streaming.MonoLoader(filename=files[0]),
        essentia.streaming.Scale(factor=0.5),
    )
    extractor, histogram = ours.RhythmExtractor(), essentia.streaming.BpmHistogramDescriptors()
    pool = essentia.Pool()
    loader.audio >> gain.signal >> extractor.signal
    extractor.bpm >> (pool, "bpm")
    extractor.ticks >> None
    extractor.bpmIntervals >> histogram.bpmIntervals
    for name in histogram.outputNames():
        getattr(histogram, name) >> (pool, name)
    for file, bpm in zip(files, (124, 97), strict=True):
        pool.clear()
        loader.configure(filename=file)
        essentia.reset(loader)
        essentia.run(loader)
        assert pool["bpm"] == approx(bpm, abs=0.05)
        assert pool["firstPeakBPM"] == approx(bpm, abs=2)


@pytest.mark.parametrize("native", [True, False])
def test_corrector_after_another_estimator(essentia, ours, native):
    signal = music.loop(172, 15, music.BREAK, rate=44100)
    first = (essentia.streaming.PercivalBpmEstimator if native else ours.TempoEstimator)(maxBPM=100)
    source, corrector, pool = (
        essentia.streaming.VectorInput(signal),
        ours.TempoCorrector(),
        essentia.Pool(),
    )
    source.data >> first.signal
    source.data >> corrector.signal
    first.bpm >> corrector.bpm
    first.bpm >> (pool, "before")
    corrector.bpm >> (pool, "after")
    essentia.run(source)
    assert (pool["before"], pool["after"]) == (approx(86, abs=1), approx(172, abs=2))


def test_other_networks_are_left_alone(essentia, ours, signal):
    pool, estimator = essentia.Pool(), ours.TempoEstimator()
    waiting, other = (
        essentia.streaming.VectorInput(signal),
        essentia.streaming.VectorInput([1.0, 2.0]),
    )
    waiting.data >> estimator.signal
    estimator.bpm >> (pool, "bpm")
    other.data >> (pool, "plain")
    essentia.run(other)
    assert (pool.descriptorNames(), list(pool["plain"])) == (["plain"], [1, 2])


def test_silence_and_empty_input(essentia, ours, signal):
    for samples, names in ((0 * signal, ["bpm", "ticks"]), (signal[:0], [])):
        source, extractor, pool = (
            essentia.streaming.VectorInput(samples),
            ours.RhythmExtractor(),
            essentia.Pool(),
        )
        source.data >> extractor.signal
        extractor.bpm >> (pool, "bpm")
        extractor.ticks >> (pool, "ticks")
        essentia.run(source)
        assert sorted(pool.descriptorNames()) == names


def test_wrong_connections(essentia, ours, signal):
    source, corrector = essentia.streaming.VectorInput(signal), ours.TempoCorrector()
    with pytest.raises(NameError):
        source.data >> ours.TempoEstimator().bpm
    with pytest.raises(TypeError):
        corrector.bpm >> "pool"
    source.data >> corrector.signal
    with pytest.raises(RuntimeError, match="bpm is not connected"):
        essentia.run(source)


def test_a_version_without_the_private_names_fails_clearly():
    script = """if True:
        import essentia.streaming
        del essentia.streaming._StreamConnector
        try: import essentia_tempo.streaming
        except ImportError as error: print(error)
    """
    assert "lacks _StreamConnector" in run(sys.executable, "-c", script).stdout


@pytest.mark.parametrize("native", [True, False])
def test_an_input_can_be_disconnected_and_given_another_source(essentia, ours, native):
    estimator = (essentia.streaming.PercivalBpmEstimator if native else ours.TempoEstimator)()
    first, second = (
        essentia.streaming.VectorInput(music.loop(bpm, 10, rate=44100)) for bpm in (97, 124)
    )
    pool = essentia.Pool()
    estimator.bpm >> (pool, "bpm")
    first.data >> estimator.signal
    second.data.disconnect(estimator.signal)  # not its source, so nothing happens
    with pytest.raises(TypeError):
        second.data >> estimator.signal
    first.data.disconnect(estimator.signal)
    second.data >> estimator.signal
    first.data >> None
    essentia.run(first)
    assert pool.descriptorNames() == []
    essentia.run(second)
    assert pool["bpm"] == approx(124, abs=1)


def test_a_connection_that_fails_leaves_the_input_free(essentia, ours, signal):
    estimator, corrector = ours.TempoEstimator(), ours.TempoCorrector()
    with pytest.raises(NameError):
        essentia.streaming.FrameCutter().signal >> estimator.signal
    essentia.streaming.VectorInput(signal).data >> estimator.signal
    estimator.bpm >> corrector.bpm
    estimator.bpm.disconnect(corrector.bpm)
    ours.TempoEstimator().bpm >> corrector.bpm
    with pytest.raises(TypeError, match="already connected"):
        estimator.bpm >> corrector.bpm
