import csv
import gc
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import music
import tempokit
from sonic_visualiser import run_script
from support import ROOT, children_of, cli, estimate, require_host, run
from tempokit.strategies.registry import weights_file
from vamp_tempo import TempoPlugin

KEY = "tempokit:tempo"


@pytest.fixture
def vamp(vamp_folder):
    require_host(find_spec("vampyhost"), "vamphost")
    import vamp

    return vamp


@pytest.fixture
def simple_host(vamp_folder):
    require_host(shutil.which("vamp-simple-host"), "vamp-simple-host")
    return lambda *arguments, folder=vamp_folder, status=0: run(
        "vamp-simple-host",
        *arguments,
        status=status,
        env=os.environ | {"VAMP_PATH": str(folder), "PYTHONHOME": "/wrong"},
    )


@pytest.mark.parametrize(("block", "step"), [(1024, 1024), (2048, 512)])
def test_the_padding_of_the_last_block_is_no_part_of_a_loop(vamp, block, step):
    seconds = 4 * 60 / 123.7
    samples = music.loop(123.7, seconds) + 0.01 * music.noise(seconds)
    sizes = {"block_size": block, "step_size": step}
    [tempo] = vamp.collect(samples, music.RATE, KEY, "tempo", **sizes)["list"]
    assert float(tempo["duration"]) == approx(seconds, abs=0.001)
    assert tempo["values"][0] == approx(estimate(samples).bpm, abs=0.001)


def test_sonic_visualiser_exports_our_layers(vamp_folder, song, tmp_path):
    outputs = ("tempo", "beats", "tempocurve", "tempogram", "bars", "sections")
    steps = [
        f"/transform vamp:{KEY}:{name}\n/exportlayer {tmp_path}/{name}.csv" for name in outputs
    ]
    run_script(tmp_path, f"/open {song}", *steps)
    tempo, beats, curve, grid, bars, sections = (
        list(csv.reader((tmp_path / f"{name}.csv").read_text().splitlines())) for name in outputs
    )
    assert (float(tempo[0][1]), tempo[0][-1][-3:]) == (approx(124, abs=0.05), "BPM")
    assert np.diff([float(row[0]) for row in beats]) == approx(60 / 124, abs=0.03)
    assert [float(row[1]) for row in curve] == approx([124] * 21, rel=0.02)
    assert len(grid) >= 20
    timeline = tempokit.estimate(song, timeline=True).timeline
    assert [int(row[-1]) for row in beats] == timeline.beat_numbers.tolist()
    assert [float(row[0]) for row in bars] == approx(timeline.downbeats, abs=0.005)
    assert [row[-1] for row in sections] == [tempo[0][-1]]


def test_simple_host(simple_host, song):
    assert float(re.search(r": (\S+)", simple_host(f"{KEY}:tempo", song).stdout)[1]) == approx(
        124, abs=0.05
    )
    assert "Time|Tempo|tempokit:tempo" in simple_host("--list-by-category").stdout


def test_scanning_starts_no_python_and_a_missing_one_says_what_to_do(
    simple_host, vamp_folder, song, tmp_path
):
    folder = shutil.copytree(vamp_folder, tmp_path / "vamp")
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\ntouch {tmp_path}/started\n")
    python.chmod(0o755)
    (folder / "tempokit.worker").write_text(f"{python}\n")
    assert "Tempogram" in simple_host("--list-full", folder=folder).stdout
    assert not (tmp_path / "started").exists()
    for remove in (None, python, folder / "tempokit.worker"):
        if remove:
            remove.unlink()
        assert (
            "Run 'tempokit vamp install'" in simple_host(KEY, song, folder=folder, status=1).stderr
        )
    assert (tmp_path / "started").exists()


def test_own_model(vamp, tmp_path):
    model = shutil.copy(weights_file("ioi"), tmp_path / "my model.npz")
    cli("vamp", "install", "--dir", tmp_path, "--model", model)
    cli("vamp", "install", "--dir", tmp_path)
    script = f"""if True:
        import music, vamp
        own = {{"model": 2}}
        found = vamp.collect(music.loop(124), music.RATE, "{KEY}", "tempo", parameters=own)
        print(found["list"][0]["label"])
    """
    environment = os.environ | {"VAMP_PATH": str(tmp_path), "PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True
    )
    assert done.stdout == f"{estimate(music.loop(124), strategy='ioi').bpm:.2f} BPM\n", done.stderr


