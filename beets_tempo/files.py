"""A track's file: the tempo that beets would read in it, and writing its tag as beets expects."""

from contextlib import suppress

from beets import plugins
from beets.library import Item
from beets.util import syspath
from mediafile import MediaFile, UnreadableFileError

import tempokit
from beets_tempo import fields, records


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
    # The first release kept no record. It left `mtime` at 0 unless the file was in step.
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
    tags = {name: item[name] for name in Item.writable_media_fields} | {"bpm": bpm}
    # A copy, because a listener may clear other fields, which are not being written.
    plugins.send("write", item=item.copy(), path=item.path, tags=tags)
    wanted = tags.get("bpm")
    if bpm and not wanted:
        return

    # If other tags were out of step with the library, they still are.
    in_step = item.mtime >= item.current_mtime()
    text = str(wanted) if wanted else None
    if step:
        before = records.fields_before(step) if (wanted or 0) == bpm else None
        tag.restore(before or {records.MAIN_FIELD: text})
    else:
        # Only the main field can be removed.
        tag.restore(dict.fromkeys(tag.fields, text or "0") | {records.MAIN_FIELD: text})
    if in_step:
        item.mtime = item.current_mtime()
    plugins.send("after_write", item=item, path=item.path)
