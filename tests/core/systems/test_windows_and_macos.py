"""The commands under each system's behaviour, as ``systems/sitecustomize.py`` plays it."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path, PureWindowsPath

import pytest
from mediafile import MediaFile

import music
from beets_library import BEET, BeetsLibrary
from support import ROOT, TEMPOKIT, children_of, cli, heed_ctrl_c, records, run
from systems import needs_linux, on
from tempokit.export import markup, rekordbox

pytestmark = needs_linux
both = pytest.mark.parametrize("system", ["win32", "darwin"])
ATTRIBUTES = {"user.finder.tags": b"Red", "user.acl": b"staff"}
DATES = {"user.date.created": b"in 2015".ljust(16), "user.date.added": b"in 2016".ljust(16)}


@pytest.fixture(scope="module")
def mp3(tmp_path_factory):
    return music.write(tmp_path_factory.mktemp("mp3") / "a.mp3", music.loop(124, 8))


def placed(mp3, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return Path(shutil.copy(mp3, path))


def label(path, env, **options):
    """Tags it without the time that an analysis takes."""
    labels = path.parent.parent / "labels.csv"
    labels.write_text(f"path,bpm\n{path},124\n")
    return cli("tag", "--labels", labels, env=env, **options)


def attributes_of(path):
    return {name: os.getxattr(path, name) for name in os.listxattr(path)}


@both
def test_estimate_tag_undo_and_beats(tmp_path, mp3, system):
    folder, options = tmp_path / "Music", {"env": on(system, hidden="Private"), "cwd": tmp_path}
    songs = [placed(mp3, folder / name) for name in ("a.mp3", "b.mp3")]
    hidden = placed(mp3, folder / "Private" / "c.mp3")
    found = records(cli("estimate", "Music", "--format", "json", **options))
    assert [round(each["bpm"]) for each in found] == [124, 124]
    with mp3.open("rb") as stdin:
        piped = cli("estimate", "-", stdin=stdin, **options).stdout
    assert piped.startswith(f"{found[0]['bpm']:.2f} BPM")
    cli("tag", "Music", **options)
    assert [MediaFile(each).bpm for each in (*songs, hidden)] == [124, 124, None]
    cli("tag", "--undo", "Music", **options)
    assert {each.read_bytes() for each in songs} == {mp3.read_bytes()}
    for name in ("grids.xml", "grids.xml", "click.wav", "click.flac"):
        cli("beats", songs[0], "-o", name, **options)
    assert f'AverageBpm="{found[0]["bpm"]:.2f}"' in (tmp_path / "grids.xml").read_text()
    assert min(MediaFile(tmp_path / f"click.{kind}").length for kind in ("wav", "flac")) > 7.9
    assert not list(tmp_path.rglob(".*"))


@both
def test_beets_fills_fixes_and_undoes(tmp_path, system):
    library = BeetsLibrary(tmp_path)
    library.track("bare.mp3")
    library.track("halved.flac", bpm=62)
    env = on(system) | {"BEETSDIR": str(tmp_path)}
    run(*BEET, "import", "-A", library.inbox, env=env)
    run(*BEET, "tempo", "--fix", env=env)
    assert library.tags() == library.bpms() == {"bare.mp3": 124, "halved.flac": 124}
    run(*BEET, "tempo", "--undo", env=env)
    assert library.tags() == library.bpms() == {"bare.mp3": 124, "halved.flac": 62}


@pytest.mark.parametrize(
    ("system", "failure"),
    [
        *(("darwin", call) for call in ("", "copyfile", "getattrlist", "setattrlist")),
        *(("win32", code) for code in ("", 5, 1176, 1177)),
    ],
)
def test_a_file_keeps_what_belongs_to_it(tmp_path, mp3, system, failure):
    path = placed(mp3, tmp_path / "Music" / "a.mp3")
    attributes, inode = ATTRIBUTES | (DATES if system == "darwin" else {}), path.stat().st_ino
    for name, value in attributes.items():
        os.setxattr(path, name, value)
    label(path, on(system, failure=failure))
    assert (MediaFile(path).bpm, attributes_of(path)) == (124, attributes)
    # It is written in place only where it cannot be swapped.
    assert (path.stat().st_ino == inode, list(path.parent.iterdir())) == (bool(failure), [path])


def test_a_file_that_is_held_for_a_moment_is_tagged(tmp_path, mp3):
    path = placed(mp3, tmp_path / "Music" / "a.mp3")
    label(path, on("win32", held="a.mp3:3"))
    assert MediaFile(path).bpm == 124


def test_a_file_that_stays_held_is_said_to_be_in_use(tmp_path, mp3):
    path = placed(mp3, tmp_path / "Music" / "a.mp3")
    assert "a.mp3: in use by another" in label(path, on("win32", held="a.mp3:99"), status=1).stderr
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], mp3.read_bytes())


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (["Hits [2004]"], ["Hits [2004]"]),
        (["Hits [2004]/*.mp3"], ["Hits [2004]"]),
        (["$HOME"], ["$HOME"]),
        (["Hits [24]"], []),
        (["~/Hits ?"], ["Hits 2", "Hits 4"]),
        (["Hits ?", "--exclude", "H*4"], ["Hits 2"]),
    ],
)
def test_a_path_that_exists_is_taken_as_typed(tmp_path, mp3, typed, meant):
    for name in ("Hits [2004]", "Hits 2", "Hits 4", "$HOME"):
        placed(mp3, tmp_path / name / "a.mp3")
    options = {"env": on("win32") | {"HOME": str(tmp_path)}, "cwd": tmp_path, "status": None}
    found = records(cli("estimate", "--format", "json", "--strategy", "pulse", *typed, **options))
    assert [Path(each["path"]).parent.name for each in found if each["bpm"]] == meant


@pytest.mark.parametrize("env", [None, on("win32")], ids=["linux", "windows"])
@pytest.mark.parametrize(
    "call", ["--help", "estimate a.mp3", "beats a.mp3 --format beats", "vamp install --dir vamp"]
)
def test_a_closed_pipe_is_a_quiet_end(tmp_path, mp3, env, call):
    if env and call.startswith("vamp"):
        call = "vamp uninstall --dir vamp"
    placed(mp3, tmp_path / "a.mp3")
    read_end, write_end = os.pipe()
    os.close(read_end)
    options = {"stdout": write_end, "stderr": subprocess.PIPE, "env": env, "cwd": tmp_path}
    done = subprocess.run([*TEMPOKIT, *call.split()], **options)
    os.close(write_end)
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_is_a_quiet_end(mp3):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A runner in the background ignores SIGINT, and its children would inherit that.
    pipes["preexec_fn"] = heed_ctrl_c
    call = [*TEMPOKIT, "estimate", "--jobs", "1", *[mp3] * 2000]
    with subprocess.Popen(call, env=on("win32"), start_new_session=True, **pipes) as command:
        command.stdout.readline()
        # A console sends it to each of its processes, unless that has a group of its own.
        groups = [os.getpgid(worker) for worker in children_of(command.pid)]
        os.killpg(command.pid, signal.SIGINT)
        assert (command.communicate(timeout=60)[1], command.returncode) == (b"", 130)
    assert groups and command.pid not in groups


def test_a_stuck_worker_does_not_outlive_a_killed_command(tmp_path):
    script = """if True:
        import faults
        from tempokit.analysis.batch.mapping import map_files
        for _, result in map_files(faults.work, ["good", "hang"], str, workers=1):
            print(result[0], flush=True)
    """
    options = {"env": on("win32"), "cwd": ROOT / "tests", "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **options) as command:
        worker = int(command.stdout.readline())
        # Until it sleeps in the second call.
        while "sleep" not in Path(f"/proc/{worker}/wchan").read_text():
            time.sleep(0.05)
        command.kill()
    for _ in range(600):
        if run("ps", "-o", "stat=", "-p", worker, status=None).stdout[:1] in ("", "Z"):
            return
        time.sleep(0.05)
    os.kill(worker, signal.SIGKILL)
    pytest.fail("the worker lives on")


@pytest.mark.parametrize(
    ("path", "location"),
    [
        (r"\\nas\music\a b.mp3", "file://localhost//nas/music/a%20b.mp3"),
        (r"D:\Music\a.mp3", "file://localhost/D:/Music/a.mp3"),
    ],
)
def test_a_collections_locations(monkeypatch, path, location):
    kind = type("WindowsPath", (PureWindowsPath,), {"absolute": lambda self: self})
    monkeypatch.setattr(markup, "Path", kind)
    assert rekordbox._location(path) == location


def test_a_backslash_is_printed_as_typed_and_leads_back_to_its_file(tmp_path, mp3):
    name, options = r"D:\Music\xfade\x41.mp3", {"env": on("win32"), "cwd": tmp_path}
    path, other = placed(mp3, tmp_path / name), placed(mp3, tmp_path / "D:\\Music\udcfadeA.mp3")
    assert cli("estimate", name, **options).stdout.endswith(f"  {name}\n")
    (tmp_path / "labels.csv").write_text(f"path,bpm\n{name},124\n")
    cli("tag", "--labels", "labels.csv", **options)
    assert (MediaFile(path).bpm, MediaFile(other).bpm) == (124, None)


def test_paths_of_over_260_characters(tmp_path, mp3):
    # On Linux, the prefix that lifts the limit is the name of a folder.
    (tmp_path / "\\\\?\\").symlink_to("/")
    library = BeetsLibrary(tmp_path)
    path = library.track(f"{'a long album ' * 10}/{'a long title ' * 10}.mp3")
    options = {"env": on("win32") | {"BEETSDIR": str(tmp_path)}, "cwd": tmp_path}
    cli("tag", "inbox", **options)
    assert MediaFile(path).bpm == 124
    cli("tag", "--undo", "inbox", **options)
    assert MediaFile(path).bpm is None

    library.add_in_place()
    script = """if True:
        import sys, beets.util
        beets.util.syspath = lambda path, **_: "\\\\\\\\?\\\\" + beets.util.os.fsdecode(path)
        import beets.ui
        beets.ui.main(sys.argv[1:])
    """
    run(sys.executable, "-c", script, "tempo", **options)
    [fields] = library.items().values()
    assert (MediaFile(path).bpm, json.loads(fields["bpm_record"])["tag"]) == (124, 124)


@pytest.mark.parametrize(
    ("path", "extended"),
    [("D:\\Music\\", "\\\\?\\D:\\Music\\"), ("\\\\nas\\music\\", "\\\\?\\UNC\\nas\\music\\")],
)
def test_the_extended_form_of_a_long_path(monkeypatch, path, extended):
    import ntpath

    from tempokit import system

    monkeypatch.setattr(system, "is_windows", lambda: True)
    monkeypatch.setattr(system, "os", type("os", (), {"path": ntpath, "fspath": os.fspath}))
    name = "x" * 250
    assert str(system.reachable(f"{path}old/../{name}")) == extended + name
    assert system.real_path(path + name) == path + name
    assert str(system.reachable(path + "a.mp3")) == path + "a.mp3"


def test_estimate_writes_a_csv_that_powershell_and_excel_read(tmp_path, mp3):
    placed(mp3, tmp_path / "Björk 東京.mp3")
    options = {"env": on("win32"), "cwd": tmp_path}
    assert cli("estimate", ".", "-o", "tempos.csv", **options).stdout == ""
    data = (tmp_path / "tempos.csv").read_bytes()
    [row] = csv.DictReader(data.decode("utf-8-sig").splitlines())
    assert (data[:3], row["path"]) == (b"\xef\xbb\xbf", "./Björk 東京.mp3")
    assert "give --force" in cli("estimate", ".", "-o", "tempos.csv", status=2, **options).stderr
    cli("estimate", ".", "-o", "tempos.csv", "--force", "--format", "json", **options)
    assert round(json.loads((tmp_path / "tempos.csv").read_text())["bpm"]) == 124
    cli("estimate", ".", "-o", "Björk 東京.mp3", "--force", status=2, **options)
