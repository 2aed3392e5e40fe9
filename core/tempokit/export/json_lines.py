"""Our own format: one JSON object a line. Keys may be added; any other change raises VERSION."""

import json
from typing import Any, BinaryIO

from tempokit.beatgrid.grid import BeatGrid

VERSION = 1
TIME_DECIMALS = 4


def write(grid: BeatGrid, file: BinaryIO) -> None:
    file.write(f"{line_of(grid)}\n".encode())


def line_of(grid: BeatGrid) -> str:
    bpm = grid.estimate.bpm
    found = {
        "bpm": round(bpm, 2) if bpm else None,
        "meter": grid.meter,
        "beats": [round(time, TIME_DECIMALS) for time in grid.beats],
        "downbeats": [round(time, TIME_DECIMALS) for time in grid.downbeats],
        "sections": [
            {
                "start": round(section.start, TIME_DECIMALS),
                "end": round(section.end, TIME_DECIMALS),
                "bpm": round(section.bpm, 2),
                "steady": bool(section.steady),
            }
            for section in grid.sections
        ],
        "warnings": grid.estimate.warnings,
    }
    return json.dumps(_empty(grid.path) | found)


def line_of_failure(path: str, cause: str) -> str:
    return json.dumps(_empty(path) | {"error": cause})


def _empty(path: str) -> dict[str, Any]:
    lists: dict[str, Any] = dict.fromkeys(("beats", "downbeats", "sections", "warnings"), ())
    return {"path": path, "bpm": None, "meter": None, **lists, "error": None, "version": VERSION}
