"""The C library under AddressSanitizer, with workers that fail in every way."""

import re
import shlex
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import require_host, run
from vamp_tempo import Feature, compiler, protocol
from vamp_tempo.protocol import Kind, message

SANITIZE = ("-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")
READY = message(Kind.READY)
PAYLOAD = protocol.pack_features(
    [[Feature(0, (120,), "120 BPM", 9)], [], [], [Feature(1)], [], [], [], [], [], []]
)


@pytest.fixture(scope="module")
def sdk():
    require_host(Path("/usr/include/vamp/vamp.h").exists(), "vamp-plugin-sdk")


@pytest.fixture(scope="module")
def host(sdk, tmp_path_factory):
    """Runs the library with a shell script as its worker."""
    folder = tmp_path_factory.mktemp("sanitized")
    run("cc", *SANITIZE, Path(__file__).with_name("host.c"), "-o", folder / "host", "-ldl")
    compiler.compile_library(folder / "patient.so", (*SANITIZE, "-Werror", "-Wpedantic"))
    compiler.compile_library(folder / "hasty.so", (*SANITIZE, "-DTIMEOUT_MS=1000"))
    (folder / "tempokit.worker").write_text(f"{folder}/worker\n")

    def run_with(script, replies=b"", library="patient.so"):
        (folder / "replies").write_bytes(replies)
        (folder / "worker").write_text(f"#!/bin/sh\n{script}\n")
        (folder / "worker").chmod(0o755)
        done = run(folder / "host", folder / library, cwd=folder)
        return [int(count) for count in done.stdout.split()], done.stderr

    return run_with


def answering(host, reply):
    """Takes in all of one recording, then sends ``reply`` and exits."""
    requests = 40 + 24 * (20 + 4 * 11025) + 16
    script = f"head -c 12 replies >&0; head -c {requests} >/dev/null; exec tail -c +13 replies >&0"
    return host(script, READY + reply)


def test_the_real_worker(host):
    (first, second), messages = host(f'exec {shlex.quote(sys.executable)} "$@"')
    assert first == second > 500
    assert messages == ""


def test_a_worker_killed_midway(host):
    counts, messages = host("cat replies >&0; head -c 100000 >/dev/null; kill -9 $$", READY)
    assert counts == [0, 0]
    assert messages.count("ended early. Run 'tempokit vamp install'") == 2


@pytest.mark.parametrize(("replies", "counts"), [(b"", []), (READY, [0, 0])])
def test_a_worker_that_hangs(host, replies, counts):
    found, messages = host("cat replies >&0; exec sleep 600", replies, "hasty.so")
    assert found == counts
    assert "stopped answering" in messages


@pytest.mark.parametrize(
    ("reply", "count", "cause"),
    [
        (message(Kind.FEATURES, PAYLOAD), 2, ""),
        (message(Kind.FEATURES, PAYLOAD)[:-9], 0, "ended early"),
        (message(Kind.FEATURES, PAYLOAD[:-9]), 0, "garbled"),
        (message(Kind.FEATURES, PAYLOAD + b"x"), 0, "garbled"),
        (message(Kind.FEATURES, b"\xff" * 99), 0, "garbled"),
        (b"Segmentation fault, and other words", 0, "garbled"),
        (message(Kind.ERROR, b"a %s of its own"), 0, "a %s of its own"),
    ],
    ids=["whole", "cut off", "short", "long", "huge counts", "text", "error"],
)
def test_replies(host, reply, count, cause):
    counts, messages = answering(host, reply)
    assert counts[0] == count
    assert cause in messages


@given(st.integers(0, len(PAYLOAD) + 11), st.binary(min_size=1, max_size=8))
def test_any_damage_to_a_reply(host, position, damage):
    reply = bytearray(message(Kind.FEATURES, PAYLOAD))
    reply[position : position + len(damage)] = damage
    assert answering(host, bytes(reply))[0][0] in (0, 2)


def test_our_structures_have_the_layout_of_the_sdks(sdk, tmp_path):
    ours = compiler.SOURCES / "vamp_abi.h"
    text = re.sub(r"/\*.*?\*/", "", ours.read_text(), flags=re.DOTALL)
    bodies = re.findall(r"typedef \w+ \{(.*?)\} (\w+);", text, re.DOTALL)
    bodies += [(text.split("struct VampPluginDescriptor {")[1], "VampPluginDescriptor")]
    prints = []
    for body, name in bodies:
        fields = re.findall(r"(\w+)[,;]", re.sub(r"\(\*(\w+)\)\(.*\)", r" \1", body.split("}")[0]))
        prints += [f'printf("{name} %zu\\n", sizeof({name}));']
        prints += [
            f'printf("{f} %zu %zu\\n", offsetof({name}, {f}), sizeof((({name} *)0)->{f}));'
            for f in fields
        ]
    layouts = []
    for header in (ours, "vamp/vamp.h"):
        includes = f'#include <stddef.h>\n#include <stdio.h>\n#include "{header}"\n'
        (tmp_path / "layout.c").write_text(f"{includes}int main(void) {{{''.join(prints)}}}")
        run("cc", tmp_path / "layout.c", "-o", tmp_path / "layout")
        layouts.append(run(tmp_path / "layout").stdout)
    assert layouts[0] == layouts[1]
    assert len(prints) > 70
