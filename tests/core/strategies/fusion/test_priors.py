"""A genre makes its tempos likelier, and the sound can overrule it."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from mediafile import MediaFile
from mutagen.id3 import ID3, TCON
from pytest import approx

import music
import tempokit
from release.answers import MODELS
from support import assert_most, cli, estimate, records
from tempokit.genres import NAMES
from tempokit.model_file import read_model, write_model
from tempokit.strategies.fusion.candidates import near
from tempokit.strategies.fusion.priors import Prior
from tempokit.strategies.registry import weights_file

SHIPPED = read_model(weights_file("fusion"))
# A rock beat at this tempo may as well be named at half or at double.
OPEN = music.loop(92, 12, music.ROCK)


def tagged(path, *genres, samples=OPEN):
    file = MediaFile(music.write(path, samples))
    file.genres = list(genres)
    file.save()
    return path


def chance_of(bpm, result):
    return sum(chance for found, chance in result.candidates if found == approx(bpm, rel=0.01))


def test_the_default_knows_the_tempos_of_every_genre_that_a_tag_can_name():
    assert set(Prior.of(SHIPPED).genre_odds) == set(NAMES)


def test_a_genre_raises_the_odds_of_its_level():
    usual = {"DnB": 174, "Quickstep": 200, "Jive": 172, "Punk": 180, "Viennese Waltz": 178}
    usual |= {"Samba": 100, "Rumba": 98, "Hip-Hop/Rap": 92, "Ballad": 72, "Slow Waltz": 87}
    raised = {}
    for genre, bpm in usual.items():
        other = bpm / 2 if bpm > 140 else bpm * 2
        samples = music.loop(min(bpm, other), 12, music.ROCK)
        without, told = (estimate(samples, genre=each) for each in (None, genre))
        before, after = (chance_of(bpm, each) / chance_of(other, each) for each in (without, told))
        raised[genre] = after > 3 * before
    assert_most(raised)


def test_the_sound_overrules_a_wrong_genre():
    house = music.loop(126, 20)
    assert_most(
        {name: estimate(house, genre=name).bpm == approx(126, abs=0.1) for name in NAMES}, 0.95
    )


def test_the_result_names_the_genres_that_were_used():
    assert estimate(OPEN, genre="Electronic; D&B; Polka").genre == "electronic, drum and bass"
    assert estimate(music.noise(12), genre="Samba").genre is None


@pytest.mark.parametrize(
    "options",
    [
        {"genre": "Polka"},
        {"genre": "none"},
        {"genre": "tag"},
        {"genre": "DnB", "model": "tapped"},
        {"genre": "DnB", "model": MODELS / "fusion.npz"},
        {"genre": "DnB", "strategy": "pulse"},
        {"genre": "DnB", "bpm": 92},
    ],
    ids=str,
)
def test_nothing_changes_where_the_genre_is_unknown_or_has_no_say(options):
    result = estimate(OPEN, **options)
    assert (result, result.genre) == (estimate(OPEN, **options | {"genre": None}), None)


def test_a_range_wins():
    assert estimate(OPEN, genre="DnB", bpm_range=(70, 140)).bpm == approx(92, abs=0.1)


def test_a_model_of_your_own_keeps_its_convention_whatever_the_genre(half_time, tmp_path):
    tempokit.train(half_time[0], model := tmp_path / "mine.npz")
    assert estimate(OPEN, model=model, genre="DnB") == estimate(OPEN, model=model)


def test_every_way_in_takes_a_genre(tmp_path):
    path = tagged(tmp_path / "a.flac", "DnB", samples=music.loop(92, 100, music.ROCK))
    analyser = tempokit.Analyser(music.RATE, genre="DnB")
    analyser.feed(OPEN)
    jobs = [path, tempokit.Job(path, genre="Samba"), tempokit.Job(path, genre="none")]
    found = [each.estimate.genre for each in tempokit.estimate_many(jobs, genre="tag", workers=1)]
    assert found == ["drum and bass", "samba", None]
    assert tempokit.estimate(path).genre is None
    assert {
        analyser.finish().genre,
        tempokit.estimate(path, genre="tag", quick=True).genre,
        tempokit.estimate(path, genre="tag", start=5, duration=20, timeline=True).genre,
        tempokit.correct(path, 92, genre="tag").genre,
    } == {"drum and bass"}


def test_a_genre_is_text():
    with pytest.raises(tempokit.UsageError, match="genre must be a name"):
        estimate(OPEN, genre=17)


@pytest.mark.parametrize("suffix", music.CODECS)
def test_all_values_of_a_tag_are_read(tmp_path, suffix):
    path = tagged(tmp_path / f"a{suffix}", "Other", "Jazz", "Samba")
    assert tempokit.estimate(path, genre="tag").genre == "jazz, samba"


@pytest.mark.parametrize(
    ("text", "genre"),
    [("80s Pop", "pop"), ("114", "samba"), ("(52)Jungle", "electronic, drum and bass")],
)
def test_numbers_in_id3(tmp_path, text, genre):
    tags = ID3(path := music.write(tmp_path / "a.mp3", OPEN))
    tags.add(TCON(text=text))
    tags.save()
    assert tempokit.estimate(path, genre="tag").genre == genre


def test_without_mutagen_the_first_value_is_read(tmp_path, monkeypatch):
    path = tagged(tmp_path / "a.mp3", "Jazz", "Samba")
    monkeypatch.setitem(sys.modules, "mutagen", None)
    assert tempokit.estimate(path, genre="tag").genre == "jazz"


def test_the_commands_read_the_tag_unless_told_otherwise(tmp_path):
    path = tagged(tmp_path / "a.mp3", "Samba")
    for flags, genre in (((), "samba"), (("--genre", "none"), None), (("--genre", "DnB"), "DnB")):
        [record] = records(cli("estimate", path, "--format", "json", *flags))
        expected = tempokit.estimate(path, genre=genre)
        assert (record["genre"], record["confidence"]) == (
            expected.genre,
            round(expected.confidence, 3),
        )
    assert cli("correct", path, "--bpm", 92).stdout.endswith("a.mp3  (as samba)\n")
    assert cli("tag", "--pretend", path).stdout.endswith(", as samba\n")
    assert "'Smaba' is unknown" in cli("estimate", path, "--genre", "Smaba").stderr


def test_evaluate_takes_a_labels_genre_before_the_tag_and_only_if_asked(tmp_path):
    # Made-up odds, which no sound can overrule.
    slow, fast = (np.where(near(bpm), 1e9, 1e-9) for bpm in (92, 184))
    arrays, options = Prior(np.zeros(152), {"samba": slow, "jive": fast}, True).put_into(SHIPPED)
    write_model(replace(SHIPPED, arrays=arrays, options=options), model := tmp_path / "a.npz")
    path = tagged(tmp_path / "a.flac", "Jive")
    labels = [tempokit.Label(path, 184), tempokit.Label(path, 92, genre="Samba")]
    reports = (tempokit.evaluate(labels, model=model, genre=each) for each in ("tag", None))
    assert [each["strategies"]["fusion"]["accuracy1"] for each in reports] == [1, 0.5]


@pytest.mark.parametrize(
    ("arrays", "options"),
    [({}, {"genres": "rock"}), ({}, {"genres": ["rock"]}), ({"genre_odds": 0}, {})],
)
def test_damaged_genres_are_refused(tmp_path, arrays, options):
    changed = {name: SHIPPED.arrays[name] * factor for name, factor in arrays.items()}
    damaged = replace(SHIPPED, arrays=SHIPPED.arrays | changed, options=SHIPPED.options | options)
    write_model(damaged, tmp_path / "a.npz")
    with pytest.raises(tempokit.ModelError, match="damaged"):
        estimate(OPEN, model=tmp_path / "a.npz")
