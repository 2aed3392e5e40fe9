"""A file's genre tag, with all its values."""

from contextlib import suppress

from tempokit.audio.files import AudioFile
from tempokit.system import reachable

# In Vorbis comments and APE, MP4, and ASF.
FIELDS = ("genre", "\xa9gen", "WM/Genre")


def genre_tag(file: AudioFile) -> str:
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


def _values(path: str) -> list[str]:
    import mutagen
    from mutagen.id3 import ID3

    tags = mutagen.File(reachable(path)).tags
    if isinstance(tags, ID3):
        return tags["TCON"].genres
    names = {name.lower() for name in tags.keys()}  # noqa: SIM118 - Vorbis comments yield pairs
    return [str(value) for field in FIELDS if field.lower() in names for value in tags[field]]
