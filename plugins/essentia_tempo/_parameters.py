"""Parameters, typed and checked as Essentia's own are."""

import math
import os
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import tempokit

TYPE_NAMES = {int: "INTEGER", float: "REAL", str: "STRING"}


@dataclass(frozen=True)
class Parameter:
    """Its type is that of ``default``. ``bounds`` are inclusive."""

    name: str
    default: int | float | str
    description: str
    bounds: tuple[float, float] = (1, math.inf)
    choices: tuple[str, ...] = ()

    @property
    def type_name(self) -> str:
        return TYPE_NAMES[type(self.default)]

    @property
    def range_text(self) -> str:
        if isinstance(self.default, str):
            return f"{{{','.join(self.choices)}}}" if self.choices else ""
        low, high = self.bounds
        return f"[{low:g},{high:g}{')' if high == math.inf else ']'}"

    def checked(self, value: Any) -> Any:
        value = os.fspath(value) if isinstance(value, os.PathLike) else value
        kind = type(self.default)
        if isinstance(value, bool) or not isinstance(
            value, {int: Integral, float: Real, str: str}[kind]
        ):
            raise TypeError(
                f"Error cannot convert parameter {self.name} = {value!r} to {self.type_name}"
            )
        converted: Any = kind(value)  # type: ignore[arg-type]
        if isinstance(converted, str):
            inside = not self.choices or converted in (self.default, *self.choices)
        else:
            inside = self.bounds[0] <= converted <= self.bounds[1]
        if not inside:
            raise RuntimeError(
                f"Parameter {self.name} = {value} is not within specified range: {self.range_text}"
            )
        return converted


NO_EFFECT = "accepted for compatibility; has no effect"
SAMPLE_RATE = Parameter("sampleRate", 44100.0, "the sampling rate of the audio signal [Hz]")
COMMON = (
    Parameter("model", "", "a shipped model or a model file; empty for the default"),
    SAMPLE_RATE,
    Parameter(
        "strategy",
        "",
        "how to choose the tempo; empty for the model's",
        choices=tempokit.strategy_names(),
    ),
)
BPM_LIMITS = (
    Parameter("minBPM", 50, "the slowest tempo to answer with [bpm]"),
    Parameter("maxBPM", 210, "the fastest tempo to answer with [bpm]"),
)
PERCIVAL_FRAMES = (
    Parameter("frameSize", 1024, NO_EFFECT),
    Parameter("frameSizeOSS", 2048, NO_EFFECT),
    Parameter("hopSize", 128, NO_EFFECT),
    Parameter("hopSizeOSS", 128, NO_EFFECT),
)
TEMPO_LIMITS = (
    Parameter("minTempo", 40, "the slowest tempo to answer with [bpm]", (40, 180)),
    Parameter("maxTempo", 208, "the fastest tempo to answer with [bpm]", (60, 250)),
)
METHOD = Parameter("method", "multifeature", NO_EFFECT, choices=("multifeature", "degara"))
