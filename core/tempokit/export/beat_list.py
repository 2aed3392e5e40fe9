"""A time, a tab and the beat's number in its bar, as madmom and Beat This! write them."""

from typing import BinaryIO

from tempokit.beatgrid.grid import BeatGrid


def write(grid: BeatGrid, file: BinaryIO) -> None:
    for time, number in zip(grid.beats, grid.numbers, strict=True):
        file.write(f"{time:.3f}\t{number}\n".encode())
