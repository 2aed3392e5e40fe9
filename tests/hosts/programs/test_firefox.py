"""The review page in Firefox."""

import json
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import music
import programs
import tempokit
from programs.desktop import Desktop, until
from review_pages import doubt
from support import require_host

pytestmark = pytest.mark.window


def review(folder, has_sound):
    require_host(find_spec("marionette_driver"), "marionette_driver")
    paths = [music.write(folder / name, music.loop(124)) for name in ("<b>音楽.flac", "talk.flac")]
    tracks = [(path, doubt(124, 0.5 + n / 10), None) for n, path in enumerate(paths)]
    tempokit.write_review(page := folder / "page.html", tracks, workers=1)
    with Desktop(home := folder / "home", "firefox-esr", "pulseaudio") as desktop:
        desktop.environment["PULSE_SERVER"] = desktop.open_sound() if has_sound else "unix:/none"
        script = Path(programs.__file__).with_name("firefox.py")
        assert desktop.start(sys.executable, script, page, home).wait(180) == 0
        until(lambda: list(home.glob("*.csv")), "the labels")
    return paths, json.loads((home / "shown.json").read_text()), next(home.glob("*.csv"))


def test_it_plays_keeps_the_choices_and_saves_them(tmp_path):
    paths, (playing, later, again), labels = review(tmp_path, has_sound=True)
    assert (playing["title"], playing.get("warning"), again["chosen"]) == (paths[0].name, None, 2)
    assert playing["wave"] != later["wave"]
    said, problems = tempokit.read_said(labels)
    assert ([said[str(path)].bpm for path in paths], list(problems)) == ([124, 0], [])
    assert "downbeat" in said[str(paths[0])].bars


def test_it_says_so_if_there_is_no_sound_device(tmp_path):
    _, (playing, *_), _ = review(tmp_path, has_sound=False)
    assert "sound device" in playing["warning"]
