"""Makes this Python behave as the one of PLAYED_SYSTEM does, by that system's documentation.

Extended attributes stand for what a file has there: streams, ACLs, Finder's tags and dates.

PLAYED_HIDDEN    the name of a folder that Explorer or Finder hides
PLAYED_HELD      "NAME:COUNT": another program holds this file for so many tries to replace it
PLAYED_FAILURE   the error of Windows' ReplaceFileW, or the macOS call that fails
"""

import ctypes
import errno
import fcntl
import io
import os
import shutil
import signal
import subprocess
import sys
import types
from contextlib import contextmanager, suppress
from pathlib import Path

SYSTEM, FAILURE = os.environ["PLAYED_SYSTEM"], os.getenv("PLAYED_FAILURE", "")
real = types.SimpleNamespace(**vars(os))
XATTR_CALLS = ("getxattr", "listxattr", "removexattr", "setxattr")
POSIX_CALLS = """chown fchmod fchown fork forkpty getpgid killpg lchown mkfifo
    pread pwrite register_at_fork setsid statvfs sysconf wait WNOHANG O_NOFOLLOW O_NONBLOCK"""
MAX_PATH, EXTENDED = 259, "\\\\?\\"
DATES = "user.date."


def show(module, name, value, callers):
    """Only to these packages, since the others must go on using Linux."""

    # Not a property, which Python 3.14 passes over once a function has run a few times.
    def attribute(module, wanted):
        if wanted == name and sys._getframe(1).f_globals.get("__name__", "").startswith(callers):
            return value
        return types.ModuleType.__getattribute__(module, wanted)

    module.__class__ = type("Played", (types.ModuleType,), {"__getattribute__": attribute})


def copy_xattrs(source, target):
    for name in real.listxattr(source):
        if not name.startswith(DATES):
            real.setxattr(target, name, real.getxattr(source, name))


class Entry:
    def __init__(self, entry):
        self._entry = entry

    def __getattr__(self, name):
        return getattr(self._entry, name)

    def __fspath__(self):
        return self.path

    def stat(self, **options):
        is_hidden = self.name == os.getenv("PLAYED_HIDDEN")
        return types.SimpleNamespace(st_file_attributes=2 * is_hidden, st_flags=0x8000 * is_hidden)


@contextmanager
def played_listing(path):
    with real.scandir(path) as listing:
        yield map(Entry, listing)


def scandir(path="."):
    is_ours = sys._getframe(1).f_globals["__name__"].startswith("tempokit")
    return played_listing(path) if is_ours else real.scandir(path)


def windows_error(code):
    error = OSError({5: errno.EACCES, 32: errno.EACCES}.get(code, errno.EINVAL), "Access is denied")
    error.winerror = code
    return error


held_name, _, held_count = os.getenv("PLAYED_HELD", ":0").partition(":")
holds = iter(range(int(held_count)))
last_error = 0


def is_open(path):
    for number in real.listdir("/proc/self/fd"):
        with suppress(OSError):
            if real.readlink(f"/proc/self/fd/{number}") == os.path.realpath(path):
                return True
    return Path(path).name == held_name and next(holds, None) is not None


def unless_open(call, code):
    def refusing(*paths, **options):
        if any(map(is_open, paths)):
            raise windows_error(code)
        return call(*paths, **options)

    return refusing


def replace_file(replaced, replacement, backup, flags, *reserved):
    global last_error
    assert all(type(each) is str for each in (replaced, replacement, backup)) and not flags
    last_error = 32 if is_open(replaced) or is_open(replacement) else int(FAILURE or 0)
    if last_error in (0, 1177):
        copy_xattrs(replaced, replacement)
        real.rename(replaced, backup)
    if not last_error:
        real.rename(replacement, replaced)
    return int(not last_error)


def within_max_path(path):
    text = os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else ""
    if len(str(Path(text).absolute())) > MAX_PATH and EXTENDED not in text:
        raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", path)
    return path


class Pipe(io.FileIO):
    def write(self, data):
        try:
            return super().write(data)
        except BrokenPipeError:
            raise OSError(errno.EINVAL, "Invalid argument") from None


class Popen(subprocess.Popen):
    def __init__(self, *arguments, creationflags=0, start_new_session=False, **options):
        # A new process group is beyond Ctrl-C, as a new session is on Linux.
        super().__init__(*arguments, start_new_session=bool(creationflags & 0x200), **options)

    def kill(self):
        self.send_signal(9)


def play_windows():
    shutil._rmtree_impl = shutil._rmtree_unsafe  # as there; the other needs O_NONBLOCK
    show(os, "name", "nt", ("click.core",))
    for name in POSIX_CALLS.split():
        delattr(os, name)
    del signal.SIGKILL, signal.SIGHUP, signal.SIGPIPE
    sys.modules["fcntl"] = sys.modules["resource"] = None
    os.getppid = lambda first=real.getppid(): first  # noqa: B008 - it never changes there
    os.replace, os.unlink = unless_open(real.replace, 5), unless_open(real.unlink, 32)
    os.stat = lambda path, **options: real.stat(within_max_path(path), **options)
    sys.addaudithook(
        lambda event, values: event in ("open", "os.scandir") and within_max_path(values[0])
    )
    subprocess.Popen = Popen
    ctypes.WinDLL = lambda name, use_last_error: types.SimpleNamespace(ReplaceFileW=replace_file)
    ctypes.get_last_error, ctypes.WinError = lambda: last_error, windows_error
    encoding = "utf-8" if os.isatty(1) else "cp1252"
    sys.stdout = io.TextIOWrapper(io.BufferedWriter(Pipe(1, "w", closefd=False)), encoding)


class AttributeList(ctypes.Structure):
    _fields_ = (
        ("bitmapcount", ctypes.c_ushort),
        ("reserved", ctypes.c_uint16),
        ("commonattr", ctypes.c_uint32),
        ("other_groups", ctypes.c_uint32 * 4),
    )


def date_in(request):
    attributes = AttributeList.from_buffer_copy(request)
    assert (attributes.bitmapcount, list(attributes.other_groups)) == (5, [0] * 4)
    return DATES + {0x200: "created", 0x10000000: "added"}[attributes.commonattr]


class LibSystem:
    def __getattr__(self, name):
        def call(*arguments):
            ctypes.set_errno(errno.EPERM)
            return -1 if name == FAILURE else getattr(self, f"_{name}")(*arguments) or 0

        return call

    def _copyfile(self, source, target, state, flags):
        assert (type(source), type(target), state, flags) == (bytes, bytes, None, 0b101)
        copy_xattrs(source, target)

    def _getattrlist(self, path, request, reply, size, options):
        name = date_in(request)
        date = real.getxattr(path, name) if name in real.listxattr(path) else b"today".ljust(16)
        reply.raw = ((20).to_bytes(4, "little") + date)[: size.value]

    def _setattrlist(self, path, request, date, size, options):
        real.setxattr(path, date_in(request), date[: size.value])


def play_macos():
    class Library(ctypes.CDLL):
        def __new__(cls, name, *arguments, **options):
            is_ours = sys._getframe(1).f_globals["__name__"].startswith("tempokit")
            return LibSystem() if is_ours else super().__new__(cls)

    ctypes.CDLL, fcntl.F_FULLFSYNC = Library, 51


show(sys, "platform", SYSTEM, ("tempokit", "beets_tempo", "vamp_tempo"))
for name in (*XATTR_CALLS, "sched_getaffinity"):
    delattr(os, name)
os.scandir, shutil._copyxattr = scandir, lambda *_, **__: None
{"win32": play_windows, "darwin": play_macos}[SYSTEM]()
