"""New music cut from labelled clips along their bars."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from lab.fusion.targets import first_beats
from lab.material.clips import Clip, Take
from tempokit.arrays import Array
from tempokit.features.bands import FRAME_RATE

# A cut comes this many frames before a beat, so that the beat's attack stays whole.
LEAD_FRAMES = 2.5
FEWEST_BARS = 4
# In octaves: how far a partner's own tempo may lie from the one that it is played at.
PARTNER_REACH = 0.12
# The beats of one or two bars of four that make a new bar, and how often that cut is made.
# Some leave the meter as it was, so that the sound of a cut tells nothing.
CUTS = {
    (0, 1): 0.002,
    (0, 3): 0.002,
    (0, 1, 2): 0.025,
    (0, 1, 3): 0.025,
    (0, 1, 2, 7): 0.005,
    (0, 1, 2, 1): 0.005,
    (0, 1, 2, 3, 3): 0.006,
    (0, 1, 2, 2, 3): 0.005,
    (0, 1, 1, 2, 3): 0.005,
    (0, 1, 2, 6, 7): 0.004,
    (0, 1, 2, 3, 4, 5, 6): 0.007,
    (0, 1, 2, 3, 4, 5, 7): 0.005,
    (0, 1, 2, 3, 1, 2, 3): 0.004,
}


def first_bar_of_four(clip: Clip) -> int | None:
    """The number of the beat that starts it, if all the clip's bars have four beats."""
    if clip.beats is None or clip.downbeats is None or len(clip.downbeats) <= FEWEST_BARS:
        return None
    firsts = first_beats(clip.beats, clip.downbeats)
    return int(firsts[0]) if (np.diff(firsts) == 4).all() else None


def recut(clip: Clip, take: Take, rng: Generator) -> tuple[Clip, Take]:
    """At times in another meter, since nearly all recordings are in four."""
    drawn = np.searchsorted(np.cumsum([*CUTS.values()]), rng.random())
    if drawn == len(CUTS) or clip.beats is None or (first := first_bar_of_four(clip)) is None:
        return clip, take
    bar = np.array([*CUTS][drawn])
    scale = FRAME_RATE / take.speed
    edges = clip.beats[first:] * scale - LEAD_FRAMES
    firsts = np.arange(0, len(edges) - 1 - bar.max(), 4 if bar.max() < 4 else 8)
    kept = (firsts[:, np.newaxis] + bar).ravel()
    starts = np.concatenate([[0], np.cumsum(np.diff(edges)[kept])])
    frames = np.arange(int(starts[-1]))
    beat = np.searchsorted(starts, frames, "right") - 1
    # Each beat moves by whole frames, and its label with it.
    shifts = (edges[kept] - starts[:-1]).round().astype(int)
    sources = np.clip(frames + shifts[beat], 0, take.frames - 1)
    beats = (edges[kept] + LEAD_FRAMES - shifts) / scale
    return (
        replace(clip, bpms=(clip.bpms[0], np.nan), beats=beats, downbeats=beats[:: len(bar)]),
        Take(take.speed, {name: stem[sources] for name, stem in take.stems.items()}),
    )


class Partners:
    """Finds for a crop another clip of much the same tempo, to be played along, bar on bar."""

    def __init__(self, clips: list[Clip]) -> None:
        usable = [clip for clip in clips if first_bar_of_four(clip) is not None]
        self._clips = sorted(usable, key=lambda clip: clip.bpms[0])
        self._octaves = np.log2([clip.bpms[0] for clip in self._clips])

    def along_with(self, clip: Clip, seconds: Array, rng: Generator) -> tuple[Take, Array] | None:
        """A take, and the positions in it that go with these times of ``clip``."""
        first = first_bar_of_four(clip)
        if first is None or clip.beats is None:
            return None
        reach = np.log2(clip.bpms[0]) + np.array([-PARTNER_REACH, PARTNER_REACH])
        low, high = np.searchsorted(self._octaves, reach)
        if low == high:
            return None
        other = self._clips[rng.integers(low, high)]
        assert other.beats is not None
        take, beats = other.takes[rng.integers(len(other.takes))], other.beats
        beats = beats[first_bar_of_four(other) :]
        counted = np.interp(seconds, clip.beats, np.arange(len(clip.beats)) - first)
        bars = (len(beats) - 1) // 4
        counted = (counted + 4 * rng.integers(bars)) % (4 * bars)
        positions = np.interp(counted, np.arange(len(beats)), beats) * FRAME_RATE / take.speed
        return take, np.minimum(positions, take.frames - 2)
