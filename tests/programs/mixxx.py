"""Mixxx 2.3: scan a folder, or load songs on its decks, and read its library."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from programs.desktop import Desktop, can_go_offline, end, text_of, until

AUDIBLE_SOUND, DECKS = 8, 4
SETTINGS = """[Config]
Version 2.3.3
ResizableSkin Shade
[Library]
RescanOnStartup 1
[Playlist]
Directory {folder}
[Direct Rendering]
Warned yes
"""


class Track(NamedTuple):
    """``first_sound`` is known once it was on a deck. Times are on Mixxx's own clock."""

    bpm: float
    beats: np.ndarray
    first_sound: float | None


class Mixxx(Desktop):
    def __init__(self, home, folder):
        super().__init__(home, "mixxx")
        self._folder, self._log = folder, home / "mixxx.log"
        (home / "mixxx.cfg").write_text(SETTINGS.format(folder=folder))

    def scan(self):
        # The first start makes the library, and then waits for a folder to be chosen.
        self._run_until("analyzers")
        self._run("INSERT INTO directories VALUES (?)", str(self._folder))
        # Now and then its scanner ends before it has looked at any folder.
        for _ in range(3):
            self._run("DELETE FROM LibraryHashes")
            self._run_until("Scan took")
            if self.tracks():
                return

    def load(self, paths):
        """Each on a deck. Only a proper exit saves what it found."""
        self.open_screen()
        for first in range(0, len(paths), DECKS):
            loaded = paths[: first + DECKS]
            (self.home / "soundconfig.xml").write_text(
                f'<SoundManagerConfig deck_count="{DECKS}"/>'
            )
            process = self._start(*loaded[first:])
            self.focus("No Output")
            self.press("Return")
            until(lambda loaded=loaded: self._analysed() == len(loaded), "the analyses")
            self.focus("Mixxx")
            self.press("ctrl+q")
            process.wait(60)

    def _run_until(self, words):
        process = self._start(QT_QPA_PLATFORM="offscreen")
        until(lambda: words in text_of(self._log), words)
        end(process)

    def _analysed(self):
        with suppress(sqlite3.Error):
            return len(self._run("SELECT DISTINCT track_id FROM track_analysis"))
        return 0

    def tracks(self):
        query = f"""SELECT filename, bpm, beats, samplerate,
            (SELECT position FROM cues WHERE track_id = library.id AND type = {AUDIBLE_SOUND})
            FROM library JOIN track_locations ON library.location = track_locations.id"""
        return {
            name: Track(bpm, _frames(beats or b"") / rate, first and first / 2 / rate)
            for name, bpm, beats, rate, first in self._run(query)
        }

    def _start(self, *paths, **variables):
        self._log.unlink(missing_ok=True)
        options = ("--settingsPath", self.home, "--safeMode", "--logFlushLevel", "debug")
        # This version asks no server for anything, so a scan may do without the namespace.
        return self.start("mixxx", *paths, *options, offline=can_go_offline(), **variables)

    def _run(self, statement, *values):
        with closing(sqlite3.connect(Path(self.home, "mixxxdb.sqlite"))) as library, library:
            return library.execute(statement, values).fetchall()


def _frames(beat_map):
    """A protocol buffer of beats, each of which starts with its frame as a varint."""
    frames, at = [], 0
    while beat_map[at : at + 1] == b"\x0a" and beat_map[at + 2] == 8:
        digits = beat_map[at + 3 : at + 2 + beat_map[at + 1]]
        last = next(index for index, byte in enumerate(digits) if byte < 128)
        frames.append(sum((byte & 127) << 7 * n for n, byte in enumerate(digits[: last + 1])))
        at += 2 + beat_map[at + 1]
    return np.array(frames)
