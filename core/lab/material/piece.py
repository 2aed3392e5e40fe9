"""What every source of training material makes."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE

SECONDS = 32.0
LENGTH = int(SECONDS * SAMPLE_RATE)


class Piece(NamedTuple):
    """``stems`` maps drums, bass, harmony and voice, or one mix, to samples of equal length.

    ``bpm`` is 0 for a sound without a pulse. ``downbeats`` is None where the bars are unknown.
    """

    stems: dict[str, Array]
    bpm: float
    beats: Array
    downbeats: Array | None


def clock(seconds: float) -> Array:
    """The time of each sample."""
    return np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE


def place(track: Array, sound: Array, time: float, level: float = 1.0) -> None:
    target = track[max(0, round(time * SAMPLE_RATE)) :][: len(sound)]
    target += level * sound[: len(target)]


def wander(length: int, steps_per_turn: float, rng: Generator) -> Array:
    """A random curve with a spread of about one, which changes course every so many steps."""
    turns = rng.normal(size=int(length / steps_per_turn) + 2)
    return np.interp(np.arange(length) / steps_per_turn, np.arange(len(turns)), turns)


def log_uniform(low: float, high: float, rng: Generator) -> float:
    return low * (high / low) ** rng.random()
