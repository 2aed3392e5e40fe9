import shutil
import subprocess

import pytest
from mediafile import MediaFile
from pytest import approx

import music
from beets_library import BEET, FORMATS
from release.answers import MODELS


def in_each_format(library, stem, samples=None, **tags):
    return [library.track(stem + suffix, samples, **tags) for suffix in FORMATS]


def test_existing_missing_and_junk_tempos(library):
    tagged = {"kept": 87, "zero": 0, "junk": 12593}
    for stem, bpm in tagged.items():
        in_each_format(library, stem, bpm=bpm)
    library.add_in_place()
    before = library.bpms()
    done = library.beet("tempo")
    assert (
        library.bpms() == library.tags() == {name: 87 if "kept" in name else 124 for name in before}
    )
    assert done.stderr.count("already has a tempo") == 5
    assert "[10/10]" in done.stderr
    assert "15 tracks: 5 already had a tempo, 10 tagged" in done.stderr
    assert "already has" not in library.beet("tempo", "-q").stderr
    library.beet("tempo", "-f", "kept")
    library.beet("tempo", "-f", "kept")
    assert set(library.tags().values()) == {124}
    assert library.items()["kept.ogg"]["bpm_previous"] == "87"
    library.beet("tempo", "--undo", "kept")
    assert library.items()["kept.ogg"] == {"bpm": 87}


def test_a_fractional_tempo_survives_write_and_update(library):
    paths = in_each_format(library, "a", music.loop(127.52, 30))
    library.add_in_place()
    library.beet("tempo")
    stored = library.items()
    assert "bpm" not in library.beet("write", "--pretend").stdout
    library.beet("write")
    contents = [path.read_bytes() for path in paths]
    library.beet("write")
    for path in paths:
        path.touch()
    assert "bpm" not in library.beet("update", "-M").stdout
    assert (library.items(), [path.read_bytes() for path in paths]) == (stored, contents)
    for fields in stored.values():
        assert (fields["bpm"], float(fields["bpm_exact"])) == (128, approx(127.5, abs=0.05))


def test_read_only_and_missing_files_are_named_and_the_rest_go_on(library):
    locked, gone = in_each_format(library, "locked"), library.track("gone.mp3")
    library.track("good.mp3")
    library.add_in_place()
    gone.unlink()
    for path in locked:
        path.chmod(0o444)
    messages = library.beet("tempo").stderr
    assert all(
        f"{path}: cannot write the tag: the file is read-only" in messages for path in locked
    )
    assert f"{gone}: no such file" in messages
    assert [name for name, bpm in library.bpms().items() if bpm != 124] == ["gone.mp3"]
    assert not any(MediaFile(path).bpm for path in locked)


def test_a_query_that_matches_nothing_says_so(library):
    assert "No tracks match" in library.beet("tempo", "nothing").stdout


def test_only_the_tempo_tag_is_written_and_only_when_asked(library):
    path = library.track("a.flac", comments="mine")
    path.chmod(0o640)
    library.add_in_place()
    library.beet("modify", "-yW", "comments=not yet written")
    library.beet("tempo", "-W")
    assert (library.bpms(), library.tags()) == ({"a.flac": 124}, {"a.flac": 0})
    library.configure({"write": False})
    library.beet("tempo", "-f")
    assert library.tags() == {"a.flac": 0}
    library.beet("tempo", "-fw")
    assert (MediaFile(path).bpm, MediaFile(path).comments, path.stat().st_mode & 0o777) == (
        124,
        "mine",
        0o640,
    )


def test_check_fix_and_undo(library):
    tagged = {
        "half.mp3": 62,
        "double.flac": 248,
        "thirds.m4a": 83,
        "right.ogg": 123,
        "other.opus": 140,
    }
    for name, bpm in tagged.items():
        library.track(name, bpm=bpm)
    library.add_in_place()
    before = library.items()
    listed = library.beet("tempo", "--check").stdout
    assert len(listed.splitlines()) == 4
    assert all(f"factor {factor}, confidence" in listed for factor in ("2", "1/2", "3/2", "0.89"))
    assert len(library.beet("tempo", "--fix", "--pretend").stdout.splitlines()) == 3
    assert (library.items(), library.tags()) == (before, tagged)
    library.beet("tempo", "--fix")
    assert library.bpms() == library.tags() == tagged | dict.fromkeys(list(tagged)[:3], 124)
    library.beet("tempo", "--undo", "--pretend")
    assert library.items()["half.mp3"]["bpm_previous"] == "62"
    library.beet("tempo", "--undo")
    assert (library.items(), library.tags()) == (before, tagged)


def test_scaled_and_edited_tempos_are_the_users(library):
    for name, bpm in {"scaled.mp3": 0, "edited.mp3": 0, "foreign.mp3": 124}.items():
        library.track(name, bpm=bpm)
    library.add_in_place()
    library.beet("modify", "-yW", "title:foreign", "bpm=62")
    library.beet("tempo")
    computed = library.items()["scaled.mp3"]
    library.beet("tempo", "--scale", "1/2", "title:scaled")
    library.beet("modify", "-y", "title:edited", "bpm=62")
    assert "3 set by you" in library.beet("tempo", "--fix").stderr
    assert set(library.bpms().values()) == {62}
    slow = library.beet("ls", "-f", "$title", "speed:slow").stdout
    assert slow.split() == ["scaled.mp3", "edited.mp3"]
    library.beet("tempo", "--undo")
    assert library.items()["scaled.mp3"] == computed
    assert library.tags()["edited.mp3"] == 62


