"""`tempokit live` on a real sound server, whose one device plays nothing."""

import signal
import socket
import subprocess
import threading
import time

import numpy as np
import pytest

import music
from programs.desktop import Desktop, end, text_of, until
from support import TEMPOKIT, require_host, run

BPM, SECONDS, LEAD_SECONDS = 110, 12, 0.1


@pytest.fixture
def desktop(tmp_path):
    with Desktop(tmp_path, "pacat", "parec") as desktop:
        desktop.environment["PULSE_SERVER"] = desktop.open_sound()
        listed = run(*TEMPOKIT, "live", "--list-devices", env=desktop.environment, status=None)
        require_host(": pulse," in listed.stdout, "PortAudio with ALSA's PulseAudio plugin")
        yield desktop


def listen(desktop, *arguments):
    count = recordings(desktop)
    process = desktop.start(*TEMPOKIT, "live", "--device", "pulse", *arguments, offline=False)
    until(lambda: recordings(desktop) > count, "the recording")
    return process


def recordings(desktop):
    return run("pactl", "list", "short", "source-outputs", env=desktop.environment).stdout.count(
        "\n"
    )


def output_of(desktop, process):
    return text_of(desktop.home / f"{process.args[0].rpartition('/')[2]}.out")


def receive(desktop):
    """An address, and the list that gets the time of each message to it."""
    receiver, times = desktop.enter_context(socket.socket(type=socket.SOCK_DGRAM)), []
    receiver.bind(("127.0.0.1", 0))

    def note():
        while receiver.recv(999):
            times.append(time.monotonic())

    threading.Thread(target=note, daemon=True).start()
    return f"127.0.0.1:{receiver.getsockname()[1]}", times


def play_clicks(desktop):
    """Their times, as another recorder of the same device gets them."""
    raw = ("--raw", "--format=float32le", f"--rate={music.RATE}", "--channels=1")
    (path := desktop.home / "clicks").write_bytes(music.clicks(BPM, SECONDS).tobytes())
    command = ["parec", *raw, "--latency-msec=5"]
    with subprocess.Popen(command, env=desktop.environment, stdout=subprocess.PIPE) as recorder:
        data, zeros, player = bytearray(recorder.stdout.read1()), [], None
        while not player or player.poll() is None:
            data += recorder.stdout.read1()
            zeros.append(time.monotonic() - len(data) / 4 / music.RATE)
            player = player or desktop.start("pacat", *raw, path, offline=False)
        recorder.kill()
    loud = np.flatnonzero(np.abs(np.frombuffer(data, np.float32, len(data) // 4)) > 0.05)
    starts = loud[np.diff(loud, prepend=-music.RATE) > 0.1 * music.RATE]
    # Sound can be late on its way to us, but never early.
    return min(zeros) + starts / music.RATE


def test_played_clicks_come_out_as_osc_messages_on_time(desktop):
    receivers = {lead: receive(desktop) for lead in (0, LEAD_SECONDS)}
    for lead, (address, _) in receivers.items():
        listen(desktop, "--osc", address, "--lead", 1000 * lead)
    clicks = play_clicks(desktop)[8:]
    assert len(clicks) >= 12
    for lead, (_, times) in receivers.items():
        errors = np.abs(np.subtract.outer(clicks - lead, times)).min(axis=1)
        assert np.median(errors) < 0.025
        assert sum(clicks[0] - 0.3 < each < clicks[-1] + 0.2 for each in times) <= len(clicks)


@pytest.mark.parametrize("is_gone", [True, False])
def test_a_device_that_vanishes_or_stalls_ends_it_with_a_message(desktop, is_gone):
    process = listen(desktop)
    if is_gone:
        end(desktop.sound)
    else:
        run("pactl", "suspend-sink", "null", 1, env=desktop.environment)
    assert process.wait(60) == 1
    assert "tempokit: pulse: the device " in output_of(desktop, process)
    assert "Traceback" not in output_of(desktop, process)


def test_a_pause_does_not_end_it_and_ctrl_c_does(desktop):
    process = listen(desktop)
    process.send_signal(signal.SIGSTOP)
    time.sleep(3.5)
    process.send_signal(signal.SIGCONT)
    time.sleep(0.5)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    assert output_of(desktop, process).endswith("tempokit: stopped\n")


def test_an_unknown_device_is_answered_with_the_known_ones(desktop):
    done = run(*TEMPOKIT, "live", "--device", "theremin", env=desktop.environment, status=2)
    assert "'theremin' does not name one input device" in done.stderr
    assert "pulse" in done.stderr
