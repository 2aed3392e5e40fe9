"""The synthetic training set. Each piece depends on its kind and its number alone."""

import pickle
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lab.fusion.accompaniments import accompaniment
from lab.fusion.sequencer import Piece, loop, metronome, pulseless

KINDS = {
    "loop": (loop, 900),
    "metronome": (metronome, 200),
    "pulseless": (pulseless, 300),
    "accompaniment": (accompaniment, 1000),
}


def pieces(cache: Path) -> Iterator[tuple[str, Piece]]:
    folder = cache / "synthetic"
    folder.mkdir(parents=True, exist_ok=True)
    for seed, (kind, (make, count)) in enumerate(KINDS.items()):
        for number in range(count):
            file = folder / f"{kind}-{number}.pickle"
            if not file.exists():
                file.write_bytes(pickle.dumps(make(np.random.default_rng([seed, number]))))
            yield kind, pickle.loads(file.read_bytes())
