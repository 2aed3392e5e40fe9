"""The kinds of tag that each format may hold, and all the tempo fields in them."""

import struct
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from tempokit.errors import TagError
from tempokit.tags import id3_properties, id3v1, serato
from tempokit.tags.ape import ApeField
from tempokit.tags.asf import AsfField
from tempokit.tags.chunks import Chunks, DsfField, IffField, InfoField
from tempokit.tags.id3 import Id3Field
from tempokit.tags.mp4 import Mp4Field
from tempokit.tags.names import GRID, MAIN, SEPARATOR, Fields, holds_tempo, may_hold_tempo
from tempokit.tags.ogg import OggField
from tempokit.tags.properties import Properties, with_id3v1
from tempokit.tags.splices import Field, spliced_file
from tempokit.tags.vorbis import FlacField

# Damage in a second tag must not keep the tempo out of the first.
DAMAGE = (TagError, struct.error, ValueError)


def _ape_properties(file: BinaryIO) -> Properties:
    with suppress(*DAMAGE):
        return ApeField(file).properties()
    return {}


def _beside_id3v1(other: Callable[[BinaryIO], Properties]) -> Callable[[BinaryIO], Properties]:
    return lambda file: with_id3v1(id3v1.properties_of(file), other(file))


class Format(NamedTuple):
    """``tags`` has each kind of tag by its name. The main field is the usual one of the first.

    ``hidden`` gives the texts that readers show only as long as that tag is empty. ``grid`` names
    the first tag's field for a beat grid, if it has one.
    """

    tags: dict[str, Callable[..., Field]]
    hidden: Callable[[BinaryIO], Properties] = lambda file: {}
    grid: str | None = None

    def main_field(self, file: BinaryIO, *name: str) -> Field:
        return next(iter(self.tags.values()))(file, *name)

    def grid_in(self, file: BinaryIO) -> str | None:
        values = self.main_field(file, self.grid).values if self.grid else []
        return SEPARATOR.join(values) if values else None

    def fields(self, file: BinaryIO) -> Fields:
        others = {key: SEPARATOR.join(field.values) for key, field in self._other_fields(file)}
        values = self.main_field(file).values
        return {MAIN: SEPARATOR.join(values) if values else None, **others}

    def changed(self, file: BinaryIO, changes: Fields) -> BinaryIO:
        """The file with other texts, to read. Only the main field and the grid come and go."""
        # The grid goes first and comes last, so that any copies come and go with the tempo.
        order = {GRID: -1 if changes.get(GRID) is None else 1}
        for key, text in sorted(changes.items(), key=lambda change: order.get(change[0], 0)):
            values = [] if text is None else text.split(SEPARATOR)
            if key == MAIN:
                splices = self.main_field(file).splices(values, self.hidden(file))
            elif key == GRID and self.grid:
                splices = self.main_field(file, self.grid).splices(values, self.hidden(file))
            else:
                splices = dict(self._other_fields(file))[key].splices(values, {})
            file = spliced_file(file, splices)
        return file

    def _other_fields(self, file: BinaryIO) -> Iterator[tuple[str, Field]]:
        for index, (kind, field_of) in enumerate(self.tags.items()):
            with suppress(*DAMAGE):
                usual = field_of(file)
                for name in filter(may_hold_tempo, dict.fromkeys(usual.names)):
                    if index or name != usual.name:
                        field = field_of(file, name)
                        if field.values and holds_tempo(name, field.values):
                            yield f"{kind} {name}", field


MPEG = Format({"ID3v2": Id3Field, "APE": ApeField}, _beside_id3v1(_ape_properties), serato.ID3)
IFF = Format(
    {"ID3v2": IffField, "INFO": InfoField}, lambda file: Chunks(file).properties(), serato.ID3
)
OGG = Format({"Vorbis": OggField})
APE = Format({"APE": ApeField}, id3v1.properties_of)
# By the name of mutagen's class. It decides, so that beets reads what we write.
FORMATS = {
    **dict.fromkeys(("MP3", "TrueAudio"), MPEG),
    **dict.fromkeys(("WAVE", "AIFF"), IFF),
    **dict.fromkeys(("OggVorbis", "OggOpus", "OggFLAC", "OggSpeex"), OGG),
    **dict.fromkeys(("WavPack", "MonkeysAudio", "Musepack", "TAK"), APE),
    "DSF": Format({"ID3v2": DsfField}),
    "FLAC": Format(
        {"Vorbis": FlacField, "ID3v2": Id3Field},
        _beside_id3v1(id3_properties.properties_of),
        serato.VORBIS,
    ),
    "MP4": Format({"MP4": Mp4Field}, grid=serato.MP4),
    "ASF": Format({"ASF": AsfField}),
}
