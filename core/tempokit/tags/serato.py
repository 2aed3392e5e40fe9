"""Serato's BeatGrid, which Mixxx reads too. Holzhaus/serato-tags describes the format.

A grid's text is base64: that of the field in flac and m4a, and that of the frame's content in ID3.
"""

import base64
import binascii
import re
import struct
import textwrap
from collections.abc import Sequence

ID3, VORBIS, MP4 = "GEOB:Serato BeatGrid", "SERATO_BEATGRID", "----:com.serato.dj:beatgrid"
TITLE = b"Serato BeatGrid\0"
ENVELOPE = b"application/octet-stream\0\0" + TITLE
VERSION, FOOTER, LATIN_1 = b"\1\0", b"\0", b"\0"
LINE_LENGTH = 72

# The time of each, and the beats from there to the next.
Markers = Sequence[tuple[float, int]]


def text_of(markers: Markers, last_bpm: float, place: str) -> str:
    """The last marker has a tempo in place of a number of beats."""
    packed = [struct.pack(">fI", *marker) for marker in markers[:-1]]
    packed.append(struct.pack(">ff", markers[-1][0], last_bpm))
    data = ENVELOPE + VERSION + len(markers).to_bytes(4) + b"".join(packed) + FOOTER
    if place == ID3:
        return base64.b64encode(LATIN_1 + data).decode()
    # Serato adds a byte, and Mixxx counts on that.
    text = base64.b64encode(data + b"\0").decode().rstrip("=")
    return "\n".join(textwrap.wrap(text, LINE_LENGTH)) if place == VORBIS else text


def markers_in(text: str) -> Markers | None:
    """None if it cannot be read. Serato gives a track without a grid one without markers."""
    letters = re.sub("[^A-Za-z0-9+/]", "", text)
    try:
        data = base64.b64decode(letters + "A" * (-len(letters) % 4)).partition(TITLE)[2]
        version, count = struct.unpack_from(">2sI", data)
        markers = [struct.unpack_from(">fI", data, 6 + 8 * index) for index in range(count)]
    except (binascii.Error, struct.error):
        return None
    return markers if version == VERSION and "\0" not in text else None
