"""Beats as they happen: the network on the latest sound, and a forecast from what it finds."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tempokit.analysis.pipeline import genre_of
from tempokit.analysis.settings import ModelSource, resolve
from tempokit.arrays import Array
from tempokit.audio.mixing import MAX_POWER, Mix
from tempokit.audio.mono import SAMPLE_RATE
from tempokit.audio.resampling import resampler_for
from tempokit.audio.samples import as_float32, channels_first, checked_sample_rate
from tempokit.errors import AudioError, UsageError
from tempokit.features.bands import BAND_COUNT, FRAME_RATE, FRAMING, filterbank
from tempokit.features.spectra import Spectra
from tempokit.limits import MAX_CHANNELS, MAX_LEAD_SECONDS
from tempokit.result import BpmRange
from tempokit.rhythm.forecast import Forecaster, Heard
from tempokit.strategies.fusion.decision import Fusion
from tempokit.strategies.loading import load_strategy

# The forecast is made anew at these steps of the input, wherever the caller's blocks end.
TICK_SECONDS = 1 / 3
MIN_WINDOW_FRAMES = round(1.5 * FRAME_RATE)
SHORT_WINDOW_FRAMES, WINDOW_FRAMES = round(3.5 * FRAME_RATE), round(10 * FRAME_RATE)
# Each forecast moves the beats a little. As shares of a beat: one that has just slipped into the
# past is still told, and one this near to the last is the same one.
LATE_SHARE, GAP_SHARE = 0.1, 0.6


@dataclass(frozen=True)
class Beat:
    """One beat of live sound.

    Attributes:
        time: In seconds of input.
        bpm: The present tempo.
        number: Its place in the bar, from 1.
        meter: The number of beats in the bar.
        confidence: From 0 to 1: how clearly the latest beats were heard.
    """

    time: float
    bpm: float
    number: int
    meter: int
    confidence: float


class LiveTracker:
    """Follows sound of any length, and tells each beat when it falls.

    Args:
        sample_rate: In Hz.
        channels: Needed only if a block can hold fewer samples than channels.
        model: As for ``estimate``, but only one of ``fusion``.
        bpm_range: As for ``estimate``.
        genre: As for ``estimate``.
        lead: Tell each beat so many seconds early, up to 2.

    Raises:
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        channels: int | None = None,
        model: ModelSource | None = None,
        bpm_range: BpmRange | None = None,
        genre: str | None = None,
        lead: float = 0.0,
    ) -> None:
        settings = resolve(None, model, bpm_range, genre)
        strategy = load_strategy(settings.strategy, settings.model)
        if not isinstance(strategy, Fusion):
            raise UsageError(f"live sound needs a model of {Fusion.name}, not of {strategy.name}")
        self._strategy = strategy.with_genre(genre_of(settings.genre))
        self._forecaster, self._lead = Forecaster(settings.bpm_range), _checked_lead(lead)
        self._rate, self._channels = checked_sample_rate(sample_rate), _checked_channels(channels)
        self._tick = ceil(TICK_SECONDS * self._rate)
        self._resampler = resampler_for(self._rate, SAMPLE_RATE, self._tick)
        self._spectra, self._filterbank = Spectra(FRAMING), filterbank()
        self._waiting = np.empty((0, self._tick), np.float32)
        self._window = np.empty((0, BAND_COUNT), np.float32)
        self._samples = self._frames = 0
        self._coming: deque[Beat] = deque()
        self._latest = -inf

    def feed(self, block: ArrayLike) -> list[Beat]:
        """Add samples.

        Args:
            block: Samples of any length, shaped as for ``estimate``.

        Returns:
            The beats that fall in them, or ``lead`` later. None is ever taken back.

        Raises:
            AudioError: They are not audio. The block is left out, and the next may follow.
        """
        samples = self._checked(block)
        while samples.size:
            start = self._samples % self._tick
            part, samples = np.split(samples, [self._tick - start], axis=1)
            self._waiting[:, start : start + part.shape[1]] = part
            self._samples += part.shape[1]
            if self._samples % self._tick == 0:
                self._coming += self._next_beats()
        beats = []
        while self._coming and self._coming[0].time <= self._horizon():
            beats.append(self._coming.popleft())
        return beats

    def _checked(self, block: ArrayLike) -> Array:
        samples = as_float32(channels_first(block, self._channels))
        if not samples.size:
            return samples
        if self._channels not in (None, len(samples)):
            raise AudioError(f"a block has {len(samples)} channels, and not {self._channels}")
        if not np.abs(samples).max() < MAX_POWER**0.5 / MAX_CHANNELS:
            raise AudioError("the samples hold NaN or infinity, or are too large")
        if not self._samples:
            self._channels = len(samples)
            self._waiting = np.empty((len(samples), self._tick), np.float32)
        return samples

    def _next_beats(self) -> Iterator[Beat]:
        """Those that are to be told before the next tick."""
        before = self._frames
        self._extend_window()
        if len(self._window) < MIN_WINDOW_FRAMES:
            return
        long, short = self._heard(self._window), self._heard(self._window[-SHORT_WINDOW_FRAMES:])
        grid = self._forecaster.update((self._frames - before) / FRAME_RATE, long, short)
        if grid is None:
            return
        start, origin = self._horizon(), (self._frames - 1) / FRAME_RATE + grid.time
        earliest = max(start - LATE_SHARE * grid.period, self._latest + GAP_SHARE * grid.period)
        count = ceil((earliest - origin) / grid.period)
        while (time := origin + count * grid.period) < start + self._tick / self._rate:
            self._latest = max(time, start)
            yield Beat(self._latest, grid.bpm, grid.number_of(count), grid.meter, grid.confidence)
            count += 1

    def _horizon(self) -> float:
        """The beats up to this time are due."""
        return self._samples / self._rate + self._lead

    def _extend_window(self) -> None:
        mix = Mix(self._resampler.room, len(self._waiting))
        mix.add(self._waiting)
        mix.finish()
        for mono in self._resampler.resampled(self._tick):
            bands = self._spectra.feed(mono) @ self._filterbank
            self._window = np.concatenate([self._window, bands])[-WINDOW_FRAMES:]
            self._frames += len(bands)

    def _heard(self, window: Array) -> Heard:
        output = self._strategy.network.run(window)
        tempos = self._strategy.probabilities(output.evidence[np.newaxis], np.ones(1))
        return Heard(output.beats, output.downbeats, tempos, output.meters, output.pulse)


def _checked_lead(value: Any) -> float:
    if not (isinstance(value, int | float | np.number) and 0 <= value <= MAX_LEAD_SECONDS):
        raise UsageError(f"lead must lie between 0 and {MAX_LEAD_SECONDS} seconds, not {value!r}")
    return float(value)


def _checked_channels(value: Any) -> int | None:
    if value is not None and value not in range(1, MAX_CHANNELS + 1):
        raise UsageError(f"channels must be a number from 1 to {MAX_CHANNELS}, not {value!r}")
    return value
