"""The undo journal: what ``tempokit tag`` wrote to each song, and what the user said of it.

A change is never altered or removed, since a copy of the file may still carry it. Each file points
to its last change, and each change to the one before it.
"""

import json
import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_state_path

from tempokit.errors import TempoError, reason
from tempokit.library.store import Bars, Owner
from tempokit.tags.names import GRID, Fields

VERSION = 3
NAME = "tag-journal.sqlite3"
BUSY_SECONDS, TRY_SECONDS, PATIENCE_SECONDS = 60, 0.02, 5
# So many of a song's copies and changes are looked at, which keeps a thousand copies cheap.
MOST_RELATIVES = 24
# The audio of a file from an older journal, until it is seen again.
UNKNOWN_AUDIO = ""
# Texts are JSON, since a tag may hold NUL and bytes that are not UTF-8.
SCHEMA = (
    """CREATE TABLE changes (
        id INTEGER PRIMARY KEY, audio TEXT NOT NULL, path BLOB NOT NULL, parent INTEGER,
        old TEXT NOT NULL, new TEXT NOT NULL, owner TEXT NOT NULL, is_computed INTEGER NOT NULL,
        bars TEXT NOT NULL, keeps_date INTEGER NOT NULL, time REAL NOT NULL
    )""",
    """CREATE TABLE files (
        audio TEXT NOT NULL, path BLOB NOT NULL, name BLOB NOT NULL, last INTEGER,
        seen TEXT NOT NULL, unless TEXT NOT NULL, time REAL NOT NULL, inode TEXT NOT NULL,
        UNIQUE (path, audio)
    )""",
    "CREATE INDEX changes_of_audio ON changes (audio)",
    "CREATE INDEX unknown_changes ON changes (path) WHERE audio = ''",
    "CREATE INDEX files_of_audio ON files (audio)",
    "CREATE INDEX files_of_name ON files (audio, name)",
    f"PRAGMA user_version = {VERSION}",
)


class Change(NamedTuple):
    """``owner`` and ``bars`` are the song's after it. ``path`` is where the file then was.

    ``old`` and ``new`` have the grid too, as long as that is ours.
    """

    id: int | None
    audio: str
    path: str
    parent: int | None
    old: Fields
    new: Fields
    owner: Owner
    is_computed: bool
    bars: Bars
    keeps_date: bool
    time: float

    @property
    def is_said(self) -> bool:
        return self.owner == "user" or not self.is_computed

    def joined_to(self, last: "Change") -> "Change":
        """One change for both."""
        keeps_date = self.keeps_date or last.keeps_date
        return self._replace(parent=last.parent, old=self.old | last.old, keeps_date=keeps_date)


class File(NamedTuple):
    """``seen`` are its tempo fields after its ``last`` change, or an undo, at ``time``.

    While it is being written, ``unless`` has the fields that it may hold instead, and the change
    that is then its last. So after a crash the tag itself tells what happened.
    """

    audio: str
    path: str
    last: int | None
    seen: Fields
    unless: tuple[Fields, int | None] | None = None
    time: float = 0.0
    inode: str = ""

    def is_at(self, status: os.stat_result) -> bool:
        """It tells a file whose folder was renamed, which changes none of its dates."""
        return bool(status.st_ino) and self.inode == str(status.st_ino)

    def settled(self, fields: Fields) -> "File":
        before = self.unless[0] if self.unless else {}
        if self.unless and all(fields.get(key, text) == text for key, text in before.items()):
            return self._replace(seen=self.unless[0], last=self.unless[1], unless=None)
        return self._replace(unless=None)


def holds(fields: Fields, texts: Fields) -> bool:
    """Whether a file has these tempos, in those of the fields that it still has."""
    return all(fields.get(key, text) == text for key, text in texts.items() if key != GRID)


def state_folder() -> Path:
    return user_state_path("tempokit", appauthor=False)


def is_outdated() -> bool:
    """Whether the journal still knows any file by its path alone, as older versions do."""
    with suppress(TempoError), closing(Journal(False, print)) as journal:
        return 0 < journal.version() < VERSION or bool(journal.files("audio = '' LIMIT 1"))
    return False


