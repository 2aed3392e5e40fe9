"""How tempos are related."""

import numpy as np

from tempokit.arrays import Array

LEVELS = np.array([1, 2, 1 / 2, 3, 1 / 3, 3 / 2, 2 / 3, 4, 1 / 4, 4 / 3, 3 / 4])
RELATED_WITHIN = 0.03


def level_of(ratio: float, levels: Array) -> float | None:
    """The one of ``levels`` that the ratio of two tempos stands for, if any."""
    errors = np.abs(ratio / levels - 1)
    return float(levels[errors.argmin()]) if errors.min() <= RELATED_WITHIN else None


def octaves_apart(one: float, other: float) -> float:
    """How far two tempos are from being octaves of each other."""
    octaves = float(np.log2(one / other))
    return abs(octaves - round(octaves))
