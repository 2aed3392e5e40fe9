"""The algorithms in standard mode: configure one, and call it with a whole signal."""

from numbers import Real
from typing import Any

import numpy as np

from essentia_tempo import _algorithms

__all__ = ["BarTracker", "RhythmExtractor", "TempoCorrector", "TempoEstimator"]


class _Standard(_algorithms.Algorithm):
    def compute(self, *inputs: Any) -> Any:
        if len(inputs) != len(self._inputs):
            raise ValueError(
                f"{self.name()}.compute requires {len(self._inputs)} argument(s), "
                f"{len(inputs)} given"
            )
        signal, *rest = inputs
        if not all(isinstance(value, Real) for value in rest):
            raise TypeError(f"Error cannot convert argument {rest[0]!r} to REAL")
        results = self._results(_vector_real(signal), *map(float, rest))
        outputs = tuple(results[name] for name in self.outputNames())
        return outputs if len(outputs) > 1 else outputs[0]

    def __call__(self, *inputs: Any) -> Any:
        return self.compute(*inputs)


class TempoEstimator(_Standard, _algorithms.Estimating):
    """``bpm = TempoEstimator()(signal)``, in place of PercivalBpmEstimator."""


class RhythmExtractor(_Standard, _algorithms.Extracting):
    """``bpm, ticks, confidence, estimates, bpmIntervals = RhythmExtractor()(signal)``."""


class BarTracker(_Standard, _algorithms.BarTracking):
    """``ticks, downbeats, meter = BarTracker()(signal)``."""


class TempoCorrector(_Standard, _algorithms.Correcting):
    """``bpm = TempoCorrector()(signal, other_bpm)``."""


def _vector_real(signal: Any) -> Any:
    try:
        samples = np.asarray(signal)
        if samples.ndim == 1 and samples.dtype.kind in "fiu":
            return samples
    except ValueError:
        pass
    raise TypeError("Error cannot convert argument to VECTOR_REAL: the signal must be mono samples")
