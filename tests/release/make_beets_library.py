"""Make ``beets_library/`` with the first release, b141156. Later code must not remake it.

Run it with that release's Python, and with that release's ``tests`` on ``PYTHONPATH``.
``expected.json`` holds what the release itself made of the library.
"""

import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import music
from beets_library import BeetsLibrary

TARGET = Path(__file__).with_name("beets_library")
LISTING = "$title $bpm $bpm_exact $bpm_confidence $speed $bpm_previous"
# Each track plays at 124. Its tag on import, and the commands that it then went through.
TRACKS = {
    "bare.opus": (None, []),
    "foreign.mp3": (62, []),
    "computed.m4a": (None, ["tempo"]),
    "fixed.mp3": (62, ["tempo --fix"]),
    "unwritten.mp3": (62, ["tempo --fix -W"]),
    "junk.opus": (12593, ["tempo"]),
    "scaled.opus": (None, ["tempo", "tempo --scale 1/2"]),
    "edited.opus": (None, ["tempo", "modify -y bpm=62"]),
    "typed.opus": (100, ["modify -yW bpm=62"]),
    "forced.m4a": (100, ["modify -y bpm=62", "tempo --force"]),
    "layered.opus": (62, ["tempo --fix", "tempo --scale 2", "tempo --scale 1/3"]),
}


def make(folder):
    library = BeetsLibrary(folder)
    # Inside the music folder, beets stores relative paths.
    library.inbox = folder / "music"
    for name, (bpm, _) in TRACKS.items():
        library.track(name, music.loop(124, 4), **({"bpm": bpm} if bpm else {}))
    library.add_in_place()
    for name, (_, commands) in TRACKS.items():
        for command in commands:
            keep_name = ["-M"] if command.startswith("modify") else []
            library.beet(*command.split(), *keep_name, f"title:={name}")

    shutil.copytree(library.inbox, TARGET / "music")
    with closing(sqlite3.connect(folder / "library.db")) as database:
        (TARGET / "library.sql").write_text("\n".join(database.iterdump()) + "\n")
    expected = {
        "mtimes": {name: int((library.inbox / name).stat().st_mtime) for name in TRACKS},
        "listing": sorted(library.beet("ls", "-f", LISTING).stdout.splitlines()),
        "users": [
            name
            for name in TRACKS
            if "set by you" in library.beet("tempo", "--check", f"title:={name}").stderr
        ],
        "after_each_undo": [],
    }
    for _ in range(4):
        expected["after_each_undo"].append({"fields": library.items(), "tags": library.tags()})
        library.beet("tempo", "--undo")
    (TARGET / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        make(Path(temporary))
