"""Which history a file has: its own, that of a file which moved here, or that of its original.

Copies of a song share their audio, so their names, their tags and their dates must tell them
apart. Where those leave it open, the history that makes the tempo the user's is taken.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import takewhile
from math import inf
from os import stat_result
from pathlib import Path
from typing import NamedTuple, TypeVar

from tempokit.errors import AudioError, TagError, reason
from tempokit.library.journal import Change, File, Journal, holds
from tempokit.library.store import Owner, owner_of
from tempokit.system import reachable
from tempokit.tags.names import Fields
from tempokit.tags.tempo_tag import TempoTag, shown_text, tempo_in

T = TypeVar("T")

# A file's dates come from a coarser clock than a change's.
CLOCK_TICK_SECONDS = 0.01


class Lineage(NamedTuple):
    """``entry`` is the journal's for this very file, under its present path or an earlier one."""

    last: Change | None = None
    entry: File | None = None

    def owner(self, fields: Fields) -> Owner:
        last, bpm = self.last, tempo_in(shown_text(fields))
        if last:
            return owner_of(bpm, last.owner, holds(fields, last.new))
        # An undo may have brought back a tempo, which was changed since.
        seen = self.entry.seen if self.entry else {}
        return "user" if bpm and tempo_in(shown_text(seen)) and not holds(fields, seen) else "other"


class Relative(NamedTuple):
    """A known file with the same audio, which may be no longer in its place.

    It ``matches`` if it has the same tempo in its tag. ``owner`` is whose the tempo would be with
    its history, and None if that is empty.
    """

    path: str
    has_moved: bool
    matches: bool
    owner: Owner | None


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
        is_gone = is_present and _has_left(state.path, audio, path, fingerprint)
        if last and is_present and not (matches or is_gone) and _is_newer(status, last, True):
            matches = fields is not None and _has(state.path, fields)
        lineage = Lineage(last, file if is_gone else None)
        owner = lineage.owner(fields or state.seen) if last else None
        is_same = (matches and file.is_at(status)) or (is_gone and _likeness(path, state.path))
        # All that we wrote to it was undone, so only a copy with the user's word is news.
        if own and not (last and last.is_said and matches):
            continue
        if last is None or is_same or _is_newer(status, last, matches, is_gone):
            relative = Relative(state.path, is_gone, matches, owner)
            found.append((is_present, state.last or 0, relative, lineage))
    found.sort(key=lambda each: each[:2], reverse=True)
    return closest(path, [each[2:] for each in found]) or Lineage(None, own)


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
            until = inf if other.is_at(status) else status.st_ctime
            if said and said.is_said and since < said.time < until:
                return said
    return last


def closest(path: str, relatives: Sequence[tuple[Relative, T]]) -> T | None:
    """What goes with the relative that gives ``path`` its history. Of equals, the first."""

    def rank(pair: tuple[Relative, T]) -> tuple[int, ...]:
        other, has_moved, matches, owner = pair[0]
        likeness, is_users = _likeness(path, other), owner == "user" and (matches or has_moved)
        as_moved = likeness * bool(has_moved and owner)
        return as_moved, is_users, matches, has_moved, bool(owner), likeness

    # A name alone does not outweigh a copy to which the user gave this very tempo.
    is_claimed = any(each.matches and each.owner == "user" for each, _ in relatives)
    ranked = sorted(relatives, key=rank, reverse=True)
    if is_claimed and not ranked[0][0].matches:
        ranked = [pair for pair in ranked if pair[0].matches and pair[0].owner == "user"]
    return ranked[0][1] if ranked else None


def _likeness(path: str, other: str) -> int:
    """How many names they share, from the end."""
    names = zip(*(reversed(Path(each.casefold()).parts) for each in (path, other)), strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], names)))


def _is_newer(status: stat_result, change: Change, matches: bool, is_gone: bool = False) -> bool:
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
