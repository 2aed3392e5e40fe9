import csv
import io
import os
import pty
import shlex
import shutil
import signal
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import music
from support import TEMPOKIT, cli, records, run


def shell(script, folder, status=0):
    """Also checks that no copy of a pipe is left behind."""
    (folder / "tmp").mkdir(exist_ok=True)
    script = script.replace("tempokit", shlex.join(TEMPOKIT))
    environment = os.environ | {"TMPDIR": str(folder / "tmp")}
    done = run("bash", "-c", script, cwd=folder, env=environment, status=status)
    assert not any((folder / "tmp").iterdir())
    return done


def test_standard_input_and_other_pipes(tmp_path):
    music.write(tmp_path / "a.m4a", music.loop(124, 10))  # its index is at the end
    music.write(tmp_path / "b.wav", music.loop(97, 10))
    script = "cat a.m4a | tempokit estimate b.wav - /dev/fd/7 --format json 7< <(cat b.wav)"
    assert [(each["path"], each["bpm"]) for each in records(shell(script, tmp_path))] == [
        ("b.wav", approx(97, abs=0.1)),
        ("-", approx(124, abs=0.1)),
        ("/dev/fd/7", approx(97, abs=0.1)),
    ]
    corrected = shell("tempokit correct - --bpm 62 --format csv < a.m4a", tmp_path)
    assert corrected.stdout.splitlines()[1].startswith("-,124.0,")


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("true | tempokit estimate -", 1, "-: the file is empty"),
        ("echo words | tempokit plot - -o a.png", 1, "-: not audio in a known format"),
        ("true | tempokit estimate - --scheduler nowhere", 2, "-: a cluster cannot read"),
    ],
)
def test_pipes_that_cannot_be_read(tmp_path, script, status, message):
    assert shell(script, tmp_path, status).stderr.startswith(f"tempokit: {message}")


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGHUP])
def test_a_command_that_is_ended_leaves_no_copy(tmp_path, ending):
    with subprocess.Popen(
        [*TEMPOKIT, "estimate", "-"],
        stdin=subprocess.PIPE,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(ending, signal.SIG_DFL),  # a runner may ignore it
    ) as process:
        process.stdin.write(bytes(2**21))  # more than a pipe holds, so the copy has begun
        assert any(tmp_path.iterdir())
        process.send_signal(ending)
        status = process.wait(60)
    assert not any(tmp_path.iterdir())
    assert status == 128 + ending


def test_a_terminal_is_not_waited_for():
    screen, terminal = pty.openpty()
    assert "a terminal" in cli("estimate", "-", stdin=terminal, status=2).stderr
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_each_csv_row_leads_back_to_its_own_file(tmp_path, encoding):
    names = ["a\n", "a\\x0a", "a\\x5cx0a", "a\\b", "\x85", "é", " a", "a", "🎵"]
    names += [os.fsdecode(b"\x85"), os.fsdecode(b"\xe9")] * (os.uname().sysname == "Linux")
    short = music.write(tmp_path / "short.wav", music.loop(124, 1))
    for name in names:
        shutil.copy(short, tmp_path / name)
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = cli("estimate", "--format", "csv", *names, cwd=tmp_path, env=environment)
    cells = [row["path"] for row in csv.DictReader(io.StringIO(done.stdout))]
    assert len(set(cells)) == len(names)
    assert cells[:4] == ["a\\x0a", "a\\x5cx0a", "a\\x5cx5cx0a", "a\\b"]

    from tempokit.learning.labels import read_labels

    (tmp_path / "labels.csv").write_text("\n".join(["path,bpm", *(f"{c},99" for c in cells)]))
    assert [label.path for label in read_labels(tmp_path / "labels.csv").labels] == [
        str(tmp_path / name) for name in names
    ]


@given(st.lists(st.sampled_from([*"\\xuU0a5c\n\x85\udc85\u202eé", "\\x0a", "\\u0085", "0001f3b5"])))
def test_any_name_comes_back_from_its_escapes(parts):
    from tempokit.escapes import escaped_path, unescaped_path

    name = "".join(parts)
    assert escaped_path(name).isprintable()
    assert unescaped_path(escaped_path(name)) == name
