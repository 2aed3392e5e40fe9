"""Journals of versions 1 and 2, which have a row for each step and know files by path alone."""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from tempokit.errors import AudioError, TagError
from tempokit.library.journal import UNKNOWN_AUDIO, Change, File, Journal
from tempokit.tags.names import MAIN, Fields
from tempokit.tags.tempo_tag import TempoTag

ROWS_AT_ONCE = 200


def carry_over(journal: Journal) -> None:
    """Computed tempos in a row become one change."""
    journal.run("CREATE TABLE IF NOT EXISTS kept_dates (step INTEGER PRIMARY KEY)")
    for [path] in journal.run("SELECT DISTINCT path FROM steps"):
        last: Change | None = None
        file = None
        columns = "old_text, new_text, by_user, pending, id IN (SELECT step FROM kept_dates)"
        for row in journal.run(f"SELECT {columns} FROM steps WHERE path = ? ORDER BY id", path):
            old, new, (by_user, is_pending, keeps_date) = _fields(row[0]), _fields(row[1]), row[2:]
            before = last.id if last else None
            change = Change(
                *(None, UNKNOWN_AUDIO, os.fsdecode(path), before, old, new),
                *("user" if by_user else "ours", not by_user, {}, keeps_date, 0.0),
            )
            if last and last.is_computed and not by_user and last.new.items() <= old.items():
                change = change.joined_to(last)
            last = change._replace(id=journal.add(change))
            file = File(
                UNKNOWN_AUDIO, last.path, last.id, new, (old, before) if is_pending else None
            )
        assert file
        journal.put(file)
    journal.run("DROP TABLE steps")
    journal.run("DROP TABLE kept_dates")


def learn_the_audio(journal: Journal, fingerprint: Callable[[str], str]) -> Iterator[None]:
    """Of the files that are still in their places, so that they may move. It yields for each."""
    after = b""
    where = f"+audio = '' AND path > ? ORDER BY path LIMIT {ROWS_AT_ONCE}"
    while journal.files("audio = '' LIMIT 1") and (files := journal.files(where, after)):
        after, found = os.fsencode(files[-1].path), []
        for file in files:
            with suppress(AudioError, TagError):
                found.append((file.path, fingerprint(file.path)))
                yield
        with journal.locked(), journal.transaction():
            for path, audio in found:
                with suppress(TagError):
                    _bind(journal, path, audio, TempoTag(path).fields)


def _bind(journal: Journal, path: str, audio: str, fields: Fields) -> None:
    if (file := journal.file(path, audio)) and file.audio == UNKNOWN_AUDIO:
        journal.put(file._replace(audio=audio, seen=fields, time=time.time()), instead_of=file)
        statement = "UPDATE changes SET audio = ?, time = ? WHERE path = ? AND audio = ''"
        journal.run(statement, audio, time.time(), os.fsencode(path))


def _fields(stored: str) -> Fields:
    """Version 1 has the main field's text alone."""
    found = json.loads(stored)
    return found if isinstance(found, dict) else {MAIN: found}
