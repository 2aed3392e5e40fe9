"""A rekordbox collection, in version 1.0.0 of Pioneer's XML format."""

import math
import re
import shutil
from collections.abc import Callable, Iterator
from typing import IO, BinaryIO, NamedTuple

import tempokit
from tempokit.beatgrid.grid import BeatGrid, is_cut_short, is_silence
from tempokit.export.checksums import BLANK_CHECKSUM
from tempokit.export.markup import absolute, attributes, put
from tempokit.export.recording import describe

# Rekordbox keeps whole milliseconds and hundredths of a BPM. Its rounding adds up to 0.5 ms.
TOLERANCE_SECONDS = 0.0015
BPM_STEPS = 100


class Marker(NamedTuple):
    """The grid runs on from ``time``, which is beat ``number`` of its bar, to the next marker."""

    time: float
    bpm: float
    meter: int
    number: int


class Collection:
    """The file states their number first, so the tracks wait in a spool and not in memory."""

    def __init__(self, new_spool: Callable[[], IO[bytes]]) -> None:
        self._spool = new_spool()
        self.size = 0

    def add(self, grid: BeatGrid) -> None:
        about = describe(grid)
        track = attributes(
            TrackID=self.size + 1,
            Name=about.title,
            Artist=about.artist,
            Album=about.album,
            TotalTime=math.ceil(about.seconds),
            AverageBpm=f"{grid.estimate.bpm or 0:.2f}",
            Location=_location(grid.path),
        )
        tempos = (
            attributes(Inizio=f"{time:.3f}", Bpm=f"{bpm:.2f}", Metro=f"{meter}/4", Battito=number)
            for time, bpm, meter, number in markers_of(grid)
        )
        lines = (f"      <TEMPO {each}/>" for each in tempos)
        put(self._spool, f"    <TRACK {track}>", *lines, "    </TRACK>")
        self.size += 1

    def write(self, file: BinaryIO) -> None:
        put(
            file,
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<DJ_PLAYLISTS Version="1.0.0">',
            # Free text by the specification, which says nothing of comments.
            f'  <PRODUCT Name="tempokit" Version="{tempokit.__version__}"'
            f' Company="{BLANK_CHECKSUM}"/>',
            f'  <COLLECTION Entries="{self.size}">',
        )
        self._spool.seek(0)
        shutil.copyfileobj(self._spool, file)
        put(
            file,
            "  </COLLECTION>",
            "  <PLAYLISTS>",
            '    <NODE Type="0" Name="ROOT" Count="1">',
            f'      <NODE Type="1" Name="tempokit" KeyType="0" Entries="{self.size}">',
        )
        for key in range(1, self.size + 1):
            put(file, f'        <TRACK Key="{key}"/>')
        put(file, "      </NODE>", "    </NODE>", "  </PLAYLISTS>", "</DJ_PLAYLISTS>")


def markers_of(grid: BeatGrid) -> Iterator[Marker]:
    first = 0
    while first < len(grid.beats):
        marker, first = _longest_run(grid, first)
        yield marker


def _longest_run(grid: BeatGrid, first: int) -> tuple[Marker, int]:
    """A marker on beat ``first``, and the first beat that it does not explain."""
    beats, meter, number = grid.beats, grid.meters[first], grid.numbers[first]
    origin = round(beats[first], 3)

    def steps(index: int, late: float) -> float:
        """The tempo that would put this beat so late."""
        return 60 * BPM_STEPS * (index - first) / (beats[index] + late - origin)

    low, high, best = 1, math.inf, (first + 1, 1, math.inf)
    for stop in range(first + 1, len(beats) + 1):
        if stop == len(beats) or _is_break(grid, stop):
            best = stop, low, high
            break
        # A marker's grid must not strike once more before the next marker, so it cannot be faster.
        high = min(high, math.floor(steps(stop, -TOLERANCE_SECONDS)))
        if low > high:
            break
        best = stop, low, high
        low = max(low, math.ceil(steps(stop, TOLERANCE_SECONDS)))
        counts_on = grid.numbers[stop] == (number - 1 + stop - first) % meter + 1
        if low > high or not counts_on or grid.meters[stop] != meter:
            break
    stop, low, high = best
    # The tempo that the user is told, if it serves. Else the one that these beats have.
    tempo = round(60 * BPM_STEPS / grid.periods[first])
    if not low <= tempo <= high:
        tempo = int(min(max(low, steps(max(stop - 1, first + 1), 0)), high))
    return Marker(origin, tempo / BPM_STEPS, meter, number), stop


def _is_break(grid: BeatGrid, index: int) -> bool:
    """Whether the wait for this beat is no tempo."""
    wait, period = grid.beats[index] - grid.beats[index - 1], grid.periods[index - 1]
    # A first beat from just before the recording has been moved to its start.
    was_moved = grid.beats[index - 1] == grid.start and wait < period - TOLERANCE_SECONDS
    return was_moved or is_silence(wait, period) or is_cut_short(wait, period)


def _location(path: str) -> str:
    # The host is always localhost, and a network share is a path that starts with two slashes.
    return re.sub("^file:(//(?=/))?", "file://localhost", absolute(path).as_uri())
