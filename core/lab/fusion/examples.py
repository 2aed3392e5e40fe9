"""Band spectrograms with their labels, stretched and transposed."""

import csv
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from lab.fusion import synthetic
from tempokit.arrays import Array
from tempokit.audio.files import AudioFile
from tempokit.features import bands

T = TypeVar("T")

VERSIONS = 8
STRETCH_OCTAVES = 0.11
TRANSPOSE_OCTAVES = 0.15


@dataclass
class Example:
    """``versions`` pairs a speed with the packed bands at that speed; the first is unchanged.

    ``bpms`` has a tempo for each convention: NaN where unknown, and 0 without a pulse.
    """

    name: str
    kind: str
    fold: int
    bpms: tuple[float, float]
    beats: Array | None
    versions: list[tuple[float, Array]]


def cached(file: Path, make: Callable[[], T]) -> T:
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(make()))
    return pickle.loads(file.read_bytes())


def table(file: Path) -> list[dict[str, str]]:
    with file.open(newline="") as lines:
        return list(csv.DictReader(lines))


def decoded(corpus: Path, cache: Path) -> dict[str, Array]:
    def decode(name: str) -> Array:
        with AudioFile(corpus / name) as file:
            return np.concatenate(list(file.blocks()))

    names = [row["path"] for row in table(corpus / "tempo.csv") + table(corpus / "mood.csv")]
    return cached(cache / "audio.pickle", lambda: {name: decode(name) for name in names})


def annotated_beats(corpus: Path) -> dict[str, Array]:
    return {
        row["path"]: np.array(row["beats"].split(), float) for row in table(corpus / "beats.csv")
    }


def real_examples(corpus: Path, cache: Path) -> list[Example]:
    def make() -> Iterator[Example]:
        audio, beats, rng = (
            decoded(corpus, cache),
            annotated_beats(corpus),
            np.random.default_rng(0),
        )
        for row in table(corpus / "tempo.csv"):
            name, bpms = row["path"], (float(row["bpm"]), float(row["bpm_tapped"] or "nan"))
            versions = _versions(audio[name], VERSIONS, rng)
            yield Example(
                name, row["collection"], int(row["fold"]), bpms, beats.get(name), versions
            )

    return cached(cache / "real.pickle", lambda: list(make()))


def synthetic_examples(cache: Path) -> list[Example]:
    def make() -> Iterator[Example]:
        rng = np.random.default_rng(1)
        for kind, (samples, bpm, beats) in synthetic.pieces(cache):
            yield Example(kind, kind, -1, (bpm, np.nan), beats, _versions(samples, 3, rng))

    return cached(cache / "synthetic.pickle", lambda: list(make()))


def unlabelled_examples(corpus: Path, cache: Path) -> list[Example]:
    """The mood clips."""

    def make() -> Iterator[Example]:
        audio, rng = decoded(corpus, cache), np.random.default_rng(2)
        for name in (row["path"] for row in table(corpus / "mood.csv")):
            yield Example(name, "mood", -1, (np.nan, np.nan), None, _versions(audio[name], 4, rng))

    return cached(cache / "mood.pickle", lambda: list(make()))


def _versions(samples: Array, count: int, rng: Generator) -> list[tuple[float, Array]]:
    """Another hop changes the speed alone, and another filterbank the pitch alone."""
    size, hop = bands.FRAMING.size, bands.FRAMING.hop
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(samples, size // 2, "edge"), size)
    versions = []
    for number in range(count):
        stretch, transpose = np.clip(rng.normal(size=2), -2, 2) if number else (0, 0)
        speed = 2 ** (STRETCH_OCTAVES * stretch)
        starts = np.arange(0, len(windows) - 1, hop * speed).round().astype(int)
        bank = bands.filterbank(2 ** (TRANSPOSE_OCTAVES * transpose))
        versions.append((float(speed), bands.pack(bands.FRAMING.power(windows[starts]) @ bank)))
    return versions
