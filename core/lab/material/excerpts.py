"""The corpus's MIDI excerpts of real songs and performances."""

import csv
import io
import lzma
import tarfile
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from lab.material.band import perform
from lab.material.piece import SECONDS, Piece
from lab.material.score import at_speed, read_score, reinterpreted
from lab.material.studio import produced
from tempokit.audio.mono import SAMPLE_RATE

# set: the chance of a singer, and that an instrument is swapped for one of another family
CASTING = {
    "band": (0.65, 0.05),
    "asap": (0.0, 0.45),
    "pop909": (0.75, 0.45),
    "groove": (0.0, 0.0),
    "folk": (0.2, 0.2),
}


@cache
def labels(corpus: Path, name: str) -> list[dict[str, str]]:
    with lzma.open(corpus / "midi" / "labels.csv.xz", "rt", newline="") as lines:
        return [row for row in csv.DictReader(lines) if row["set"] == name]


@cache
def _files(corpus: Path) -> dict[str, bytes]:
    with tarfile.open(corpus / "midi" / "excerpts.tar.xz") as archive:
        opened = ((member.name, archive.extractfile(member)) for member in archive)
        return {name.removeprefix("./"): file.read() for name, file in opened if file}


def excerpt(corpus: Path, name: str, number: int, rng: Generator) -> Piece:
    """Beyond the last excerpt of the set, the first comes again in another performance."""
    row = labels(corpus, name)[number % len(labels(corpus, name))]
    sung, any_instrument = CASTING[name]
    speed = 2 ** rng.normal(0, 0.04)
    score = at_speed(read_score(io.BytesIO(_files(corpus)[row["path"]])), speed)
    stems = perform(reinterpreted(score, rng, any_instrument=any_instrument), rng, sung=sung)
    beats, downbeats = (np.array(row[key].split(), float) / speed for key in ("beats", "downbeats"))
    length = int(min(SECONDS, beats[-1] + 0.2) * SAMPLE_RATE)
    stems = produced({part: stem[:length] for part, stem in stems.items()}, rng, mastered=0.25)
    return Piece(stems, float(row["bpm"]) * speed, beats, downbeats)
