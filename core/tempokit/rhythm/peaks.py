"""The peaks of a curve, timed between its frames."""

import numpy as np

from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE

# The half width of the peaks that the network was trained to give.
PEAK_FRAMES = 3
# Of the highest. Lower peaks change no choice.
MIN_PEAK_SHARE = 0.02


def peak_frames(curve: Array, least: float) -> Array:
    """Those above ``least`` that are the highest within a peak's width."""
    padded, is_peak = np.pad(curve, PEAK_FRAMES), curve > least
    for shift in range(1, PEAK_FRAMES + 1):
        is_peak &= curve > padded[PEAK_FRAMES - shift :][: len(curve)]
        is_peak &= curve >= padded[PEAK_FRAMES + shift :][: len(curve)]
    return np.flatnonzero(is_peak)


def around(curve: Array, frames: Array, reach: int) -> Array:
    """``(frames, 2 * reach + 1)`` values, with 0 beyond the curve's ends."""
    places = (frames + step for step in range(-reach, reach + 1))
    return np.column_stack(
        [curve.take(at, mode="clip") * ((at >= 0) & (at < len(curve))) for at in places]
    )


def centres(curve: Array, frames: Array, reach: int = PEAK_FRAMES) -> Array:
    """Centres of mass in seconds, which do not lean towards a frame as maxima do."""
    mass = around(curve, frames, reach)
    mass -= mass.min(axis=1, keepdims=True)
    # Not by a matrix product, in which some BLAS builds warn of invalid values that are not there.
    moments = (mass * np.arange(-reach, reach + 1, dtype=mass.dtype)).sum(axis=1)
    return (frames + moments / (mass.sum(axis=1) + 1e-9)) / FRAME_RATE


def frames_at(times: Array) -> Array:
    return np.rint(times * FRAME_RATE).astype(int)


def heights_at(curve: Array, times: Array) -> Array:
    """The curve's highest value within a frame of each time."""
    return around(curve, frames_at(times), 1).max(axis=1)


def peak_offset(before: Array, at: Array, after: Array) -> Array:
    """Where, within half a sample, the parabola through three values peaks; 0 if it has no peak."""
    bend = before - 2 * at + after
    return np.where(
        bend < 0, np.clip((before - after) / np.minimum(2 * bend, -1e-12), -0.5, 0.5), 0
    )
