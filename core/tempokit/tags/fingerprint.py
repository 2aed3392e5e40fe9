"""A digest of a file's encoded audio, which no tag changes. It needs no decoder and no mutagen."""

import hashlib
import os
import re
import struct
from collections.abc import Iterator
from typing import BinaryIO

from tempokit.audio.mp3 import FIRST_FRAME_WITHIN_BYTES, FRAME_COUNT, skip_tags
from tempokit.errors import AudioError, reason
from tempokit.system import reachable
from tempokit.tags.splices import holds, size_of

DIGEST_BYTES, READ_BYTES = 16, 2**18
ASF_HEADER = bytes.fromhex("3026b2758e66cf11")
LAYER_3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
# The samples, and how they are laid out.
AUDIO_CHUNKS = (b"fmt ", b"data", b"COMM", b"SSND")
OGG_PAGE = struct.Struct("<4s2xq12xB")

Spans = Iterator[tuple[int, int]]


def fingerprint(path: str | bytes | os.PathLike[str]) -> str:
    """The same for every copy of a recording, whatever its name and its tags.

    Raises:
        AudioError: The file cannot be read.
    """
    name, digest = os.fsdecode(path), hashlib.sha256()
    try:
        if not reachable(name).is_file():
            reachable(name).stat()
            raise AudioError("not a file", name)
        with reachable(name).open("rb") as file:
            for start, end in _audio_spans(file):
                file.seek(start)
                while start < end and (data := file.read(min(end - start, READ_BYTES))):
                    digest.update(data)
                    start += len(data)
    except (OSError, ValueError) as error:
        raise AudioError(reason(error), name) from None
    return digest.digest()[:DIGEST_BYTES].hex()


def _audio_spans(file: BinaryIO) -> Spans:
    start, end, is_found = skip_tags(file), _before_tags(file), False
    head = _at(file, start, 32)
    if head.startswith(b"fLaC"):
        spans = _flac_frames(file, start + 4, end)
    elif head.startswith(b"OggS"):
        spans = _ogg_pages(file, start, end)
    elif head[:4] in (b"RIFF", b"FORM"):
        spans = _chunks(file, start + 12, "little" if head.startswith(b"RIFF") else "big")
    elif head[4:8] == b"ftyp":
        spans = _mp4_data(file, start, end)
    elif head.startswith(b"DSD "):
        spans = iter([(28, int.from_bytes(head[20:28], "little") or size_of(file))])
    elif head.startswith(ASF_HEADER):
        spans = iter([(int.from_bytes(head[16:24], "little"), end)])
    else:
        spans = iter([(_after_frame_count(file, start), end)])
    for span in spans:
        is_found |= span[0] < min(span[1], end)
        yield span
    # Files that are too damaged to show their audio must not all pass for one song.
    if not is_found:
        yield 0, size_of(file)


def _at(file: BinaryIO, start: int, count: int) -> bytes:
    file.seek(max(0, start))
    return file.read(count)


def _before_tags(file: BinaryIO) -> int:
    """Where the APE, Lyrics3, ID3v1 and ID3v2 tags at the end start, in whichever order."""
    end = size_of(file)
    while True:
        footer = _at(file, end - 32, 32).rjust(32) if end >= 32 else bytes(32)
        if footer.startswith(b"APETAGEX"):
            length = max(32, int.from_bytes(footer[12:16], "little")) + 32 * (footer[23] >> 7)
        elif footer.endswith(b"LYRICS200") and footer[17:23].isdigit():
            length = int(footer[17:23]) + 15
        elif footer[22:25] == b"3DI":
            length = 20 + sum(byte << 7 * place for place, byte in enumerate(footer[:27:-1]))
        elif holds(file, end - 128, b"TAG"):
            length = 128
        else:
            return end
        end -= length


def _after_frame_count(file: BinaryIO, start: int) -> int:
    """An mp3's first frame may only describe the others, and taggers rewrite it."""
    head = _at(file, start, FIRST_FRAME_WITHIN_BYTES)
    count = FRAME_COUNT.search(head)
    frame = LAYER_3_FRAME.search(head, count.end() + 4) if count else None
    return start + (frame.start() if frame else 0)


def _flac_frames(file: BinaryIO, start: int, end: int) -> Spans:
    while header := _at(file, start, 4):
        start += 4 + int.from_bytes(header[1:])
        if header[0] >> 7:
            break
    yield start, end


def _ogg_pages(file: BinaryIO, start: int, end: int) -> Spans:
    """Their contents alone, since longer comments renumber them. Headers have no position."""
    while start + OGG_PAGE.size <= end:
        magic, position, segments = OGG_PAGE.unpack(_at(file, start, OGG_PAGE.size))
        if magic != b"OggS":
            yield start, end
            return
        first = start + OGG_PAGE.size + segments
        start = first + sum(file.read(segments))
        if position > 0:
            yield first, start


def _chunks(file: BinaryIO, start: int, order: str) -> Spans:
    while len(header := _at(file, start, 8)) == 8 and header[:4].isascii():
        [size] = struct.unpack("<I" if order == "little" else ">I", header[4:])
        if header[:4] in AUDIO_CHUNKS:
            # A recording that was never closed states no size.
            size = size or size_of(file)
            yield start + 8, start + 8 + size
        start += 8 + size + size % 2


def _mp4_data(file: BinaryIO, start: int, end: int) -> Spans:
    while start + 8 <= end:
        header = _at(file, start, 16)
        size, skipped = int.from_bytes(header[:4]), 8
        if size == 1:
            size, skipped = int.from_bytes(header[8:]), 16
        stop = start + size if size >= skipped else end
        if header[4:8] == b"mdat":
            yield start + skipped, stop
        start = stop
