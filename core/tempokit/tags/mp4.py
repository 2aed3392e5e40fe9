"""A tempo or the grid in an MP4 file, and the offsets that must follow when the audio moves."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from tempokit.errors import TagError
from tempokit.tags.properties import Properties
from tempokit.tags.splices import (
    Splice,
    growth,
    holds,
    overwrite,
    read_at,
    replace_entries,
    size_of,
    take_padding,
)

PATH = (b"moov", b"udta", b"meta", b"ilst")
# The atoms on the way to every table of offsets.
CONTAINERS = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"moof", b"traf", b"mfra")
TEXT, INTEGER = 1, 21
USUAL_NAME, FREEFORM = "tmpo", b"----"
# QuickTime's `meta` starts with one of these, and ISO's with four bytes of version and flags.
META_CHILDREN = (b"hdlr", b"ilst", b"mhdr", b"ctry", b"lang")


class Atom(NamedTuple):
    name: bytes
    start: int
    content_start: int
    end: int


class Mp4Field:
    whole_numbers_only = True

    def __init__(self, file: BinaryIO, name: str = USUAL_NAME) -> None:
        self._file = file
        self._root = Atom(b"", 0, 0, size_of(file))
        self._path: list[Atom] = []
        for step in PATH:
            found = self._children(self._path[-1] if self._path else self._root, step)
            if not found:
                break
            self._path.append(found[0])
        if not self._path:
            raise TagError("the file is damaged or cut short")
        items = self._children(self._path[-1]) if self._has_list else []
        keys = self._keys() if items else {}
        self.name = name
        self.names = [keys.get(item.name) or self._name_of(item) for item in items]
        self._tempos = [item for item, each in zip(items, self.names, strict=True) if each == name]
        self._form = (INTEGER, bytes(4), 2)
        self.values: list[str] = []
        for atom in (data for tempo in self._tempos for data in self._children(tempo, b"data")):
            content = self._content(atom)
            kind, locale, value = int.from_bytes(content[:4]), content[4:8], content[8:]
            if name != USUAL_NAME and kind != INTEGER:
                self._form = self._form if self.values else (kind, locale, 0)
                self.values.append(value.decode(errors="surrogateescape"))
            elif kind == TEXT or not 0 < len(value) <= 8:
                self.values.append(value.decode(errors="surrogateescape"))
            else:
                self._form = self._form if self.values else (kind, locale, len(value))
                self.values.append(str(int.from_bytes(value, signed=True)))

    @property
    def _has_list(self) -> bool:
        return len(self._path) == len(PATH)

    @property
    def is_quicktime(self) -> bool:
        metas = (atom for atom in self._path if atom.name == b"meta")
        return any(self._first_child(meta) == meta.content_start for meta in metas)

    def splices(self, values: list[str], hidden: Properties) -> list[Splice]:
        data = b"".join(map(self._data, values))
        if self.name == USUAL_NAME:
            new = _atom(b"tmpo", data)
        elif not self._tempos:
            _, owner, label = self.name.encode().split(b":")
            named = _atom(b"mean", bytes(4) + owner) + _atom(b"name", bytes(4) + label)
            new = _atom(FREEFORM, named + data)
        else:
            labels = (each for each in self._children(self._tempos[0]) if each.name != b"data")
            kept = b"".join(_atom(label.name, self._content(label)) for label in labels)
            new = _atom(self._tempos[0].name, kept + data)
        for name in reversed(PATH[len(self._path) :]):
            handler = bytes(4) + _atom(b"hdlr", bytes(8) + b"mdirappl" + bytes(9))
            new = _atom(name, handler + new if name == b"meta" else new)
        parent = self._path[-1]
        if self._path[0].end > self._root.end:
            raise TagError("the file is damaged or cut short")
        end = max((atom.end for atom in self._children(parent)), default=self._first_child(parent))
        spans = [(atom.start, atom.end) for atom in self._tempos]
        edits = replace_entries(spans, end, [new] if values else [])
        change = growth(edits)
        for free in self._children(self._path[-2], b"free") if self._has_list else []:
            if free.end - free.content_start >= change:
                sizes = [self._resized(parent, change), self._resized(free, -change)]
                return [*edits, *sizes, take_padding(free.end, change)]
        sizes = [self._resized(atom, change) for atom in self._path]
        return [*edits, *sizes, *(self._moved_offsets(self._root, change) if change else ())]

    def _keys(self) -> dict[bytes, str]:
        """``mdta:NAME`` for each item that has a number for a name, as FFmpeg can write them."""
        with suppress(TagError):
            for table in self._children(self._path[-2], b"keys"):
                # Its version and its count come first.
                keys = self._children(table._replace(content_start=table.content_start + 8))
                names = (b"%b:%b" % (key.name, self._content(key)) for key in keys)
                return {n.to_bytes(4): name.decode("latin-1") for n, name in enumerate(names, 1)}
        return {}

    def _name_of(self, item: Atom) -> str:
        """A freeform item's is ``----:OWNER:NAME``."""
        labels = []
        with suppress(TagError):
            if item.name == FREEFORM:
                labels = [each for each in self._children(item) if each.name in (b"mean", b"name")]
        return b":".join([item.name, *(self._content(each)[4:] for each in labels)]).decode(
            "latin-1"
        )

    def _data(self, value: str) -> bytes:
        kind, locale, width = self._form
        if not (width and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", value)):
            content = value.encode(errors="surrogateescape")
            return _atom(b"data", (TEXT if width else kind).to_bytes(4) + locale + content)
        number = int(value)
        width = next(
            w for w in (width, 2, 4, 8) if -(2 ** (8 * w - 1)) <= number < 2 ** (8 * w - 1)
        )
        return _atom(b"data", kind.to_bytes(4) + locale + number.to_bytes(width, signed=True))

    def _resized(self, atom: Atom, change: int) -> Splice:
        size = atom.end - atom.start + change
        if atom.content_start - atom.start == 16:
            return overwrite(atom.start + 8, struct.pack(">Q", size))
        return overwrite(atom.start, struct.pack(">I", size))

    def _moved_offsets(self, parent: Atom, change: int) -> Iterator[Splice]:
        moov = self._path[0]
        for atom in self._children(parent):
            if atom.name in CONTAINERS:
                yield from self._moved_offsets(atom, change)
            elif atom.name == b"saio" and parent.name == b"stbl":
                raise TagError("the file is encrypted")
            elif atom.name in (b"stco", b"co64", b"tfhd", b"tfra"):
                content = bytearray(self._content(atom))
                form, places = _offsets(atom.name, bytes(content))
                for place in places:
                    (offset,) = struct.unpack_from(form, content, place)
                    struct.pack_into(form, content, place, offset + change * (offset >= moov.end))
                yield overwrite(atom.content_start, bytes(content))

    def _content(self, atom: Atom) -> bytes:
        return read_at(self._file, atom.content_start, atom.end - atom.content_start)

    def _children(self, parent: Atom, only: bytes | None = None) -> list[Atom]:
        atoms, start = [], self._first_child(parent)
        while start + 8 <= parent.end:
            size, name = struct.unpack(">I4s", read_at(self._file, start, 8))
            content_start = start + 8
            if size == 1:
                size, content_start = int.from_bytes(read_at(self._file, start + 8, 8)), start + 16
            end = start + size if size else parent.end
            # At the top, the last atom may be cut short, or be another kind of tag.
            if end < content_start or (end > parent.end and parent is not self._root):
                raise TagError("the MP4 atoms are damaged")
            atoms.append(Atom(name, start, content_start, end))
            start = end
        return [atom for atom in atoms if only in (None, atom.name)]

    def _first_child(self, parent: Atom) -> int:
        start = parent.content_start
        if parent.name != b"meta" or any(holds(self._file, start + 4, n) for n in META_CHILDREN):
            return start
        return start + 4


def _atom(name: bytes, content: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(content), name) + content


def _offsets(name: bytes, content: bytes) -> tuple[str, range]:
    """The form and the places of an atom's offsets into the file (ISO/IEC 14496-12)."""
    version_and_flags, count = struct.unpack_from(">II", content)
    if name == b"tfhd":
        return ">Q", range(8, 8 + (version_and_flags & 1))
    if name == b"tfra":
        widths, count = struct.unpack_from(">II", content, 8)
        width = 8 if version_and_flags >> 24 else 4
        step = 2 * width + sum((widths >> shift & 3) + 1 for shift in (0, 2, 4))
        first = 16 + width
    else:
        width = step = 8 if name == b"co64" else 4
        first = 8
    return ">Q" if width == 8 else ">I", range(first, first + count * step, step)
