"""A training example: band spectrograms, with what is known of their tempo, beats and bars."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tempokit.arrays import Array
from tempokit.features import bands


class Take(NamedTuple):
    """The packed bands of each stem, played ``speed`` times as fast as the labels say."""

    speed: float
    stems: dict[str, Array]

    @property
    def frames(self) -> int:
        return len(next(iter(self.stems.values())))


@dataclass(frozen=True)
class Clip:
    """``bpms`` has a tempo for each convention: NaN where unknown, and 0 without a pulse.

    The first take is unchanged. Synthetic clips and those without labels have no fold.
    """

    name: str
    kind: str
    fold: int | None
    bpms: tuple[float, float]
    beats: Array | None
    downbeats: Array | None
    takes: list[Take]

    @property
    def is_charted(self) -> bool:
        """A game's chart may count double where a musician would not."""
        return self.kind.startswith("charted")


def spectrogram(samples: Array, speed: float = 1.0, transpose: float = 1.0) -> Array:
    """Another hop changes the speed alone, and another filterbank the pitch alone."""
    size, hop = bands.FRAMING.size, bands.FRAMING.hop
    padded = np.pad(samples.astype(np.float32), size // 2, "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, size)
    starts = np.arange(0, len(windows) - 1, hop * speed).round().astype(int)
    return bands.pack(bands.FRAMING.power(windows[starts]) @ bands.filterbank(transpose))
