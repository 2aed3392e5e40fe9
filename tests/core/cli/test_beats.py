import json
import os
import pty
import shlex
import shutil
import subprocess
import sys
import wave
from urllib.parse import unquote_to_bytes, urlsplit
from xml.etree import ElementTree

import av
import jams
import numpy as np
import pytest
from pyrekordbox.rbxml import RekordboxXml
from pytest import approx

import music
import tempokit
from exports import WITHIN, read_back, ruler_of
from support import TEMPOKIT, cli, records, run

ENDINGS = {"json": ".json", "beats": ".beats", "audacity": ".labels.txt", "jams": ".jams"}
ENDINGS |= {"midi": ".mid", "rekordbox": ".xml"}


@pytest.fixture(scope="module")
def short(tmp_path_factory):
    return music.write(tmp_path_factory.mktemp("short") / "short.wav", music.loop(124, 6))


@pytest.fixture(scope="module")
def mix(tmp_path_factory):
    """A folder with a silent file, and one of two songs: a steady one and one that speeds up."""
    folder = tmp_path_factory.mktemp("mix")
    parts = [np.zeros(30000), music.loop(100, 20, music.ROCK), music.ramp(136, 146, 20)]
    path = music.write(folder / "mix.flac", np.concatenate(parts))
    music.write(folder / "silence.wav", np.zeros(90000))
    timeline = tempokit.estimate(path, timeline=True).timeline
    assert len(timeline.sections) == 2
    return folder, timeline


@pytest.mark.parametrize("name", ENDINGS)
def test_each_formats_own_reader_finds_our_beats(tmp_path, mix, name):
    folder, timeline = mix
    if name == "rekordbox":
        for each in folder.iterdir():
            done = cli("beats", each, "-o", tmp_path / f"{each.stem}.xml")
    else:
        done = cli("beats", folder, "gone.wav", "--format", name, "-o", tmp_path, "-j1", status=1)
        assert "silence.wav: no tempo" in done.stderr
        assert "1 exported, 1 without a pulse, 1 failed" in done.stderr
    assert not done.stdout
    files = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert [file.name for file in files] == [f"{n}{ENDINGS[name]}" for n in ("mix", "silence")]
    beats, downbeats = read_back(name, files[0])
    if name == "rekordbox":  # a deck's grid runs on to the end
        beats, downbeats = beats[: len(timeline.beats)], downbeats[: len(timeline.downbeats)]
    assert beats == approx(timeline.beats, abs=WITHIN)
    assert downbeats == approx(timeline.downbeats, abs=WITHIN)
    assert read_back(name, files[1]) == ([], [])
    if name == "midi":
        lines = ruler_of(files[0].read_bytes()).bar_lines
        assert lines[-len(downbeats) :] == approx(timeline.downbeats, abs=WITHIN)


def test_json_is_the_default_and_has_a_line_for_every_file(tmp_path, short):
    with short.open() as piped:
        good, bad = records(cli("beats", "-", "gone.wav", stdin=piped, status=1))
    keys = [
        "path",
        "bpm",
        "meter",
        "beats",
        "downbeats",
        "sections",
        "warnings",
        "error",
        "version",
    ]
    assert list(good) == list(bad) == keys
    assert (good["path"], good["meter"], good["error"], good["version"]) == ("-", 4, None, 1)
    assert good["sections"] == [{"start": 0, "end": 6, "bpm": good["bpm"], "steady": True}]
    assert (bad["beats"], bad["error"]) == ([], "no such file or directory")
    cli("beats", short, "gone.wav", "-o", tmp_path / "all.jsonl", status=1)
    lines = map(json.loads, (tmp_path / "all.jsonl").read_text().splitlines())
    assert list(lines) == [good | {"path": str(short)}, bad]


def test_a_part_stays_on_the_files_clock(tmp_path, song):
    part = {"start": 8, "duration": 6}
    beats = tempokit.estimate(song, timeline=True, **part).timeline.beats
    for name in ("a.jams", "a.wav"):
        cli("beats", song, "--start", 8, "--duration", 6, "-o", tmp_path / name)
    assert read_back("jams", tmp_path / "a.jams")[0] == approx(beats, abs=WITHIN)
    document = jams.load(str(tmp_path / "a.jams"))
    assert document.file_metadata.duration == approx(20)
    assert {(each.time, each.duration) for each in document.annotations} == {(8, 6)}
    original, clicked = samples_of(song)[: 14 * music.RATE], samples_of(tmp_path / "a.wav")
    added = clicked - original * (clicked[:9999].max() / original[:9999].max())
    loud = np.flatnonzero(np.abs(added) > 2000) / music.RATE
    assert loud[np.diff(loud, prepend=0) > 0.1] == approx(beats, abs=WITHIN)


def samples_of(path):
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), np.int16).astype(float)


