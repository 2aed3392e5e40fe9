"""Peak positions between samples."""

import numpy as np

from tempokit.arrays import Array


def peak_offset(before: Array, at: Array, after: Array) -> Array:
    """Where, within half a sample, the parabola through three values peaks; 0 if it has no peak."""
    bend = before - 2 * at + after
    return np.where(
        bend < 0, np.clip((before - after) / np.minimum(2 * bend, -1e-12), -0.5, 0.5), 0
    )
