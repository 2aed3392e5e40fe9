"""What the network hears in a recording, frame by frame."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tempokit.arrays import Array
from tempokit.rhythm.bass import bass_rises
from tempokit.rhythm.tempo_curve import HOP, tempogram


@dataclass(frozen=True, eq=False)
class Curves:
    """A value for each frame. ``bands`` is the packed spectrogram that they came from."""

    beats: Array
    downbeats: Array | None
    onsets: Array
    bands: Array
    # The frames, from and up to, whose pulse runs against the beat and must not be followed.
    cross_rhythms: tuple[tuple[int, int], ...] = ()

    @cached_property
    def bass(self) -> Array:
        return bass_rises(self.bands)

    @cached_property
    def tempogram(self) -> Array:
        return tempogram(self.beats)

    def tempo_evidence(self, rows: slice) -> Array:
        if not self.cross_rhythms:
            return self.tempogram[rows]
        heard = np.ones((len(self.tempogram), 1), np.float32)
        for frames in self.cross_rhythms:
            heard[rows_of(*frames)] = 0
        return self.tempogram[rows] * heard[rows]


def rows_of(first: int, stop: int) -> slice:
    """The tempogram's rows between two frames."""
    return slice(-(-first // HOP), -(-stop // HOP))
