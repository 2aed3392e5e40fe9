"""Mood scores and the speed class on their own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from tempokit.analysis.pipeline import Pipeline, read_features
from tempokit.analysis.settings import ModelSource, checked_bpm, resolve
from tempokit.analysis.whole import Source
from tempokit.errors import UsageError
from tempokit.result import Estimate
from tempokit.strategies.mood.decision import MoodCorrector


@dataclass(frozen=True)
class Mood:
    """``speed_class`` runs from 1, very slow, to 4, very fast. Silence has none, and no scores."""

    scores: dict[str, float]
    speed_class: int | None
    estimate: Estimate


def estimate_mood(
    source: Source,
    *,
    sample_rate: float | None = None,
    model: ModelSource | None = None,
    scores: Mapping[str, float] | None = None,
    bpm: float | None = None,
) -> Mood:
    """Each step of the ``mood`` strategy.

    Args:
        source: As for ``estimate``.
        sample_rate: As for ``estimate``.
        model: A model of ``mood``; by default the shipped one.
        scores: The caller's own score for each of the model's words, in place of the classifier's.
        bpm: A tempo to correct, in place of the dominant pulse.

    Returns:
        A ``Mood``: the scores, the speed class and the tempo.

    Raises:
        AudioError: The file or the samples cannot be read as audio.
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """
    given = None if bpm is None else checked_bpm(bpm)
    pipeline = Pipeline.of(resolve(MoodCorrector.name, model, None))
    strategy = pipeline.strategy
    assert isinstance(strategy, MoodCorrector)
    features, warnings = read_features(source, sample_rate, pipeline.needs)
    features.mood_scores = None if scores is None else _checked(scores)
    estimate = replace(pipeline.conclude(features, given), warnings=warnings)
    if estimate.bpm is None:
        return Mood({}, None, estimate)
    return Mood(strategy.scores(features), strategy.classify(features) + 1, estimate)


def _checked(scores: Mapping[str, float]) -> dict[str, float]:
    try:
        if all(math.isfinite(score) for score in scores.values()):
            return {word.casefold(): float(score) for word, score in scores.items()}
    except (AttributeError, TypeError):
        pass
    raise UsageError("mood scores must map words to finite numbers")
