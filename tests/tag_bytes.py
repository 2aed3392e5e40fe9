"""Tags built and taken apart byte by byte, from the formats' specifications and without mutagen.

Each ``*_parts`` function checks a file's sizes and returns its fields as (name, bytes), in order.
It leaves out padding, and the numbers that must change with a field's length.
"""

import re
import struct
import zlib
from uuid import UUID

ID3V1 = b"TAG" + b"Old title".ljust(30, b"\0") + b"\xc0\xf0\xf2".ljust(60) + b"1999" + bytes(31)
LYRICS3 = b"LYRICSBEGININD0000210" + b"000021LYRICS200"


def synchsafe(number, width=4):
    return bytes(number >> shift & 127 for shift in range(7 * width - 7, -1, -7))


def from_synchsafe(data):
    return int("".join(f"{byte:07b}" for byte in data), 2)


def unsynchronised(data):
    return re.sub(b"\xff(?![\x01-\xdf])", b"\xff\0", data)


def id3_frame(version, name, content, flags=b"\0\0", plain_sizes=False):
    if version == 2:
        return name[:3] + len(content).to_bytes(3) + content
    plain = version == 3 or plain_sizes
    return name + (len(content).to_bytes(4) if plain else synchsafe(len(content))) + flags + content


def id3(version, frames, padding=0, unsync=False, checksum=False, footer=False):
    frames, extended = b"".join(frames), b""
    if checksum and version == 3:
        extended = struct.pack(">IHII", 10, 0x8000, padding, zlib.crc32(frames))
    elif checksum:
        extended = synchsafe(12) + b"\1\x20\5" + synchsafe(zlib.crc32(frames + bytes(padding)), 5)
    body = extended + frames + bytes(padding)
    body = unsynchronised(body) if unsync else body
    rest = bytes([version, 0, unsync << 7 | checksum << 6 | footer << 4]) + synchsafe(len(body))
    return b"ID3" + rest + body + (b"3DI" + rest) * footer


def id3_parts(data, plain_sizes=False):
    if data[:3] != b"ID3":
        return [("rest", data)]
    version, flags, end = data[3], data[5], 10 + from_synchsafe(data[6:10])
    body = data[10:end].replace(b"\xff\0", b"\xff") if flags & 128 else data[10:end]
    body = body[(14 if version == 3 else 12) if flags & 64 else 0 :]
    width, frames = 3 if version == 2 else 4, []
    while body.strip(b"\0"):
        size = body[width : 2 * width]
        size = from_synchsafe(size) if version == 4 and not plain_sizes else int.from_bytes(size)
        size += 6 if version == 2 else 10
        assert size <= len(body)
        frames.append(body[:size])
        body = body[size:]
    # Built again, it has the right checksum and footer.
    again = id3(version, frames, len(body), *(bool(flags & bit) for bit in (128, 64, 16)))
    assert data.startswith(again)
    # An unsynchronised tag may lose its extended header, which holds no field.
    form = f"{data[3:5]} {flags & ~64 if flags & 128 else flags}"
    parts = [("tempo" if f[:3] == b"TBP" else form, f) for f in frames]
    return [*parts, ("rest", data[len(again) :])]


def chunk(order, name, data):
    return name + len(data).to_bytes(4, order) + data + bytes(len(data) % 2)


def iff_parts(data):
    order = "little" if data[:4] == b"RIFF" else "big"
    end, start, parts = 8 + int.from_bytes(data[4:8], order), 12, []
    while start < end:
        name, size = data[start : start + 4], int.from_bytes(data[start + 4 : start + 8], order)
        content, start = data[start + 8 :][:size], start + 8 + size + size % 2
        parts += id3_parts(content)[:-1] if name.lower() == b"id3 " else [(name, content)]
    assert start == end
    return [*parts, ("rest", data[end:])]


def dsf(tag):
    form = struct.pack("<4sQIIIIIIQII", b"fmt ", 52, 1, 0, 1, 1, 2822400, 1, 32768, 4096, 0)
    audio = form + struct.pack("<4sQ", b"data", 12 + 4096) + b"\x69\x96" * 2048
    end = 28 + len(audio)
    return struct.pack("<4sQQQ", b"DSD ", 28, end + len(tag), end * bool(tag)) + audio + tag


def dsf_parts(data):
    total, pointer = struct.unpack_from("<QQ", data, 12)
    assert total == len(data)
    return [("audio", data[28 : pointer or total]), *id3_parts(data[pointer or total :])]


