"""Which history a file has: its own, that of a file which moved here, or that of its original.

Copies of a song share their audio, so their names, their tags and their dates must tell them
apart. Where those leave it open, the history that makes the tempo the user's is taken.
"""

from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile
from os import stat_result
from pathlib import Path
from typing import NamedTuple

from tempokit.errors import AudioError, TagError, reason
from tempokit.library.journal import Change, File, Journal, holds
from tempokit.library.store import Owner, owner_of
from tempokit.system import reachable
from tempokit.tags.names import Fields
from tempokit.tags.tempo_tag import TempoTag, shown_text, tempo_in

# A file's dates come from a coarser clock than a change's.
CLOCK_TICK_SECONDS = 0.01


class Lineage(NamedTuple):
    """``entry`` is the journal's for this very file, under its present path or an earlier one."""

    last: Change | None = None
    entry: File | None = None

    def owner(self, fields: Fields) -> Owner:
        last, bpm = self.last, tempo_in(shown_text(fields))
        return owner_of(bpm, last.owner if last else None, bool(last and holds(fields, last.new)))


def lineage_of(
    journal: Journal,
    path: str,
    read_fields: Callable[[], Fields | None],
    fingerprint: Callable[[str], str],
) -> Lineage:
    """``path`` is a real one. A tag that cannot be read is taken to be as we left it."""
    if journal.is_empty:
        return Lineage()
    audio = fingerprint(path)
    if not ((own := journal.file(path, audio)) or journal.changes_of(audio)):
        return Lineage()
    fields = read_fields()
    try:
        status = reachable(path).stat()
    except OSError as error:
        raise AudioError(reason(error), path) from None
    files = journal.files_of(audio, path)
    if own:
        settled = own.settled(fields or own.seen)
        if settled.last or holds(fields or {}, settled.seen):
            return Lineage(_last_here(journal, settled, files, fields or {}, status), own)

    # Each file as it is, and as it was after each change, when a copy may have been made.
    past = [File(audio, each.path, each.id, each.new) for each in journal.changes_of(audio)]
    found = []
    for number, file in enumerate(files + past):
        state, is_present = file.settled(fields or file.seen), number < len(files)
        last, matches = journal.change(state.last), holds(fields or {}, state.seen)
        is_gone = _has_left(state.path, audio, path, fingerprint)
        if (
            last
            and is_present
            and not (matches or is_gone)
            and _may_carry(status, last, True, False)
        ):
            matches = fields is not None and _has(state.path, fields)
        lineage = Lineage(last, file if is_present and is_gone else None)
        owner = lineage.owner(fields or state.seen) if last else None
        rank = kinship(path, state.path, bool(lineage.entry), matches, owner)
        if rank[0] or last is None or _may_carry(status, last, matches, is_gone):
            found.append(((*rank, is_present, state.last or 0), lineage))
    return max(found, key=lambda each: each[0], default=((), Lineage()))[1]


def _last_here(
    journal: Journal, own: File, files: list[File], fields: Fields, status: stat_result
) -> Change | None:
    """A file's own, unless a copy of which the user has said something was put in its place."""
    last, is_as_seen = journal.change(own.last), holds(fields, own.seen)
    if is_as_seen and last and last.is_said:
        return last
    for other in files:
        if other.path != own.path and holds(fields, other.seen):
            said, since = journal.change(other.last), own.time * is_as_seen
            if said and said.is_said and since < said.time < status.st_ctime:
                return said
    return last


def kinship(
    path: str, other: str, has_moved: bool, matches: bool, owner: Owner | None
) -> tuple[int, ...]:
    """Of several known files with the audio of ``path``, the greatest gives it its history.

    Args:
        has_moved: The ``other`` is no longer in its place.
        matches: Both have the same tempo in their tags.
        owner: Whose the tempo would be with the other's history; None if that is empty.
    """
    names = zip(*(reversed(Path(each.casefold()).parts) for each in (path, other)), strict=False)
    likeness = len(list(takewhile(lambda pair: pair[0] == pair[1], names)))
    is_users = owner == "user" and (matches or has_moved)
    return likeness * bool(has_moved and owner), is_users, matches, has_moved, bool(owner), likeness


def _may_carry(status: stat_result, change: Change, matches: bool, is_gone: bool) -> bool:
    """A file that is older than a change cannot have been copied or edited since."""
    since = change.time - CLOCK_TICK_SECONDS
    if matches or change.keeps_date:
        return is_gone or max(status.st_mtime, status.st_ctime) >= since
    return status.st_mtime >= since


def _has(path: str, fields: Fields) -> bool:
    with suppress(TagError):
        return holds(fields, TempoTag(path).fields)
    return False


def _has_left(place: str, audio: str, path: str, fingerprint: Callable[[str], str]) -> bool:
    """Whether ``place`` holds no other copy. It may be the same file's name in another case."""
    try:
        return reachable(place).samefile(reachable(path)) or fingerprint(place) != audio
    except (OSError, AudioError):
        return True
