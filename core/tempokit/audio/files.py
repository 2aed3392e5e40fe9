"""Decode a local file, block by block, into the mono stream."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from math import inf
from typing import Self

import av
import numpy as np

from tempokit import limits
from tempokit.arrays import Array
from tempokit.audio.ahead import read_ahead
from tempokit.audio.batches import Batch, Gap, seconds_of
from tempokit.audio.clock import Clock
from tempokit.audio.containers import open_file
from tempokit.audio.graphs import Resampler
from tempokit.audio.mixing import Channels
from tempokit.audio.mono import CHUNK, SAMPLE_RATE, MonoStream
from tempokit.audio.resampling import float_planes
from tempokit.audio.samples import as_float32, check_channels, check_duration, checked_sample_rate
from tempokit.audio.tracks import Losses, Track
from tempokit.errors import AudioError, TempoError, reason

RESAMPLER_REACH_SECONDS = 0.1
# Reading ahead takes 8 MB, which must not add to the peak of the longest recordings.
AHEAD_UP_TO_SECONDS = 2 * 3600


class AudioFile:
    """A context manager. Any ``TempoError`` raised inside it names the file.

    Times are on the file's clock, which ``clock.py`` defines. ``rate`` is that of the blocks.
    """

    def __init__(self, path: str | os.PathLike[str], rate: int = SAMPLE_RATE) -> None:
        self._rate = rate
        self.path = os.fspath(path)
        self._losses = Losses()
        self._readers = ExitStack()

    def __enter__(self) -> Self:
        self._container, self._links = open_file(self.path)
        try:
            if self._links[1:]:
                self._container.close()
                self._container = self._links[0].open()
            self._track = Track(self._links[0], self._container, self._losses)
        except BaseException as error:
            self.__exit__(type(error), error, None)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._readers.close()  # first, because they use the container
        self._container.close()
        if isinstance(error, TempoError) and error.path is None:
            raise AudioError(error.cause, self.path) from None
        if isinstance(error, av.FFmpegError):
            raise AudioError(f"cannot be decoded ({reason(error)})", self.path) from None
        if isinstance(error, OSError) and error.filename == str(self._links[0].path):
            raise AudioError(reason(error), self.path) from None

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._losses.warnings

    @property
    def clock(self) -> Clock:
        return self._track.clock

    @property
    def stream_index(self) -> int:
        return self._track.stream_index

    @property
    def may_read_ahead(self) -> bool:
        return (self._container.duration or 0) <= AHEAD_UP_TO_SECONDS * av.time_base

    def text_tag(self, name: str) -> str:
        """Such as the title; empty if there is none. Ogg keeps its tags with the stream."""
        tables = [self._container.metadata, *(s.metadata for s in self._container.streams.audio)]
        tags = (tag for table in tables for tag in table.items())
        return next((text for key, text in tags if key.lower() == name), "")

    def blocks(self, needed_from: float = 0.0, ahead: bool = False) -> Iterator[Array]:
        """The whole recording, from zero on its clock. Before ``needed_from`` it may be silence.

        With ``ahead``, another thread decodes while the caller works.
        """
        start, decoded = self.clock.start, False
        yield from _silence(start, self._rate)
        lead_in = max(0, round(-start * self._rate))
        # Whole seconds are whole samples at both rates, so the resampler keeps its step.
        unwanted = int(needed_from - start - RESAMPLER_REACH_SECONDS)
        batches = self._all_batches(unwanted)
        if ahead:
            batches = self._readers.enter_context(read_ahead(batches))
        for block in _mono(batches, self._rate, start):
            yield block[lead_in:]
            lead_in, decoded = max(0, lead_in - len(block)), True
        if self._losses.damaged and not decoded:
            raise AudioError("no audio could be decoded")

    def check_length(self, needed_until: float = inf) -> None:
        """Refuse at once a file that ``blocks`` would surely refuse before ``needed_until``."""
        limit = limits.MAX_HOURS * 3600
        if needed_until > limit and self._track.surely_outlasts(limit):
            check_duration(needed_until)

    def seekable_duration(self) -> float | None:
        """The duration, without decoding. None if only ``blocks`` can do the file justice."""
        duration = None if self._links[1:] else self._track.measured_end()
        check_duration(duration or 0)
        return duration

    def excerpt(self, start: float, seconds: float) -> Iterator[Array]:
        """At least ``seconds`` from about ``start``, of a file that has a ``seekable_duration``."""
        return _mono(self._track.batches_from(start, seconds), self._rate, start)

    def _all_batches(self, unwanted: int = 0) -> Iterator[Batch]:
        yield from self._track.batches(unwanted)
        for link in self._links[1:]:
            try:
                with link.open() as container:
                    yield from Track(link, container, self._losses).batches()
            except (av.FFmpegError, AudioError):
                self._losses.note_damage()


def _mono(batches: Iterable[Batch], rate: int, time: float) -> Iterator[Array]:
    """``time`` is that of the first batch."""
    stream = None
    for batch in batches:
        time += seconds_of(batch)
        check_duration(time)
        if stream and (isinstance(batch, Gap) or stream.sample_rate != batch.sample_rate):
            yield from stream.flush()
            stream = None
        if isinstance(batch, Gap):
            yield from _silence(batch.seconds, rate)
        else:
            stream = stream or MonoStream(checked_sample_rate(batch.sample_rate), rate)
            yield from stream.feed(channels_of(batch), stays=True)
    if stream:
        yield from stream.flush()


def _silence(seconds: float, rate: int) -> Iterator[Array]:
    for left in range(round(seconds * rate), 0, -CHUNK):
        yield np.zeros(min(left, CHUNK), np.float32)


def channels_of(frame: av.AudioFrame) -> Channels:
    count = frame.layout.nb_channels
    check_channels(count)
    if count >= 8 and frame.format.is_planar:
        # PyAV reads past the end of its table of planes from eight channels on.
        frame = Resampler("flt").resample(frame)[0]
    elif frame.format.name == "fltp":  # what lossy codecs give
        return float_planes(frame)
    # All channels at once, which is twice as fast as picking each one's integers out.
    samples = as_float32(frame.to_ndarray())
    return samples if frame.format.is_planar else samples.reshape(-1, count).T