def comments(vendor, entries):
    counted = [struct.pack("<I", len(entry)) + entry for entry in (vendor, *entries)]
    return counted[0] + struct.pack("<I", len(entries)) + b"".join(counted[1:])


def comment_parts(data):
    start = 8 + int.from_bytes(data[:4], "little")
    parts = [("vendor", data[4 : start - 4])]
    for _ in range(int.from_bytes(data[start - 4 : start], "little")):
        end = start + 4 + int.from_bytes(data[start : start + 4], "little")
        entry, start = data[start + 4 : end], end
        parts.append(("tempo" if entry[:4].lower() == b"bpm=" else "comment", entry))
    assert start <= len(data)
    return [*parts, ("after the comments", data[start:].rstrip(b"\0"))]


def flac_blocks(data):
    start, blocks, last = data.index(b"fLaC") + 4, [], False
    while not last:
        end = start + 4 + int.from_bytes(data[start + 1 : start + 4])
        blocks.append((data[start] & 127, data[start + 4 : end]))
        last, start = data[start] > 127, end
    return blocks, data[start:]


def flac(blocks, audio):
    last = len(blocks) - 1
    headed = [
        bytes([kind | (index == last) << 7]) + len(data).to_bytes(3) + data
        for index, (kind, data) in enumerate(blocks)
    ]
    return b"fLaC" + b"".join(headed) + audio


def flac_parts(data):
    blocks, audio = flac_blocks(data)
    parts = [("before", data[: data.index(b"fLaC")]), ("audio", audio)]
    for kind, block in blocks:
        parts += comment_parts(block) if kind == 4 else [(kind, b"" if kind == 1 else block)]
    return parts


def _ogg_checksum(page):
    # zlib's polynomial is Ogg's, with the bits of every byte in the other order.
    mirror = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
    mirrored = zlib.crc32(page.translate(mirror), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4).translate(mirror)


def ogg(packets, segments_per_page):
    """From (packet, granule position). A page ends at each packet that has a position."""
    pages, segments, continued = [], [], False
    for number, (packet, position) in enumerate(packets):
        for start in range(0, len(packet) + 1, 255):
            segments.append(packet[start : start + 255])
            ends = len(segments[-1]) < 255
            if (ends and position is not None) or len(segments) == segments_per_page:
                flags = continued | (not pages) << 1 | (ends and number == len(packets) - 1) << 2
                lacing = bytes(map(len, segments))
                granule = (position or 0) if min(lacing) < 255 else -1
                head = struct.pack("<4sBBqII", b"OggS", 0, flags, granule, 7, len(pages))
                rest = bytes([len(lacing)]) + lacing + b"".join(segments)
                pages.append(head + _ogg_checksum(head + bytes(4) + rest) + rest)
                segments, continued = [], not ends
    return b"".join(pages)


def ogg_packets(data):
    packets, packet, start, sequence = [], b"", 0, 0
    while start < len(data):
        magic, _, flags, granule, _, number = struct.unpack_from("<4sBBqII", data, start)
        lacing = data[start + 27 :][: data[start + 26]]
        page = data[start : start + 27 + len(lacing) + sum(lacing)]
        sequence = 0 if flags & 2 else sequence + 1
        assert (magic, number, bool(flags & 1)) == (b"OggS", sequence, bool(packet))
        assert page[22:26] == _ogg_checksum(page[:22] + bytes(4) + page[26:])
        assert (granule == -1) == (min(lacing) == 255)
        start += 27 + len(lacing)
        for size in lacing:
            packet, start = packet + data[start : start + size], start + size
            if size < 255:
                packets.append((packet, None))
                packet = b""
        if not packet:
            packets[-1] = (packets[-1][0], granule)
    return packets


def ogg_prefix(packet):
    """What comes before the comments in the second packet."""
    return packet[: {b"\x03": 7, b"O": 8}.get(packet[:1], 4)]


def ogg_parts(data):
    first, (second, _), *rest = ogg_packets(data)
    prefix = ogg_prefix(second)
    if len(prefix) == 4:
        assert int.from_bytes(prefix[1:]) == len(second) - 4
    packets = [(position or 0, packet) for packet, position in (first, *rest)]
    return [("kind", prefix[:1]), *comment_parts(second[len(prefix) :]), *packets]


def ape_item(key, value, flags=0):
    return struct.pack("<II", len(value), flags) + key + b"\0" + value


