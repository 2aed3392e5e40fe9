"""Collect the frame features that a strategy asks for, and cache what is derived from them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from tempokit.arrays import Array
from tempokit.audio.mono import SAMPLE_RATE
from tempokit.features.rows import Rows
from tempokit.features.spectra import Framing, Spectra

T = TypeVar("T")
Reducer = Callable[[Array], Array]
Listener = Callable[["Features"], None]

# About -110 dBFS: below the dither of 16-bit audio.
SILENT_RMS = 3e-6
# Samples for each round of FFTs: enough to hide Python's overhead, and few enough to stay in cache.
STEP = 2**15
# Steps are taken in runs, because decoding drives their code and buffers out of the cache.
RUN = 8 * STEP
# A sample of a block shows its DC offset well enough.
MEAN_EVERY = 31


@dataclass(frozen=True)
class FrameFeature:
    """``make_reducer()`` gives a function from ``(frames, bins)`` power to rows worth keeping.

    It sees each recording's spectra once, in order, and may get no frames at all.
    """

    name: str
    framing: Framing
    make_reducer: Callable[[], Reducer]
    make_rows: type[Rows] = Rows


@dataclass(frozen=True)
class Stateless:
    """Makes a reducer of a function of single frames. Unlike a lambda, it can go to a worker."""

    function: Reducer

    def __call__(self) -> Reducer:
        return self.function


@dataclass
class Features:
    """All that is kept of one recording.

    ``rms`` leaves out any DC offset. ``mood_scores`` are the caller's own, if there are any, and
    ``genre`` is as the caller or the file's tag spells it.
    """

    duration: float
    rms: float
    rows: dict[str, Array]
    mood_scores: Mapping[str, float] | None = None
    # Cut from a song at no particular place, so that its length says nothing of its tempo.
    is_excerpt: bool = False
    genre: str = ""
    cache: dict[str, Any] = field(default_factory=dict, repr=False)

    def __getitem__(self, feature: FrameFeature) -> Array:
        return self.rows[feature.name]

    def part(self, start: float, end: float, wanted: Iterable[FrameFeature]) -> "Features":
        """The rows between two times, to the nearest frame."""
        rows = {}
        for feature in wanted:
            rate = feature.framing.frame_rate
            rows[feature.name] = self[feature][round(start * rate) : round(end * rate)]
        return Features(end - start, self.rms, rows, self.mood_scores)

    @property
    def silent(self) -> bool:
        return self.rms < SILENT_RMS


def derived(function: Callable[[Features], T]) -> Callable[[Features], T]:
    """Compute a feature at most once for each recording."""
    key = f"{function.__module__}.{function.__qualname__}"

    @wraps(function)
    def cached(features: Features) -> T:
        if key not in features.cache:
            features.cache[key] = function(features)
        return features.cache[key]

    return cached


class Extractor:
    """Feeds one recording's mono blocks to the frame features. Those that can share an FFT do.

    ``meanwhile`` is called now and then with the features so far, and must keep none of their rows.
    What it leaves in their cache is in that of the whole.
    """

    def __init__(self, wanted: Iterable[FrameFeature], meanwhile: Listener | None = None) -> None:
        self._meanwhile = meanwhile
        self._cache: dict[str, Any] = {}
        self._rows = {feature: feature.make_rows() for feature in wanted}
        self._reducers = {feature: feature.make_reducer() for feature in self._rows}
        self._spectra = {feature.framing: Spectra(feature.framing) for feature in self._rows}
        self._waiting: Array = np.empty(RUN, np.float32)
        self._held = 0
        self._samples = 0
        self._energy = 0.0

    def feed(self, mono: Array) -> None:
        while len(mono):
            some, mono = mono[: RUN - self._held], mono[RUN - self._held :]
            self._waiting[self._held : self._held + len(some)] = some
            self._held += len(some)
            if self._held == RUN:
                self._run()
                if self._meanwhile:
                    self._meanwhile(self._so_far())

    def finish(self) -> Features:
        self._run()
        self._reduce({framing: spectra.flush() for framing, spectra in self._spectra.items()})
        return self._so_far()

    def _so_far(self) -> Features:
        return Features(
            duration=self._samples / SAMPLE_RATE,
            rms=(self._energy / max(self._samples, 1)) ** 0.5,
            rows={feature.name: rows.array() for feature, rows in self._rows.items()},
            cache=self._cache,
        )

    def _run(self) -> None:
        waiting, self._held = self._waiting[: self._held], 0
        for start in range(0, len(waiting), STEP):
            self._step(waiting[start : start + STEP])

    def _step(self, mono: Array) -> None:
        some = mono[::MEAN_EVERY]
        centred = mono - some.sum() / len(some)
        self._energy += float(centred @ centred)
        self._samples += len(mono)
        self._reduce({framing: spectra.feed(mono) for framing, spectra in self._spectra.items()})

    def _reduce(self, power: dict[Framing, Array]) -> None:
        for feature, rows in self._rows.items():
            rows.add(self._reducers[feature](power[feature.framing]))


def extract(
    blocks: Iterable[Array], wanted: Iterable[FrameFeature], meanwhile: Listener | None = None
) -> Features:
    extractor = Extractor(wanted, meanwhile)
    for block in blocks:
        extractor.feed(block)
    return extractor.finish()
