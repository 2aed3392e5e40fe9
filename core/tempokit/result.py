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
    """The speed class of a tempo.

    Args:
        bpm: The tempo.

    Returns:
        ``"slow"`` below 90, ``"fast"`` from 130, and else ``"medium"``.
    """
    # Rounded as a tag is, so that 129.99 and 130.01 share a class.
    whole = round(bpm)
    return "slow" if whole < SLOW_BELOW_BPM else "medium" if whole < FAST_FROM_BPM else "fast"


class Candidate(NamedTuple):
    """A possible tempo, with its probability from 0 to 1."""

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
    """A part with its own ``bpm``, from ``start`` to ``end`` in seconds."""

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

    Attributes:
        beats: Seconds on the file's clock, at the level of ``bpm``.
        tempo_curve: The tempo each second. It stays within a factor of 1.6 of its section's tempo,
            so that it cannot jump an octave.
        onset_strength: How strongly a sound starts, 49 times a second.
        novelty: How much the sound changes, 21.5 times a second.
        tempogram: The evidence for each tempo, once a second.
        downbeats: The beats that start a bar.
        meter: The number of beats in most bars, from 2 to 8 unless you name another.
        sections: The parts that have their own tempo. They cover the recording.
        beat_numbers: Each beat's place in its bar, from 1.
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

    Attributes:
        bpm: Beats per minute.
        confidence: From 0 to 1. With ``fusion``, the chance that ``bpm`` is right.
        candidates: The likeliest tempos, ranked. The first is the answer.
        speed: ``"slow"``, ``"medium"`` or ``"fast"``.
        steady: Whether one tempo holds throughout. None if that is unknown.
        strategy: The name of the one that answered.
        duration: Of what was analysed, in seconds.
        warnings: Such as that a part of the file could not be decoded.
        meter_template: From the strategy ``meter`` alone.
        genre: The genre whose tempos were preferred, or several between commas, or None.
        timeline: The beats and curves, if they were asked for.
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
