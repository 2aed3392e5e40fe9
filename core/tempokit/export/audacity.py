"""An Audacity label track: start, end and text between tabs. A point starts where it ends."""

from typing import BinaryIO

from tempokit.beatgrid.grid import BeatGrid


def write(grid: BeatGrid, file: BinaryIO) -> None:
    for time, bar, number in zip(grid.beats, grid.bars, grid.numbers, strict=True):
        file.write(f"{time:.6f}\t{time:.6f}\t{bar}.{number}\n".encode())
