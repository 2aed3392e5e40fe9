"""What `scripts/test-release` has built and installed: for Linux, and for Windows under Wine."""

import os
import re
import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from pytest import approx

import music
from beets_library import BeetsLibrary
from programs.desktop import OFFLINE, until
from support import ROOT, cli, records, require_host, run
from tempokit import TempoTag, __version__

pytestmark = pytest.mark.release
BUILT = ROOT / "build/release"
PYTHON, HOST = BUILT / "windows/python.exe", BUILT / "sdk/vamp-simple-host.exe"


@pytest.fixture(autouse=True)
def built():
    require_host(HOST.exists(), "what scripts/test-release builds")


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    require_host(shutil.which("wine"), "wine")
    environment = {name: text for name, text in os.environ.items() if "PYTHON" not in name} | {
        "WINEPREFIX": str(tmp_path_factory.mktemp("wine")),
        "WINEDEBUG": "-all",
        # Wine's own C library lacks functions that numpy calls.
        "WINEDLLOVERRIDES": "mscoree,mshtml=;ucrtbase=n,b",
        "LC_ALL": "C.UTF-8",
    }

    def wine(*command, status=0, **variables):
        options = {"cwd": environment["WINEPREFIX"], "env": environment | variables}
        return run(*OFFLINE, "wine", *command, status=status, input="", **options)

    wine("winecfg", "-v", "win10")
    return wine


def times_in(done):
    return [float(time) for time in re.findall(r"(?m)^ *([\d.]+):", done.stdout)]


@pytest.mark.parametrize(
    ("platform", "library", "start"),
    [
        ("manylinux_2_17_x86_64", "tempokit.so", rb"\x7fELF.{14}\x3e"),
        ("manylinux_2_17_aarch64", "tempokit.so", rb"\x7fELF.{14}\xb7"),
        ("macosx_13_0_x86_64", "tempokit.dylib", rb"\xcf\xfa\xed\xfe\x07"),
        ("macosx_15_0_arm64", "tempokit.dylib", rb"\xcf\xfa\xed\xfe\x0c"),
        ("win_amd64", "tempokit.dll", rb"MZ.*?PE\0\0\x64\x86"),
    ],
)
def test_pip_picks_a_wheel_with_the_platforms_library(tmp_path, platform, library, start):
    where = ("--no-index", "--find-links", BUILT / "dist", "--dest", tmp_path, "--no-deps")
    run(sys.executable, "-m", "pip", "download", "tempokit", "--platform", platform, *where)
    [wheel] = tmp_path.glob("*.whl")
    content = zipfile.ZipFile(wheel).read(f"vamp_tempo/native/{library}")
    assert re.match(start, content, re.DOTALL)
    assert b"vampGetPluginDescriptor" in content
    assert bytes(ROOT) not in content
    assert b"/tmp/" not in content


def test_the_linux_wheel_needs_no_compiler_and_no_checkout(tmp_path):
    library = BeetsLibrary(tmp_path)
    environment = {"PATH": "", "HOME": str(tmp_path), "BEETSDIR": str(tmp_path)}

    def installed(program, *arguments):
        return run(BUILT / "linux/bin" / program, *arguments, cwd=tmp_path, env=environment).stdout

    song = music.write(tmp_path / "a.flac", music.loop(124, 8))
    assert __version__ in installed("tempokit", "--version")
    assert installed("tempokit", "estimate", song) == cli("estimate", song).stdout
    assert "no tag -> 124" in installed("tempokit", "tag", song)
    library.track("b.mp3")
    library.configure(auto=False)
    installed("beet", "import", "-A", library.inbox)
    installed("beet", "tempo")
    assert library.bpms() == {"b.mp3": 124}
    installed("tempokit", "vamp", "install")
    assert "works" in installed("tempokit", "vamp", "check")


def test_a_git_url_installs(tmp_path, song):
    script = "import tempokit as t, sys; print(t.__file__, round(t.estimate(sys.argv[1]).bpm))"
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(BUILT / "git")}}
    printed = run(sys.executable, "-c", script, song, **options).stdout
    assert printed == f"{BUILT}/git/tempokit/__init__.py 124\n"


def test_on_windows_the_commands_give_the_answers_of_linux(wine, tmp_path):
    song = music.write(tmp_path / "Björk 音.mp3", music.loop(124, 12))
    before, tempokit = song.read_bytes(), (PYTHON, "-m", "tempokit")
    [theirs], [ours] = records(wine(*tempokit, "beats", song)), records(cli("beats", song))
    assert theirs["beats"] == approx(ours["beats"], abs=0.002)
    wine(*tempokit, "tag", "--grid", tmp_path)
    assert (TempoTag(song).bpm, bool(TempoTag(song).grid)) == (124, True)
    wine(*tempokit, "tag", "--undo", tmp_path)
    assert song.read_bytes() == before
    assert wine(*tempokit, "live", song).stdout.count("BPM") > 15


def test_the_sdks_host_for_windows_gets_the_beats_of_linux(wine, song, tmp_path):
    installed = wine(PYTHON, "-m", "tempokit", "vamp", "install").stdout
    assert r"C:\Program Files\Vamp Plugins\tempokit.dll" in installed
    theirs = times_in(wine(HOST, "tempokit:tempo:beats", song, PYTHONHOME="C:\\wrong"))
    cli("vamp", "install", "--dir", tmp_path)
    linux = {"env": os.environ | {"VAMP_PATH": str(tmp_path)}}
    ours = times_in(run("vamp-simple-host", "tempokit:tempo:beats", song, **linux))
    assert len(ours) > 35
    assert theirs == approx(ours, abs=0.001)
    until(lambda: "python.exe" not in run("ps", "-A", "-o", "args=").stdout, "the worker's end")


def test_on_windows_a_folder_and_a_model_may_have_any_name(wine, tmp_path):
    folder = tmp_path / "Vamp für 音 & more"
    folder.mkdir()
    model = shutil.copy(ROOT / "tests/release/16ae058/models/ioi.npz", folder / "my model.npz")
    vamp = (PYTHON, "-m", "tempokit", "vamp")
    wine(*vamp, "install", "--dir", folder, "--model", model)
    assert "works" in wine(*vamp, "check", "--dir", folder).stdout
    wine(*vamp, "uninstall", "--dir", folder)
    assert list(folder.iterdir()) == [Path(model)]


@pytest.mark.parametrize(
    ("python", "message"),
    [("C:\\gone\\python.exe", "(no such file)"), ("C:\\windows\\system32\\hostname.exe", "early")],
)
def test_on_windows_a_broken_worker_is_named(wine, song, tmp_path, python, message):
    wine(PYTHON, "-m", "tempokit", "vamp", "install", "--dir", tmp_path)
    (tmp_path / "tempokit.worker").write_text(f"{python}\n")
    done = wine(HOST, "tempokit:tempo", song, status=1, VAMP_PATH=f"Z:{tmp_path}")
    assert message in done.stderr
    assert "Run 'tempokit vamp install'" in done.stderr