def test_descriptors_reach_the_host(vamp):
    import vampyhost

    plugin = vampyhost.load_plugin(KEY, 44100, vampyhost.ADAPT_NONE)
    assert [
        (each["identifier"], each["unit"], each["binCount"]) for each in plugin.get_outputs()
    ] == [(each.identifier, each.unit, each.bin_count) for each in TempoPlugin.outputs]
    assert [each["identifier"] for each in plugin.parameters] == [
        "strategy",
        "model",
        "minbpm",
        "maxbpm",
    ]
    # Saved sessions hold these as numbers, so their order is a promise.
    promised = [
        "fusion",
        "pulse",
        "range",
        "novelty",
        "forest",
        "mood",
        "templates",
        "meter",
        "ioi",
    ]
    assert plugin.parameters[0]["valueNames"][:9] == promised
    plugin.unload()


def test_collect_gives_every_output_and_leaves_nothing_behind(vamp):
    gc.collect()  # or files of earlier tests would close in between
    children, files = set(children_of(os.getpid())), len(list(Path("/dev/fd").iterdir()))
    found = {
        each.identifier: vamp.collect(music.loop(124), music.RATE, KEY, each.identifier)
        for each in TempoPlugin.outputs
    }
    assert set(children_of(os.getpid())) <= children
    assert len(list(Path("/dev/fd").iterdir())) <= files
    assert found["tempo"]["list"][0]["values"][0] == approx(124, abs=0.05)
    assert found["speed"]["list"][0]["label"] == "medium"
    assert all(
        len(found[name]["list"]) > 2
        for name in ("candidates", "beats", "onsets", "novelty", "tempocurve")
    )
    step, grid = found["tempogram"]["matrix"]
    [tempogram] = (each for each in TempoPlugin.outputs if each.identifier == "tempogram")
    strongest = tempogram.bin_names[grid.mean(axis=0).argmax()]
    assert (float(step), float(strongest.split()[0])) == (1, approx(124, rel=0.02))


@pytest.mark.parametrize(
    ("rate", "channels", "block", "step"),
    [(8000, 1, 64, 64), (44100, 2, 4096, 1024), (96000, 6, 30001, 30001)],
)
def test_block_sizes_rates_and_channels(vamp, rate, channels, block, step):
    samples = np.tile(music.loop(124, 15, rate=rate), (channels, 1))
    options = {"block_size": block, "step_size": step, "parameters": {"minbpm": 100}}
    features = list(
        vamp.process_audio_multiple_outputs(samples, rate, KEY, ["tempo", "beats"], **options)
    )
    beats = [float(each["beats"]["timestamp"]) for each in features if "beats" in each]
    assert [each["tempo"]["values"][0] for each in features if "tempo" in each] == approx(
        [124], abs=0.05
    )
    assert beats[:30] == approx(
        estimate(music.loop(124, 15), timeline=True).timeline.beats[:30], abs=0.02
    )


def test_sections_and_bars_of_a_set(vamp):
    samples = np.concatenate([music.loop(100, 30, music.ROCK), music.loop(140, 30, music.ROCK)])
    sections, bars = (
        vamp.collect(samples, music.RATE, KEY, name)["list"] for name in ("sections", "bars")
    )
    timeline = estimate(samples, timeline=True).timeline
    assert [section.bpm for section in timeline.sections] == approx([100, 140], abs=0.05)
    assert [
        (float(each["timestamp"]), float(each["duration"]), each["values"][0]) for each in sections
    ] == [approx((start, end - start, bpm), abs=0.05) for start, end, bpm, _ in timeline.sections]
    assert [each["label"] for each in bars] == [str(n + 1) for n in range(len(bars))]
    assert [float(each["timestamp"]) for each in bars] == approx(timeline.downbeats, abs=0.005)


def test_reset_between_tracks(vamp):
    import vampyhost

    plugin = vampyhost.load_plugin(KEY, music.RATE, vampyhost.ADAPT_NONE)
    plugin.initialise(1, music.RATE, music.RATE)
    found = []
    for bpm, finished in ((150, False), (124, True), (97, True)):
        plugin.reset()
        for second, block in enumerate(music.loop(bpm).reshape(-1, 1, music.RATE)):
            plugin.process_block(block, vampyhost.RealTime("seconds", second))
        if finished:
            found.append(plugin.get_remaining_features()[0][0]["values"][0])
    plugin.unload()
    assert found == approx([124, 97], abs=0.05)
