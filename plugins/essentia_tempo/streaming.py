"""The algorithms in streaming mode: connect them with ``>>``, and call ``essentia.run``."""

from functools import partial
from typing import Any

from essentia_tempo import _algorithms
from essentia_tempo._network import Port

__all__ = ["BarTracker", "RhythmExtractor", "TempoCorrector", "TempoEstimator"]


class _Streaming(_algorithms.Algorithm):
    signal: Port
    bpm: Port

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._received: dict[str, Any] = {}
        for name in {*self.inputNames(), *self.outputNames()}:
            setattr(self, name, Port(self, name, partial(self._receive, name)))

    def reset(self) -> None:
        super().reset()
        self._received.clear()

    def hasInput(self, name: str) -> bool:
        return name in self.inputNames()

    def hasOutput(self, name: str) -> bool:
        return name in self.outputNames()

    def getInputType(self, name: str) -> str:
        return self.inputType(name)

    def getOutputType(self, name: str) -> str:
        if not self.hasOutput(name):
            raise ValueError(f"'{name}' is not an output of {self.name()}")
        return self._outputs[self.outputNames().index(name)].type.upper()

    def _receive(self, name: str, tokens: Any) -> None:
        """Computes once every input has had its tokens of this run."""
        for each in self.inputNames():
            if not getattr(self, each).connected:
                raise RuntimeError(f"{self.name()}::{each} is not connected to any source")
        if tokens.ndim != 1:
            raise TypeError(f"{self.name()}::{name} takes single REAL values, not frames or stereo")
        self._received[name] = tokens
        if len(self._received) < len(self._inputs):
            return
        received, self._received = self._received, {}
        if len(received["signal"]):
            results = self._results(received["signal"], *map(float, received.get("bpm", ())[-1:]))
            for output in self.outputNames():
                getattr(self, output).send(results[output])


# A stream carries one sample at a time.
_SAMPLES = _algorithms.SIGNAL._replace(type="real")


class TempoEstimator(_Streaming, _algorithms.Estimating):
    """From ``signal`` to ``bpm``, in place of PercivalBpmEstimator."""

    _inputs = (_SAMPLES,)


class RhythmExtractor(_Streaming, _algorithms.Extracting):
    """From ``signal`` to the tempo and the beats, in place of RhythmExtractor2013."""

    ticks: Port
    confidence: Port
    estimates: Port
    bpmIntervals: Port

    _inputs = (_SAMPLES,)
    # Essentia's streaming form lists ticks and confidence before bpm.
    _outputs = tuple(_algorithms.Extracting._outputs[index] for index in (1, 2, 0, 3, 4))


class BarTracker(_Streaming, _algorithms.BarTracking):
    """From ``signal`` to the beats, the downbeats and the meter."""

    ticks: Port
    downbeats: Port
    meter: Port

    _inputs = (_SAMPLES,)


class TempoCorrector(_Streaming, _algorithms.Correcting):
    """From ``signal`` and another algorithm's ``bpm`` to the corrected ``bpm``."""

    _inputs = (_SAMPLES, _algorithms.Correcting._inputs[1])
