"""``tempokit tag --grid``."""

import shutil
from contextlib import closing

import mutagen
import numpy as np
import pytest
from pytest import approx

import music
import serato
import tempokit
from exports import WITHIN
from support import cli
from tempokit import TempoTag
from tempokit.library.journal import Journal

SURE = ("--range", "90-170", "--jobs", 1)
SUFFIXES = (".mp3", ".flac", ".m4a", ".wav", ".aiff")


@pytest.fixture(autouse=True)
def state(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def write(tmp_path):
    def write(name, text=None):
        path = music.write(tmp_path / "music" / name, music.loop(124, 8))
        TempoTag(path).restore(text)
        return path

    return write


def tag(*flags, **options):
    return cli("tag", "music", *flags, *SURE, **options)


def label(path, cells, columns="bpm"):
    (path.parent / "labels.csv").write_text(f"path,{columns}\n{path.name},{cells}")
    return cli("tag", "--labels", path.parent / "labels.csv")


def tags_of(path):
    return {key: repr(value) for key, value in mutagen.File(path).tags.items()}


def test_tempo_and_grid_come_and_go_together_and_cues_stay(write):
    paths = [serato.as_serato_would(write(f"a{suffix}")) for suffix in SUFFIXES]
    ogg = write("a.ogg")
    before = [(path.read_bytes(), tags_of(path)) for path in paths]
    assert "would get a grid" in tag("--grid", "--pretend").stderr
    assert "6 tagged, 1 in a format without grids, 5 given a grid" in tag("--grid").stderr
    for path, (_, tags) in zip(paths, before, strict=True):
        assert (TempoTag(path).bpm, serato.bpm_in(path)) == (124, 124)
        assert tags.items() < tags_of(path).items()
    assert TempoTag(ogg).bpm == 124
    assert "5 already had a grid" in tag("--grid").stderr
    tag("--undo")
    assert [path.read_bytes() for path in paths] == [data for data, _ in before]


def test_another_reader_finds_our_beats_of_a_played_song(tmp_path):
    waits = 0.5 + 0.02 * np.sin(np.arange(50) / 5) + np.random.default_rng(0).normal(0, 0.004, 50)
    path = music.write(tmp_path / "music/a.flac", music.play(np.cumsum(waits), 25, music.ROCK))
    tag("--grid")
    timeline = tempokit.estimate(path, bpm_range=(90, 170), timeline=True).timeline
    beats = timeline.beats[timeline.beats >= timeline.downbeats[0]]
    assert serato.beats_in(path)[-len(beats) :] == approx(beats, abs=WITHIN)


def test_only_force_replaces_another_programs_grid_and_undo_brings_it_back(write):
    paths = [serato.as_serato_would(write(f"a{each}"), serato.THEIR_GRID) for each in SUFFIXES]
    empty = serato.as_serato_would(write("empty.mp3"), serato.EMPTY_GRID)
    before = [path.read_bytes() for path in paths]
    assert "5 with another program's grid, 1 given a grid" in tag("--grid").stderr
    tag("--force")
    assert {serato.data_in(path) for path in paths} == {serato.THEIR_GRID}
    assert tag("--grid", "--force").stdout.count("in place of another program's") == 5
    assert {serato.bpm_in(path) for path in (*paths, empty)} == {124}
    tag("--undo")
    assert {(TempoTag(each).bpm, serato.data_in(each)) for each in paths} == {
        (124, serato.THEIR_GRID)
    }
    tag("--undo")
    assert [path.read_bytes() for path in paths] == before


def test_our_grid_follows_all_that_becomes_of_the_tempo(write):
    path, states = write("a.flac", "62"), []

    def state():
        return TempoTag(path).bpm, serato.bpm_in(path)

    for step, wanted in (
        (lambda: tag("--grid"), (62, 62)),
        (lambda: tag("--fix"), (124, 124)),
        (lambda: label(path, 62), (62, 62)),
        (lambda: label(path, "none"), (None, None)),
    ):
        states.append(state())
        step()
        assert state() == wanted
    for then in reversed(states):
        tag("--undo")
        assert state() == then


def test_it_follows_the_users_bars_a_move_and_a_tempo_typed_elsewhere(write):
    path = write("a.flac")
    tag("--grid")
    label(path, 60 / 124, "downbeat")
    assert serato.beats_in(path)[0] == approx(60 / 124, abs=0.01)
    path = path.rename(path.with_name("b.flac"))
    TempoTag(path).write(62)
    tag()
    assert serato.bpm_in(path) == 62
    TempoTag(path).write(101)
    assert "too few of its beats are at its tempo, 101" in tag().stderr
    assert serato.data_in(path) is None


def test_a_grid_that_was_edited_since_is_no_longer_ours(write):
    path = write("a.mp3")
    tag("--grid")
    serato.as_serato_would(path, serato.THEIR_GRID)
    assert "it has another grid now" in tag("--undo").stderr
    cli("tag", "--refresh", "--grid", "--range", "50-70", path)
    assert (TempoTag(path).bpm, serato.data_in(path)) == (62, serato.THEIR_GRID)
    cli("tag", "--force", "--grid", path, *SURE)
    tag("--undo")
    assert serato.data_in(path) == serato.THEIR_GRID


@pytest.mark.parametrize("is_written", [False, True])
def test_a_crash_around_the_write_loses_no_grid(write, is_written):
    path = serato.as_serato_would(write("a.mp3", "124"), serato.THEIR_GRID)
    before, copy = TempoTag(path), shutil.copy(path, "copy.mp3")
    tag("--grid", "--force")
    if not is_written:
        shutil.copy(copy, path)
    with closing(Journal(True, print)) as journal:
        [file] = journal.files("1")
        journal.put(file._replace(unless=(before.fields | {"grid": before.grid}, None)))
    assert ("1 restored" in tag("--undo").stderr) == is_written
    assert serato.data_in(path) == serato.THEIR_GRID


@pytest.mark.parametrize("flag", ["--check", "--quick", "--start=3"])
def test_what_a_grid_cannot_be_made_with(flag):
    assert "--grid and --" in cli("tag", "--grid", flag, ".", status=2).stderr


def test_an_even_grid_goes_if_it_is_some_way_from_the_users_tempo(write):
    path = write("a.flac")
    tag("--grid")
    assert "too few of its beats" in label(path, 116).stderr
    assert serato.data_in(path) is None


@pytest.mark.parametrize("flags", [(), ("--force",), ("--fix",)])
def test_a_broken_file_fails_once(write, flags):
    write("a.mp3").write_text("words")
    assert tag("--grid", *flags, status=1).stderr.count("a.mp3") == 1
