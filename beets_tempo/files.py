"""A track's file: its audio, the tempo that beets would read in it, and writing its tag."""

import atexit
import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import beets
from beets import logging, plugins
from beets.library import Item
from beets.util import syspath
from mediafile import MediaFile, UnreadableFileError

import tempokit
from beets_tempo import fields, records

ANALYSES = "tempo-analyses.sqlite3"


@cache
def analyses() -> "tempokit.library.Analyses":
    """One for the whole command, so that each file is read once for its fingerprint."""
    log, path = logging.getLogger("beets.tempo"), Path(beets.config.config_dir(), ANALYSES)
    kept = tempokit.library.Analyses(path, lambda problem: log.error("{}", printable(problem)))
    atexit.register(kept.close)
    return kept


def printable(text: object) -> str:
    return str(text).encode(errors="backslashreplace").decode()


def audio_of(item: Item) -> str | None:
    """None if the file cannot be read."""
    with suppress(tempokit.AudioError):
        return analyses().fingerprint(syspath(item.path))
    return None


def is_another_song(item: Item, tag: int | None) -> bool:
    """New audio with the tempo that it had is most likely the song, converted or made louder."""
    known = fields.own(item, fields.AUDIO)
    is_unlike = bool(known) and (is_news(item, tag) or not item.bpm)
    return is_unlike and audio_of(item) not in (known, None)


def tempo_in(item: Item) -> int | None:
    """0 without a tag, and None if the file cannot be read."""
    try:
        return MediaFile(syspath(item.path)).bpm or 0
    except (UnreadableFileError, OSError):
        return None


def tag_of(item: Item) -> "tempokit.TempoTag | None":
    """None if it cannot be read."""
    with suppress(tempokit.TagError):
        return tempokit.TempoTag(syspath(item.path))
    return None


def digest(grid: str | None) -> str | None:
    return grid and hashlib.sha256(grid.encode(errors="surrogateescape")).hexdigest()[:16]


def has_other_tempos(item: Item) -> bool:
    """Whether the fields that beets does not read disagree with the one that it does."""
    tag = tag_of(item)
    return tag is not None and len(set(tag.fields.values())) > 1


def other_tempo_in(item: Item) -> float | None:
    """The file's, if that is in a field that beets does not read."""
    tag = tag_of(item)
    return tag.bpm if tag and tag.text != tag.fields[records.MAIN_FIELD] else None


def is_news(item: Item, tag: int | None) -> bool:
    """Whether someone put this tempo in the file, where the library has not seen it yet."""
    if tag is None or tag == item.bpm:
        return False
    seen = records.record_of(item).tag
    if seen is not None:
        return tag != seen
    if not fields.is_owned(item):
        return True
    # `bpm_history` 1 came with no record, and left `mtime` at 0 unless the file was in step.
    if item.mtime:
        with suppress(OSError):
            return item.current_mtime() > item.mtime
    replaced = [step["from"]["bpm"] for step in records.history_of(item)]
    return fields.owner(item) == "ours" and tempokit.is_tempo(tag) and tag not in replaced


def is_as_before(item: Item, step: records.Step) -> bool:
    """Whether the tag is the one that the file had before this step."""
    if (before := records.fields_before(step)) is None:
        return tempo_in(item) == step["from"]["bpm"]
    tag = tag_of(item)
    return tag is not None and all(tag.fields.get(key, old) == old for key, old in before.items())


def is_respelled(item: Item, step: records.Step | None) -> bool:
    """Whether another program wrote the tag since ``step``, though beets may read the same number.

    beets drops decimals as it reads, and neither it nor the plugin writes any.
    """
    text = tag.fields[records.MAIN_FIELD] if (tag := tag_of(item)) else None
    return bool(text and not text.isdigit()) and not (step and is_as_before(item, step))


def write(item: Item, bpm: int, step: records.Step | None, keep_date: bool) -> None:
    """Tag the file with ``bpm``, or with its text from before ``step``. Plugins may forbid it.

    Raises:
        TagError, FileOperationError: The file is as it was.
    """
    tag = tempokit.TempoTag(syspath(item.path), keep_date=keep_date)
    if is_as_before(item, step) if step else tempo_in(item) == bpm and not has_other_tempos(item):
        return
    wanted = _announced(item, bpm)
    if bpm and not wanted:
        return
    text = str(wanted) if wanted else None
    if step:
        before = records.fields_before(step) if (wanted or 0) == bpm else None
        _restore(item, tag, before or {records.MAIN_FIELD: text})
    else:
        # Only the main field can be removed.
        _restore(item, tag, dict.fromkeys(tag.fields, text or "0") | {records.MAIN_FIELD: text})


def write_grid(item: Item, text: str | None, keep_date: bool) -> None:
    """It raises as ``write`` does."""
    if (tag := tempokit.TempoTag(syspath(item.path), keep_date=keep_date)).grid != text:
        _announced(item, item.bpm)
        _restore(item, tag, {"grid": text})


def _announced(item: Item, bpm: int) -> int | None:
    """The tempo that other plugins let through."""
    tags = {name: item[name] for name in Item.writable_media_fields} | {"bpm": bpm}
    # A copy, because a listener may clear other fields, which are not being written.
    plugins.send("write", item=item.copy(), path=item.path, tags=tags)
    return tags.get("bpm")


def _restore(item: Item, tag: "tempokit.TempoTag", texts: dict[str, str | None]) -> None:
    # If other tags were out of step with the library, they still are.
    in_step = item.mtime >= item.current_mtime()
    tag.restore(texts)
    if in_step:
        item.mtime = item.current_mtime()
    plugins.send("after_write", item=item, path=item.path)
