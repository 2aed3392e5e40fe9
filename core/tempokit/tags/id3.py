"""A tempo frame or the grid in an ID3v2.2, 2.3 or 2.4 tag, wherever the file keeps that tag."""

import base64
import re
import zlib
from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from tempokit.errors import TagError
from tempokit.tags import id3_frame, id3v1, serato
from tempokit.tags.id3_frame import from_synchsafe, to_synchsafe
from tempokit.tags.id3_properties import as_frames
from tempokit.tags.properties import Properties
from tempokit.tags.splices import Splice, holds, read_at, with_copies

HEADER_BYTES = 10
UNSYNCHRONISED, EXTENDED, HAS_FOOTER = 0x80, 0x40, 0x10
# Version 2.3, which more players and DJ programs read than 2.4.
EMPTY_TAG = b"ID3\x03\x00\x00\x00\x00\x00\x00"
# Less padding than this is left as it is, so that the tag can shrink back to its very bytes.
LEAST_PADDING = 64
USUAL_NAME = "TBPM"
TEMPO_FRAMES, USER_FRAMES = (b"TBPM", b"TBP", b"TBP\0"), (b"TXXX", b"TXX", b"TXX\0")
USER_PREFIX = "TXXX:"
OBJECT_FRAMES, OBJECT_HEADER_BYTES = (b"GEOB", b"GEO", b"GEO\0"), 160
# With any of these, FFmpeg and the players built on it no longer read the ID3v1 tag.
TEXT_FRAMES = (b"T", b"COM", b"USLT", b"ULT", b"PRIV")
FRAME_NAME = re.compile(rb"[A-Z0-9]{3}[A-Z0-9 \0]?")


class Frame(NamedTuple):
    name: bytes
    start: int
    content_start: int
    end: int
    flags: bytes


