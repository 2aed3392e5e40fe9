"""JAMS, the JSON Annotated Music Specification: ``beat``, ``beat_position`` and ``tempo``."""

import json
from collections.abc import Iterable
from typing import Any, BinaryIO

import tempokit
from tempokit.beatgrid.grid import BeatGrid
from tempokit.export.recording import describe

SCHEMA_VERSION = "0.3.5"


def write(grid: BeatGrid, file: BinaryIO) -> None:
    about = describe(grid)
    # A compound beat is three eighths, and JAMS has no dotted unit.
    parts, unit = (3, 8) if grid.is_compound else (1, 4)
    positions = [
        {
            "position": (number - 1) * parts + 1,
            "measure": bar,
            "num_beats": meter * parts,
            "beat_units": unit,
        }
        for number, bar, meter in zip(grid.numbers, grid.bars, grid.meters, strict=True)
    ]
    tempos = [
        _observation(grid.start, round(bpm, 2), grid.estimate.duration, round(probability, 3))
        for bpm, probability in grid.estimate.candidates
    ]
    sections = [section._asdict() | {"steady": bool(section.steady)} for section in grid.sections]
    document = {
        "file_metadata": {
            "title": about.title,
            "artist": about.artist,
            "release": about.album,
            "duration": about.seconds,
            "identifiers": {},
            "jams_version": SCHEMA_VERSION,
        },
        "annotations": [
            _annotation(grid, "beat", map(_observation, grid.beats, grid.numbers)),
            _annotation(grid, "beat_position", map(_observation, grid.beats, positions)),
            _annotation(grid, "tempo", tempos) | {"sandbox": {"sections": sections}},
        ],
        "sandbox": {},
    }
    file.write(f"{json.dumps(document, indent=1)}\n".encode())


def _annotation(grid: BeatGrid, namespace: str, data: Iterable[dict[str, Any]]) -> dict[str, Any]:
    return {
        "namespace": namespace,
        "time": grid.start,
        "duration": grid.estimate.duration,
        "annotation_metadata": {
            "data_source": "program",
            "annotation_tools": f"tempokit {tempokit.__version__}",
            "annotator": {"strategy": grid.estimate.strategy},
        },
        "data": list(data),
        "sandbox": {},
    }


def _observation(
    time: float, value: Any, duration: float = 0.0, confidence: float | None = None
) -> dict[str, Any]:
    return {"time": round(time, 6), "duration": duration, "value": value, "confidence": confidence}