def test_hostile_names_and_tags_stay_text(tmp_path):
    title = '=1+1 <b a="\'">&amp;]]>\n\x01\uffff音'
    names = ["a b&c#d%20?.flac", "=<'\">\n.flac", "Ünï 音楽 🎵+.flac", "back\\slash.flac"]
    names += [os.fsdecode(b"caf\xe9.flac")] * (sys.platform == "linux")
    (folder := tmp_path / "R&B #1").mkdir()
    with av.open(folder / names[0], "w") as file:
        file.metadata.update(title=title, artist=title)
        file.mux(music.add_audio(file, music.loop(124, 5), music.RATE, "flac"))
    untagged = music.write(folder / names[1], music.loop(124, 5))
    for name in names[2:]:
        shutil.copy(untagged, folder / name)
    shown = '=1+1 <b a="\'">&amp;]]>\\x0a\\x01\\uffff音'

    # The first file is named twice, and stdout's encoding is not the XML's.
    call = [*TEMPOKIT, "beats", *names, f"../{folder.name}/{names[0]}", "--format", "rekordbox"]
    with (tmp_path / "a.xml").open("wb") as file:
        plain = os.environ | {"PYTHONIOENCODING": "ascii"}
        subprocess.run([*call, "-j1"], stdout=file, cwd=folder, env=plain, check=True)
    collection = RekordboxXml(tmp_path / "a.xml")
    tracks = collection.get_tracks()
    assert [each.Name for each in tracks[:3]] == [shown, "=<'\">\\x0a", "Ünï 音楽 🎵+"]
    # pyrekordbox takes the first slash for a part of the prefix.
    assert [f"/{each.Location}" for each in tracks[:4]] == [str(folder / n) for n in names[:4]]
    assert collection.get_playlist("tempokit").get_tracks() == [each.TrackID for each in tracks]
    assert collection.num_tracks == len(names)
    elements = ElementTree.parse(tmp_path / "a.xml").find("COLLECTION")
    urls = [urlsplit(each.get("Location")) for each in elements]
    assert {(url.scheme, url.netloc) for url in urls} == {("file", "localhost")}
    assert [unquote_to_bytes(url.path) for url in urls] == [bytes(folder / n) for n in names]

    cli("beats", folder, "--format", "jams", "-o", tmp_path / "out", "-j1")
    found = {file.stem: jams.load(str(file)) for file in (tmp_path / "out").iterdir()}
    assert set(found) == {name.removesuffix(".flac") for name in names}
    assert found["a b&c#d%20?"].file_metadata.artist == shown.replace("\\uffff", "\uffff")


def test_a_second_run_renews_its_own_click_tracks_and_no_other_audio(tmp_path, short):
    for name in ("a.wav", "b.wav"):
        shutil.copy(short, tmp_path / name)
    call = ("beats", tmp_path, "--format", "click", "-o", tmp_path, "-j1")
    cli(*call)
    first = (tmp_path / "a.click.wav").read_bytes()
    edited = (tmp_path / "b.click.wav").read_bytes()[:-2] + b"\x01\x02"
    (tmp_path / "b.click.wav").write_bytes(edited)
    done = cli(*call, "--range", "50-70", status=1)
    assert "b.click.wav: it is audio, so it is kept" in done.stderr
    assert "2 passed over as click tracks" in done.stderr
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert files.pop("a.click.wav") != first
    assert files == {
        "a.wav": short.read_bytes(),
        "b.wav": short.read_bytes(),
        "b.click.wav": edited,
    }
    own = tmp_path / "a.click.wav"
    assert "never overwrites" in cli("beats", own, "-o", own, status=2).stderr


def test_a_click_track_streams_through_pipes(tmp_path, short):
    call = [*TEMPOKIT, "beats", "-", "--format", "click"]
    done = subprocess.run(call, input=short.read_bytes(), capture_output=True, check=True)
    (tmp_path / "a.wav").write_bytes(done.stdout)
    assert tempokit.estimate(tmp_path / "a.wav").duration == approx(6)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with short.open() as piped, subprocess.Popen(call, stdin=piped, **pipes) as process:
        assert process.stdout.read(4) == b"RIFF"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.parametrize("redirection", [">", ">>"])
def test_a_click_track_that_the_shell_saves_is_whole(tmp_path, short, redirection):
    call = shlex.join([*TEMPOKIT, "beats", str(short), "--format", "click"])
    run("sh", "-c", f"{call} {redirection} a.wav", cwd=tmp_path)
    assert len(samples_of(tmp_path / "a.wav")) == 6 * music.RATE


