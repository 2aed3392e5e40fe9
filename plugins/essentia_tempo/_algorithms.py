"""What the algorithms compute and how they describe themselves, in either mode."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

import numpy as np

import tempokit
from essentia_tempo import _parameters as parameters
from essentia_tempo._parameters import Parameter


class Port(NamedTuple):
    name: str
    type: str
    description: str


SIGNAL = Port("signal", "vector_real", "the mono input signal")
BPM = Port("bpm", "real", "the tempo [bpm], or 0 without a pulse")
TICKS = Port("ticks", "vector_real", "the beat times [s]")
CONFIDENCE = Port("confidence", "real", "the probability that the tempo is right, from 0 to 1")


class Algorithm:
    """The methods that every Essentia algorithm has."""

    _summary: ClassVar[str]
    _inputs: ClassVar[tuple[Port, ...]] = (SIGNAL,)
    _outputs: ClassVar[tuple[Port, ...]]
    _limits: ClassVar[tuple[Parameter, Parameter]] = parameters.BPM_LIMITS
    _unused: ClassVar[tuple[Parameter, ...]] = ()
    _timeline: ClassVar[bool] = False

    def __init__(self, **values: Any) -> None:
        self.configure(**values)

    def configure(self, **values: Any) -> None:
        """Set the parameters. As in Essentia, those left out return to their defaults."""
        chosen = {name: self._parameter(name).default for name in self.parameterNames()}
        chosen |= {name: self._parameter(name).checked(value) for name, value in values.items()}
        # Essentia accepts any positive limit, and tempokit only those that can be a tempo.
        widest = tempokit.limits.MIN_BPM, tempokit.limits.MAX_BPM
        low, high = (np.clip(chosen[limit.name], *widest) for limit in self._limits)
        with self._essentia_errors("configuring"):
            self._analyser = tempokit.Analyser(
                float(chosen["sampleRate"]),
                strategy=str(chosen["strategy"]) or None,
                model=str(chosen["model"]) or None,
                bpm_range=(low, high),
                timeline=self._timeline,
            )
        self._values = chosen

    def reset(self) -> None:
        self._analyser.reset()

    def name(self) -> str:
        return type(self).__name__

    def parameterNames(self) -> list[str]:
        return sorted(self._parameters())

    def paramValue(self, name: str) -> Any:
        return self._values[self._parameter(name).name]

    def paramType(self, name: str) -> str:
        return self._parameter(name).type_name

    def inputNames(self) -> list[str]:
        return [port.name for port in self._inputs]

    def inputType(self, name: str) -> str:
        if name not in self.inputNames():
            raise ValueError(f"'{name}' is not an input of {self.name()}")
        return self._inputs[self.inputNames().index(name)].type.upper()

    def outputNames(self) -> list[str]:
        return [port.name for port in self._outputs]

    def getStruct(self) -> dict[str, Any]:
        return {
            "name": self.name(),
            "category": "Rhythm",
            "description": self._summary,
            "inputs": [port._asdict() for port in self._inputs],
            "outputs": [port._asdict() for port in self._outputs],
            "parameters": [
                {
                    "name": each.name,
                    "description": each.description,
                    "type": each.type_name.lower(),
                    "range": each.range_text,
                    "default": str(each.default),
                }
                for each in map(self._parameter, self.parameterNames())
            ],
        }

    def getDoc(self) -> str:
        struct = self.getStruct()
        lines = [self.name()]
        for section in ("inputs", "outputs", "parameters"):
            lines += ["", f"{section.capitalize()}:", ""]
            lines += ["  [{type}] {name} - {description}".format(**row) for row in struct[section]]
        return "\n".join([*lines, "", "Description:", "", f"  {self._summary}"])

    def _parameters(self) -> dict[str, Parameter]:
        return {each.name: each for each in (*parameters.COMMON, *self._limits, *self._unused)}

    def _parameter(self, name: str) -> Parameter:
        if name not in self._parameters():
            raise ValueError(f"'{name}' is not a parameter of {self.name()}")
        return self._parameters()[name]

    def _results(self, signal: Any, bpm: float = 0.0) -> dict[str, Any]:
        """Every output by name. A ``bpm`` of 0 is Essentia's word for no tempo."""
        with self._essentia_errors("computing"):
            self._analyser.reset()
            self._analyser.feed(signal)
            estimate = self._analyser.finish(bpm=bpm or None)
        results: dict[str, Any] = {
            "bpm": float(np.float32(estimate.bpm or 0)),
            "confidence": float(np.float32(estimate.confidence)),
        }
        if timeline := estimate.timeline:
            results["ticks"] = timeline.beats.astype(np.float32)
            results["estimates"] = timeline.tempo_curve.values.astype(np.float32)
            results["bpmIntervals"] = np.diff(results["ticks"])
            results["downbeats"] = timeline.downbeats.astype(np.float32)
            results["meter"] = float(timeline.meter or 0)
        return results

    @contextmanager
    def _essentia_errors(self, doing: str) -> Iterator[None]:
        try:
            yield
        except tempokit.TempoError as error:
            raise RuntimeError(f"Error while {doing} {self.name()}: {error}") from error


class Estimating(Algorithm):
    _summary = "Estimates the tempo of a signal. Takes the place of PercivalBpmEstimator."
    _outputs = (BPM,)
    _unused = parameters.PERCIVAL_FRAMES


class Extracting(Algorithm):
    _summary = "Finds the tempo and the beats of a signal. Takes the place of RhythmExtractor2013."
    _outputs: ClassVar[tuple[Port, ...]] = (
        BPM,
        TICKS,
        CONFIDENCE,
        Port("estimates", "vector_real", "the tempo over time [bpm]"),
        Port("bpmIntervals", "vector_real", "the intervals between the beats [s]"),
    )
    _limits = parameters.TEMPO_LIMITS
    _unused = (parameters.METHOD,)
    _timeline = True


class BarTracking(Algorithm):
    _summary = "Finds the beats of a signal, those that start a bar, and how many a bar has."
    _outputs = (
        TICKS,
        Port("downbeats", "vector_real", "the times of the ticks that start a bar [s]"),
        # Real, as the output of Essentia's own Meter is.
        Port("meter", "real", "the number of beats in a bar, or 0 without a pulse"),
    )
    _limits = parameters.TEMPO_LIMITS
    _timeline = True


class Correcting(Algorithm):
    _summary = "Moves another algorithm's tempo to its right metrical level."
    _inputs = (SIGNAL, Port("bpm", "real", "the tempo to correct [bpm]; with 0, it is estimated"))
    _outputs = (BPM,)
