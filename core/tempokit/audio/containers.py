"""Open a local file as a container of audio, and nothing that it may point to."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from tempokit.audio import mp3, ogg
from tempokit.errors import AudioError, reason
from tempokit.system import reachable

# Only containers that hold their own audio: a playlist would open other files or connections.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,ogg,rm,shn,tak,truehd,tta,w64,wav,wv"
)
# PyAV 18 fails on tags in a legacy encoding unless told not to; later ones lack the option.
LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
)
PLAYLIST_SUFFIXES = {".m3u", ".m3u8", ".pls", ".cue", ".xspf", ".ffconcat", ".mpd"}
# A demuxer that fails this often in a row is not getting past the damage.
MAX_FAILED_READS = 100
# FFmpeg would first read 5 s, and then a wav in large packets up to the length in its header.
AS_IT_ARRIVES = {"analyzeduration": "200000", "max_size": "1024", "ignore_length": "1"}


class Link(NamedTuple):
    """A file, or the ``span`` of bytes that holds one link of a chain, or follows a stray tag."""

    path: Path
    format: str | None = None
    span: tuple[int, int] | None = None

    @property
    def url(self) -> str:
        part = "subfile,,start,{},end,{},,:".format(*self.span) if self.span else ""
        return f"{part}file:{self.path}"

    def open(self) -> InputContainer:
        return _open(self.url, self.format, "file,subfile" if self.span else "file")


def open_file(path: str) -> tuple[InputContainer, list[Link]]:
    """The file's container, for the caller to close, and its links. Most files have one."""
    _check_file(path)
    whole = Link(reachable(path).absolute())
    try:
        container, whole = _open_whole(whole)
        whole = whole._replace(format=format_of(container))
        if whole.format != "ogg":
            return container, [whole]
        with whole.path.open("rb") as file:
            spans = ogg.link_spans(file)
    except (av.FFmpegError, EOFError):
        playlist = whole.path.suffix.lower() in PLAYLIST_SUFFIXES
        cause = "a playlist, not audio" if playlist else "not audio in a known format"
        raise AudioError(cause, path) from None
    except OSError as error:
        raise AudioError(reason(error), path) from None
    return container, [whole._replace(span=span) for span in spans] if spans[1:] else [whole]


def open_pipe(descriptor: int) -> InputContainer:
    """Not for the main thread, since PyAV would lose a Ctrl-C inside the reader."""

    def read(size: int) -> bytes:
        try:
            return os.read(descriptor, size)
        except OSError:  # PyAV would print a traceback
            return b""

    return _open(SimpleNamespace(read=read), None, "file", **AS_IT_ARRIVES)


def format_of(container: av.container.Container) -> str:
    return container.format.name.split(",")[0]


def packets_of(stream: av.AudioStream, on_damage: Callable[[], None]) -> Iterator[av.Packet]:
    """From where the stream stands, past any damage. The last is empty, to flush a decoder."""
    packets = demuxed(stream, on_damage)
    return mp3.without_tags(packets) if format_of(stream.container) == "mp3" else packets


def demuxed(stream: av.AudioStream, on_damage: Callable[[], None]) -> Iterator[av.Packet]:
    assert isinstance(stream.container, InputContainer)
    failures = 0
    while failures < MAX_FAILED_READS:
        try:
            for packet in stream.container.demux(stream):
                failures = 0
                yield packet
            return
        except av.FFmpegError:
            failures += 1
            on_damage()


def _open_whole(whole: Link) -> tuple[InputContainer, Link]:
    with suppress(av.FFmpegError, EOFError):
        return whole.open(), whole
    with whole.path.open("rb") as file:
        start, end = mp3.skip_tags(file), file.seek(0, os.SEEK_END)
    if 0 < start < end:
        # Taggers put ID3 before anything, a wav too, and FFmpeg expects it only in some formats.
        untagged = whole._replace(span=(start, end))
        with suppress(av.FFmpegError, EOFError):
            return untagged.open(), untagged
    # FFmpeg lets some names decide, such as x%03d.jpg for a series of pictures.
    return whole._replace(format=_format_by_content(whole.path)).open(), whole


def _check_file(path: str) -> None:
    try:
        status = reachable(path).stat()
    except (OSError, ValueError) as error:
        cause = "a URL; only local files are read" if "://" in path else reason(error)
        raise AudioError(cause, path) from None
    if not stat.S_ISREG(status.st_mode):
        cause = "a folder, not a file" if stat.S_ISDIR(status.st_mode) else "not a regular file"
        raise AudioError(cause, path)
    if status.st_size == 0:
        raise AudioError("the file is empty", path)


def _format_by_content(path: Path) -> str:
    with path.open("rb") as file:

        def seek(offset: int, whence: int) -> int:
            try:
                return file.seek(offset, whence)
            except OSError:  # damage asks for impossible places, and PyAV would print a traceback
                return -1

        nameless = SimpleNamespace(read=file.read, seek=seek, tell=file.tell)
        with _open(nameless, None, "file") as container:
            return format_of(container)


def _open(source: Any, format_name: str | None, protocols: str, **options: str) -> InputContainer:
    options |= {
        "format_whitelist": CONTAINERS,
        "protocol_whitelist": protocols,
        # Seeks in mp3 by its table of contents, not by reading all that comes before.
        "fflags": "+fastseek",
    }
    return av.open(source, "r", format_name, container_options=options, **LENIENT_TAGS)
