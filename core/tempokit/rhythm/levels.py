"""How tempos are related."""

import numpy as np

from tempokit.arrays import Array
from tempokit.result import BpmRange

LEVELS = np.array([1, 2, 1 / 2, 3, 1 / 3, 3 / 2, 2 / 3, 4, 1 / 4, 4 / 3, 3 / 4])
RELATED_WITHIN = 0.03
# Tempos this near, in octaves (4%), are one.
SAME_TEMPO = 0.057
# A measured 119.99 belongs in a range that starts at 120.
RANGE_SLACK = 0.001


def is_same_tempo(one: float, other: float) -> bool:
    return bool(abs(np.log2(one / other)) <= SAME_TEMPO)


def is_same_in_some_octave(one: float, other: float) -> bool:
    return octaves_apart(one, other) <= SAME_TEMPO


def is_inside(bpm: float, bpm_range: BpmRange) -> bool:
    return bpm_range[0] * (1 - RANGE_SLACK) <= bpm <= bpm_range[1] * (1 + RANGE_SLACK)


def level_of(ratio: float, levels: Array, within: float = RELATED_WITHIN) -> float | None:
    """The one of ``levels`` that the ratio of two tempos stands for, if any."""
    errors = np.abs(ratio / levels - 1)
    return float(levels[errors.argmin()]) if errors.min() <= within else None


def octaves_apart(one: float, other: float) -> float:
    """How far two tempos are from being octaves of each other."""
    octaves = float(np.log2(one / other))
    return abs(octaves - round(octaves))