class Journal:
    """Without ``writing``, one that is not there yet is not made."""

    def __init__(self, writing: bool, warn: Callable[[str], None]) -> None:
        path = state_folder() / NAME
        self._path, self.is_writing, self._warn = path, writing, warn
        with _errors(path):
            if writing:
                path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.stat().st_size:
                warn(f"{path}: the undo journal is empty; if it had a history, restore that")
            place = path if writing or path.exists() else ":memory:"
            self._database = _connected(place, BUSY_SECONDS)
        self._lock: sqlite3.Connection | None = None

    def close(self) -> None:
        for database in filter(None, (self._database, self._lock)):
            database.close()

    def bring_up_to_date(self, carry_over: Callable[["Journal"], None]) -> None:
        """Unless it ``is_writing``, that is done to a copy in memory."""
        if self.version() < VERSION and not self.is_writing:
            with _errors(self._path), closing(self._database) as on_disk:
                self._database = _connected(":memory:", 0)
                on_disk.backup(self._database)
        if self.version() < VERSION or self.is_writing:
            with self.transaction():
                if version := self.version():
                    # It writes, so a journal that is read-only is found out before any work.
                    self.run(f"PRAGMA user_version = {version}")
                for statement in SCHEMA if version < VERSION else ():
                    self.run(statement)
                if 0 < version < VERSION:
                    with _errors(self._path):
                        carry_over(self)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.run("BEGIN IMMEDIATE")
        try:
            yield
        except BaseException:
            self._database.rollback()
            raise
        self.run("COMMIT")

    @contextmanager
    def locked(self) -> Iterator[None]:
        """No other command changes a tag meanwhile. A killed one's lock ends with it."""
        path, since = self._path.with_suffix(".lock"), time.monotonic()
        with _errors(path):
            # It holds nothing, so anything in it is damage.
            if not self._lock and path.exists() and path.stat().st_size:
                os.truncate(path, 0)
            lock = self._lock = self._lock or _connected(path, TRY_SECONDS)
            while not _takes(lock):
                if time.monotonic() - since > PATIENCE_SECONDS:
                    self._warn("waiting for another tempokit tag to finish a file")
                    since = float("inf")
        try:
            yield
        finally:
            lock.rollback()

    @property
    def is_empty(self) -> bool:
        return not self.run("SELECT 1 FROM changes LIMIT 1")

    def change(self, number: int | None) -> Change | None:
        return next(iter(self._changes("id = ?", number)), None)

    def changes_of(self, audio: str) -> list[Change]:
        return self._changes(f"audio = ? ORDER BY id DESC LIMIT {MOST_RELATIVES}", audio)

    def file(self, path: str, audio: str) -> File | None:
        where = "path = ? AND audio IN (?, ?) ORDER BY audio DESC"
        return next(iter(self.files(where, os.fsencode(path), audio, UNKNOWN_AUDIO)), None)

    def files_of(self, audio: str, path: str) -> list[File]:
        """Those of the same name first."""
        newest = f"ORDER BY rowid DESC LIMIT {MOST_RELATIVES}"
        namesakes = self.files(f"audio = ? AND name = ? {newest}", audio, _name(path))
        return namesakes + self.files(f"audio = ? AND name != ? {newest}", audio, _name(path))

    def files(self, where: str, *values: object) -> list[File]:
        columns = "audio, path, last, seen, unless, time, inode"
        rows = self.run(f"SELECT {columns} FROM files WHERE {where}", *values)
        with _errors(self._path):
            return [
                File(audio, os.fsdecode(path), last, json.loads(seen), json.loads(unless), *rest)
                for audio, path, last, seen, unless, *rest in rows
            ]

    def add(self, change: Change) -> int:
        row = change._asdict() | {"path": os.fsencode(change.path)}
        row |= {name: json.dumps(row[name]) for name in ("old", "new", "bars")}
        self.run(f"INSERT INTO changes VALUES ({', '.join('?' * len(row))})", *row.values())
        return self.run("SELECT last_insert_rowid()")[0][0]

    def put(self, file: File, instead_of: File | None = None) -> None:
        if instead_of:
            old = os.fsencode(instead_of.path), instead_of.audio
            self.run("DELETE FROM files WHERE path = ? AND audio = ?", *old)
        names = os.fsencode(file.path), _name(file.path)
        seen = {key: text for key, text in file.seen.items() if key != GRID}
        texts = json.dumps(seen), json.dumps(file.unless)
        statement = "INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        self.run(statement, file.audio, *names, file.last, *texts, file.time, file.inode)

    def run(self, statement: str, *values: object) -> list[Any]:
        with _errors(self._path):
            return self._database.execute(statement, values).fetchall()

    def _changes(self, where: str, *values: object) -> list[Change]:
        rows = map(Change._make, self.run(f"SELECT * FROM changes WHERE {where}", *values))
        with _errors(self._path):
            return [
                row._replace(
                    path=os.fsdecode(row.path),
                    **{name: json.loads(getattr(row, name)) for name in ("old", "new", "bars")},
                )
                for row in rows
            ]

    def version(self) -> int:
        [[version]] = self.run("PRAGMA user_version")
        if version > VERSION:
            raise TempoError("this undo journal is from a later tempokit; upgrade", self._path)
        return version


def _connected(place: Path | str, timeout: float) -> sqlite3.Connection:
    return sqlite3.connect(place, timeout=timeout, isolation_level=None)


def _takes(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def _name(path: str) -> bytes:
    return os.fsencode(Path(path).name)


@contextmanager
def _errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error, json.JSONDecodeError) as error:
        is_damaged = getattr(error, "sqlite_errorname", "") in ("SQLITE_CORRUPT", "SQLITE_NOTADB")
        advice = "; restore it, or move it away and lose the undo history and your labels"
        cause = f"the undo journal cannot be used: {reason(error)}{advice * is_damaged}"
        raise TempoError(cause, path) from None
