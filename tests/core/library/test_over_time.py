"""A library that is moved, copied, upgraded and analysed again, through ``tempokit tag``."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from mediafile import MediaFile
from pytest import approx

import music
from review_pages import data_of
from sequences import RATE, song
from support import TEMPOKIT, cli, records
from tempokit import Job, TempoTag
from tempokit.analysis.batch.isolation import Workers
from tempokit.library import Analyses

SURE = ("--range", "90-170", "--jobs", 1)


@pytest.fixture(autouse=True)
def state(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "state/tempokit"


@pytest.fixture
def write(tmp_path):
    def write(name, text=None, seconds=6):
        path = music.write(tmp_path / name, music.loop(124, seconds))
        TempoTag(path).restore(text)
        return path

    return write


def label(*rows, columns="path,bpm", **options):
    with open("labels.csv", "w") as file:  # noqa: PTH123
        file.write("\n".join([columns, *rows]))
    return cli("tag", "--labels", "labels.csv", **options)


def texts(*paths):
    return [TempoTag(path).text for path in paths]


def test_a_tempo_survives_a_rename_another_disk_and_other_tags(write):
    write("old/a.mp3", "81.9")
    label("old/a.mp3,62")
    shutil.move("old", "new")
    file = MediaFile(shutil.copyfile("new/a.mp3", "b.mp3"))
    file.update({"title": "Song"})
    file.save()
    assert "2 set by you" in cli("tag", "--fix", "new", "b.mp3", *SURE).stderr
    cli("tag", "--undo", "new")
    assert "1 set by you" in cli("tag", "--fix", "b.mp3", *SURE).stderr
    assert texts("new/a.mp3", "b.mp3") == ["81.9", "62"]
    cli("tag", "--undo", "b.mp3")
    assert texts("b.mp3") == ["81.9"]


def test_another_name_for_the_same_file_has_its_history(write):
    """As a folder has on macOS when it is typed in another case."""
    os.link(write("a.mp3", "62"), "A.mp3")
    label("a.mp3,62")
    assert "1 set by you" in cli("tag", "--fix", "A.mp3", *SURE).stderr


def test_another_song_in_a_known_place_is_new(write):
    write("a.mp3")
    label("a.mp3,82")
    shutil.move("a.mp3", "b.mp3")
    write("a.mp3", "62", seconds=7)
    assert "1 set by you, 1 mended" in cli("tag", "--fix", "a.mp3", "b.mp3", *SURE).stderr
    assert texts("a.mp3", "b.mp3") == ["124", "82"]


def test_copies_that_were_tagged_apart_keep_their_own_histories(write):
    before = {"x/a.flac": "61.9", "y/a.flac": "248", "y/b.flac": None}
    for name, text in before.items():
        write(f"old/{name}", text)
    write("old/untouched.flac", "62")
    cli("tag", "--force", "old/x", "old/y", *SURE)
    shutil.move("old", "new")
    assert "1 for --fix to mend" in cli("tag", "--check", "new", *SURE).stderr
    cli("tag", "--undo", "new")
    assert texts(*(f"new/{name}" for name in before)) == list(before.values())


@pytest.mark.parametrize("is_unplugged", [False, True])
def test_an_older_journal_lets_its_files_move_once_it_is_opened(write, state, is_unplugged):
    path = os.fsencode(write("old/a.mp3", "62").resolve())
    state.mkdir(parents=True)
    with closing(sqlite3.connect(state / "tag-journal.sqlite3")) as database, database:
        database.execute("PRAGMA user_version = 1")
        database.execute("CREATE TABLE steps (id, path, old_text, new_text, by_user, pending)")
        database.execute("""INSERT INTO steps VALUES (1, ?, '"081"', '"62"', 1, 0)""", (path,))
    before = (state / "tag-journal.sqlite3").read_bytes()
    assert "1 set by you" in cli("tag", "--fix", "--pretend", "old").stderr
    assert (state / "tag-journal.sqlite3").read_bytes() == before
    if is_unplugged:
        shutil.move("old", "away")
        cli("tag", write("b.mp3", seconds=7), *SURE)
        shutil.move("away", "old")
    cli("tag", "--check", "old")
    shutil.move("old", "new")
    cli("tag", "--undo", "new")
    assert texts("new/a.mp3") == ["081"]


def test_an_analysis_is_kept_until_the_audio_the_model_or_the_options_change(
    write, state, monkeypatch
):
    decoded, call = [], Workers.call
    monkeypatch.setattr(Workers, "call", lambda *args: decoded.append(1) or call(*args))

    def is_decoded(path="a.flac", **options):
        decoded.clear()
        with closing(Analyses(state / "kept", pytest.fail)) as analyses:
            [outcome] = analyses.estimate_many([Job(path)], **{"genre": "tag"} | options)
        answers.append(outcome.estimate)
        return bool(decoded)

    answers, file = [], MediaFile(write("a.flac"))
    assert [is_decoded(), is_decoded(), is_decoded(shutil.copy("a.flac", "b"))] == [1, 0, 0]
    assert answers[0] == answers[1] == answers[2]
    for tags, is_new in (({"title": "Song", "bpm": 62}, False), ({"genres": ["Tango"]}, True)):
        file.update(tags)
        file.save()
        assert is_decoded() == is_new
    for options in ({"model": "tapped"}, {"bpm_range": (50, 70)}, {"timeline": True}):
        assert [is_decoded(**options), is_decoded(**options)] == [True, False]
    assert not is_decoded()
    write("a.flac", seconds=7)
    assert is_decoded()


def test_check_fix_and_review_share_one_analysis(write, state):
    write("music/a.mp3", "62")
    cli("tag", "--check", "music", *SURE)
    # No decoder would give this answer, so it shows where each later one comes from.
    with closing(sqlite3.connect(state / "analyses.sqlite3")) as database, database:
        candidates = "'$.bpm', 124.75, '$.candidates', json('[[124.75, 1]]')"
        database.execute(f"UPDATE analyses SET result = json_set(result, {candidates})")
    shutil.move("music", "moved")
    assert "62 -> 124.75" in cli("tag", "--fix", "--decimals", 2, "moved", *SURE).stdout
    cli("review", "moved", "-o", "a.html", "--below", 1, *SURE)
    assert data_of(state.parents[1] / "a.html")["tracks"][0]["choices"][0]["bpm"] == 124.75
    assert "124.75" not in cli("estimate", "moved", *SURE).stdout


def test_check_ends_by_saying_how_the_tags_tend_to_be_wrong(write):
    for number in range(24):
        write(f"music/{number}.wav", "248" if number % 4 == 0 else "124", seconds=4)
    last = cli("tag", "--check", "music", *SURE).stderr.splitlines()[-1]
    assert last == "tempokit: of 24 tempos from elsewhere, about 75% look right, 25% doubled"


def test_refresh_redoes_only_our_own(write):
    paths = [write(f"music/{name}.flac") for name in ("ours", "typed", "labelled")]
    paths.append(write("music/other.flac", "62"))
    cli("tag", "music", "--range", "50-70", "--decimals", 1)
    TempoTag(paths[1]).write(63)
    label("music/labelled.flac,61")
    assert "1 refreshed" in cli("tag", "--refresh", "music", *SURE).stderr
    assert texts(*paths) == ["124.0", "63", "61", "62"]
    cli("tag", "--undo", paths[0])
    assert texts(paths[0]) == [None]


@pytest.mark.parametrize("word", ["none", "0"])
def test_no_tempo_is_kept_and_exported(write, word):
    write("old/talk.mp3", "124")
    label(f"old/talk.mp3,{word}")
    shutil.move("old", "new")
    for flags in ((), ("--fix",), ("--refresh",)):
        assert "1 set by you" in cli("tag", "new", *flags).stderr
    assert "No page written" in cli("review", "new", "-o", "a.html", "--below", 1).stdout
    [record] = records(cli("beats", "new"))
    assert (record["bpm"], record["beats"], texts("new/talk.mp3")) == (None, [], [None])
    cli("tag", "--undo", "new")
    assert texts("new/talk.mp3") == ["124"]


def test_every_export_follows_the_users_bars(tmp_path):
    music.write(tmp_path / "a.flac", 0.3 * song(120, 12, 4), RATE)
    cli("tag", "a.flac", *SURE)
    columns = "path,bpm,meter,downbeat"
    assert "meter 3, downbeat 2.5" in label("a.flac,,3,2.5", columns=columns).stdout
    assert "1 already set by you" in label("a.flac,,3,", columns=columns).stderr
    cli("tag", "--refresh", "a.flac", "--decimals", 1, *SURE)
    shutil.move("a.flac", "b.flac")

    def bars(*flags):
        lines = cli("beats", "b.flac", "--format", "beats", *flags, *SURE).stdout.splitlines()
        return [float(line.split()[0]) for line in lines if line.split()[1] == "1"][:2]

    assert bars() == approx([1, 2.5], abs=0.02)
    assert bars("--meter", 4) == approx([0.5, 2.5], abs=0.02)
    cli("beats", "b.flac", "-o", "a.xml", *SURE)
    assert 'Metro="3/4"' in (tmp_path / "a.xml").read_text()
    label("b.flac,,none,", columns=columns)
    assert bars() == approx([0.5, 2.5], abs=0.02)
    problems = label("b.flac,,1,", "b.flac,,,-1", columns=columns, status=1).stderr
    assert "line 2: a meter is" in problems
    assert "line 3: downbeat must" in problems


def test_two_commands_at_once_lose_nothing(write, tmp_path):
    paths = [write(f"music/{number}.wav", "81.9", 6 + number / 100) for number in range(40)]
    cli("tag", "--check", "music", *SURE)
    (tmp_path / "labels.csv").write_text("\n".join(["path,bpm", *(f"{p},62" for p in paths)]))
    calls = ("--labels", "labels.csv"), ("--force", "music", *map(str, SURE))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    commands = [subprocess.Popen([*TEMPOKIT, "tag", *call], **quiet) for call in calls]
    assert [(b"failed" in each.communicate()[1], each.returncode) for each in commands] == [
        (0, 0)
    ] * 2
    last = texts(*paths)
    cli("tag", "--undo", "music")
    assert all({*pair} == {"62", "124"} for pair in zip(last, texts(*paths), strict=True))
    cli("tag", "--undo", "music")
    assert set(texts(*paths)) == {"81.9"}


def test_damaged_analyses_cost_only_time(write, state):
    write("a.mp3")
    state.mkdir(parents=True)
    (state / "analyses.sqlite3").write_text("words" * 99)
    said = cli("tag", "a.mp3", *SURE).stderr
    assert "analyses.sqlite3: file is not a database; it was removed" in said
    assert cli("tag", "--check", "a.mp3", *SURE).stderr == "tempokit: 1 right\n"


def test_a_read_only_store_is_followed_and_nothing_is_written(write, state):
    write("a.mp3"), write("b.mp3", "62", seconds=7)
    label("a.mp3,62")
    # SQLite takes a file of a later "write version" for read-only, even for root.
    for name in ("tag-journal.sqlite3", "analyses.sqlite3"):
        with (state / name).open("r+b") as file:
            file.seek(18)
            file.write(b"\3")
    said = cli("tag", "--check", "a.mp3", "b.mp3", *SURE).stderr
    assert "1 set by you, 1 for --fix to mend" in said
    assert said.count("new analyses are not kept") == 1
    assert "readonly database" in cli("tag", "--fix", "b.mp3", status=1).stderr
    assert texts("a.mp3", "b.mp3") == ["62", "62"]


def test_an_export_says_so_if_it_cannot_follow_a_damaged_journal(write, state):
    write("a.mp3")
    state.mkdir(parents=True)
    (state / "tag-journal.sqlite3").write_text("words" * 99)
    assert "what you have set is not followed" in cli("beats", "a.mp3").stderr
    assert "cannot be used" in cli("beats", "a.mp3", "-o", "a.xml", status=1).stderr


@pytest.mark.parametrize("bpm", ["124", "none"])
def test_a_labelled_copy_in_the_place_of_another_keeps_its_label(write, bpm):
    shutil.copy(write("a.flac"), "b.flac")
    cli("tag", "a.flac", "b.flac", *SURE)
    label(f"b.flac,{bpm}")
    shutil.copy2("b.flac", "a.flac")
    assert "1 set by you" in cli("tag", "--refresh", "a.flac").stderr
    cli("tag", "--undo", "a.flac")
    assert "set by you" not in cli("tag", "--check", "a.flac", *SURE).stderr


def test_a_copy_of_a_tempo_that_was_typed_elsewhere_is_the_users_too(write):
    cli("tag", write("a.flac"), *SURE)
    TempoTag("a.flac").write(62)
    shutil.copy2("a.flac", "b.flac")
    assert "2 set by you" in cli("tag", "--fix", "b.flac", "a.flac", *SURE).stderr


def test_bars_alone_make_no_tempo_yours_and_must_lie_within_the_song(write):
    write("a.flac")
    assert "no bar starts at 500 s" in label("a.flac,500", columns="path,downbeat").stderr
    label("a.flac,3", columns="path,meter")
    TempoTag("a.flac").write(62)
    assert "1 mended" in cli("tag", "--fix", "a.flac", *SURE).stderr


def test_a_label_that_wrote_nothing_follows_its_folder_though_a_copy_takes_its_place(write):
    write("old/a.mp3", "248")
    label("old/a.mp3,248")
    shutil.copytree(shutil.move("old", "new"), "old")
    assert "2 set by you" in cli("tag", "--fix", "new", "old", *SURE).stderr


def test_a_label_that_wrote_nothing_follows_its_folder_into_the_place_of_a_copy(write):
    shutil.copytree(write("one/a.mp3").parent, "two")
    cli("tag", "one", "two", *SURE)
    label("one/a.mp3,124")
    shutil.rmtree("two")
    shutil.move("one", "two")
    assert "1 set by you" in cli("tag", "--refresh", "two").stderr


def test_a_deleted_namesake_does_not_outrank_the_users_copy(write):
    shutil.copy(write("one/a.mp3"), "b.mp3")
    cli("tag", "one", *SURE)
    label("b.mp3,none")
    shutil.rmtree("one")
    shutil.move("b.mp3", "a.mp3")
    assert "1 set by you to no tempo" in cli("tag", "a.mp3", *SURE).stderr


def test_a_tempo_that_is_typed_after_an_undo_is_the_users(write):
    cli("tag", "--fix", write("a.mp3", "248"), *SURE)
    cli("tag", "--undo", "a.mp3")
    TempoTag("a.mp3").write(62)
    assert "1 set by you" in cli("tag", "--fix", "a.mp3", *SURE).stderr


def test_an_undone_label_does_not_come_back_with_a_new_folder_name(write):
    write("old/a.mp3")
    label("old/a.mp3,none")
    assert "without your label" in cli("tag", "--undo", "old").stdout
    assert "1 tagged" in cli("tag", shutil.move("old", "new"), *SURE).stderr


def test_rows_for_one_file_add_up(write):
    write("a.mp3")
    assert "-> 90, meter 3" in label("a.mp3,,3", "a.mp3,90,", columns="path,bpm,meter").stdout


def test_an_emptied_journal_is_named(write, state):
    label(f"{write('a.mp3')},62")
    os.truncate(state / "tag-journal.sqlite3", 0)
    assert "the undo journal is empty" in cli("tag", "a.mp3").stderr


def test_after_a_fill_is_undone_new_tags_are_another_programs(write):
    paths = write("a.flac"), write("b.flac", seconds=7)
    cli("tag", *paths, *SURE)
    cli("tag", "--undo", *paths)
    for path, bpm in zip(paths, (124, 248), strict=True):
        TempoTag(path).write(bpm)
    assert "2 with nothing to undo" in cli("tag", "--undo", *paths).stderr
    assert "1 right, 1 mended" in cli("tag", "--fix", *paths, *SURE).stderr
