"""No sequence of commands loses a tempo that the user set, unless --force asked for it."""

import os
import shutil
import tempfile
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import mutagen
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import music
from beets_library import BeetsLibrary

NAMES = ("a.flac", "b.opus", "c.flac")
# The music is at 124, so these meet the plugin's answer, its other levels and each other.
TEMPOS = st.sampled_from([62, 62, 124, 83, 248])
TRACKS = st.sampled_from([NAMES, NAMES[:2], NAMES[1:], NAMES[:1]])
WRITE = st.sampled_from(["-w", "-W"])
MODES = st.sampled_from(["-A", "-As", "-a", "-as"])


def query(names):
    return "title::" + "|".join(names)


class Collection(RuleBasedStateMachine):
    """``users`` holds the tempos that the user set, and ``steps`` what each --undo must restore."""

    def __init__(self):
        super().__init__()
        self.library = BeetsLibrary(Path(tempfile.mkdtemp()))
        self.beet, self.users, self.steps = self.library.beet, {}, defaultdict(list)
        self.clock = 0
        # Primes, which no scaling gives.
        self.new_tempos = (n for n in range(401, 600) if all(n % d for d in range(2, 25)))

    def teardown(self):
        shutil.rmtree(self.library.folder)

    def paths(self):
        lines = self.beet("ls", "-f", "$title $path").stdout.splitlines()
        return dict(line.split(" ", 1) for line in lines)

    def texts(self):
        return {name: mutagen.File(path).get("BPM") for name, path in self.paths().items()}

    def touch(self, path):
        """Later than any time that beets has seen."""
        self.clock = max(self.clock, os.path.getmtime(path)) + 3600  # noqa: PTH204
        os.utime(path, (self.clock, self.clock))

    def set_by_user(self, names, bpm):
        for name in names:
            self.users[name], self.steps[name] = bpm, []

    def run_import(self, *arguments, bpm=None):
        self.beet("import", *(["--set", f"bpm={bpm}"] if bpm else []), *arguments)
        if bpm:
            self.set_by_user(NAMES, bpm)

    @initialize(
        tags=st.tuples(*[st.sampled_from([None, "62.4", "124", "12593"])] * len(NAMES)),
        copy=st.booleans(),
        auto=st.booleans(),
        mode=MODES,
        write=WRITE,
        bpm=st.none() | TEMPOS,
    )
    def first_import(self, tags, copy, auto, mode, write, bpm):
        for name, text in zip(NAMES, tags, strict=True):
            file = mutagen.File(self.library.track(name, music.loop(124, 4)))
            file.update({"BPM": text} if text else {})
            file.save()
        self.library.configure({"copy": copy}, auto=auto, workers=1)
        self.home = self.library.folder / "music" if copy else self.library.inbox
        self.run_import(mode, write, self.library.inbox, bpm=bpm)

    @rule(mode=MODES, write=WRITE, bpm=st.none() | st.none() | TEMPOS)
    def reimport(self, mode, write, bpm):
        self.run_import(mode, write, self.home, bpm=bpm)

    @rule(mode=MODES, write=WRITE)
    def reimport_from_the_library(self, mode, write):
        self.run_import("-L", mode, write, "Band")

    @rule(names=TRACKS, write=WRITE, bpm=TEMPOS)
    def modify(self, names, write, bpm):
        # beets does nothing for a track that has this tempo already.
        changing = [name for name in names if self.library.bpms()[name] != bpm]
        self.beet("modify", "-yM", write, query(names), f"bpm={bpm}")
        self.set_by_user(changing, bpm)

    @rule(write=WRITE, bpm=TEMPOS)
    def modify_the_album(self, write, bpm):
        before = self.library.bpms()
        self.beet("modify", "-ayM", write, f"bpm={bpm}", status=None)
        after = self.library.bpms()
        self.set_by_user([name for name in NAMES if before[name] != after[name] == bpm], bpm)

    @rule(names=TRACKS, write=WRITE)
    def modify_something_else(self, names, write):
        self.clock += 1
        self.beet("modify", "-yM", write, query(names), f"comments={self.clock}")

    @rule(touched=st.booleans())
    def update(self, touched):
        for path in self.paths().values() if touched else ():
            self.touch(path)
        self.beet("update", "-M")

    @rule(
        name=st.sampled_from(NAMES),
        between=st.sampled_from(["-q", "--fix", "--undo"]),
        by_update=st.booleans(),
    )
    def tag_in_another_program(self, name, between, by_update):
        path = self.paths()[name]
        file = mutagen.File(path)
        bpm = next(self.new_tempos)
        file["BPM"] = str(bpm)
        file.save()
        self.touch(path)
        self.beet("tempo", between, query([name]))
        self.beet(*(["update", "-M"] if by_update else ["import", "-A", self.home]))
        self.set_by_user([name], bpm)

    @rule(names=TRACKS)
    def write(self, names):
        self.beet("write", query(names))

    @rule(flag=st.sampled_from(["-q", "--fix"]), write=WRITE)
    def fill_or_fix(self, flag, write):
        self.beet("tempo", flag, write)

    @rule(names=TRACKS, write=WRITE)
    def force(self, names, write):
        texts = self.texts()
        self.beet("tempo", "--force", write, query(names))
        for name in names:
            assert self.library.bpms()[name] == 124
            if name in self.users:
                self.steps[name].append((self.users.pop(name), texts[name]))

    @rule(names=TRACKS, write=WRITE, factor=st.sampled_from(["2", "1/2", "2/3"]))
    def scale(self, names, write, factor):
        before, texts = self.library.bpms(), self.texts()
        self.beet("tempo", "--scale", factor, write, query(names))
        for name in names:
            wanted = before[name] * Fraction(factor)
            if 20 <= min(before[name], wanted) <= max(before[name], wanted) <= 600:
                self.steps[name].append((self.users.get(name), texts[name]))
                self.users[name] = self.library.bpms()[name]
                assert abs(self.users[name] - wanted) < 2

    @rule(names=TRACKS, write=WRITE)
    def undo(self, names, write):
        self.beet("tempo", "--undo", write, query(names))
        texts = self.texts()
        for name in filter(self.steps.get, names):
            bpm, text = self.steps[name].pop()
            assert write == "-W" or texts[name] == text
            self.users.pop(name, None)
            self.users |= {name: bpm} if bpm else {}

    @invariant()
    def the_users_tempos_are_there_and_no_others_are_called_theirs(self):
        items = self.library.items()
        marked = {name: fields["bpm"] for name, fields in items.items() if "bpm_edited" in fields}
        assert marked == self.users
        assert not any("bpm_computed" in items[name] for name in self.users)


TestCollection = Collection.TestCase
TestCollection.settings = settings(
    max_examples=max(1, settings().max_examples // 15), stateful_step_count=20
)
