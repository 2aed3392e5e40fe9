"""Find the links of a chained Ogg file: whole streams, one after another, as a radio saves them.

FFmpeg stops without a word where a link differs from the one before, so each is opened by itself.
"""

import os
from collections.abc import Iterator
from typing import BinaryIO

# A page's capture pattern, its version, and the flag that begins a stream (RFC 3533, section 6).
PAGE, FIRST_PAGE = b"OggS", b"OggS\x00\x02"
SEGMENT_COUNT_AT = 26
READ_BYTES = 2**18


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


def _offsets_of(pattern: bytes, file: BinaryIO) -> Iterator[int]:
    for position in range(0, file.seek(0, os.SEEK_END), READ_BYTES):
        file.seek(position)
        data, found = file.read(READ_BYTES + len(pattern) - 1), -1
        while (found := data.find(pattern, found + 1)) >= 0:
            yield position + found
