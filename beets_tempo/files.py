"""A track's file: the tempo that beets would read in it, and writing its tag as beets expects."""

from contextlib import suppress

from beets import plugins
from beets.library import Item
from mediafile import MediaFile, UnreadableFileError

import tempokit
from beets_tempo import fields, records


def tempo_in(item: Item) -> int | None:
    """0 without a tag, and None if the file cannot be read."""
    try:
        return MediaFile(item.filepath).bpm or 0
    except (UnreadableFileError, OSError):
        return None


def is_news(item: Item, tag: int | None) -> bool:
    """Whether someone put this tempo in the file, where the library has not seen it yet."""
    if tag is None or tag == item.bpm:
        return False
    seen = records.record_of(item).tag
    if seen is not None:
        return tag != seen
    if not (fields.is_computed(item) or fields.is_users(item)):
        return True
    # The first release kept no record. It left `mtime` at 0 unless the file was in step.
    if item.mtime:
        with suppress(OSError):
            return item.current_mtime() > item.mtime
    replaced = [step["from"]["bpm"] for step in records.history_of(item)]
    return fields.is_computed(item) and tempokit.is_tempo(tag) and tag not in replaced


def is_as_before(item: Item, step: records.Step) -> bool:
    """Whether the tag is the one that the file had before this step."""
    if "text" not in step:
        return tempo_in(item) == step["from"]["bpm"]
    try:
        tag = tempokit.TempoTag(item.filepath)
    except tempokit.TagError:
        return False
    return tag.text == step["text"]


def is_respelled(item: Item, step: records.Step | None) -> bool:
    """Whether another program wrote the tag since ``step``, though beets may read the same number.

    beets drops decimals as it reads, and neither it nor the plugin writes any.
    """
    try:
        tag = tempokit.TempoTag(item.filepath)
    except tempokit.TagError:
        return False
    return bool(tag.text and not tag.text.isdigit()) and not (step and is_as_before(item, step))


def write(item: Item, bpm: int, step: records.Step | None = None) -> None:
    """Tag the file with ``bpm``, or with its text from before ``step``. Plugins may forbid it.

    Raises:
        TagError, FileOperationError: The file is as it was.
    """
    tag = tempokit.TempoTag(item.filepath)
    if is_as_before(item, step) if step else tempo_in(item) == bpm:
        return
    tags = {name: item[name] for name in Item.writable_media_fields} | {"bpm": bpm}
    # A copy, because a listener may clear other fields, which are not being written.
    plugins.send("write", item=item.copy(), path=item.path, tags=tags)
    wanted = tags.get("bpm")
    if bpm and not wanted:
        return

    # If other tags were out of step with the library, they still are.
    in_step = item.mtime >= item.current_mtime()
    if step and "text" in step and (wanted or 0) == bpm:
        tag.restore(step["text"])
    else:
        tag.restore(str(wanted) if wanted else None)
    if in_step:
        item.mtime = item.current_mtime()
    plugins.send("after_write", item=item, path=item.path)
