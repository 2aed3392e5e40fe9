"""The corpus's real recordings as training clips, stretched and transposed."""

import csv
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from lab.material.clips import Clip, Take, spectrogram
from lab.material.piece import LENGTH, SECONDS, place
from lab.material.shelf import shelved
from tempokit.arrays import Array
from tempokit.audio.files import AudioFile
from tempokit.audio.mono import SAMPLE_RATE

FOLDS = range(5)
# table: the takes of each of its clips
TAKES = {"tempo": 8, "songs": 6, "loops": 3, "pulseless": 6, "mood": 3}
STRETCH_OCTAVES = 0.11
TRANSPOSE_OCTAVES = 0.15
ON_A_SHELF = 200
LOOP_METER = 4
# Only a loop that is cut this exactly, in seconds, is sure to start on its first beat.
EXACT_CUT = 0.02
# An excerpt of a song needs this many of its labelled beats.
FEWEST_BEATS = 16

Row = dict[str, str]


def table(file: Path) -> list[Row]:
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def decode(file: Path) -> Array:
    with AudioFile(file) as audio:
        return np.concatenate(list(audio.blocks()))


def times(cell: str | None) -> Array | None:
    return np.array(cell.split(), float) if cell else None


def recorded_clips(corpus: Path, cache: Path, name: str) -> list[Clip]:
    """The clips of one of the corpus's tables."""
    beats = {row["path"]: row for row in table(corpus / "beats.csv")}
    rows = [row | beats.get(row["path"], {}) for row in table(corpus / f"{name}.csv")]
    return [
        clip
        for first in range(0, len(rows), ON_A_SHELF)
        for clip in shelved(
            cache / "material" / f"{name}-{first}",
            partial(_clips, corpus, name, rows[first : first + ON_A_SHELF]),
        )
    ]


def _clips(corpus: Path, name: str, rows: list[Row]) -> list[Clip]:
    clips = []
    for row in rows:
        samples, rng = decode(corpus / row["path"]), np.random.default_rng(_seed(row))
        bpm = 0.0 if name == "pulseless" else float(row.get("bpm", "nan"))
        beats, downbeats = times(row.get("beats")), times(row.get("downbeats"))
        if name == "pulseless":
            beats = downbeats = np.zeros(0)
        elif name == "loops":
            samples, beats = _repeated(samples, bpm)
            downbeats = None if beats is None else beats[::LOOP_METER]
        # The mood clips have no tempo to give away, so every fold may hear them.
        fold = None if name == "mood" else int(row["fold"])
        bpms = (bpm, float(row.get("bpm_tapped") or "nan"))
        whole = Clip(row["path"], row.get("collection", name), fold, bpms, beats, downbeats, [])
        for clip, own in _excerpts(whole, samples) if name == "songs" else [(whole, samples)]:
            changes = [(0, 0), *np.clip(rng.normal(size=(TAKES[name] - 1, 2)), -2, 2)]
            clips.append(replace(clip, takes=[_take(own, *change) for change in changes]))
    return clips


def _excerpts(song: Clip, samples: Array) -> Iterator[tuple[Clip, Array]]:
    """All of a song, intro and ending too. Each part has the tempo of its own beats."""
    start, song = 0.0, replace(song, kind=f"{song.kind} songs")
    for part in np.array_split(samples, round(len(samples) / LENGTH) or 1):
        end = start + len(part) / SAMPLE_RATE
        if song.beats is None or song.downbeats is None:
            yield song, part
        else:
            beats, downbeats = (
                each[(each >= start) & (each < end)] - start
                for each in (song.beats, song.downbeats)
            )
            if len(beats) >= FEWEST_BEATS:
                bpms = (120 / np.median(beats[2:] - beats[:-2]), np.nan)
                yield replace(song, bpms=bpms, beats=beats, downbeats=downbeats), part
        start = end


def _seed(row: Row) -> int:
    return zlib.crc32(row["path"].encode())


def _take(samples: Array, stretch: float, transpose: float) -> Take:
    speed = float(2 ** (STRETCH_OCTAVES * stretch))
    return Take(speed, {"mix": spectrogram(samples, speed, 2 ** (TRANSPOSE_OCTAVES * transpose))})


def _repeated(loop: Array, bpm: float) -> tuple[Array, Array | None]:
    """The loop played again after its last whole bar, over any tail; and its beats, if known."""
    seconds, bar = len(loop) / SAMPLE_RATE, LOOP_METER * 60 / bpm
    period = bar * max(1, int(seconds / bar + 0.05))
    track = np.zeros(LENGTH, np.float32)
    for start in np.arange(0, SECONDS, period):
        place(track, loop, start)
    return track, np.arange(0, SECONDS, 60 / bpm) if abs(seconds - period) < EXACT_CUT else None
