"""Write the tempo tag, and no other, so that a crash cannot damage the file."""

import os
import shutil
import stat
import zlib
from pathlib import Path

import beets
from beets import plugins
from beets.library import Item
from mediafile import MediaFile, UnreadableFileError


class TagError(Exception):
    pass


def write_tempo(item: Item, bpm: int) -> None:
    path = Path(os.path.realpath(item.filepath))
    try:
        if (MediaFile(path).bpm or 0) == bpm:
            return
        # The mode is checked too, because the superuser may write to anything.
        if not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise TagError("the file is read-only")
        if not _replace_with_tagged_copy(path, bpm):
            _tag(path, bpm)
    except UnreadableFileError as error:
        raise TagError(error.message) from None
    except OSError as error:
        raise TagError(error.strerror or error) from None
    plugins.send("after_write", item=item, path=item.path)


def _replace_with_tagged_copy(path: Path, bpm: int) -> bool:
    """False where a copy cannot stand in: it would cut a hard link, or have another owner."""
    status = path.stat()
    if status.st_nlink > 1 or not os.access(path.parent, os.W_OK):
        return False
    # The same name each time, so that the next run clears what a crash left.
    copy = path.with_name(f".tempo-{zlib.crc32(os.fsencode(path.name)):08x}{path.suffix}")
    try:
        copy.unlink(missing_ok=True)
        shutil.copy2(path, copy)
        if (copy.stat().st_uid, copy.stat().st_gid) != (status.st_uid, status.st_gid):
            try:
                os.chown(copy, status.st_uid, status.st_gid)
            except PermissionError:
                return False
            copy.chmod(stat.S_IMODE(status.st_mode))
        _tag(copy, bpm)
        with copy.open("rb+") as file:
            os.fsync(file.fileno())
        copy.replace(path)
        return True
    finally:
        copy.unlink(missing_ok=True)


def _tag(path: Path, bpm: int) -> None:
    file = MediaFile(path, id3v23=beets.config["id3v23"].get(bool))
    file.bpm = bpm or None
    file.save()
