"""What FFmpeg does not pass on about an mp3: whether it states its length, and tags in mid-file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    import av

ID3V2_HEADER_BYTES, ID3V1_BYTES, APE_HEADER_BYTES = 10, 128, 32
# In the first frame, after its side information: Xing's or Fraunhofer's count of frames.
FRAME_COUNT = re.compile(
    rb"\xff[\xe0-\xff].{11,36}?(?:(?:Xing|Info)\0\0\0[\1\3\5\7\x09\x0b\x0d\x0f]|VBRI.{10})(.{4})",
    re.DOTALL,
)
FIRST_FRAME_WITHIN_BYTES = 4096


def skip_tags(file: BinaryIO) -> int:
    """Go to the first byte after the tags that a file starts with."""
    start = file.seek(0)
    while length := _tag_length(file.read(APE_HEADER_BYTES)):
        start = file.seek(start + length)
    return file.seek(start)


def stated_seconds(file: BinaryIO, sample_rate: int) -> float | None:
    skip_tags(file)
    if not (match := FRAME_COUNT.search(file.read(FIRST_FRAME_WITHIN_BYTES))):
        return None
    samples_per_frame = 1152 if sample_rate >= 32000 else 576
    return int.from_bytes(match[1]) * samples_per_frame / sample_rate or None


def without_tags(packets: Iterable[av.Packet]) -> Iterator[av.Packet]:
    """What follows the last frame is no bad frame: lyrics, an older tag, a ripper's note."""
    held = None
    for packet in _without_known_tags(packets):
        if held is not None and packet.size:
            yield held
        held = packet if _is_no_frame(packet) else None
        if held is None:
            yield packet


def _is_no_frame(packet: av.Packet) -> bool:
    return bool(packet.size) and memoryview(packet)[0] != 0xFF


def _without_known_tags(packets: Iterable[av.Packet]) -> Iterator[av.Packet]:
    """Files that were joined keep their tags, which FFmpeg hands on as if they were bad frames."""
    left = 0
    for packet in packets:
        if packet.size <= left:
            left -= packet.size
        elif left or _is_no_frame(packet):
            data = bytes(packet)
            while length := _tag_length(data[left : left + APE_HEADER_BYTES]):
                left += length
            if not left:
                yield packet
            elif left < len(data):
                yield type(packet)(data[left:])
            left = max(0, left - len(data))
        else:
            yield packet


def _tag_length(data: bytes) -> int:
    """Of the tag that ``data`` starts with, or 0."""
    if data.startswith(b"ID3") and len(data) >= ID3V2_HEADER_BYTES:
        size = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(data[9:5:-1]))
        has_footer = bool(data[5] & 0x10)
        return size + ID3V2_HEADER_BYTES * (1 + has_footer)
    if data.startswith(b"APETAGEX") and len(data) >= APE_HEADER_BYTES:
        return int.from_bytes(data[12:16], "little") + APE_HEADER_BYTES
    return ID3V1_BYTES if data.startswith(b"TAG") else 0
