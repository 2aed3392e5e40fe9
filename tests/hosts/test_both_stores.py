"""In neither store does a sequence of moves, copies and commands lose a tempo that the user set."""

import os
import shutil
import tempfile
import time
from importlib.util import find_spec
from itertools import count
from pathlib import Path

import mutagen
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import music
from support import require_host
from tempokit import TempoTag
from tempokit.cli import main

# The music is at 124, so --fix would mend each of these if it took them for another tool's.
TEMPOS = st.sampled_from([62, 83, 248])
PLACES = st.integers(0, 99)


class Files(RuleBasedStateMachine):
    """``users`` has each file, with the tempo that the user set, 0 for none, or else None."""

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp()).resolve()
        self.folder, self.numbers = self.home / "disk", count()
        self.users, self.touched = {}, set()

    def teardown(self):
        try:
            self.compute("--fix")
            self.compute()
            self.the_users_tempos_are_there()
        finally:
            shutil.rmtree(self.home)

    def pick(self, place):
        return sorted(self.users)[place % len(self.users)]

    def new_song(self, name, text):
        path = music.write(self.folder / name, music.loop(124, 4 + next(self.numbers) / 100))
        TempoTag(path).restore(text)
        self.users[name] = None
        self.touched.discard(name)

    def set_tag(self, name, **tags):
        file = mutagen.File(self.folder / name)
        file.update(tags)
        file.save()
        self.reread(name)

    def clone(self, name, how):
        new = f"{next(self.numbers)}.flac"
        how(self.folder / name, self.folder / new)
        self.users[new] = self.users[name]
        self.touched |= {new} if name in self.touched else set()
        if how is shutil.move:
            del self.users[name]
        self.arrived()
        return new

    @initialize(texts=st.tuples(*[st.sampled_from([None, "62.4", "124"])] * 3))
    def start(self, texts):
        self.new_song("a.flac", texts[0])
        self.new_song("b.flac", texts[1])
        TempoTag(shutil.copy(self.folder / "a.flac", self.folder / "c.flac")).restore(texts[2])
        self.users["c.flac"] = None
        self.arrived()

    @rule(place=PLACES, bpm=TEMPOS | st.just(0))
    def label(self, place, bpm):
        name = self.pick(place)
        (self.home / "labels.csv").write_text(f"path,bpm\n{self.folder / name},{bpm or 'none'}")
        self.run("--labels", self.home / "labels.csv")
        self.users[name] = bpm
        self.touched.add(name)

    @rule(place=PLACES, bpm=TEMPOS)
    def type_in_another_program(self, place, bpm):
        name = self.pick(place)
        if name in self.touched and self.tempo(name) != bpm:
            self.set_tag(name, BPM=str(bpm))
            self.users[name] = bpm

    @rule(place=PLACES)
    def edit_another_tag(self, place):
        self.set_tag(self.pick(place), COMMENT="words" * next(self.numbers))

    @rule(flags=st.sampled_from([(), ("--fix",), ("--check",), ("--refresh",)]))
    def command(self, flags):
        self.compute(*flags)

    @precondition(lambda self: len(self.users) < 6)
    @rule(place=PLACES, how=st.sampled_from([shutil.copy, shutil.copy2]))
    def copy(self, place, how):
        self.clone(self.pick(place), how)

    @rule(place=PLACES)
    def move(self, place):
        self.clone(self.pick(place), shutil.move)

    @rule(is_another_disk=st.booleans())
    def move_the_folder(self, is_another_disk):
        old, self.folder = self.folder, self.home / f"disk {next(self.numbers)}"
        if is_another_disk:
            shutil.copytree(old, self.folder, copy_function=shutil.copyfile)
            shutil.rmtree(old)
        else:
            old.rename(self.folder)
        self.arrived()

    @rule(place=PLACES)
    def replace_with_another_song(self, place):
        # beets takes a new tag for the user's edit, unless the plugin has known the old song.
        is_known = self.users[name := self.pick(place)] is not None
        self.new_song(name, "247" if is_known else "124")
        self.reread(name)
        self.compute("--fix", name=name)
        assert self.tempo(name) == 124
        self.touched |= {name} if is_known else set()

    @rule(place=PLACES, between=st.sampled_from([None, shutil.move, shutil.copy2]))
    def force_and_undo(self, place, between):
        if (bpm := self.users[name := self.pick(place)]) is not None:
            self.compute("--force", name=name)
            assert self.tempo(name) == 124
            self.users[name] = None
            name = self.clone(name, between) if between else name
            self.run("--undo", name=name)
            self.users[name] = bpm

    @rule(place=PLACES)
    def label_copy_and_undo(self, place):
        if (before := self.users[name := self.pick(place)]) != 83 and len(self.users) < 6:
            self.label(place, 83)
            self.clone(name, shutil.copy2)
            self.run("--undo", name=name)
            self.users[name] = before
            self.touched.discard(name)

    @invariant()
    def the_users_tempos_are_there(self):
        wanted = {name: bpm for name, bpm in self.users.items() if bpm is not None}
        assert {name: self.tempo(name) for name in wanted} == wanted

    def tempo(self, name):
        return int(TempoTag(self.folder / name).bpm or 0)


