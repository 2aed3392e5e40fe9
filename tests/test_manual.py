"""The commands of the README and the guides run, and print what is shown. The site builds."""

import inspect
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

import music
import tempokit
from beets_library import BeetsLibrary
from programs.desktop import Desktop
from support import ROOT, heed_ctrl_c, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs/guides").glob("*.md"))]
BLOCKS = f"import music; blocks = [music.loop(124, 4, rate=48000)[None].repeat(2, 0)]{os.linesep}"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """All that the pages speak of."""
    home = tmp_path_factory.mktemp("manual")
    shutil.copy(music.write(home / "Music/first.flac", music.loop(124, 12)), home / "song.flac")
    second = music.write(home / "Music/second.mp3", music.loop(97, 12, music.ROCK))
    tempokit.TempoTag(second).write(194)
    music.write(home / "loop.wav", music.loop(97, 8 * 60 / 97, music.ROCK))
    (home / "labels.csv").write_text("path,bpm\nMusic/first.flac,124\n")
    rows = {
        music.write(home / f"dataset/{n}.wav", music.loop(n, 6)).name: n for n in range(100, 140, 5)
    }
    (home / "dataset/labels.csv").write_text(
        "\n".join(["path,bpm", *(f"{p},{n}" for p, n in rows.items())])
    )
    shutil.copytree(ROOT / "examples", home / "examples")
    return home


def steps_of(page):
    """Each command with its kind, and with the lines that it is shown to print, if any."""
    for kind, text in re.findall(
        r"(?ms)^```(sh|console|python)\n(.*?)^```", page.read_text("utf-8")
    ):
        if kind == "console":
            for command, *shown in map(str.splitlines, re.split(r"(?m)^\$ ", text)[1:]):
                yield "sh", command, shown
        else:
            yield from (
                (kind, each, None) for each in (text.splitlines() if kind == "sh" else [text])
            )


def loosely(lines):
    """Without what another model would change."""
    bare = (re.sub(r" +\d+%|confidence [\d.]+", "", line) for line in lines)
    return sorted(re.sub(r"\d+\.\d\d", lambda m: f"{float(m[0]):.0f}", line) for line in bare)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_pages_commands_run(page, files, tmp_path):
    home = shutil.copytree(files, tmp_path / "home")
    with Desktop(home) as desktop:
        environment = desktop.environment | {"PYTHONPATH": str(ROOT / "tests")}
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment.pop("VAMP_PATH", None)
        if page.stem == "beets":
            library = BeetsLibrary(tmp_path)
            library.configure({"copy": False}, auto=False)
            library.beet("import", "-A", home / "Music")
            library.beet("modify", "-yM", "path::first", "title=first")
            environment["BEETSDIR"] = str(tmp_path)
        if page.stem == "live":
            environment["PULSE_SERVER"] = desktop.open_sound()
            (home / ".asoundrc").write_text("pcm.!default pulse\n")
        steps, options = list(steps_of(page)), {"cwd": home, "env": environment}
        assert steps
        for kind, command, shown in steps:
            if kind == "python":
                run(sys.executable, "-c", BLOCKS + command, **options)
            elif command.startswith("scripts/"):
                assert os.access(ROOT / command.split()[0], os.X_OK)  # CI itself runs the tests
            elif command.startswith("pip "):
                offline = "pip install --dry-run --no-index --no-deps --no-build-isolation"
                done = run(
                    "sh",
                    "-c",
                    command.replace("pip install", offline, 1),
                    cwd=ROOT,
                    env=environment,
                )
                assert "does not provide the extra" not in done.stderr
            elif command.startswith("tempokit live") and "--list" not in command:
                listening = "timeout", "--signal=INT", 3, "sh", "-c", command
                run(*listening, status=124, preexec_fn=heed_ctrl_c, **options)
            else:
                done = run("sh", "-c", command, **options)
                printed = (done.stdout + done.stderr).replace(str(home), "~").splitlines()
                assert shown is None or loosely(printed) == loosely(shown)


def test_the_site_builds_without_a_warning(tmp_path):
    run(sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path, cwd=ROOT)
    api = (tmp_path / "reference/api.html").read_text(encoding="utf-8")
    names = [name for name in tempokit.__all__ if callable(getattr(tempokit, name))]
    assert [name for name in names if f'id="tempokit.{name}"' not in api] == []


@pytest.mark.parametrize("module", [tempokit, tempokit.descriptors, tempokit.metrics])
def test_each_public_function_documents_its_arguments_and_its_result(module):
    functions = list(filter(inspect.isfunction, (getattr(module, n) for n in module.__all__)))
    assert functions
    for function in functions:
        text, signature = inspect.getdoc(function), inspect.signature(function)
        assert [name for name in signature.parameters if f"\n    {name}: " not in text] == []
        assert ("Returns:" in text) == (signature.return_annotation not in (None, "None"))
