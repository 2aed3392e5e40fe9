"""A Traktor collection, in version 19 of NML. Native Instruments publishes no specification."""

import math
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import IO, BinaryIO

from tempokit.beatgrid.grid import BeatGrid
from tempokit.beatgrid.markers import is_at, markers_of, tempos_of
from tempokit.export.checksums import BLANK_CHECKSUM
from tempokit.export.markup import absolute, attributes, put
from tempokit.export.recording import describe

GRID_MARKER = 4
VOLUMES, USUAL_VOLUME = Path("/Volumes"), "Macintosh HD"
NOT_XML = re.compile("[\0-\b\v\f\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Collection:
    """The file states their number first, so the tracks wait in spools and not in memory."""

    def __init__(self, new_spool: Callable[[], IO[bytes]]) -> None:
        self._tracks, self._playlist = new_spool(), new_spool()
        self.size = 0

    def add(self, grid: BeatGrid) -> None:
        volume, folder, name = location_of(absolute(grid.path))
        if NOT_XML.search(key := volume + folder + name):
            raise ValueError("its path has a character that NML cannot hold; rename it")
        about, markers, bpm = describe(grid), markers_of(grid), grid.estimate.bpm
        # The lock keeps Traktor's own analysis from replacing a grid that fits the tempo.
        entry = attributes(TITLE=about.title, ARTIST=about.artist, LOCK=int(is_at(markers, bpm)))
        length = attributes(PLAYTIME=math.ceil(about.seconds), PLAYTIME_FLOAT=f"{about.seconds:f}")
        lines = [
            f"<ENTRY {entry}>",
            f"<LOCATION {attributes(DIR=folder, FILE=name, VOLUME=volume)}></LOCATION>",
            f"<ALBUM {attributes(TITLE=about.album)}></ALBUM>",
            f"<INFO {length}></INFO>",
        ]
        if bpm:
            lines.append(f'<TEMPO BPM="{bpm:f}" BPM_QUALITY="100.000000"></TEMPO>')
        for marker, tempo in zip(markers, tempos_of(markers), strict=False):
            cue = attributes(NAME="Beat Marker", DISPL_ORDER=0, TYPE=GRID_MARKER)
            place = attributes(START=f"{1000 * marker.time:f}", LEN=f"{0:f}", REPEATS=-1, HOTCUE=-1)
            lines.append(f'<CUE_V2 {cue} {place}><GRID BPM="{tempo:f}"></GRID></CUE_V2>')
        put(self._tracks, *lines, "</ENTRY>")
        listed = attributes(TYPE="TRACK", KEY=key)
        put(self._playlist, f"<ENTRY><PRIMARYKEY {listed}></PRIMARYKEY></ENTRY>")
        self.size += 1

    def write(self, file: BinaryIO) -> None:
        put(
            file,
            '<?xml version="1.0" encoding="UTF-8" standalone="no" ?>',
            '<NML VERSION="19">',
            '<HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"></HEAD>',
            f"<!-- {BLANK_CHECKSUM} -->",
            f'<COLLECTION ENTRIES="{self.size}">',
        )
        self._tracks.seek(0)
        shutil.copyfileobj(self._tracks, file)
        put(
            file,
            "</COLLECTION>",
            '<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"><SUBNODES COUNT="1">',
            f'<NODE TYPE="PLAYLIST" NAME="tempokit"><PLAYLIST ENTRIES="{self.size}" TYPE="LIST">',
        )
        self._playlist.seek(0)
        shutil.copyfileobj(self._playlist, file)
        put(file, "</PLAYLIST></NODE></SUBNODES></NODE></PLAYLISTS>", "</NML>")


def location_of(path: PurePath, system: str = sys.platform) -> tuple[str, str, str]:
    """The volume, the folders and the name. macOS names its volumes, and Linux has none."""
    volume, folders = path.drive, path.parts[1:-1]
    if system == "darwin" and folders[1:] and folders[0] == VOLUMES.name:
        volume, folders = folders[1], folders[2:]
    elif system == "darwin":
        roots = (each.name for each in VOLUMES.glob("*") if each.resolve() == Path("/"))
        volume = next(roots, USUAL_VOLUME)
    return volume, "/:" + "".join(f"{folder}/:" for folder in folders), path.name
