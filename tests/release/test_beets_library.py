"""A library that the first release filled means today what it meant then."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from beets_library import BeetsLibrary

PINNED = Path(__file__).with_name("beets_library")
EXPECTED = json.loads((PINNED / "expected.json").read_text())
FIRST = EXPECTED["after_each_undo"][0]
FIELDS = {name for fields in FIRST["fields"].values() for name in fields}


@pytest.fixture
def library(tmp_path):
    library = BeetsLibrary(tmp_path)
    library.configure({"copy": False})
    for name, mtime in EXPECTED["mtimes"].items():
        os.utime(shutil.copy(PINNED / "music" / name, tmp_path / "music"), (mtime, mtime))
    with closing(sqlite3.connect(tmp_path / "library.db")) as database:
        database.executescript((PINNED / "library.sql").read_text())
    return library


def state(library):
    """Without the fields that later releases add."""
    fields = {
        title: {name: value for name, value in values.items() if name in FIELDS}
        for title, values in library.items().items()
    }
    return {"fields": fields, "tags": library.tags()}


def test_it_opens_unchanged_with_every_field(library):
    listing = "$title $bpm $bpm_exact $bpm_confidence $speed $bpm_previous"
    assert sorted(library.beet("ls", "-f", listing).stdout.splitlines()) == EXPECTED["listing"]
    found = library.beet("ls", "-f", "$title", "speed:slow", "bpm_exact:70..", "bpm_previous:9..")
    assert found.stdout == "layered.opus\n"
    assert library.items() == FIRST["fields"]
    assert len(FIELDS) == 8


def test_the_same_tempos_are_the_users(library):
    assert f"{len(EXPECTED['users'])} set by you" in library.beet("tempo", "--fix").stderr
    before = {title: fields["bpm"] for title, fields in FIRST["fields"].items()}
    assert library.bpms() == before | {"foreign.mp3": 124}


def test_each_undo_gives_what_the_release_gave(library):
    for expected in EXPECTED["after_each_undo"][1:]:
        library.beet("tempo", "--undo")
        assert state(library) == expected


def test_a_new_step_goes_on_top_of_the_old_history(library):
    library.beet("tempo", "--scale", "2", "title:layered")
    assert library.tags()["layered.opus"] == 165
    library.beet("tempo", "--undo", "title:layered")
    assert state(library) == FIRST


@pytest.mark.parametrize("command", ["update", "import"])
def test_tempos_that_it_left_unwritten_survive_a_reread(library, command):
    library.configure({"copy": False, "write": False}, auto=False)
    music = library.folder / "music"
    library.beet(*(["update", "-M"] if command == "update" else ["import", "-A", music]))
    assert state(library) == FIRST
