import json
import os
import pty
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from pytest import approx
from pythonosc.osc_message import OscMessage

import music
from support import ROOT, TEMPOKIT, cli, heed_ctrl_c, records, run
from tempokit import AudioError
from tempokit.audio import streams

SONG = music.loop(124, 8)
PIPES = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)


@pytest.fixture(scope="module")
def wav(tmp_path_factory):
    return music.write(tmp_path_factory.mktemp("live") / "song.wav", SONG)


@contextmanager
def listening(wav, *arguments, **pipes):
    """The command, with all of the file written to a pipe that stays open."""
    with subprocess.Popen(
        [*TEMPOKIT, "live", "-", *arguments], preexec_fn=heed_ctrl_c, **PIPES | pipes
    ) as process:
        try:
            process.stdin.write(wav.read_bytes())
            process.stdin.flush()
            yield process
        finally:
            process.kill()


def test_a_file_gives_json_lines_and_osc_messages(wav):
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(5)
        target = f"127.0.0.1:{receiver.getsockname()[1]}"
        beats = records(cli("live", wav, "--format", "json", "--osc", target))
        messages = [OscMessage(receiver.recv(999)) for _ in beats]
    assert [beat["time"] for beat in beats[-8:]] == approx(np.arange(9, 17) * 60 / 124, abs=0.015)
    for beat, message in zip(beats, messages, strict=True):
        assert message.address == "/tempokit/beat"
        fields = [beat[name] for name in ("number", "meter", "bpm", "confidence")]
        assert message.params == approx(fields, abs=0.001)


@pytest.mark.parametrize("suffix", [".wav", ".flac", ".opus"])
def test_a_stream_gives_the_beats_of_its_file(tmp_path, suffix):
    path = music.write(tmp_path / f"a{suffix}", SONG)
    with subprocess.Popen(["cat", path], stdout=subprocess.PIPE) as cat:
        piped = cli("live", "-", stdin=cat.stdout).stdout
    assert piped.count("BPM") >= 10
    assert piped == cli("live", path).stdout


def test_beats_come_before_the_stream_ends_and_ctrl_c_ends_it(wav):
    with listening(wav, "--format", "json", "--lead", "500") as process:
        while json.loads(process.stdout.readline())["time"] < 8:
            pass
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert process.stderr.read() == b"tempokit: stopped\n"


def test_a_terminal_gets_one_moving_line(wav):
    terminal, inner = pty.openpty()
    with listening(wav, stdout=inner) as process:
        os.close(inner)
        process.stdin.close()
        assert process.wait(60) == 0
    shown = os.read(terminal, 2**16).decode()
    os.close(terminal)
    assert "\n" not in shown
    assert all(text in shown for text in ("listening", "124.0 BPM", "1 . . .", ". 2 . ."))


def test_the_example_flashes_on_each_beat(wav):
    lines = cli("live", wav, "--format", "json").stdout
    shown = run(sys.executable, ROOT / "examples/flash.py", input=lines).stdout
    assert shown.count("\033[41m") == lines.count('"number": 1') > 0
    assert shown.count("\033[0m") == lines.count("\n")


def test_a_stalled_pipe_ends_with_a_message(monkeypatch, wav):
    monkeypatch.setattr(streams, "STALL_SECONDS", 1)
    source, sink = os.pipe()
    os.write(sink, wav.read_bytes()[:30000])
    with pytest.raises(AudioError, match="stalled: no sound has come for 1 s"):
        list(streams.pipe_blocks(source, print))
    os.close(sink)


def test_a_stream_may_change_its_rate(tmp_path):
    parts = [
        music.write(tmp_path / f"{r}.mp3", music.loop(124, 2, rate=r), r) for r in (44100, 32000)
    ]
    (joined := tmp_path / "joined.mp3").write_bytes(b"".join(each.read_bytes() for each in parts))
    blocks = list(streams.file_blocks(str(joined), print))
    assert {block.rate for block in blocks} == {44100}
    assert sum(len(block.samples[0]) for block in blocks) / 44100 == approx(4, abs=0.2)


def test_a_chain_of_formats_is_followed_in_a_file_and_named_in_a_stream(tmp_path):
    links = [
        music.write(tmp_path / f"{r}.ogg", music.loop(120, 4, rate=r), r) for r in (44100, 32000)
    ]
    (chain := tmp_path / "chain.ogg").write_bytes(b"".join(each.read_bytes() for each in links))
    assert records(cli("live", chain, "--format", "json"))[-1]["time"] > 7
    with subprocess.Popen(["cat", chain], stdout=subprocess.PIPE) as cat:
        assert "in another format" in cli("live", "-", stdin=cat.stdout, status=1).stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["-"], 1, "standard input: not audio in a format that can be streamed"),
        (["missing.wav"], 1, "missing.wav: "),
        (["x" * 300], 1, "too long"),
        (["-", "--device", "1"], 2, "not both"),
        (["-", "--osc", "9000"], 2, "needs a host and a port"),
        (["-", "--osc", "127.0.0.1:99999"], 2, "needs a host and a port"),
    ],
)
def test_wrong_calls(arguments, status, message):
    assert message in cli("live", *arguments, input="words", status=status).stderr
