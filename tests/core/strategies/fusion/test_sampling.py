"""A song on one grid is decided from a few segments, and nothing else is."""

import numpy as np
import pytest
from pytest import approx

import music
from support import estimate, features_of
from tempokit.analysis.pipeline import Pipeline, read_features
from tempokit.analysis.settings import Shortcuts, resolve
from tempokit.features.bands import BANDS, FRAME_RATE, unpack
from tempokit.rhythm.one_grid import grid_tempo
from tempokit.strategies.fusion import sampling
from tempokit.strategies.fusion.inputs import ONSET_CURVE, log_spectrum, network_input
from tempokit.strategies.fusion.network import Network
from tempokit.strategies.fusion.periodicity import HYPOTHESES
from tempokit.strategies.fusion.survey import segment_cuts

SONG = music.loop(123.4, 115, music.ROCK)


def onsets_at(*stretches):
    """Of beats and softer half beats, from pairs of a tempo and how many beats it lasts."""
    periods = np.concatenate([np.full(2 * beats, 30 / bpm) for bpm, beats in stretches])
    frames = np.cumsum(periods) * FRAME_RATE
    curve = np.random.default_rng(0).exponential(0.05, int(frames[-1]) + 2)
    heights = np.resize([0.5, 1.0], len(frames))
    curve[frames.astype(int)] += heights * (1 - frames % 1)
    curve[frames.astype(int) + 1] += heights * (frames % 1)
    return curve


@pytest.mark.parametrize("bpm", [56.0, 123.4, 240.0])
def test_the_tempo_of_a_grid_is_sharpened(bpm):
    assert grid_tempo(onsets_at((bpm, int(2 * bpm))), bpm * 1.0001) == approx(bpm, abs=0.002)


def test_a_grid_runs_through_a_silence_but_silence_is_no_grid():
    onsets = onsets_at((120, 240))
    onsets[1960:2744] = 0
    assert grid_tempo(onsets, 120) == approx(120, abs=0.002)
    assert grid_tempo(np.zeros_like(onsets), 120) is None


@pytest.mark.parametrize("other", [80, 90, 118, 121, 126, 144, 160, 180])
@pytest.mark.parametrize("beats_after", [0, 100])
def test_twelve_seconds_at_another_tempo_are_no_grid(other, beats_after):
    onsets = onsets_at((120, 200), (other, round(other / 5)), (120, beats_after))
    assert grid_tempo(onsets, 120) is None


def test_a_band_that_wanders_is_on_no_grid():
    tempos = 120 * (1 + 0.004 * np.sin(np.arange(60) / 4))
    assert grid_tempo(onsets_at(*((bpm, 4) for bpm in tempos)), 120) is None


def test_the_cheap_onsets_are_those_of_the_network():
    packed = features_of(SONG[: 5 * music.RATE], BANDS)[BANDS]
    theirs = network_input(log_spectrum(unpack(packed))) @ ONSET_CURVE
    assert sampling.onsets_of(packed) == approx(theirs, abs=1e-5)


def test_doubt_in_all_segments_or_dissent_in_one_is_not_sure():
    def segments(*shares):
        found = np.zeros((len(shares), len(HYPOTHESES)))
        found[:, 80], found[:, 32] = shares, 1 - np.array(shares)
        return found

    assert sampling.are_sure(segments(0.9, 0.7))
    assert not sampling.are_sure(segments(0.7, 0.7))
    assert not sampling.are_sure(segments(1, 1, 1, 0.4))


def test_a_sample_is_a_third_of_the_segments_and_spares_the_ends():
    for count in range(sampling.FEWEST_SEGMENTS, sampling.MOST_SEGMENTS + 1):
        sample = set(sampling.sample_of(count))
        assert count / 3 <= len(sample) <= count / 2
        assert sample <= set(range(1, count - 1))


@pytest.fixture
def reads(monkeypatch):
    calls, read = [], Network.read
    monkeypatch.setattr(Network, "read", lambda *given: calls.append(1) or read(*given))
    return calls


def test_a_sample_gives_the_tempo_of_the_whole_with_or_without_a_timeline(reads):
    alone = estimate(SONG)
    assert len(reads) == 2
    with_beats = estimate(SONG, timeline=True)
    assert len(reads) == 2 + 4
    assert (alone.candidates, alone.steady) == (with_beats.candidates, True)
    assert with_beats.timeline.sections == ((0, approx(115, abs=0.01), alone.bpm, True),)
    assert np.diff(with_beats.timeline.beats[1:]) == approx(60 / 123.4, abs=1e-4)

    fusion = Pipeline.of(resolve(None, None, None)).strategy
    from_all = fusion.decide_from_all(features_of(SONG, BANDS), None, None)
    assert alone.bpm == approx(from_all.candidates[0].bpm, abs=0.005)
    assert alone.bpm == approx(123.4, abs=0.005)


def test_a_range_holds_for_a_sample():
    assert estimate(SONG, bpm_range=(50, 100)).bpm == approx(61.7, abs=0.005)


@pytest.mark.parametrize("other", [126, 100])
def test_a_change_outside_the_sample_is_found(other):
    samples = np.concatenate([SONG, music.loop(other, 25, music.ROCK)])
    assert max(sampling.sample_of(5)) == 3
    alone, with_beats = (estimate(samples, timeline=each) for each in (False, True))
    assert (alone.bpm, alone.steady) == (with_beats.bpm, False)
    assert [each.bpm for each in with_beats.timeline.sections] == approx([123.4, other], abs=0.05)


@pytest.mark.parametrize("ending", [0, 20])
def test_hearing_ahead_leaves_only_the_end_and_changes_no_answer(monkeypatch, tmp_path, ending):
    path = music.write(
        tmp_path / "a.wav", np.append(SONG, music.loop(100, 20)[: ending * music.RATE])
    )
    settings, read, heard = resolve(None, None, None), Network.read, []
    expected = Pipeline.of(settings).run(path)
    monkeypatch.setattr(Network, "read", lambda *given: heard.append(1) or read(*given))
    pipeline = Pipeline.of(settings, shortcuts=Shortcuts(reads_ahead=True))
    features, _ = read_features(path, None, [BANDS], meanwhile=pipeline.strategy.work_ahead)
    assert len(heard) >= 2
    pipeline.strategy.survey(features)
    assert len(heard) == len(segment_cuts(len(features[BANDS]))) - 1
    assert pipeline.run(path) == expected
