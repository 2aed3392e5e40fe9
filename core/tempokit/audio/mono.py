"""Blocks of any size, rate and channel count in; one mono stream at ``SAMPLE_RATE`` out."""

from collections.abc import Iterator

import av
import numpy as np

from tempokit.arrays import Array
from tempokit.audio.samples import as_float32, check_duration
from tempokit.errors import AudioError

SAMPLE_RATE = 11025
# Input is regrouped to this many samples, so that the caller's block size changes nothing.
CHUNK = 2**17
# Channels cancel when their mean keeps less than this share of their power.
CANCELLED = 0.1
MAX_POWER = 1e24


def downmix(channels: Array) -> Array:
    """The mean of the channels. Where they would cancel, the inverted ones are turned over."""
    with np.errstate(all="ignore"):
        power = np.array([channel @ channel for channel in channels])
    if not power.max() < MAX_POWER * channels.shape[1]:
        finite = np.isfinite(channels).all()
        raise AudioError(f"the samples {'are too large' if finite else 'hold NaN or infinity'}")
    if len(channels) == 1:
        return channels[0]
    weights = np.full(len(channels), 1 / len(channels), np.float32)
    mono = weights @ channels
    if mono @ mono < CANCELLED * power.mean():
        reference = channels[np.argmax(power >= power.max() / 4)]
        mono = np.copysign(weights, channels @ reference) @ channels
    return mono


class MonoStream:
    """Takes ``(channels, samples)`` blocks of one recording and yields mono float32 blocks."""

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate = sample_rate
        self._resampler = av.AudioResampler("flt", "mono", SAMPLE_RATE)
        self._waiting: list[Array] = []
        self._waiting_samples = 0
        self._samples = 0

    def feed(self, block: Array) -> Iterator[Array]:
        self._samples += block.shape[1]
        check_duration(self._samples / self.sample_rate)
        if self._waiting and block.size and len(block) != len(self._waiting[0]):
            yield from self._release()
        while block.size:
            room = CHUNK - self._waiting_samples
            part, block = as_float32(block[:, :room]), block[:, room:]
            self._waiting_samples += part.shape[1]
            full = self._waiting_samples == CHUNK
            # Hosts reuse their buffers, so what has to wait is copied.
            self._waiting.append(part if full else part.copy())
            if full:
                yield from self._release()

    def flush(self) -> Iterator[Array]:
        if self._waiting:
            yield from self._release()
        if self._samples:
            yield from self._resample(None)

    def _release(self) -> Iterator[Array]:
        parts, self._waiting, self._waiting_samples = self._waiting, [], 0
        mono = downmix(np.ascontiguousarray(parts[0] if len(parts) == 1 else np.hstack(parts)))
        frame = av.AudioFrame.from_ndarray(mono[np.newaxis], format="flt", layout="mono")
        frame.sample_rate = self.sample_rate
        yield from self._resample(frame)

    def _resample(self, frame: av.AudioFrame | None) -> Iterator[Array]:
        for resampled in self._resampler.resample(frame):
            yield np.frombuffer(resampled.planes[0], np.float32, resampled.samples)
