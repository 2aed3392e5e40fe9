"""The synthetic training set. Each piece depends on its kind and its number alone."""

import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from lab.material.clips import Clip, Take, spectrogram
from lab.material.piece import Piece
from lab.material.shelf import shelved

COUNTS = {
    "band": 2500,
    "asap": 500,
    "pop909": 400,
    "groove": 300,
    "folk": 150,
    "accompaniment": 1500,
    "sequence": 1500,
    "swing": 300,
    "funk": 300,
    "trap": 200,
    "offbeat": 200,
    "stabs": 100,
    "metronome": 200,
    "noise": 700,
    "speech": 400,
}
ON_A_SHELF = 50


def synthetic_clips(corpus: Path, cache: Path, kind: str) -> list[Clip]:
    """Renders those that the cache does not hold."""
    return [
        clip
        for first in range(0, COUNTS[kind], ON_A_SHELF)
        for clip in shelved(
            cache / "material" / f"{kind}-{first}", partial(_clips, corpus, kind, first)
        )
    ]


def _clips(corpus: Path, kind: str, first: int) -> list[Clip]:
    clips = []
    for number in range(first, first + ON_A_SHELF):
        stems, bpm, beats, downbeats = _piece(corpus, kind, number)
        take = Take(1.0, {name: spectrogram(samples) for name, samples in stems.items()})
        clips.append(Clip(f"{kind}-{number}", kind, None, (bpm, np.nan), beats, downbeats, [take]))
    return clips


def _piece(corpus: Path, kind: str, number: int) -> Piece:
    # Late, so that a full cache needs neither FluidSynth nor its Python binding.
    from lab.material import excerpts

    rng = np.random.default_rng([zlib.crc32(kind.encode()), number])
    if kind in excerpts.CASTING:
        return excerpts.excerpt(corpus, kind, number, rng)
    from lab.material import accompaniments, pulseless, sequencer

    makers: dict[str, Callable[[np.random.Generator], Piece]] = {
        "accompaniment": accompaniments.accompaniment,
        "sequence": sequencer.sequence,
        "offbeat": sequencer.offbeat,
        "stabs": sequencer.stabs,
        "metronome": sequencer.metronome,
        "noise": pulseless.noise,
        "speech": pulseless.speech,
    }
    return makers[kind](rng) if kind in makers else sequencer.sequence(rng, kind)