def test_ranges_by_genre_least_confidence_and_typed_fields(library):
    library.track("dnb.mp3", music.loop(87, 10, music.ROCK), genres=["Drum & Bass"])
    library.track("plain.mp3")
    library.track("doubtful.mp3", genres=["Odd"])
    ranges = {"drum and bass": "160-180", "odd": [136, 142]}
    library.add_in_place(
        range="50-100", genre_ranges=ranges, min_confidence=0.5, quick=True, workers=1
    )
    library.beet("tempo")
    assert library.bpms() == {"dnb.mp3": 174, "plain.mp3": 62, "doubtful.mp3": 0}
    assert (
        library.beet("ls", "-f", "$title", "bpm_exact:100..", "bpm_confidence:0.5..").stdout
        == "dnb.mp3\n"
    )
    assert library.beet("ls", "bpm_confidence:..0.4").stdout == ""


def test_the_librarys_genre_is_used_unless_another_or_none_is_named(library):
    library.track("a.mp3", genres=["Other", "Cha-Cha-Cha"])
    library.add_in_place()
    assert ", as cha cha" in library.beet("tempo", "--pretend").stdout
    library.beet("modify", "--yes", "--nowrite", "genres=Tech House")
    assert ", as house" in library.beet("tempo", "--pretend").stdout
    assert ", as tango" in library.beet("tempo", "--pretend", "--genre", "Tango").stdout
    assert ", as " not in library.beet("tempo", "--pretend", "--genre", "none").stdout
    library.configure(genre=False)
    assert ", as " not in library.beet("tempo", "--pretend").stdout


@pytest.mark.parametrize(
    ("config", "flags", "named"),
    [
        ({"model": "gone.npz"}, [], "tempo.model"),
        ({"range": "160-80"}, [], "tempo.range"),
        ({"genre_ranges": {"dub": 70}}, [], "tempo.genre_ranges.dub"),
        ({"genre": ["rock"]}, [], "tempo.genre"),
        ({"min_confidence": 60}, [], "tempo.min_confidence"),
        ({"workers": "many"}, [], "tempo.workers"),
        ({"force": "maybe"}, [], "tempo.force"),
        ({}, ["--scale", "0"], "--scale"),
        ({}, ["--fix", "--undo"], "cannot be combined"),
    ],
)
def test_wrong_values_are_named_once(library, config, flags, named):
    library.configure(**config)
    assert library.beet("tempo", *flags, status=1).stderr.count(named) == 1


def test_learn(library):
    for bpm in range(136, 172, 3):
        library.track(f"{bpm}.flac", music.loop(bpm, 8), bpm=bpm // 2)
    library.track("new.flac", music.loop(150, 8))
    library.add_in_place()
    model = library.folder / "tempo-model.npz"
    library.beet("tempo")
    assert library.bpms()["new.flac"] == 150
    assert "nothing to learn" in library.beet("tempo", "--learn", "title:new", status=1).stderr
    library.beet("tempo", "--learn", "--pretend")
    assert list(library.folder.glob("*.npz")) == []
    assert "12 tracks: before 0.0%, after 100.0%" in library.beet("tempo", "--learn").stdout
    assert model.exists()
    for config, bpm in (({}, 75), ({"model": "default"}, 150)):
        library.configure(**config)
        library.beet("tempo", "-f", "title:new")
        assert library.bpms()["new.flac"] == bpm


def test_learn_warns_of_tempos_that_came_with_the_files(library):
    for bpm in range(136, 172, 3):
        library.track(f"{bpm}.flac", music.loop(bpm, 8), bpm=bpm)
    library.add_in_place()
    library.beet("tempo", "--scale", "1/2", "bpm:140..")
    assert "2 of the tempos came with their files" in library.beet("tempo", "--learn").stdout
    said = library.beet("tempo", "--learn", "bpm:..100").stdout
    assert "Saved" in said
    assert "came with" not in said


def test_a_model_that_is_no_better_is_not_used(library):
    for bpm in range(110, 146, 3):
        library.track(f"{bpm}.flac", music.loop(bpm, 8), bpm=bpm)
    library.add_in_place()
    assert "did not help" in library.beet("tempo", "--learn").stdout
    assert list(library.folder.glob("*.npz")) == []


def test_learn_names_an_earlier_model_that_stays_though_the_shipped_one_will_do(library):
    for bpm in range(110, 146, 3):
        library.track(f"{bpm}.flac", music.loop(bpm, 8), bpm=bpm)
    library.add_in_place()
    earlier = shutil.copy(MODELS / "fusion.npz", library.folder / "tempo-model.npz")
    said = library.beet("tempo", "--learn").stdout
    assert f"{earlier} stays in use" in said
    assert "shipped model does as well" in said
    assert earlier.read_bytes() == (MODELS / "fusion.npz").read_bytes()
    library.configure(model="default")
    assert str(earlier) not in library.beet("tempo", "--learn").stdout


def test_after_sigkill_everything_opens_and_a_second_run_finishes(library):
    for path in in_each_format(library, "a"):
        for number in range(11):
            shutil.copy(path, path.with_stem(str(number)))
    library.add_in_place()
    with subprocess.Popen(
        [*BEET, "tempo"], env=library.environment, stderr=subprocess.PIPE
    ) as process:
        next(line for line in process.stderr if b"[5/60]" in line)
        process.kill()
    assert 5 <= library.beet("ls", "-f", "$bpm").stdout.split().count("124") < 60
    assert all(MediaFile(path).length > 9 for path in library.inbox.glob("[!.]*"))
    library.beet("tempo")
    assert library.beet("ls", "-f", "$bpm").stdout.split() == ["124"] * 60
    assert [MediaFile(path).bpm for path in library.inbox.iterdir()] == [124] * 60
