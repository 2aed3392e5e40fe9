import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import mutagen
import pytest
from mediafile import MediaFile

import music
from support import TEMPOKIT, cli, run
from tempokit import TempoTag, estimate

# A range of one octave leaves any model only the level that was played.
SURE = ("--range", "90-170", "--jobs", 1)
# Dies at the swap of its second file: just before it, or just after.
DYING = """
import os, pathlib, signal, sys
from tempokit.cli import main
swap, swaps, when = pathlib.Path.replace, [], sys.argv.pop(1)
def replace(copy, path):
    swaps.append(path)
    if len(swaps) == 1 or when == "after":
        swap(copy, path)
    if len(swaps) == 2:
        os.kill(os.getpid(), signal.SIGKILL)
pathlib.Path.replace = replace
main()
"""


@pytest.fixture(autouse=True)
def journal(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state/tempokit/tag-journal.sqlite3"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "music"


def fill(folder, tags):
    for name, text in tags.items():
        TempoTag(music.write(folder / name, music.loop(124, 8))).restore(text)


def tags(folder):
    return {path.name: TempoTag(path).text for path in folder.glob("[!.]*")}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def labels(folder, *rows):
    path = folder.parent / "labels.csv"
    path.write_text("\n".join(["path,bpm", *(f"{folder.name}/{row}" for row in rows)]))
    return path


def test_it_fills_in_keeps_what_is_there_and_undoes(folder, journal):
    before = {"a.mp3": None, "b.flac": "81.97", "c.m4a": None, "d.flac": "fast\0\udcff"}
    fill(folder, before)
    untouched = contents(folder)
    assert "3 would be tagged" in cli("tag", folder, "--pretend", *SURE).stderr
    assert (contents(folder), journal.exists()) == (untouched, False)

    done = cli("tag", folder, "--decimals", 1, *SURE)
    mp3, flac = (
        f"{estimate(folder / n, bpm_range=(90, 170)).bpm:.1f}" for n in ("a.mp3", "d.flac")
    )
    assert tags(folder) == {"a.mp3": mp3, "b.flac": "81.97", "c.m4a": "124", "d.flac": flac}
    assert f"{folder}/a.mp3: no tag -> {mp3}, confidence" in done.stdout
    assert "1 already had a tempo, 3 tagged" in done.stderr
    cli("tag", folder, "--force", *SURE)
    assert set(tags(folder).values()) == {"124"}
    assert "4 would be restored" in cli("tag", folder, "--undo", "--pretend").stderr
    assert set(tags(folder).values()) == {"124"}
    cli("tag", folder, "--undo")
    assert tags(folder) == before
    assert "4 with nothing to undo" in cli("tag", folder, "--undo").stderr


def test_check_and_fix_leave_the_users_tempos(folder):
    fill(folder, {"half.mp3": "62", "right.mp3": "123.9", "odd.mp3": "101", "bare.mp3": None})
    fill(folder, {"labelled.mp3": "62.2", "edited.mp3": None})
    cli("tag", folder / "edited.mp3", *SURE)
    TempoTag(folder / "edited.mp3").write(62)
    cli("tag", "--labels", labels(folder, "labelled.mp3,62"))
    before = tags(folder)
    assert before["labelled.mp3"] == "62.2"

    done = cli("tag", folder, "--check", *SURE)
    assert [line.split(", found")[0] for line in sorted(done.stdout.splitlines())] == [
        f"{folder}/half.mp3: stored 62",
        f"{folder}/odd.mp3: stored 101",
    ]
    assert "2 set by you" in done.stderr
    assert tags(folder) == before
    assert "1 left in doubt" in cli("tag", folder, "--fix", *SURE).stderr
    assert tags(folder) == before | {"half.mp3": "124"}
    assert "1 changed since, and left" in cli("tag", folder, "--undo").stderr
    assert tags(folder) == before


def test_labels_are_applied_and_undone_a_step_at_a_time(folder):
    fill(folder, {"a.flac": "99", "b.flac": None, "c.flac": None})
    cli("tag", folder, "--force", *SURE)
    file = labels(folder, "a.flac,70", "a.flac,62.26", "b.flac,248", "c.flac,900", "gone.flac,80")
    done = cli("tag", folder / "a.flac", "--labels", file, "--decimals", 1, status=1)
    assert tags(folder) == {"a.flac": "62.3", "b.flac": "124", "c.flac": "124"}
    assert "line 5: a tempo must be from 20 to 600" in done.stderr
    assert f"line 6: {folder}/gone.flac: no such file" in done.stderr
    file = labels(folder, "a.flac,62.26", "b.flac,248")
    assert "1 already set by you, 1 set" in cli("tag", "--labels", file).stderr
    cli("tag", "--undo", "--labels", file)
    assert set(tags(folder).values()) == {"124"}
    cli("tag", "--labels", file)
    cli("tag", "--undo", folder, folder / "a.flac")
    assert tags(folder) == {"a.flac": "124", "b.flac": "124", "c.flac": None}
    cli("tag", "--undo", folder)
    assert tags(folder) == {"a.flac": "99", "b.flac": None, "c.flac": None}


def test_bad_files_are_named_and_the_rest_are_tagged(folder):
    fill(folder, {"locked.mp3": None, "new\nline\x1b.mp3": None})
    (folder / "locked.mp3").chmod(0o444)
    (folder / "text.mp3").write_text("words")
    music.write(folder / "silent.wav", 0 * music.noise(5))
    before = contents(folder)
    done = cli("tag", folder, folder / "gone.mp3", *SURE, status=1)
    for line in ("locked.mp3: the file is read-only", "not audio", "gone.mp3: no such", "no tempo"):
        assert line in done.stderr
    assert done.stdout.startswith(f"{folder}/new\\x0aline\\x1b.mp3: no tag -> 124,")
    assert [name for name, data in contents(folder).items() if data != before[name]] == [
        "new\nline\x1b.mp3"
    ]
    assert "3 with nothing to undo" in cli("tag", folder, "--undo").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "Name files or folders"),
        (("-",), "a pipe cannot keep a tempo"),
        (("a.mp3", "--fix", "--undo"), "--fix and --undo cannot be combined"),
        (("--force", "--labels", "a.csv"), "--force and --labels cannot be combined"),
    ],
)
def test_wrong_calls(arguments, message):
    assert message in cli("tag", *arguments, status=2).stderr


