"""A 64-band spectrogram, and the level-free view of it that the ``fusion`` network reads."""

from functools import cache

import numpy as np

from tempokit.arrays import Array
from tempokit.features.spectra import Framing
from tempokit.features.store import FrameFeature, Reducer

FRAMING = Framing(640, 225, "hann")
FRAME_RATE = FRAMING.frame_rate
BAND_COUNT = 64
LOWEST_HZ, HIGHEST_HZ = 30.0, 5200.0
# Bands are evenly spaced well below this frequency, and logarithmically well above it.
KNEE_HZ = 250.0
# Compression sets in at about 30 dB below the mean band.
LOG_GAIN = 30.0
# Chord changes show in the difference between the means of this many frames before and after.
CHANGE_FRAMES = 8
# The columns of the network's input, each group from low to high frequencies.
RISES, LEVELS, CHANGES = slice(0, 16), slice(16, 32), slice(32, 40)
INPUT_CHANNELS = 44


def filterbank(transpose: float = 1.0) -> Array:
    """``(bins, bands)`` triangles. With ``transpose``, the music appears that much higher."""
    edges = np.geomspace(LOWEST_HZ + KNEE_HZ, HIGHEST_HZ + KNEE_HZ, BAND_COUNT + 2) - KNEE_HZ
    frequencies = FRAMING.frequencies * transpose
    bank = [np.interp(frequencies, edges[band : band + 3], (0, 1, 0)) for band in range(BAND_COUNT)]
    weights = np.array(bank, np.float32).T.copy()
    weights[:2] = 0  # a DC offset
    return weights


def pack(power: Array) -> Array:
    """The upper half of each float32: its whole range, within 1%, in half the memory."""
    return (power.view(np.uint32) >> 16).astype(np.uint16)


def unpack(packed: Array) -> Array:
    return (packed.astype(np.uint32) << 16).view(np.float32)


@cache
def _reducer() -> Reducer:
    # Most of the filterbank is zeros; each group of bands needs only its own bins.
    blocks = []
    for group in np.split(filterbank(), 4, axis=1):
        used = np.flatnonzero(group.any(axis=1))
        bins = slice(used[0], used[-1] + 1)
        blocks.append((bins, group[bins].copy()))
    return lambda power: pack(np.hstack([power[:, bins] @ weights for bins, weights in blocks]))


BANDS = FrameFeature("bands", FRAMING, _reducer)


def _pooling(groups: int) -> Array:
    width = BAND_COUNT // groups
    return np.repeat(np.eye(groups, dtype=np.float32), width, axis=0) / width


_SIXTEEN, _EIGHT, _FOUR = _pooling(16), _pooling(8), _pooling(4)


def network_input(power: Array) -> Array:
    """``(frames, INPUT_CHANNELS)``: rises, levels, slow rises and falls of the log spectrum.

    Differences are taken band by band and then pooled, so they show changes of note, in any key.
    """
    level = np.sqrt(power)
    level *= np.float32(LOG_GAIN / (float(level.mean()) + 1e-20))
    level += 1
    np.log(level, out=level)
    step = np.diff(level, axis=0, prepend=level[:1])
    rises = np.maximum(step, 0)
    sums = np.pad(level, ((CHANGE_FRAMES, CHANGE_FRAMES - 1), (0, 0)), "edge")
    width = 1
    while width < CHANGE_FRAMES:
        sums, width = sums[width:] + sums[:-width], width * 2
    change = np.maximum(sums[CHANGE_FRAMES:] - sums[:-CHANGE_FRAMES], 0)
    levels = level @ _SIXTEEN
    # The factors bring each group to a spread of about one.
    groups = (
        rises @ (4 * _SIXTEEN),
        levels - np.float32(2.5),
        change @ (4 / CHANGE_FRAMES * _EIGHT),
        (rises - step) @ (4 * _FOUR),
    )
    return np.concatenate(groups, axis=1)


def _plain_curves() -> Array:
    def registers(group: slice) -> Array:
        width = (group.stop - group.start) // 4
        weights = np.zeros((4, INPUT_CHANNELS), np.float32)
        weights[:, group] = np.repeat(np.eye(4), width, axis=1) / width
        return weights

    rises, levels, changes = map(registers, (RISES, LEVELS, CHANGES))
    return np.vstack([rises, levels, changes, rises[0] - rises[2], levels[0] - levels[2]])


# Turns the input into curves that need no learning: three kinds in four registers, and two that
# swing between kick and snare.
PLAIN_CURVES = _plain_curves()
