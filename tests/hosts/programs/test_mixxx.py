"""Songs with our grid in Mixxx."""

import os

import numpy as np
import pytest
from pytest import approx

import headers
import music
from programs.mixxx import Mixxx
from support import cli

WITHIN = 0.005
_DRIFT = 0.015 * np.sin(np.arange(48) / 6) + np.random.default_rng(0).normal(0, 0.003, 48)
# Mixxx's own analysis makes 108 of the first.
SONGS = {"sequenced-": np.arange(49) * 60 / 162, "played-": np.append(0, np.cumsum(0.5 + _DRIFT))}
# The samples by which it hears a kind of file later than we do, as the test on its decks finds.
LATE = dict.fromkeys((kind for kind in headers.KINDS if kind.endswith(".mp3")), 1105)
LATE |= {"bare.mp3": 1105 - 1152, "bare.m4a": 1024}
FILES = [(song, kind, headers.RATE) for song in SONGS for kind in headers.KINDS]
FILES += [("sequenced-", "lame.mp3", rate) for rate in (48000, 32000)]


def name_of(song, kind, rate):
    return f"{rate}-{song}{kind}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("songs")
    for song, kind, rate in FILES:
        samples = music.play(SONGS[song], SONGS[song][-1], music.ROCK, rate=rate)
        headers.write(folder, kind, headers.after_a_mark(samples, rate), rate, f"{rate}-{song}")
    state = os.environ | {"XDG_STATE_HOME": str(tmp_path_factory.mktemp("state"))}
    cli("tag", "--grid", "--range", "100-170", folder, env=state)
    return folder


def faults_of(track, song, late):
    sounds = SONGS[song][:-1] + headers.MUSIC_SECONDS + late
    beats = track.beats[(track.beats > sounds[0] - 0.1) & (track.beats < sounds[-1] + 0.1)]
    is_on_time = len(beats) == len(sounds) and beats == approx(sounds, abs=WITHIN)
    tempo = approx(60 / np.diff(sounds).mean(), rel=0.03 if song == "played-" else 0.0002)
    return [] if is_on_time and track.bpm == tempo else [(track.bpm, beats, sounds)]


def test_a_scan_finds_our_tempo_and_beats(folder, tmp_path):
    with Mixxx(tmp_path, folder) as mixxx:
        mixxx.scan()
    tracks = mixxx.tracks()
    for song, kind, rate in FILES:
        name = name_of(song, kind, rate)
        assert not faults_of(tracks[name], song, LATE.get(kind, 0) / rate), name


@pytest.mark.window
def test_a_deck_keeps_them_and_they_are_on_the_sound_that_it_decodes(folder, tmp_path):
    with Mixxx(tmp_path, folder) as mixxx:
        mixxx.scan()
        mixxx.load([folder / name_of(*file) for file in FILES])
    tracks = mixxx.tracks()
    for song, kind, rate in FILES:
        track = tracks[name := name_of(song, kind, rate)]
        late = track.first_sound - headers.MARK_SECONDS
        assert late == approx(LATE.get(kind, 0) / rate, abs=0.001), name
        assert not faults_of(track, song, late), name
