"""Decoding on a second thread changes nothing but the time that it takes."""

import os
import threading
from itertools import count

import numpy as np
import pytest

import music
from tempokit import AudioError
from tempokit.analysis.pipeline import read_features
from tempokit.analysis.settings import Part
from tempokit.audio.ahead import GROUP, GROUPS_AHEAD, read_ahead
from tempokit.features.bands import BANDS


def idle(features):
    pass


def test_another_thread_makes_the_items_in_order():
    with read_ahead((number, threading.get_ident()) for number in range(30)) as items:
        numbers, threads = zip(*items, strict=True)
    assert numbers == tuple(range(30))
    assert threading.get_ident() not in threads


def test_it_stays_a_little_ahead_and_leaving_stops_it():
    before, source = threading.active_count(), count()
    with read_ahead(source) as items:
        assert next(items) == 0
    assert threading.active_count() == before
    assert next(source) == GROUP * (GROUPS_AHEAD + 1)


def test_an_error_reaches_the_reader():
    with pytest.raises(ValueError, match="x"), read_ahead(map(int, "123456x")) as items:
        list(items)


@pytest.mark.parametrize("part", [Part(), Part(12), Part(0, 12)])
def test_a_cut_file_gives_the_same_features_and_warnings(tmp_path, part):
    path = music.write(tmp_path / "a.flac", music.loop(124, 30))
    os.truncate(path, path.stat().st_size * 2 // 3)
    (plain, said), (ahead, also_said) = (
        read_features(path, None, [BANDS], part, meanwhile) for meanwhile in (None, idle)
    )
    assert np.array_equal(plain[BANDS], ahead[BANDS])
    assert said == also_said
    assert bool(said) == (part.duration is None)


def test_bad_samples_name_the_file_and_leave_no_thread(tmp_path):
    samples = np.append(np.nan, music.loop(124, 30))
    path, before = (
        music.write(tmp_path / "a.wav", samples, codec="pcm_f32le"),
        threading.active_count(),
    )
    with pytest.raises(AudioError, match=r"a\.wav: the samples hold NaN"):
        read_features(path, None, [BANDS], meanwhile=idle)
    assert threading.active_count() == before