def test_nothing_is_written_without_a_journal(folder, journal):
    fill(folder, {"a.mp3": None})
    journal.parent.mkdir(parents=True)
    with closing(sqlite3.connect(journal)) as database:
        database.execute("PRAGMA user_version = 99")
    assert "from a later tempokit" in cli("tag", folder, status=1).stderr
    journal.write_text("words" * 99)
    assert f"{journal}: the undo journal cannot be used" in cli("tag", folder, status=1).stderr
    assert tags(folder) == {"a.mp3": None}


def test_a_journal_of_version_1_still_undoes(folder, journal):
    fill(folder, {"a.mp3": "124"})
    journal.parent.mkdir(parents=True)
    with closing(sqlite3.connect(journal)) as database, database:
        database.execute("PRAGMA user_version = 1")
        database.execute("CREATE TABLE steps (id, path, old_text, new_text, by_user, pending)")
        path = os.fsencode((folder / "a.mp3").resolve())
        database.execute("""INSERT INTO steps VALUES (1, ?, '"081"', '"124"', 0, 0)""", (path,))
    cli("tag", folder, "--undo")
    assert tags(folder) == {"a.mp3": "081"}


def test_after_sigkill_every_file_is_whole_and_undo_restores_all(folder):
    fill(folder, {"a.mp3": "81.97", "a.flac": "081", "a.m4a": "99", "a.opus": "77.7"})
    for path in list(folder.iterdir()):
        for number in range(9):
            shutil.copy(path, path.with_stem(str(number)))
    before = tags(folder)
    sound = {path.suffix: decoded(path) for path in folder.glob("a.*")}
    command = [*TEMPOKIT, "tag", folder, "--force", *map(str, SURE)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        for _ in range(6):
            process.stdout.readline()
        process.kill()
    written = [name for name, text in tags(folder).items() if text != before[name]]
    assert 6 <= len(written) < len(before)
    assert all(decoded(folder / name) == sound[(folder / name).suffix] for name in before)
    assert f"{len(written)} restored" in cli("tag", folder, "--undo").stderr
    assert tags(folder) == before
    assert contents(folder).keys() == before.keys()


def decoded(path):
    with music.av.open(str(path)) as file:
        return b"".join(frame.to_ndarray().tobytes() for frame in file.decode(audio=0))


@pytest.mark.parametrize("is_undoing", [False, True], ids=["writing", "undoing"])
@pytest.mark.parametrize("when", ["before", "after"])
def test_a_kill_between_the_journal_and_the_file(folder, when, is_undoing):
    fill(folder, {"a.mp3": "81.9", "b.mp3": "81.9", "c.mp3": "81.9"})
    before = contents(folder)
    arguments = ("--labels", labels(folder, "a.mp3,62", "b.mp3,62", "c.mp3,62"))
    if is_undoing:
        cli("tag", *arguments)
        arguments = ("--undo", folder)
    run(sys.executable, "-c", DYING, when, "tag", *arguments, status=-signal.SIGKILL)
    assert (tags(folder)["b.mp3"] == "62") == ((when == "after") != is_undoing)
    assert "changed since" not in cli("tag", "--undo", folder).stderr
    assert contents(folder) == before


def test_keep_date_keeps_it_and_undo_then_does_too(tmp_path):
    in_2015 = 1_430_000_000_123_456_789
    kept, plain = (music.write(tmp_path / name, music.loop(124, 6)) for name in ("a.mp3", "b.mp3"))
    for path in (kept, plain):
        os.utime(path, ns=(in_2015, in_2015))
    cli("tag", "--keep-date", kept)
    assert (MediaFile(kept).bpm, kept.stat().st_mtime_ns) == (124, in_2015)
    cli("tag", plain)
    os.utime(plain, ns=(in_2015, in_2015))
    assert "2 restored" in cli("tag", "--undo", tmp_path).stderr
    assert kept.stat().st_mtime_ns == in_2015 < plain.stat().st_mtime_ns


def test_a_tempo_in_another_field_is_kept_then_corrected_then_put_back(tmp_path):
    path = music.write(tmp_path / "a.flac", music.loop(124, 10))
    file = mutagen.File(path)
    file["TEMPO"] = "62.0"
    file.save()
    before = path.read_bytes()
    assert "1 already had a tempo" in cli("tag", path).stderr
    assert "62.0 -> 124" in cli("tag", "--fix", path).stdout
    assert (mutagen.File(path)["TEMPO"], MediaFile(path).bpm) == (["124"], 124)
    assert "124 -> 62.0" in cli("tag", "--undo", path).stdout
    assert path.read_bytes() == before
