"""The formats of ``tempokit beats``. Each one's module is imported only when it is used."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

from tempokit.beatgrid.clocks import FILE

if TYPE_CHECKING:
    from tempokit.beatgrid.grid import BeatGrid


class Format(NamedTuple):
    """``extension`` is that of its files in a folder. ``suffixes`` give it away in a name.

    Its times are on the ``clock`` of the program that it is for.
    """

    name: str
    module: str
    extension: str
    suffixes: tuple[str, ...]
    is_binary: bool = False
    has_checksum: bool = False
    holds_many: bool = False
    clock: str = FILE

    @property
    def write(self) -> Callable[["BeatGrid", BinaryIO], object]:
        """Writes one recording's file, unless it ``is_collection``."""
        return import_module(f"tempokit.export.{self.module}").write

    @property
    def is_collection(self) -> bool:
        return self.holds_many and self.has_checksum

    @property
    def collection(self) -> Any:
        return import_module(f"tempokit.export.{self.module}").Collection


JSON = Format("json", "json_lines", ".json", (".json", ".jsonl", ".ndjson"), holds_many=True)
MIDI = Format("midi", "midi", ".mid", (".mid", ".midi"), is_binary=True, has_checksum=True)
CLICK = Format(
    "click", "click_track", ".click.wav", (".wav", ".flac"), is_binary=True, has_checksum=True
)
FORMATS = {
    each.name: each
    for each in (
        JSON,
        Format("beats", "beat_list", ".beats", (".beats",)),
        # Not plain .txt, which may be the song's words.
        Format("audacity", "audacity", ".labels.txt", (".labels.txt",), clock="audacity"),
        Format("jams", "jams", ".jams", (".jams",)),
        MIDI,
        *(
            Format(name, name, suffix, (suffix,), has_checksum=True, holds_many=True, clock=name)
            for name, suffix in (("rekordbox", ".xml"), ("traktor", ".nml"))
        ),
        CLICK,
    )
}


def format_named_by(path: str) -> Format | None:
    name = Path(path).name.lower()
    return next((each for each in FORMATS.values() if name[1:].endswith(each.suffixes)), None)
