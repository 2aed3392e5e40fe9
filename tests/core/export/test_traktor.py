"""The markers of Serato and Traktor, and the collection as traktor-nml-utils reads it."""

from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest
from hypothesis import given
from mediafile import MediaFile
from pytest import approx
from traktor_nml_utils import TraktorCollection

import music
from exports import ANY_GRID, WITHIN, Song, beats_of_markers, grid_of
from support import cli, records
from tempokit.beatgrid.markers import is_at, markers_of, tempos_of
from tempokit.export.traktor import location_of


@given(ANY_GRID)
def test_the_markers_give_every_beat_from_the_first_downbeat_on(grid):
    if markers := markers_of(grid):
        counts = np.cumsum([0, *(marker.beats for marker in markers[:-1])])
        times = np.interp(np.arange(counts[-1] + 1), counts, [marker.time for marker in markers])
        assert times[0] >= 0
        assert np.all(np.diff(times) > 0)
    ours = [beat for beat in grid.beats if grid.downbeats and beat >= grid.downbeats[0]]
    assert not ours[1:] or all(np.abs(times - beat).min() <= WITHIN for beat in ours)


@pytest.mark.parametrize(
    ("songs", "markers"),
    [
        ([Song(120, 401, 0.3)], [(0.3, 400), (200.3, 0)]),
        ([Song(120, 10, 0.3, number=4)], [(0.8, 8), (4.8, 0)]),
        ([Song(120, 10, 1.8, number=4)], [(0.3, 12), (6.3, 0)]),
        ([Song(120, 8), Song(100, 9, 0.5)], [(0, 8), (4, 8), (8.8, 0)]),
        ([Song(120, 8), Song(120, 8, 4.5)], [(0, 23), (11.5, 0)]),
    ],
    ids=["steady", "no room for the pickup's bar", "pickup", "join", "silence"],
)
def test_there_is_one_marker_for_each_change_and_the_first_is_on_a_downbeat(songs, markers):
    assert markers_of(grid_of(*songs)) == markers


@pytest.mark.parametrize(
    ("markers", "bpm", "fits"),
    [
        ([(0, 64), (32, 0)], 123, True),
        ([(0, 64), (32, 0)], 128, False),
        ([(0, 4), (2, 0)], 128, True),
        ([(0, 8), (4, 64), (68, 0)], 120, False),
    ],
)
def test_markers_fit_a_tempo_that_a_fair_share_of_their_beats_have(markers, bpm, fits):
    assert is_at(markers, bpm) == fits


def test_a_change_within_a_bar_is_followed_by_a_marker_on_the_next_downbeat():
    markers = markers_of(grid_of(Song(120, 1), Song(120, 63, 0.48, number=2)))
    assert markers == [(0, 1), (0.48, 3), (1.98, 59), (31.48, 0)]
    assert tempos_of(markers) == approx([125, 120, 120])


def test_another_reader_finds_our_beats_and_the_names_as_they_are(tmp_path):
    name, title = '音楽 <b> & "Björk\'s"\t.flac', '</ENTRY><x y="1"> &amp; Привет'
    waits = 0.5 + 0.02 * np.sin(np.arange(50) / 5)
    played = music.write(tmp_path / "a&b" / name, music.play(np.cumsum(waits), 25, music.ROCK))
    music.write(tmp_path / "a&b/silence.flac", np.zeros(5 * music.RATE))
    music.write(tmp_path / "a&b/\x1b.flac", music.loop(124, 5))
    (file := MediaFile(played)).update({"title": title})
    file.save()
    for _ in range(2):
        said = cli("beats", played.parent, "-o", tmp_path / "all.nml", status=1).stderr
    assert "a character that NML cannot hold" in said
    nml = TraktorCollection(tmp_path / "all.nml").nml
    silence, song = nml.collection.entry
    assert (song.title, song.location.file, silence.cue_v2) == (title, name, [])
    assert song.location.dir.replace("/:", "/") == f"{played.parent}/"
    listed = nml.playlists.node.subnodes.node[0].playlist.entry
    assert listed[1].primarykey.key == song.location.dir + name
    [ours] = records(cli("beats", played))
    markers = [(cue.start / 1000, cue.grid.bpm, 4, 1) for cue in song.cue_v2]
    beats = [beat for beat in ours["beats"] if beat >= ours["downbeats"][0]]
    assert beats_of_markers(markers, beats[-1])[0][-len(beats) :] == approx(beats, abs=WITHIN)
    assert song.tempo.bpm == approx(ours["bpm"], abs=0.005)


@pytest.mark.parametrize(
    ("path", "system", "location"),
    [
        (PureWindowsPath(r"D:\Music\House\a.mp3"), "win32", ("D:", "/:Music/:House/:")),
        (PurePosixPath("/Volumes/USB/House/a.mp3"), "darwin", ("USB", "/:House/:")),
        (PurePosixPath("/a.mp3"), "linux", ("", "/:")),
    ],
)
def test_a_location_starts_with_its_volume(path, system, location):
    assert location_of(path, system) == (*location, "a.mp3")
