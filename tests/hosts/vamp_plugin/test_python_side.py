import io
import os
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import music
import tempokit
from support import cli
from vamp_tempo import TempoPlugin, protocol
from vamp_tempo.protocol import Kind, message
from vamp_tempo.worker import serve

INITIALISE = message(Kind.INITIALISE, protocol.SETUP.pack(music.RATE, 1, 1024) + bytes(16))


def replies_to(requests):
    replies = io.BytesIO()
    serve(io.BytesIO(requests), replies)
    replies.seek(0)
    found = list(iter(lambda: protocol.read_message(replies), None))
    assert b"".join(message(*reply) for reply in found) == replies.getvalue()
    return found


def test_life_cycle_from_python():
    plugin = TempoPlugin(music.RATE)
    plugin.set_parameter("maxbpm", 80)
    assert plugin.get_parameter("maxbpm") == 80
    assert plugin.initialise(1, music.RATE, music.RATE)
    for bpm in (124, 140):
        for second, block in enumerate(music.loop(bpm).reshape(-1, music.RATE)):
            assert plugin.process([block], 100 + second) == {}
        [tempo] = plugin.get_remaining_features()["tempo"]
        assert (tempo.timestamp, tempo.values[0], tempo.duration) == (
            100,
            approx(bpm / 2, abs=0.05),
            20,
        )
    assert not any(plugin.get_remaining_features().values())


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda plugin: plugin.process([[0.0]]), "initialise first"),
        (lambda plugin: plugin.initialise(1, 2048, 1024), "skip audio"),
        (lambda plugin: plugin.set_parameter("speed", 1), "no parameter"),
        (
            lambda plugin: (plugin.set_parameter("model", 2), plugin.initialise(1, 9, 9)),
            "install --model",
        ),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(tempokit.UsageError, match=cause):
        mistake(TempoPlugin(44100))


def test_a_library_from_before_an_upgrade_gets_only_the_outputs_that_it_knows():
    asks = message(Kind.FINISH) + message(Kind.FINISH, protocol.COUNT.pack(10))
    _, first_release, current = replies_to(INITIALISE + asks)
    assert (first_release[1], current[1]) == (
        8 * protocol.COUNT.pack(0),
        10 * protocol.COUNT.pack(0),
    )


def test_nan_in_the_audio_costs_one_recording():
    bad = message(Kind.PROCESS, bytes(8) + np.full(200_000, np.nan, np.float32).tobytes())
    _, error, after = replies_to(INITIALISE + bad + 2 * message(Kind.FINISH))
    assert (error[0], after[0]) == (Kind.ERROR, Kind.FEATURES)
    assert b"NaN" in error[1]


any_setup = st.tuples(
    st.floats(width=32) | st.just(8000), *[st.integers(0, 3)] * 2, *[st.floats(width=32)] * 4
)
any_message = st.one_of(
    st.builds(message, st.sampled_from(Kind), st.binary(max_size=40)),
    any_setup.map(lambda values: message(Kind.INITIALISE, struct.pack("=fII4f", *values))),
    st.binary(min_size=16, max_size=16).map(lambda data: message(Kind.PROCESS, data)),
    st.sampled_from([INITIALISE, message(Kind.FINISH), message(Kind.RESET)]),
    st.binary(max_size=20),
)


@given(st.lists(any_message, max_size=6))
def test_any_requests_get_well_formed_replies(messages):
    kinds = [kind for kind, _ in replies_to(INITIALISE + b"".join(messages))]
    assert kinds[0] == Kind.READY
    assert set(kinds) <= {Kind.READY, Kind.FEATURES, Kind.ERROR}


def test_install_check_and_uninstall(tmp_path):
    home = {name: value for name, value in os.environ.items() if name != "VAMP_PATH"} | {
        "HOME": str(tmp_path)
    }
    assert "not installed" in cli("vamp", "check", env=home, status=1).stderr
    cli("vamp", "install", env=home)
    [folder] = {path.parent for path in tmp_path.rglob("tempokit.*")}
    assert "works" in cli("vamp", "check", env=home).stdout
    (folder / "other.so").write_text("another plugin")
    (folder / "tempokit.worker").write_text("/moved/python\n")
    assert "cannot start /moved/python" in cli("vamp", "check", env=home, status=1).stderr
    cli("vamp", "uninstall", env=home)
    assert sorted(path.name for path in folder.iterdir()) == ["other.so", "tempokit.worker"]
    assert "move it away" in cli("vamp", "install", env=home, status=1).stderr


def test_a_long_rest_at_the_end_of_a_loop_is_not_taken_for_padding():
    size, plugin = 2**14, TempoPlugin(music.RATE)
    samples = music.loop(90, 4 * 60 / 90, {"kick": "x...", "snare": "....x..."})
    plugin.initialise(1, size, size)
    for block in np.pad(samples, (0, -len(samples) % size)).reshape(-1, size):
        plugin.process([block])
    [tempo] = plugin.get_remaining_features()["tempo"]
    assert tempo.duration >= 4 * 60 / 90


def test_nothing_of_a_bad_recording_is_held_for_the_next():
    plugin, blocks = TempoPlugin(music.RATE), music.loop(124, 4).reshape(4, 1, -1)
    plugin.initialise(1, music.RATE, music.RATE)
    with pytest.raises(tempokit.AudioError):
        for block in [blocks[0] * np.nan] + 60 * [blocks[1]]:
            plugin.process(block)
    for block in blocks:
        plugin.process(block)
    assert plugin.get_remaining_features()["tempo"][0].duration == approx(4, abs=0.05)
