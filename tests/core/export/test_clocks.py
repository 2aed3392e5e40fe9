"""The tests in hosts/programs measure the same in the programs that can be run."""

import numpy as np
import pytest
from pytest import approx

import headers
import music
from exports import read_back
from support import cli
from tempokit.beatgrid.clocks import offset_of

DELAY, FRAME, AAC = 1105, 1152, 1024
# In samples, for Audacity, rekordbox, and Serato and Traktor.
LATE = {
    "plain.flac": (0, 0, 0),
    "bare.mp3": (DELAY, DELAY, DELAY),
    "xing.mp3": (DELAY, DELAY, DELAY + FRAME),
    "ffmpeg.mp3": (DELAY, DELAY, DELAY + FRAME),
    "lame-without-checksum.mp3": (DELAY, DELAY, DELAY + FRAME),
    "lame.mp3": (DELAY, DELAY + FRAME, DELAY + FRAME),
    "vbri.mp3": (DELAY + FRAME, DELAY + FRAME, DELAY + FRAME),
    "edit-list.m4a": (0, AAC, 0),
    "itunes.m4a": (0, AAC, 0),
    "bare.m4a": (AAC, AAC, AAC),
}


@pytest.mark.parametrize("rate", [44100, 48000])
@pytest.mark.parametrize("kind", LATE)
def test_each_header_is_told_from_the_others(tmp_path, kind, rate):
    path = str(headers.write(tmp_path, kind, music.loop(124, 1, rate=rate), rate))
    found = [offset_of(path, clock) for clock in ("audacity", "rekordbox", "serato", "traktor")]
    assert np.multiply(found, rate) == approx([*LATE[kind], LATE[kind][-1]])


def test_an_export_is_on_its_programs_clock_unless_another_is_named(tmp_path):
    path = headers.write(tmp_path, "lame.mp3", music.loop(124, 8, rate=headers.RATE))

    def second_beat(name, *flags):
        cli("beats", path, "--format", name, "-o", tmp_path / name, "--force", *flags)
        return read_back(name, tmp_path / name)[0][1] * headers.RATE

    ours = second_beat("json")
    calls = ["audacity"], ["audacity", "--clock=file"], ["rekordbox"], ["json", "--clock=serato"]
    late = [second_beat(*call) - ours for call in calls]
    assert late == approx([DELAY, 0, DELAY + FRAME, DELAY + FRAME], abs=0.002 * headers.RATE)


def test_a_tempo_that_a_daw_may_cap_gets_a_warning_unless_its_limit_is_given(tmp_path):
    path = music.write(tmp_path / "a.flac", np.append(np.zeros(600), music.loop(124, 8)))
    assert "--max-bpm" in cli("beats", path, "-o", tmp_path / "a.mid").stderr
    assert not cli("beats", path, "-o", tmp_path / "a.mid", "--max-bpm", 990).stderr