class Tags(Files):
    @precondition(lambda self: len(self.users) < 6)
    @rule(
        place=PLACES,
        bpm=st.sampled_from([0, 124]),
        how=st.sampled_from([shutil.move, shutil.copy2]),
    )
    def label_a_copy_and_put_it_back(self, place, bpm, how):
        copy = self.clone(name := self.pick(place), shutil.copy2)
        self.label(sorted(self.users).index(copy), bpm)
        time.sleep(0.02)  # a file's dates are no finer
        how(self.folder / copy, self.folder / name)
        self.users[name] = self.users.pop(copy) if how is shutil.move else bpm
        self.touched.add(name)

    def __init__(self):
        super().__init__()
        self.patch = pytest.MonkeyPatch()
        self.patch.setenv("XDG_STATE_HOME", str(self.home))

    def teardown(self):
        try:
            super().teardown()
        finally:
            self.patch.undo()

    def run(self, *flags, name=""):
        with pytest.raises(SystemExit) as ending:
            main(["tag", *map(str, flags), str(self.folder / name)])
        assert not ending.value.code

    def compute(self, *flags, name=""):
        self.run(*flags, "--range", "90-170", "--jobs", "1", name=name)

    def arrived(self):
        """The command is never told of a change."""

    def reread(self, name):
        pass


class Beets(Files):
    def __init__(self):
        super().__init__()
        from beets_library import BeetsLibrary

        self.library, self.clock = BeetsLibrary(self.home), 2 * 10**9
        # `update` asks first if the library's own folder is empty.
        (self.home / "music" / "cover.jpg").touch()
        self.library.configure({"copy": False}, auto=False, range="90-170", workers=1)

    def run(self, *flags, name=""):
        self.library.beet("tempo", *flags, f"path:{self.folder / name}")

    compute = run

    def arrived(self):
        """The new files are imported, and then those that have gone are dropped."""
        known = self.library.beet("ls", "-p").stdout.splitlines()
        new = [path for path in self.folder.iterdir() if str(path) not in known]
        self.library.beet("import", "-As", *new)
        self.library.beet("update", "-M")

    def reread(self, name):
        self.clock += 10
        os.utime(self.folder / name, (self.clock, self.clock))
        self.library.beet("update", "-M")


def test_with_tags_and_their_journal():
    examples = settings(max_examples=settings().max_examples // 6, stateful_step_count=25)
    run_state_machine_as_test(Tags, settings=examples)


def test_with_beets_and_its_fields():
    require_host(find_spec("beets"), "beets")
    examples = settings(max_examples=settings().max_examples // 20, stateful_step_count=15)
    run_state_machine_as_test(Beets, settings=examples)