class Tag:
    """The tag that starts at ``start``, ``size`` bytes long. Where there is none, an empty one."""

    def __init__(self, file: BinaryIO, start: int | None, name: str) -> None:
        self.header, body, self.size = EMPTY_TAG, b"", 0
        if start is not None and holds(file, start, b"ID3"):
            self.header = read_at(file, start, HEADER_BYTES)
            body = read_at(file, start + HEADER_BYTES, from_synchsafe(self.header[6:]))
            self.size = HEADER_BYTES + len(body)
        self.version, flags = self.header[3], self.header[5]
        if self.version not in (2, 3, 4) or (self.version == 2 and flags & EXTENDED):
            raise TagError("the ID3 tag is of an unknown kind")
        self.has_footer = bool(flags & HAS_FOOTER) and holds(file, (start or 0) + self.size, b"3DI")
        self.size += HEADER_BYTES * self.has_footer
        # Version 2.4 unsynchronises frame by frame, and the earlier ones the whole body.
        self.frame_flags = id3_frame.UNSYNCHRONISED * (self.version == 4 and flags >> 7)
        self.unsynchronised = bool(
            self.version < 4 and flags & UNSYNCHRONISED and id3_frame.can_be_unsynchronised(body)
        )
        if self.unsynchronised:
            body = id3_frame.resynchronise(body)
        split = _extended_header_size(body, self.version) if flags & EXTENDED else 0
        self.extended, self.body = body[:split], body[split:]

        # iTunes has written 2.4 tags with the plain frame sizes of 2.3.
        self.synchsafe = self.version == 4 and (
            self._plausibility(self._walk(True)) >= self._plausibility(self._walk(False))
        )
        self.frames = self._walk(self.synchsafe)
        self._is_grid = name == serato.ID3
        if self._is_grid:
            self.names: list[str] = []
            self.tempos = list(filter(self._holds_grid, self.frames))
            self.values = [base64.b64encode(self._content(each)).decode() for each in self.tempos]
            return
        named = [(frame, self._name_of(frame)) for frame in self.frames]
        self.names = [each for _, each in named if each]
        self.tempos = [frame for frame, each in named if each == name]
        # A user-defined text starts with its description.
        self._description = [] if name == USUAL_NAME else [name.removeprefix(USER_PREFIX)]
        texts = [self._text(frame) for frame in self.tempos]
        self.values = [value for values, _ in texts for value in values[len(self._description) :]]
        self.style = texts[0][1] if texts else id3_frame.Style()

    def with_tempo(
        self, values: list[str], hidden: Properties, former: Iterable[Properties] = ()
    ) -> bytes:
        """The whole tag anew, or nothing if the tempo was all that it held.

        Copies of the ``former`` texts go with the tempo too, but are no longer made.
        """
        is_clean = self._is_clean(self.frames)
        entries = [self.body[frame.start : frame.end] for frame in self.frames]
        rest = self.body[self.frames[-1].end if self.frames else 0 :]
        tempos = [self.frames.index(frame) for frame in self.tempos]
        tempo = self._new_frames(values) if values else []
        earlier = self.frames[: tempos[0] if tempos else None]
        is_bare = is_clean and not any(frame.name.startswith(TEXT_FRAMES) for frame in earlier)
        copied = [hidden] if values else [hidden, *former]
        copies = [self._frame(*copy) for texts in copied for copy in as_frames(texts, self.version)]
        if is_clean or tempos:
            entries = with_copies(entries, tempos, tempo, copies, is_bare)
        else:  # in a damaged tag a new frame goes first, where every reader still finds it
            entries = tempo + entries
        frames, padding = b"".join(entries) + rest * (not is_clean), len(rest) * is_clean
        if padding >= LEAST_PADDING and len(frames) <= len(self.body):
            padding = len(self.body) - len(frames)
        if not frames and not padding:
            return b""
        extended, flags = self._extended_header(frames, padding), self.header[5]
        if self.unsynchronised and id3_frame.unsynchronise(extended) != extended:
            # mutagen would then misread every frame. All it holds is a size and a checksum.
            extended, flags = b"", flags & ~EXTENDED
        body = extended + frames + bytes(padding)
        if self.unsynchronised:
            body = id3_frame.unsynchronise(body)
        header = self.header[:5] + bytes([flags]) + to_synchsafe(len(body))
        return header + body + (b"3DI" + header[3:]) * self.has_footer

    def _walk(self, synchsafe: bool) -> list[Frame]:
        width, header_bytes = (3, 6) if self.version == 2 else (4, 10)
        frames, start = [], 0
        while start + header_bytes <= len(self.body):
            header = self.body[start : start + header_bytes]
            name, size = header[:width], header[width : 2 * width]
            end = start + header_bytes + (from_synchsafe if synchsafe else int.from_bytes)(size)
            if not name.strip(b"\0") or end > len(self.body):
                break
            frames.append(Frame(name, start, start + header_bytes, end, header[2 * width :]))
            start = end
        return frames

    def _is_clean(self, frames: list[Frame]) -> bool:
        rest = self.body[frames[-1].end if frames else 0 :]
        return not rest.strip(b"\0") and all(FRAME_NAME.fullmatch(frame.name) for frame in frames)

    def _plausibility(self, frames: list[Frame]) -> tuple[int, bool]:
        named = sum(bool(FRAME_NAME.fullmatch(frame.name)) for frame in frames)
        return named, self._is_clean(frames)

    def _content(self, frame: Frame) -> bytes:
        flags = int.from_bytes(frame.flags[1:]) | self.frame_flags
        return id3_frame.unpack(self.body[frame.content_start : frame.end], self.version, flags)

    def _text(self, frame: Frame) -> tuple[list[str], id3_frame.Style]:
        return id3_frame.read_text(self._content(frame))

    def _holds_grid(self, frame: Frame) -> bool:
        if frame.name in OBJECT_FRAMES:
            with suppress(TagError):
                # Without its zeros, UTF-16 reads the same.
                header = self._content(frame)[:OBJECT_HEADER_BYTES].replace(b"\0", b"")
                return serato.TITLE[:-1].lower() in header.lower()
        return False

    def _name_of(self, frame: Frame) -> str | None:
        if frame.name in USER_FRAMES:
            with suppress(TagError):  # one that is encrypted is none of ours
                return USER_PREFIX + self._text(frame)[0][0]
        return USUAL_NAME if frame.name in TEMPO_FRAMES else None

    def _new_frames(self, values: list[str]) -> list[bytes]:
        if self._is_grid:
            names, contents = OBJECT_FRAMES, list(map(base64.b64decode, values))
        else:
            text = id3_frame.write_text([*self._description, *values], self.style)
            names, contents = TEMPO_FRAMES, [text]
        old = self.tempos[0] if self.tempos else None
        name = old.name if old else names[self.version == 2]
        status = int.from_bytes(old.flags[:1]) if old else 0
        return [self._frame(name, content, status) for content in contents]

    def _frame(self, name: bytes, content: bytes, status: int = 0) -> bytes:
        if self.version == 2:
            return name + len(content).to_bytes(3) + content
        if self.frame_flags:
            content = id3_frame.unsynchronise(content)
        size = to_synchsafe(len(content)) if self.synchsafe else len(content).to_bytes(4)
        return name + size + bytes([status, self.frame_flags]) + content

    def _extended_header(self, frames: bytes, padding: int) -> bytes:
        """With the size of the padding and the checksum, where it has them, brought up to date."""
        old = self.extended
        if self.version == 3 and len(old) >= 10:
            checksum = zlib.crc32(frames).to_bytes(4) if old[4] & 0x80 and len(old) >= 14 else b""
            return old[:6] + padding.to_bytes(4) + checksum + old[10 + len(checksum) :]
        if self.version == 4 and len(old) >= 12 and old[5] & 0x20:
            start = 7 + bool(old[5] & 0x40)
            checksum = to_synchsafe(zlib.crc32(frames + bytes(padding)), 5)
            return old[:start] + checksum + old[start + 5 :]
        return old


class Id3Field:
    """In mp3, flac and TrueAudio files the tag comes first."""

    whole_numbers_only = False

    def __init__(self, file: BinaryIO, name: str = USUAL_NAME, start: int | None = 0) -> None:
        self._file, self._tag = file, Tag(file, start, name)
        self.name, self.names, self.values = name, self._tag.names, self._tag.values

    def splices(self, values: list[str], hidden: Properties) -> list[Splice]:
        # Tags from journal 1 have one copied text for each field: ID3v1's, or else APE's first.
        singles = ({name: [text]} for name, texts in hidden.items() for text in texts)
        tag = self._tag.with_tempo(values, hidden, [id3v1.properties_of(self._file), *singles])
        return [Splice(0, self._tag.size, tag)]


def _extended_header_size(body: bytes, version: int) -> int:
    if FRAME_NAME.fullmatch(body[:4]):  # the flag was set by mistake
        return 0
    return from_synchsafe(body[:4]) if version == 4 else 4 + int.from_bytes(body[:4])
