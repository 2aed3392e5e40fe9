"""What exports need of a file besides its beats: its names, its length and its own sound."""

from collections.abc import Iterator
from itertools import chain, groupby
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np

from tempokit.arrays import Array
from tempokit.audio.batches import Batch, Gap
from tempokit.audio.files import AudioFile
from tempokit.audio.graphs import Resampler
from tempokit.audio.mono import CHUNK, SAMPLE_RATE
from tempokit.beatgrid.grid import BeatGrid
from tempokit.errors import AudioError, shortened
from tempokit.escapes import printable

# All that FLAC and most players take. More are mixed to one.
MOST_CHANNELS = 8


class Description(NamedTuple):
    """``seconds`` is the whole file's length, even if only a part was analysed."""

    title: str
    artist: str
    album: str
    seconds: float


def describe(grid: BeatGrid) -> Description:
    with AudioFile(grid.source) as file:
        title, artist, album = (file.text_tag(name) for name in ("title", "artist", "album"))
        seconds = grid.end if grid.reaches_the_end else file.seekable_duration()
    if seconds is None:
        with AudioFile(grid.source) as file:
            seconds = sum(map(len, file.blocks())) / SAMPLE_RATE
    names = (printable(shortened(each)) for each in (title or Path(grid.path).stem, artist, album))
    return Description(next(names), next(names), next(names), max(seconds, grid.end))


class Sound(NamedTuple):
    """``blocks`` are float32, of shape ``(samples, channels)``."""

    rate: int
    layout: str
    blocks: Iterator[Array]


class Recording(AudioFile):
    def sound(self) -> Sound:
        """From zero on the file's clock, at the rate and with the channels that it starts with."""
        batches = self._all_batches()
        first = next(batches, None)
        if not isinstance(first, av.AudioFrame):
            raise AudioError("no audio could be decoded")
        rate, layout = first.sample_rate, _layout_of(first)
        channels = av.AudioLayout(layout).nb_channels

        def silence(seconds: float) -> Iterator[Array]:
            for left in range(round(seconds * rate), 0, -CHUNK):
                yield np.zeros((min(left, CHUNK), channels), np.float32)

        def decoded() -> Iterator[Array]:
            for kind, run in groupby(chain([first], batches), _kind_of):
                if kind is None:
                    yield from silence(sum(gap.seconds for gap in run if isinstance(gap, Gap)))
                else:
                    frames = (each for each in run if not isinstance(each, Gap))
                    yield from _converted(frames, rate, layout)

        def on_the_clock(start: float) -> Iterator[Array]:
            yield from silence(start)
            lead_in = max(0, round(-start * rate))
            for block in decoded():
                if len(block) > lead_in:
                    yield block[lead_in:]
                lead_in = max(0, lead_in - len(block))

        return Sound(rate, layout, on_the_clock(self.clock.start))


def _layout_of(frame: av.AudioFrame) -> str:
    count, name = frame.layout.nb_channels, frame.layout.name
    if count > MOST_CHANNELS:
        return "mono"
    # A file may state only their number.
    return av.AudioLayout(f"{count}c").name if "channels" in name else name


def _kind_of(batch: Batch) -> tuple[int, str, str] | None:
    """One resampler serves only one kind of frame."""
    if isinstance(batch, Gap):
        return None
    return batch.sample_rate, batch.layout.name, batch.format.name


def _converted(frames: Iterator[av.AudioFrame], rate: int, layout: str) -> Iterator[Array]:
    resampler = None
    for frame in chain(frames, [None]):
        if frame is not None:
            frame.pts = None
            # FFmpeg cannot mix channels whose places it does not know.
            is_many = frame.layout.nb_channels > MOST_CHANNELS
            resampler = resampler or Resampler("flt", None if is_many else layout, rate)
        for each in resampler.resample(frame) if resampler else ():
            block = each.to_ndarray().reshape(each.samples, -1)
            if is_many:
                channels = av.AudioLayout(layout).nb_channels
                block = block.mean(axis=1, keepdims=True).repeat(channels, axis=1)
            yield block
