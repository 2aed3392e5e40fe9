"""The plugin itself, with the Vamp life cycle."""

import os
from typing import Any, NamedTuple, get_args, get_type_hints

import numpy as np

import tempokit
from tempokit import limits
from vamp_tempo import descriptors
from vamp_tempo.padding import HeldSteps

# Slowest first.
SPEEDS = get_args(get_type_hints(tempokit.speed_of)["return"])


class Feature(NamedTuple):
    """Times are in seconds."""

    timestamp: float
    values: tuple[float, ...] = ()
    label: str = ""
    duration: float | None = None


FeatureSet = dict[str, list[Feature]]


class TempoPlugin:
    """Set parameters, ``initialise``, ``process`` each block, then ``get_remaining_features``.

    ``own_model`` is the model file that the choice ``own`` of the parameter ``model`` stands for.
    """

    identifier = descriptors.IDENTIFIER
    name = descriptors.NAME
    parameters = descriptors.PARAMETERS
    outputs = descriptors.OUTPUTS
    preferred_block_size = descriptors.PREFERRED_BLOCK_SIZE

    def __init__(
        self, sample_rate: float, *, own_model: str | os.PathLike[str] | None = None
    ) -> None:
        self._sample_rate = sample_rate
        self._own_model = own_model
        self._values = {each.identifier: each.default for each in self.parameters}
        self._analyser: tempokit.Analyser | None = None
        self._start: float | None = None
        self._held = HeldSteps(1, 1, sample_rate)

    def get_parameter(self, identifier: str) -> float:
        return self._values[self._parameter(identifier).identifier]

    def set_parameter(self, identifier: str, value: float) -> None:
        """Takes effect at the next ``initialise``."""
        self._values[identifier] = self._parameter(identifier).clamp(value)

    def initialise(self, channels: int, step_size: int, block_size: int) -> bool:
        """True, or a ``TempoError`` that says why not."""
        if not 1 <= channels <= descriptors.MAX_CHANNELS:
            raise tempokit.UsageError(
                f"needs 1 to {descriptors.MAX_CHANNELS} channels, not {channels}"
            )
        if not 1 <= step_size <= block_size:
            raise tempokit.UsageError(
                f"a step of {step_size} would skip audio or stand still with blocks of {block_size}"
            )
        strategy: str | None = self._choice("strategy")
        model: Any = self._choice("model")
        if model == descriptors.OWN_MODEL:
            if self._own_model is None:
                raise tempokit.UsageError("no own model; run: tempokit vamp install --model FILE")
            strategy, model = None, self._own_model
        low, high = self._values["minbpm"], self._values["maxbpm"]
        self._analyser = tempokit.Analyser(
            self._sample_rate,
            channels=channels,
            strategy=strategy,
            model=model,
            bpm_range=(max(low, limits.MIN_BPM), high or limits.MAX_BPM) if low or high else None,
            timeline=True,
        )
        self._channels, self._step_size, self._start = channels, step_size, None
        self._held = HeldSteps(step_size, block_size, self._sample_rate)
        return True

    def process(self, buffers: Any, timestamp: float = 0.0) -> FeatureSet:
        """Take one ``(channels, block size)`` block. All features come at the end."""
        analyser, block = self._initialised(), np.atleast_2d(buffers)
        if len(block) != self._channels:
            raise tempokit.UsageError(f"a block has {len(block)} channels, not {self._channels}")
        if self._start is None:
            self._start = timestamp
        # The rest of an overlapping block comes again in the next.
        try:
            for step in self._held.push(block[:, : self._step_size]):
                analyser.feed(step)
        except tempokit.AudioError:
            self.reset()
            raise
        return {}

    def get_remaining_features(self) -> FeatureSet:
        """The features of each output, by its identifier. The plugin is then reset."""
        start, self._start = self._start or 0.0, None
        analyser = self._initialised()
        for step in self._held.rest():
            analyser.feed(step)
        found = _features_of(analyser.finish())
        return {
            output: [feature._replace(timestamp=feature.timestamp + start) for feature in features]
            for output, features in found.items()
        }

    def reset(self) -> None:
        self._start = None
        self._held.clear()
        if self._analyser:
            self._analyser.reset()

    def _initialised(self) -> tempokit.Analyser:
        if self._analyser is None:
            raise tempokit.UsageError("call initialise first")
        return self._analyser

    def _parameter(self, identifier: str) -> descriptors.Parameter:
        for parameter in self.parameters:
            if parameter.identifier == identifier:
                return parameter
        raise tempokit.UsageError(
            f"no parameter {identifier!r}; there are {', '.join(self._values)}"
        )

    def _choice(self, identifier: str) -> str:
        return self._parameter(identifier).value_names[int(self._values[identifier])]


def _features_of(result: tempokit.Estimate) -> FeatureSet:
    timeline = result.timeline
    assert timeline is not None

    def whole(value: float, label: str) -> Feature:
        return Feature(0.0, (value,), label, result.duration)

    def curve(series: tempokit.Series) -> list[Feature]:
        return [Feature(float(time), (float(value),)) for time, value in zip(*series, strict=True)]

    times, bpms, strength = timeline.tempogram
    return {
        "tempo": [whole(result.bpm, f"{result.bpm:.2f} BPM")] if result.bpm else [],
        "candidates": [
            whole(bpm, f"{bpm:.2f} BPM: {share:.0%}") for bpm, share in result.candidates
        ],
        "tempocurve": curve(timeline.tempo_curve),
        "beats": [
            Feature(float(time), (), str(number))
            for time, number in zip(timeline.beats, timeline.beat_numbers, strict=True)
        ],
        "speed": [whole(float(SPEEDS.index(result.speed)), result.speed)] if result.speed else [],
        "onsets": curve(timeline.onset_strength),
        "novelty": curve(timeline.novelty),
        "tempogram": [
            Feature(float(time), tuple(np.interp(descriptors.TEMPOGRAM_BPMS, bpms, row).tolist()))
            for time, row in zip(times, strength, strict=True)
        ],
        "bars": [
            Feature(float(time), (), str(count)) for count, time in enumerate(timeline.downbeats, 1)
        ],
        "sections": [
            Feature(start, (bpm,), f"{bpm:.2f} BPM{'' if steady else ', varies'}", end - start)
            for start, end, bpm, steady in timeline.sections
        ],
    }
