"""What an mp3 or AAC file holds before zero on its clock, of which other programs keep a part."""

import re
from typing import BinaryIO, Literal, NamedTuple

from tempokit.audio.containers import format_of, open_file, packets_of
from tempokit.audio.files import AudioFile
from tempokit.audio.mp3 import FIRST_FRAME_WITHIN_BYTES, FRAME_COUNT, skip_tags
from tempokit.system import reachable

# A bare file does not state its delay, nor does a plain Xing header. "lavc" is FFmpeg's header, or
# LAME's with a wrong checksum.
Kind = Literal["bare mp3", "xing", "lavc", "lame", "vbri", "aac", "bare aac", "other"]
# The encoder's name, and then all that comes before the tag's checksum.
LAME_TAG = re.compile(rb"(LAME|Lav[cf]).{30}(..)", re.DOTALL)
LAME_TAG_WITHIN_BYTES = 194


class LeadIn(NamedTuple):
    """``delay`` is the encoder's and the decoder's, as far as we drop it. Both are in seconds.

    An mp3's header fills a ``frame``, which comes before the delay.
    """

    kind: Kind
    delay: float
    frame: float
    sample_rate: int


def lead_in_of(path: str) -> LeadIn:
    with AudioFile(path) as file, open_file(path)[0] as container:
        [stream] = (each for each in container.streams.audio if each.index == file.stream_index)
        clock = file.clock
        codec, rate = stream.codec_context.codec.canonical_name, stream.codec_context.sample_rate
        first = next(packets_of(stream, lambda: None), None)
        start = clock.origin if not first or first.pts is None else first.pts * first.time_base
        kind: Kind = "other"
        if codec == "aac":
            kind = "bare aac" if clock.start else "aac"
        elif codec == format_of(container) == "mp3":
            with reachable(path).open("rb") as data:
                kind = _header_of(data)
        samples = 1152 if rate >= 32000 else 576
        return LeadIn(kind, max(0.0, clock.origin - float(start)), samples / rate, rate)


def _header_of(file: BinaryIO) -> Kind:
    skip_tags(file)
    if not (count := FRAME_COUNT.search(file.read(FIRST_FRAME_WITHIN_BYTES))):
        return "bare mp3"
    if b"VBRI" in count[0]:
        return "vbri"
    frame = count.string[count.start() :][:LAME_TAG_WITHIN_BYTES]
    if not (tag := LAME_TAG.search(frame)):
        return "xing"
    is_sound = _crc16(frame[: tag.start(2)]) == int.from_bytes(tag[2])
    return "lame" if is_sound and tag[1] == b"LAME" else "lavc"


def _crc16(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return crc
