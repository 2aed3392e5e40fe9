"""A file as mutagen sees it. It tells the format, and checks each of our results."""

import re
from string import digits
from typing import Any, BinaryIO, NamedTuple

import mutagen
from mutagen.oggflac import OggFLAC
from mutagen.oggopus import OggOpus
from mutagen.oggspeex import OggSpeex
from mutagen.oggvorbis import OggVorbis

from tempokit.errors import TagError, reason
from tempokit.tags import id3v1
from tempokit.tags.formats import FORMATS, Format
from tempokit.tags.names import GRID, MAIN, Fields
from tempokit.tags.ogg import FLAC, OPUS, SPEEX, VORBIS
from tempokit.tags.refusals import plain_refusal
from tempokit.tags.splices import holds

OGG_CODECS = {VORBIS: OggVorbis, OPUS: OggOpus, FLAC: OggFLAC, SPEEX: OggSpeex}
FIRST_OGG_PACKET = 28
# mutagen mixes an ID3v1 tag in with ID3v2, so beside one these keys say nothing of what was kept.
ID3V1_KEYS = {"tit", "tpe", "talb", "tdrc", "trck", "tcon"}


class Opinion(NamedTuple):
    format: Format
    tempo: str | None
    other_keys: frozenset[str]


def opinion_of(file: BinaryIO) -> Opinion:
    """The file's ``name`` counts too, by its extension."""
    kinds = _candidates(file)
    file.seek(0)
    try:
        found: Any = mutagen.File(file, kinds)
    except Exception as error:  # damage can raise anything in its parsers
        cause = error.args[0] if error.args and isinstance(error.args[0], OSError) else error
        plain = None if isinstance(cause, OSError) and cause.errno else plain_refusal(file)
        raise TagError(plain or f"its tags cannot be read: {reason(cause)}") from None
    kind = FORMATS.get(type(found).__name__)
    # Anything that is named .mp3 may hold a few bytes that look like an mp3 frame.
    if kind is None or (getattr(found.info, "sketchy", False) and not found.tags):
        raise TagError("this format has no tempo tag")
    name = kind.main_field(file).name
    # A Vorbis comment without a name is called "unknown", with its position.
    keys = {key.lower().rstrip(digits) for key in found.keys()} - {name.lower()}  # noqa: SIM118
    keys -= {str(kind.grid).lower()}
    keys -= ID3V1_KEYS if id3v1.properties_of(file) else set()
    values = found.get(name) or [None]
    return Opinion(kind, None if values[0] is None else str(values[0]), frozenset(keys))


def check(before: Opinion, wanted: Fields, draft: BinaryIO) -> None:
    """Guard against a file that we and mutagen understand differently."""
    after, text = opinion_of(draft), wanted[MAIN]
    # mutagen has its own ideas about odd text, so it is asked only about what we make ourselves.
    is_plain = text is None or re.fullmatch("[1-9][0-9]{1,2}", text)
    # It sees no tags at all in QuickTime's layout.
    is_blind = getattr(after.format.main_field(draft), "is_quicktime", False)
    is_found = after.format.fields(draft) | {GRID: after.format.grid_in(draft)} == wanted
    is_found &= after.tempo == text or is_blind or not is_plain
    copies = sum(map(len, after.format.hidden(draft).values())) if text is None else 0
    # In a wav or aiff file it sees an ID3v1 tag only as long as there is an ID3v2 tag.
    is_whole = len(before.other_keys - after.other_keys) <= copies
    is_whole |= text is None and not after.other_keys
    if not (is_found and is_whole and after.format == before.format):
        raise TagError("the tempo cannot be changed without a risk to its other tags")


def _candidates(file: BinaryIO) -> list[Any] | None:
    """None for all formats. mutagen would take a codec's name in an Ogg comment for the codec."""
    named = [kind for magic, kind in OGG_CODECS.items() if holds(file, FIRST_OGG_PACKET, magic)]
    return named if named and holds(file, 0, b"OggS") else None
