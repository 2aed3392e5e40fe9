"""A file's genre tag, with all its values."""

from contextlib import suppress
from typing import TYPE_CHECKING

from tempokit.system import reachable

if TYPE_CHECKING:
    from tempokit.audio.files import AudioFile

# In Vorbis comments and APE, MP4, and ASF.
FIELDS = ("genre", "\xa9gen", "WM/Genre")


def genre_tag(file: "AudioFile") -> str:
    """Values are parted by semicolons.

    FFmpeg gives only the first value, and takes ID3's "80s Pop" for genre number 80. So mutagen
    reads the tag again, if it is installed.
    """
    first = file.text_tag("genre")
    if first:
        # A tag that mutagen stumbles over must not cost the song its tempo.
        with suppress(Exception):
            return "; ".join(_values(file.path)) or first
    return first


def genre_texts(path: str) -> str | None:
    """All that ``genre_tag`` could find, without a decoder. None if that cannot be told."""
    with suppress(Exception), reachable(path).open("rb") as file:
        from tempokit.tags.second_opinion import opinion_of

        return "; ".join(_values(path) + opinion_of(file).format.hidden(file).get("GENRE", []))
    return None


def _values(path: str) -> list[str]:
    import mutagen
    from mutagen.id3 import ID3

    tags = mutagen.File(reachable(path)).tags or {}
    if isinstance(tags, ID3):
        return tags["TCON"].genres if "TCON" in tags else []
    names = {name.lower() for name in tags.keys()}  # noqa: SIM118 - Vorbis comments yield pairs
    return [str(value) for field in FIELDS if field.lower() in names for value in tags[field]]
