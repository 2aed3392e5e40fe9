"""Which tracks and tempos reach the page. Estimates are given, so no model's doubts matter."""

import shutil

import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from review_pages import data_of, doubt
from support import cli
from tempokit.export.review.choices import choices_of


def test_the_least_sure_come_first_and_the_rest_are_counted(tmp_path, song):
    shares = {"a": 0.7, "b": 0.5, "c": 0.8, "d": 0.6, "e": 0.79, "gone": 0.55}
    for name in "abcde":
        shutil.copy(song, tmp_path / f"{name}.wav")
    tracks = [(tmp_path / f"{name}.wav", doubt(124, share), None) for name, share in shares.items()]
    review = tempokit.write_review(tmp_path / "page.html", tracks, limit=3, workers=1)
    assert [track["name"] for track in data_of(tmp_path / "page.html")["tracks"]] == [
        "b.wav",
        "d.wav",
    ]
    assert review.summary == "2 tracks to review, 2 more left off, 1 not in doubt"
    [problem] = review.problems
    assert "gone.wav: no such file" in problem


@pytest.mark.parametrize(
    ("candidates", "stored", "offered"),
    [
        ([(150, 1.0)], None, [150, 75]),
        ([(80, 0.6), (120, 0.39), (40, 0.001), (160.2, 0.001)], 0, [80, 120, 160.2]),
        ([(124, 0.6), (62, 0.4)], 63, [124, 62]),
        ([(124, 0.6), (62, 0.4)], 101, [124, 62, 101]),
    ],
)
def test_another_octave_and_the_stored_tempo_are_always_on_offer(candidates, stored, offered):
    choices = choices_of(doubt(*candidates[0], *candidates[1:]), stored)
    assert [choice.bpm for choice in choices] == offered
    assert [choice.bpm for choice in choices if choice.is_stored] == offered[-1:] * bool(stored)


def test_each_choice_clicks_at_its_own_tempo_where_there_is_music(tmp_path):
    silent_middle = np.concatenate([np.zeros(32 * music.RATE), music.loop(124, 28)])
    path = music.write(tmp_path / "late.flac", silent_middle)
    estimate = doubt(124, 0.4, (62, 0.2), (82.67, 0.2), (186, 0.2), duration=60)
    tempokit.write_review(tmp_path / "page.html", [(path, estimate, 101)], workers=1)
    [track] = data_of(tmp_path / "page.html")["tracks"]
    assert track["start"] > 30
    assert len(track["choices"]) == 5
    for choice in track["choices"]:
        assert 60 / np.median(np.diff(choice["beats"])) == approx(choice["bpm"], rel=0.01)


@pytest.mark.parametrize("pickup", [0, 1])
def test_the_click_at_half_tempo_keeps_the_downbeats(tmp_path, pickup):
    path = music.write(tmp_path / "a.flac", music.loop(120, 15, music.ROCK)[pickup * 11025 :])
    estimate = doubt(120, 0.5, (60, 0.5), duration=15)
    tempokit.write_review(tmp_path / "page.html", [(path, estimate, None)], workers=1)
    [track] = data_of(tmp_path / "page.html")["tracks"]
    kicks = np.arange(pickup / 2, 12, 1.0)
    assert track["choices"][1]["beats"][:12] == approx(kicks, abs=0.02)


def test_the_page_starts_from_the_bars_that_were_stored(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    path = music.write(tmp_path / "a.flac", music.loop(120, 60, music.ROCK))
    (tmp_path / "labels.csv").write_text("path,meter,downbeat\na.flac,3,50.5")
    cli("tag", "--labels", tmp_path / "labels.csv")
    cli("review", path, "-o", tmp_path / "page.html", "--below", 1, "--range", "90-170")
    [track] = data_of(tmp_path / "page.html")["tracks"]
    choice = track["choices"][0]
    downbeats = track["start"] + np.array(choice["beats"][choice["first"] :: choice["meter"]])
    assert choice["meter"] == 3
    assert np.abs(downbeats - 50.5).min() < 0.02


def test_the_page_never_replaces_audio(tmp_path, song):
    copy = shutil.copy(song, tmp_path / "song.wav")
    assert "must end in .html" in cli("review", copy, "-o", copy, status=2).stderr
    assert "cannot be written" in cli("review", copy, "-o", tmp_path / "a/b.html", status=2).stderr
    (tmp_path / "link.html").symlink_to(copy)
    assert "it is audio" in cli("review", copy, "-o", tmp_path / "link.html", status=2).stderr
    assert copy.read_bytes() == song.read_bytes()


def test_the_page_replaces_only_an_unchanged_page_of_ours(tmp_path, song):
    page = tmp_path / "index.html"
    for confidence in (0.5, 0.6):
        tempokit.write_review(page, [(song, doubt(124, confidence), None)], workers=1)
    assert data_of(page)["tracks"][0]["confidence"] == 0.6
    for mine in (page.read_bytes() + b"<p>My notes", b"<h1>My site</h1>"):
        page.write_bytes(mine)
        assert "your own work" in cli("review", song, "-o", page, status=2).stderr
        assert page.read_bytes() == mine


def test_a_run_that_lists_nothing_keeps_the_last_page(tmp_path, song):
    page = tmp_path / "page.html"
    tempokit.write_review(page, [(song, doubt(124, 0.5), None)], workers=1)
    before = page.read_bytes()
    done = cli("review", song, "gone.wav", "--below", 0, "-o", page, status=1)
    assert page.read_bytes() == before
    assert done.stdout == "No page written: 0 tracks to review, 1 not in doubt.\n"
    assert "gone.wav: no such file" in done.stderr


def test_a_file_that_is_named_twice_counts_once(tmp_path, song):
    paths = [shutil.copy(song, tmp_path / f"{name}.wav") for name in "abc"]
    (link := tmp_path / "link.wav").symlink_to(paths[0])
    tracks = [(path, doubt(124, 0.5), None) for path in [*paths, link, *paths]]
    review = tempokit.write_review(tmp_path / "page.html", tracks, limit=2, workers=1)
    assert review.summary == "2 tracks to review, 1 more left off"
