"""The wheel, installed outside the checkout; and the examples."""

import os
import re
import site
import sys
import sysconfig
import venv
import zipfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import music
from beets_library import BeetsLibrary
from support import ROOT, require_host, run


def tag_review_and_beats(tempokit, packages, folder, outside):
    song = music.write(folder / "tagged.flac", music.loop(124, 8))
    assert "no tag -> 124" in run(tempokit, "tag", song, **outside).stdout

    libraries, bare = packages / "libraries.pth", folder / "without-extras"
    bare.mkdir()
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith("mutagen"):
            (bare / entry.name).symlink_to(entry)
    everything = libraries.read_text()
    libraries.write_text(str(bare))
    assert "pip install mutagen" in run(tempokit, "tag", song, status=2, **outside).stderr
    review = run(tempokit, "review", song, "--below", 1, "-o", "page.html", **outside)
    assert "1 track to review" in review.stdout
    assert "pip install mutagen" in review.stderr
    assert "class Player" in (folder / "page.html").read_text(encoding="utf-8")
    for name in ("json", "beats", "audacity", "jams", "midi", "rekordbox", "click"):
        run(tempokit, "beats", song, "--format", name, "-o", "exports/", **outside)
    assert [file.stat().st_size > 100 for file in (folder / "exports").iterdir()] == [True] * 7
    libraries.write_text(everything)


@pytest.mark.parametrize("has_compiler", [True, False])
def test_the_wheel_works_outside_the_checkout(tmp_path, song, has_compiler):
    environment = os.environ | ({} if has_compiler else {"CC": "no-such-cc"})
    run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "wheel",
        "-d",
        tmp_path,
        cwd=ROOT,
        env=environment,
    )
    [wheel] = tmp_path.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    tops = {name.split("/")[0] for name in names if "dist-info" not in name}
    assert tops == {"tempokit", "beets_tempo", "vamp_tempo", "essentia_tempo", "beetsplug"}
    assert [name for name in names if name.startswith("beetsplug")] == ["beetsplug/tempo.py"]
    metadata = next(name for name in names if name.endswith("dist-info/METADATA"))
    assert re.search(rb"Requires-Dist: mido[^;\n]*\n", zipfile.ZipFile(wheel).read(metadata))
    assert wheel.name.endswith("none-any.whl") != has_compiler

    # It borrows this environment's libraries, but not the .pth file that points to the checkout.
    venv.create(tmp_path / "env", symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "env"}))
    python, tempokit = tmp_path / "env/bin/python", tmp_path / "env/bin/tempokit"
    run(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel
    )
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    outside = {"cwd": tmp_path, "env": environment}
    where = "import beetsplug.tempo as b, tempokit as t; print(b.__file__, t.__file__)"
    assert run(python, "-c", where, **outside).stdout.count(str(packages)) == 2
    assert "BPM" in run(tempokit, "estimate", song, **outside).stdout
    if has_compiler:
        tag_review_and_beats(tempokit, packages, tmp_path, outside)
    library = BeetsLibrary(tmp_path)
    library.track("a.mp3")
    run(python, "-m", "beets", "import", "-A", library.inbox, cwd=tmp_path, env=library.environment)
    assert library.bpms() == {"a.mp3": 124}
    installed = run(
        tempokit, "vamp", "install", "--dir", "vamp", status=int(not has_compiler), **outside
    )
    if has_compiler:
        assert "works" in run(tempokit, "vamp", "check", "--dir", "vamp", **outside).stdout
    else:
        assert "needs a C compiler" in installed.stderr


@pytest.mark.parametrize(
    ("example", "host"), [("essentia_pipeline.py", "essentia"), ("vamp_collect.py", "vampyhost")]
)
def test_examples(tmp_path, example, host):
    require_host(find_spec(host), host)
    run(sys.executable, ROOT / "examples/make_example.py", tmp_path / "example.wav")
    run(sys.executable, "-m", "tempokit", "vamp", "install", "--dir", tmp_path)
    environment = os.environ | {"VAMP_PATH": str(tmp_path)}
    assert (
        "126.0"
        in run(
            sys.executable, ROOT / "examples" / example, tmp_path / "example.wav", env=environment
        ).stdout
    )


def test_the_example_that_redraws_a_figure(tmp_path, song):
    held = np.concatenate([music.drone(3, [hz]) for hz in (220, 330, 440)])
    slow, picture = music.write(tmp_path / "slow.wav", held), tmp_path / "figure.png"
    lines = run(sys.executable, ROOT / "examples/novelty_figure.py", slow, song, picture).stdout
    slow_mean, fast_mean = (float(line.split()[-1]) for line in lines.splitlines())
    assert slow_mean > 2 * fast_mean > 0
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("slow", "picture", "message"),
    [
        ("gone.wav", "a.png", "gone.wav: no such file"),
        ("short.wav", "a.png", "short.wav: shorter than the kernel"),
        ("long.wav", "gone/a.png", "a.png: cannot save"),
        ("long.wav", "short.wav", "short.wav: cannot save"),
    ],
)
def test_the_figure_example_names_bad_input_and_writes_nothing(tmp_path, slow, picture, message):
    short = music.write(tmp_path / "short.wav", music.loop(120, 3))
    long = music.write(tmp_path / "long.wav", music.loop(120, 5))
    before = {path: path.read_bytes() for path in (short, long)}
    example = ROOT / "examples/novelty_figure.py"
    done = run(sys.executable, example, slow, long, picture, status=1, cwd=tmp_path)
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
