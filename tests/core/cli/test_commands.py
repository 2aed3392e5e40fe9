import csv
import io
import os
import pty
import shutil
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx

import music
import tempokit
from support import TEMPOKIT, cli, records, run

NAMES = [
    "a b.wav",
    'it\'s "x", y;=z.wav',
    "http:a.wav",
    "-dash.wav",
    "音楽.wav",
    "new\nline\x1b[31m.wav",
]
NAMES += ["=sum.wav", "+1.wav", "@at.wav"] + [os.fsdecode(b"caf\xe9.wav")] * (
    sys.platform == "linux"
)


def test_bad_files_get_one_line_each_and_the_batch_goes_on(tmp_path, song):
    (tmp_path / "empty.mp3").touch()
    (tmp_path / "text.mp3").write_text("words")
    silence = music.write(tmp_path / "silence.wav", np.zeros(90000))
    paths = [str(song), "empty.mp3", "./text.mp3", "gone.mp3", str(silence)]
    done = cli("estimate", *paths, "--format", "json", cwd=tmp_path, status=1)
    good, *bad, silent = records(done)
    assert [record["path"] for record in records(done)] == paths
    assert done.stderr.splitlines() == [
        f"tempokit: {each['path']}: {each['error']}" for each in bad
    ]
    assert (good["bpm"], good["speed"], good["strategy"], good["error"]) == (
        approx(124, abs=0.05),
        "medium",
        "fusion",
        None,
    )
    assert good["meter_template"] is None
    assert good["candidates"][0] == {"bpm": good["bpm"], "probability": good["confidence"]}
    assert (silent["bpm"], silent["error"], silent["candidates"]) == (None, None, [])


def test_any_name_is_read_and_printed_safely(tmp_path, song):
    for name in NAMES:
        shutil.copy(song, tmp_path / name)

    def output(form, **environment):
        return cli(
            "estimate", "--format", form, "--", *NAMES, cwd=tmp_path, env=os.environ | environment
        )

    assert [record["path"] for record in records(output("json"))] == NAMES
    for encoding in ("utf-8", "ascii"):
        lines = output("text", PYTHONIOENCODING=encoding).stdout.splitlines()
        assert len(lines) == len(NAMES)
        assert all(line.isprintable() and "\ufffd" not in line and "BPM" in line for line in lines)
    rows = list(csv.DictReader(io.StringIO(output("csv").stdout)))
    assert [float(row["bpm"]) for row in rows] == approx([124] * len(NAMES), abs=0.05)
    assert not any(row["path"][0] in "=+-@" for row in rows)
    assert all((tmp_path / row["path"]).exists() for row in rows if "\\" not in row["path"])


def test_folders_and_options(song):
    done = cli(
        "estimate", song.parent, "--range", "50-70", "--model", "tapped", "--quick", "--jobs", 1
    )
    assert float(done.stdout.split()[0]) == approx(62, abs=0.05)
    assert cli("correct", song, "--bpm", 62).stdout.startswith("124.00 BPM")


def test_the_meter_is_in_text_and_json_and_not_in_csv(tmp_path):
    bars = {
        "duple.wav": ({"kick": "x...", "snare": "..x.", "hat": "x"}, 2),
        "compound.wav": ({"kick": "x.....", "snare": "...x..", "hat": "x"}, 3),
        "triple.wav": ({"kick": "x.....", "snare": "..x.x.", "hat": "x"}, 2),
    }
    for name, bar in bars.items():
        music.write(tmp_path / name, music.loop(126, 15, *bar))
    music.write(tmp_path / "silence.wav", np.zeros(90000))

    def output(form):
        call = ["estimate", *bars, "silence.wav", "gone.wav", "--strategy", "meter", "--jobs", 1]
        return cli(*call, "--format", form, cwd=tmp_path, status=1)

    meters = [record["meter_template"] for record in records(output("json"))]
    assert meters == ["22", "23", "32", None, None]
    assert [line[18:] for line in output("text").stdout.splitlines()] == [
        "duple.wav  (meter 22, as in 4/4)",
        "compound.wav  (meter 23, as in 6/8)",
        "triple.wav  (meter 32, as in 3/4)",
        "silence.wav",
    ]
    assert output("csv").stdout.startswith("path,bpm,confidence,speed,steady,strategy,error\n")


@pytest.mark.parametrize(
    "arguments",
    [
        ["estimate"],
        ["estimate", "a", "--strategy", "best"],
        ["estimate", "a", "--range", "160-80"],
        ["estimate", "a", "--range", "fast"],
        ["estimate", "a", "--model", "gone.npz"],
        ["estimate", "a", "--jobs", "0"],
        ["correct", "a", "--bpm", "nan"],
        ["plot", "a.wav", "-o", "a.wav"],
        ["evaluate", "a.csv", "--option", "prior=uniform"],
        ["dance"],
    ],
    ids=" ".join,
)
def test_wrong_calls_exit_with_2(arguments):
    done = cli(*arguments, status=2)
    assert done.stderr
    assert not done.stdout


def test_a_terminal_gets_a_progress_bar_and_the_pipe_only_results(song):
    screen, terminal = pty.openpty()
    command, environment = [*TEMPOKIT, "estimate", song, song], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        drawn = b""
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                drawn += chunk
        assert process.stdout.read().count(b"BPM") == 2
    os.close(screen)
    assert b"2/2" in drawn
    assert b"BPM" not in drawn


@pytest.mark.parametrize("samples", [music.loop(124), np.zeros(1000)], ids=["loop", "silence"])
def test_plot(tmp_path, samples):
    cli("plot", music.write(tmp_path / "$a_$.wav", samples), "-o", tmp_path / "a.png")
    red, green, blue, _ = imread(tmp_path / "a.png").T
    assert ((red > 0.85) & (green < 0.45) & (blue < 0.2)).any() == samples.any()


def test_the_command_starts_without_numpy_or_pyav():
    script = "import sys, tempokit.cli.estimate; print({'numpy', 'av', 'rich'} & set(sys.modules))"
    assert run(sys.executable, "-c", script).stdout == "set()\n"


def test_every_public_name_loads():
    for name in tempokit.__all__:
        found = getattr(tempokit, name)
        if name.isupper():
            assert isinstance(found, float)
        else:
            assert found.__name__.removeprefix("tempokit.") == name
