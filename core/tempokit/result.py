"""What an analysis returns. Tempos are in beats per minute and times in seconds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from tempokit.arrays import Array

Speed = Literal["slow", "medium", "fast"]
# Beats grouped in twos or threes, then each beat split in two or three: 2/4, 6/8 and 3/4.
MeterTemplate = Literal["22", "23", "32"]
BpmRange = tuple[float, float]

SLOW_BELOW_BPM = 90.0
FAST_FROM_BPM = 130.0

OUTSIDE_THE_RANGE = "no level of the pulse lies inside the tempo range"


def speed_of(bpm: float) -> Speed:
    """The speed class of a tempo: slow below 90, fast from 130."""
    # Rounded as a tag is, so that 129.99 and 130.01 share a class.
    whole = round(bpm)
    return "slow" if whole < SLOW_BELOW_BPM else "medium" if whole < FAST_FROM_BPM else "fast"


class Candidate(NamedTuple):
    bpm: float
    probability: float


class Series(NamedTuple):
    """A curve: ``values[i]`` holds at ``times[i]``."""

    times: Array
    values: Array


class Tempogram(NamedTuple):
    """``strength[i, j]``, from 0 to 1, is the evidence at ``times[i]`` for ``bpms[j]``."""

    times: Array
    bpms: Array
    strength: Array


class Section(NamedTuple):
    """A part with its own tempo."""

    start: float
    end: float
    bpm: float
    steady: bool


def _nothing() -> Array:
    import numpy as np  # late, because the command's main process runs without it

    return np.zeros(0)


@dataclass(frozen=True, eq=False)
class Timeline:
    """The recording over time. Without a pulse it has no beats, tempo curve, bars or sections.

    ``beat_numbers`` has each beat's place in its bar, from 1; ``downbeats`` are those with a 1.
    ``meter`` is the number of beats in most bars.
    """

    beats: Array
    tempo_curve: Series
    onset_strength: Series
    novelty: Series
    tempogram: Tempogram
    downbeats: Array = field(default_factory=_nothing)
    meter: int | None = None
    sections: tuple[Section, ...] = ()
    beat_numbers: Array = field(default_factory=_nothing)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The tempo of one recording. Without a pulse, ``bpm``, ``speed`` and ``steady`` are None.

    ``candidates`` are ranked, and the first is the answer. ``steady`` is also None from a
    strategy that does not follow the tempo over time. ``timeline`` is there when asked for.
    ``meter_template`` comes from the strategy ``meter`` alone. ``genre`` names the genre whose
    tempos were preferred, or several between commas; None if none was.
    """

    bpm: float | None
    confidence: float
    candidates: tuple[Candidate, ...]
    speed: Speed | None
    steady: bool | None
    strategy: str
    duration: float
    warnings: tuple[str, ...] = ()
    meter_template: MeterTemplate | None = None
    genre: str | None = None
    timeline: Timeline | None = field(default=None, repr=False, compare=False)
