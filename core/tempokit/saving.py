"""The one way to save a file: whole or not at all, as safely as its disk allows.

The new content goes into a draft beside the file, which then takes the file's place. Where the
disk cannot do that, or something of the file would be lost, the draft is copied over the file, and
stays beside it as a spare until that is done.

Two saves of one file use the same name for their drafts, and the later one takes it over. The
folder's lock keeps that from happening between the last look at a draft and its swap.
"""

import errno
import hashlib
import os
import shutil
import stat
import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from tempokit import system
from tempokit.errors import TempoError, reason

T = TypeVar("T")

DRAFT_PREFIX = ".tempo-"
SPARE, BACKUP = ".whole", ".old"
MAX_SUFFIX_CHARACTERS = 16
# A virus scanner or an indexer lets go of a file within about a second.
RETRY_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8)
# How a disk says that it does not do something, rather than that it failed at it.
REFUSALS = {errno.EACCES, errno.EINVAL, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EPERM}
REFUSALS |= {errno.EROFS}


def save_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Create or replace a file, whole or not at all. A link is replaced, not followed.

    Args:
        path: The file.
        content: All of its bytes.

    Raises:
        TempoError: It cannot be written.
    """
    try:
        with saving(Path(path)) as file:
            file.write(content)
    except OSError as error:
        raise TempoError(f"cannot be written: {reason(error)}", path) from None


@contextmanager
def saving(
    path: Path, edits: os.stat_result | None = None, keep_date: bool = False
) -> Iterator[BinaryIO]:
    """Give a draft to write and read back, which becomes the file unless the block raises.

    ``edits`` is the status of a file that is being edited, from before it was read. Such a file
    keeps its hard links and all its attributes, and with ``keep_date`` its date. Any other is
    replaced, and keeps what attributes it can.
    """
    path = system.reachable(path)
    if edits and is_read_only(path, edits):
        raise OSError(errno.EROFS, "the file is read-only")
    with ExitStack() as turn, ExitStack() as cleanup:
        with _new_draft(path, cleanup) as file:
            draft = Path(file.name)
            is_alike = _make_alike(draft, path)
            yield file
            _flush(file)
            turn.enter_context(system.folder_lock(path.parent))
            is_ours = _has_its_name(file)
            if not is_ours:
                cleanup.pop_all()
        if not is_ours or (edits and _version(path.stat()) != _version(edits)):
            raise OSError(errno.EBUSY, "another program is changing the file")
        may_swap = draft.parent == path.parent and (not edits or (is_alike and edits.st_nlink < 2))
        # Ctrl-C reaches only the main thread, which then waits for this one.
        with ThreadPoolExecutor(1) as thread:
            thread.submit(_commit, draft, path, may_swap, edits if keep_date else None).result()


def is_read_only(path: Path, status: os.stat_result) -> bool:
    """The mode counts too, because the superuser may write to anything."""
    return not (os.access(path, os.W_OK) and status.st_mode & 0o222)


def check_last_save(path: Path) -> None:
    """Refuse a file that a crash may have left half written, while its spare is there."""
    spare = _beside(path, SPARE)
    if not spare.exists():
        return
    with system.folder_lock(path.parent):  # it may belong to a save that is under way
        # While the draft is still there, the spare was being made and the file was not yet touched.
        if spare.exists() and not (_beside(path).exists() or digest(spare) == digest(path)):
            raise OSError(errno.EIO, _damage(spare.name))
        _remove(spare)


def remove_leftovers(path: Path) -> None:
    """Remove what a crash left beside a file that is whole."""
    with system.folder_lock(path.parent):
        _clear_beside(path)


def insisting(action: Callable[[], T]) -> T:
    """Call it once more if it fails, and a few times while another program holds the file."""
    for tries, pause in enumerate(RETRY_PAUSES_SECONDS):
        try:
            return action()
        except OSError as error:
            if system.may_be_in_use(error):
                time.sleep(pause)
            elif tries or isinstance(error, FileNotFoundError):
                raise
    return action()


def digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def _beside(path: Path, kind: str = "") -> Path:
    """The same name each time, so that the next run finds what a crash left."""
    suffix = path.suffix[:MAX_SUFFIX_CHARACTERS]  # mutagen goes by it
    return path.parent / f"{DRAFT_PREFIX}{zlib.crc32(os.fsencode(path.name)):08x}{kind}{suffix}"


def _clear_beside(path: Path) -> None:
    for kind in (SPARE, BACKUP, ""):
        _remove(_beside(path, kind))


def _new_draft(path: Path, cleanup: ExitStack) -> BinaryIO:
    draft = _beside(path)
    try:
        with system.folder_lock(path.parent):
            _clear_beside(path)
            file = draft.open("xb+")
    except OSError as error:
        if not (error.errno in REFUSALS and path.is_file()):
            raise
        import tempfile  # late: it would slow every command's start

        # The folder is read-only, but the file may not be.
        draft = Path(tempfile.mkdtemp(prefix="tempokit-"), draft.name)
        cleanup.callback(_remove, draft.parent, Path.rmdir)
        file = draft.open("xb+")
    cleanup.callback(_remove, draft)
    return file


def _has_its_name(file: BinaryIO) -> bool:
    with suppress(FileNotFoundError):
        return os.path.samestat(os.fstat(file.fileno()), Path(file.name).stat())
    return False


def _make_alike(draft: Path, path: Path) -> bool:
    with suppress(OSError):
        system.copy_attributes(path, draft)
        return True
    return False


def _commit(draft: Path, path: Path, may_swap: bool, dated: os.stat_result | None) -> None:
    try:
        is_link = stat.S_ISLNK(path.lstat().st_mode)
    except FileNotFoundError:
        _move(draft, path)
        return
    if is_link:
        path.unlink()
        _move(draft, path)
    elif not (may_swap and _swap(draft, path)):
        _overwrite(draft, path)
    if dated:
        try:
            os.utime(path, ns=(dated.st_atime_ns, dated.st_mtime_ns))
        except OSError as error:
            warnings.warn(f"{path}: its date cannot be kept: {reason(error)}", stacklevel=1)


def _swap(draft: Path, path: Path) -> bool:
    backup = _beside(path, BACKUP)
    is_swapped = insisting(lambda: system.swap(draft, path, backup))
    if is_swapped:
        _remove(backup)
    elif backup.exists():
        _move(backup, path)
    return is_swapped


def _move(source: Path, target: Path) -> None:
    """Move it to a name that is free, by copying where the disk cannot rename."""
    with suppress(OSError):
        insisting(lambda: source.replace(target))
        return
    try:
        with source.open("rb") as content, target.open("wb") as file:
            shutil.copyfileobj(content, file)
            _flush(file)
        insisting(source.unlink)
    except OSError:
        _remove(target)
        raise


def _overwrite(draft: Path, path: Path) -> None:
    size, before = path.stat().st_size, digest(path)
    spare = draft.with_name(_beside(path, SPARE).name)
    _move(draft, spare)
    try:
        insisting(lambda: _copy_over(spare, path))
    except OSError as error:
        with suppress(OSError):
            if path.stat().st_size > size:
                os.truncate(path, size)
        if digest(path) != before:
            raise OSError(error.errno, f"{reason(error)}, so {_damage(spare)}") from None
        _remove(spare)
        raise
    _remove(spare)


def _copy_over(spare: Path, path: Path) -> None:
    with spare.open("rb") as content, path.open("rb+") as file:
        size, old_size = content.seek(0, os.SEEK_END), file.seek(0, os.SEEK_END)
        # Meet a full disk, or one that cannot shorten a file, before anything is overwritten.
        if size < old_size:
            file.truncate()
        content.seek(min(size, old_size))
        shutil.copyfileobj(content, file)
        content.seek(file.seek(0))
        shutil.copyfileobj(content, file)
        if size < old_size:
            file.truncate()
        _flush(file)


def _flush(file: BinaryIO) -> None:
    file.flush()
    try:
        system.flush_to_disk(file)
    except OSError as error:
        if error.errno not in REFUSALS:
            raise


def _remove(path: Path, remove: Callable[[Path], None] = Path.unlink) -> None:
    with suppress(OSError):
        insisting(lambda: remove(path))


def _version(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def _damage(spare: Path | str) -> str:
    return f"a write was cut short and may have damaged it; {spare} is whole"