def ape(items, version=2000, header=True):
    start = b"APETAGEX" + struct.pack("<III", version, 32 + sum(map(len, items)), len(items))
    first = (start + struct.pack("<I8x", 0xA0000000)) * header
    return first + b"".join(items) + start + struct.pack("<I8x", header << 31)


def ape_parts(data):
    end = data.rfind(b"APETAGEX")
    if end < 0:
        return [("rest", data)]
    version, size, count, flags = struct.unpack_from("<IIII", data, end + 8)
    start, items = end + 32 - size, []
    for _ in range(count):
        stop = data.index(b"\0", start + 8) + 1 + int.from_bytes(data[start : start + 4], "little")
        items.append(data[start:stop])
        start = stop
    before, tag, after = data.partition(ape(items, version, bool(flags >> 31)))
    assert tag
    parts = [("tempo" if item[8:12].lower() == b"bpm\0" else version, item) for item in items]
    return [*parts, ("rest", before + after)]


def atom(name, *contents):
    content = b"".join(contents)
    return (8 + len(content)).to_bytes(4) + name + content


def atoms(data):
    while data:
        size = int.from_bytes(data[:4])
        assert 8 <= size <= len(data)
        yield data[4:8], data[8:size]
        data = data[size:]


def mp4_parts(data, file=None):
    parts, file = [], file or data
    for name, content in atoms(data):
        if name in b"moov udta meta ilst trak mdia minf stbl".split():
            parts += mp4_parts(content[4:] if name == b"meta" else content, file)
        elif name == b"stco":
            parts.append(
                ("where the audio is said to be", file[int.from_bytes(content[8:12]) :][:999])
            )
        elif name != b"free" and content[8:12] != b"mdir":
            parts.append(("tempo" if name == b"tmpo" else name, content))
    return parts


ASF_DESCRIPTION, ASF_PADDING, ASF_EXTENSION, ASF_LIBRARY, ASF_PROPERTIES = (
    UUID(guid).bytes_le
    for guid in (
        "D2D0A440-E307-11D2-97F0-00A0C95EA850",
        "1806D474-CADF-4509-A4BA-9AABCB96AAE8",
        "5FBF03B5-A92E-11CF-8EE3-00C00C205365",
        "44231C94-9498-49D1-A141-1D134E457054",
        "8CABDCA1-A947-11CF-8EE4-00C00C205365",
    )
)


def asf_object(guid, content):
    return guid + struct.pack("<Q", 24 + len(content)) + content


def asf_objects(data):
    while data:
        size = int.from_bytes(data[16:24], "little")
        assert 24 <= size <= len(data)
        yield data[:16], data[24:size]
        data = data[size:]


def asf_attributes(guid, attributes):
    content = struct.pack("<H", len(attributes))
    for name, kind, value in attributes:
        name = f"{name}\0".encode("utf-16-le")
        if guid == ASF_DESCRIPTION:
            content += struct.pack("<H", len(name)) + name + struct.pack("<HH", kind, len(value))
        else:
            content += struct.pack("<4xHHI", len(name), kind, len(value)) + name
        content += value
    return asf_object(guid, content)


def asf_parts(data):
    size, count = struct.unpack_from("<QI", data, 16)
    objects, parts = list(asf_objects(data[30:size])), [("audio", data[size:])]
    assert len(objects) == count
    for guid, content in objects:
        if guid == ASF_EXTENSION:
            assert int.from_bytes(content[18:22], "little") == len(content) - 22
            objects += asf_objects(content[22:])
        elif guid == ASF_PROPERTIES:
            assert int.from_bytes(content[16:24], "little") == len(data)
            parts.append((guid, content[:16] + content[24:]))
        elif guid in (ASF_DESCRIPTION, ASF_LIBRARY):
            rest = content[2:]
            for _ in range(int.from_bytes(content[:2], "little")):
                if guid == ASF_DESCRIPTION:
                    name = int.from_bytes(rest[:2], "little")
                    end = 6 + name + int.from_bytes(rest[4 + name : 6 + name], "little")
                else:
                    end = 12 + sum(struct.unpack_from("<H2xI", rest, 4))
                is_tempo = "WM/BeatsPerMinute".encode("utf-16-le") in rest[:end]
                parts.append(("tempo" if is_tempo else guid, rest[:end]))
                rest = rest[end:]
            assert not rest
        elif guid != ASF_PADDING:
            parts.append((guid, content))
    return parts