def test_a_write_that_fails_is_named_and_leaves_nothing(tmp_path, short):
    call = shlex.join([*TEMPOKIT, "beats", str(short), "-o", "a.wav"])
    done = run("sh", "-c", f"ulimit -f 100; {call}", cwd=tmp_path, status=1)
    assert done.stderr == "tempokit: a.wav: cannot be written: file too large\n"
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["midi", "click"])
def test_a_terminal_gets_no_binary_format(short, name):
    screen, terminal = pty.openpty()
    call = [*TEMPOKIT, "beats", short, "--format", name]
    for output in ([], ["-o", os.ttyname(terminal)]):
        done = subprocess.run([*call, *output], stdout=terminal, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, "is not text" in done.stderr) == (2, True)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.wav -o a.wav", "never overwrites"),
        ("a.wav -o link.json", "never overwrites"),
        ("gone.wav -o a.wav", "it is audio"),
        ("gone.wav -o link.json", "it is audio"),
        ("gone.wav -o link.json --force", "it is audio"),
        ("a.wav -o new.mp3", "a name for audio"),
        ("a.wav -o new.mp3 --format click", "must end in .wav or .flac"),
        ("a.wav -o a.wav/b.json", "a.wav"),
        (". --format midi", "need -o FOLDER"),
        (". -o all.mid", "need -o FOLDER"),
        ("- --format rekordbox", "name a file"),
        ("a.wav --quick", "cannot be quick"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(tmp_path, short, arguments, message):
    (tmp_path / "link.json").symlink_to(shutil.copy(short, tmp_path / "a.wav"))
    assert message in cli("beats", *arguments.split(), cwd=tmp_path, status=2).stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [short.read_bytes()] * 2


def test_a_run_that_reads_nothing_keeps_the_last_collection(tmp_path):
    (tmp_path / "tempokit-rekordbox.xml").write_text("old")
    cli("beats", "gone", "--format", "rekordbox", "-o", tmp_path, "--force", status=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_users_annotation_is_replaced_only_by_force(tmp_path, short):
    for name in ("a.wav", "b.wav"):
        shutil.copy(short, tmp_path / name)
    (mine := tmp_path / "a.beats").write_text("0.5\t1\n")
    call = ("beats", tmp_path, "--format", "beats", "-o", tmp_path, "-j1")
    assert "1 failed, 1 exported" in cli(*call, status=1).stderr
    assert "--force" in cli("beats", short, "-o", mine, status=2).stderr
    assert mine.read_text() == "0.5\t1\n"
    cli(*call, "--force")
    assert mine.read_text() == (tmp_path / "b.beats").read_text()
    assert "2 exported" in cli(*call).stderr


def test_a_collection_replaces_only_an_unchanged_one_of_ours(tmp_path, short):
    file = tmp_path / "rekordbox.xml"
    cli("beats", short, "-o", file)
    cli("beats", short, "-o", file, "--range", "50-70")
    collection = RekordboxXml(file)
    [track] = collection.get_tracks()
    assert track.AverageBpm == approx(62, abs=0.1)
    track.add_mark(Name="my cue", Start=1.0)
    collection.save(file)
    assert "it may be your own work" in cli("beats", short, "-o", file, status=2).stderr
    assert "my cue" in file.read_text()


def test_a_collection_has_the_tempos_that_the_user_settled(tmp_path, short):
    for name in ("half.wav", "tagged.wav", "unheard.wav"):
        shutil.copy(short, tmp_path / name)
    tempokit.TempoTag(tmp_path / "tagged.wav").write(62)
    (tmp_path / "labels.csv").write_text("path,bpm\nhalf.wav,62\nunheard.wav,101\n")
    cli("tag", "--labels", tmp_path / "labels.csv")
    done = cli("beats", tmp_path, "-o", tmp_path / "a.xml", "-j1")
    half, tagged, unheard = RekordboxXml(tmp_path / "a.xml").get_tracks()
    assert [half.AverageBpm, half.tempos[0].Bpm] == approx([62, 62], abs=0.1)
    assert [tagged.AverageBpm, tagged.tempos[0].Bpm] == approx([124, 124], abs=0.1)
    assert unheard.AverageBpm == 101
    [warning, tally] = done.stderr.splitlines()
    assert "unheard.wav: warning: its grid is at 124 BPM, not at your 101" in warning
    assert "2 set by you" in tally


def test_a_settled_tempo_just_beside_the_music_is_kept_with_one_warning(tmp_path, short):
    shutil.copy(short, tmp_path / "near.wav")
    (tmp_path / "labels.csv").write_text("path,bpm\nnear.wav,117\n")
    cli("tag", "--labels", tmp_path / "labels.csv")
    done = cli("beats", tmp_path / "near.wav", "-o", tmp_path / "a.xml")
    assert RekordboxXml(tmp_path / "a.xml").get_tracks()[0].AverageBpm == 117
    [warning] = [line for line in done.stderr.splitlines() if "warning" in line]
    assert "its grid is at 124 BPM, not at your 117" in warning


def test_a_name_chooses_the_format_whose_ending_it_has(tmp_path, short):
    cli("beats", short, "-o", file := tmp_path / "Song.Labels.txt")
    assert file.read_text().splitlines()[1].endswith("\t1.2")


def test_the_command_starts_without_any_formats_library():
    script = "import sys, tempokit.cli.beats; print({'numpy', 'av', 'mido'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout == "set()\n"
