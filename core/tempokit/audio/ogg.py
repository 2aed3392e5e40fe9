"""What FFmpeg does not pass on about an Ogg file: its links, and whether a page is lost.

A chained file holds whole streams, one after another, as a radio saves them. FFmpeg stops without
a word where a link differs from the one before, so each is opened by itself.
"""

import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

# A page's capture pattern, its version, and the flag that begins a stream (RFC 3533, section 6).
PAGE, FIRST_PAGE = b"OggS", b"OggS\x00\x02"
SEGMENT_COUNT_AT = 26
READ_BYTES = 2**18
# A page's stream, its number in that stream, its checksum and its count of segments.
HEADER = struct.Struct("<14xIIIB")
CHECKSUM = slice(22, 26)
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def link_spans(file: BinaryIO) -> list[tuple[int, int]]:
    """The first byte of each link, and the one after its last."""
    starts, previous_end = [], None
    for start in _offsets_of(FIRST_PAGE, file):
        file.seek(start + SEGMENT_COUNT_AT)
        segment_count = int.from_bytes(file.read(1))
        end = file.seek(sum(file.read(segment_count)), os.SEEK_CUR)
        if file.read(len(PAGE)) == PAGE:
            # Streams that play together, such as picture and sound, begin on pages in a row.
            if start != previous_end:
                starts.append(start)
            previous_end = end
    return list(zip(starts, [*starts[1:], file.seek(0, os.SEEK_END)], strict=False))


def has_every_page(file: BinaryIO, span: tuple[int, int] | None) -> bool:
    """Whether the pages of a link, or of the whole file, are sound and numbered without a hole."""
    start, end = span or (0, file.seek(0, os.SEEK_END))
    due: dict[int, int] = {}
    file.seek(start)
    while file.tell() + HEADER.size <= end and (header := file.read(HEADER.size)).startswith(PAGE):
        serial, number, checksum, segment_count = HEADER.unpack(header)
        segments = file.read(segment_count)
        page = bytearray(header + segments + file.read(sum(segments)))
        page[CHECKSUM] = bytes(4)
        if due.get(serial, number) != number or _checksum(page) != checksum:
            return False
        due[serial], start = number + 1, file.tell()
    # A tag may follow the last page. Another page may not.
    return bool(due) and not any(start <= at < end for at in _offsets_of(PAGE, file))


def _checksum(page: bytearray) -> int:
    """zlib's polynomial, but from the other end of each byte, and with no inversions."""
    mirrored = zlib.crc32(page.translate(MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored.to_bytes(4, "little").translate(MIRRORED))


def _offsets_of(pattern: bytes, file: BinaryIO) -> Iterator[int]:
    for position in range(0, file.seek(0, os.SEEK_END), READ_BYTES):
        file.seek(position)
        data, found = file.read(READ_BYTES + len(pattern) - 1), -1
        while (found := data.find(pattern, found + 1)) >= 0:
            yield position + found
