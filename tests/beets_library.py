"""A temporary library, driven through the real ``beet`` command."""

import json
import os
import sqlite3
import sys
from contextlib import closing

from mediafile import MediaFile

import forked_beet
import music

FORMATS = (".mp3", ".flac", ".m4a", ".ogg", ".opus")
BEET = (sys.executable, "-m", "beets")
# A metadata source that answers from the files' own tags, so that matching needs no network.
OFFLINE_SOURCE = """
from beets.autotag import AlbumInfo, TrackInfo
from beets.metadata_plugins import MetadataSourcePlugin

class OfflinePlugin(MetadataSourcePlugin):
    def _track(self, item):
        return TrackInfo(title=item.title, artist=item.artist, track_id=item.title,
                         index=item.track, length=item.length, data_source="Offline")
    def candidates(self, items, artist, album, va_likely):
        return [AlbumInfo(tracks=[self._track(item) for item in items], album=album,
                          artist=artist, album_id="1", data_source="Offline")]
    def item_candidates(self, item, artist, title):
        return [self._track(item)]
    def album_for_id(self, album_id): return None
    def track_for_id(self, track_id): return None
"""


class BeetsLibrary:
    def __init__(self, folder):
        self.folder, self.inbox = folder, folder / "inbox"
        self.environment = os.environ | {"BEETSDIR": str(folder)}
        (folder / "offline.py").write_text(OFFLINE_SOURCE)
        (folder / "music").mkdir()
        self.configure()

    def configure(self, importing=None, others=None, **tempo):
        """``others`` maps each further plugin to its configuration."""
        config = {
            "directory": str(self.folder / "music"),
            "library": str(self.folder / "library.db"),
            "pluginpath": [str(self.folder)],
            "plugins": ["tempo", "offline", *(others or {})],
            "import": {"quiet": True, "duplicate_action": "keep"} | (importing or {}),
            "match": {"strong_rec_thresh": 0.5},
            "tempo": tempo,
        }
        (self.folder / "config.yaml").write_text(json.dumps(config | (others or {})))

    def beet(self, *arguments, status=0):
        return forked_beet.beet(self.folder, arguments, status)

    def track(self, name, samples=None, **tags):
        """A file in the inbox, titled with its name; by default a loop at 124."""
        path = music.write(self.inbox / name, music.loop(124, 10) if samples is None else samples)
        file = MediaFile(path)
        number = len(list(self.inbox.iterdir()))
        file.update({"title": name, "artist": "Band", "albumartist": "Band", "album": "Record"})
        file.update({"track": number} | tags)
        file.save()
        return path

    def add_in_place(self, **tempo):
        """Import the inbox where it is, without analysing it."""
        self.configure({"copy": False}, auto=False)
        self.beet("import", "-A", self.inbox)
        self.configure({"copy": False}, **tempo)

    def items(self):
        """Each title's tempo fields, straight from the database."""
        with closing(sqlite3.connect(self.folder / "library.db")) as database:
            query = "SELECT key, value FROM item_attributes WHERE entity_id = ?"
            query += " AND key != 'data_source'"
            return {
                title: {"bpm": bpm} | dict(database.execute(query, (number,)))
                for number, title, bpm in database.execute(
                    "SELECT id, title, bpm FROM items"
                ).fetchall()
            }

    def bpms(self):
        return {title: fields["bpm"] for title, fields in self.items().items()}

    def tags(self):
        files = map(MediaFile, self.beet("ls", "-p").stdout.splitlines())
        return {file.title: file.bpm or 0 for file in files}
