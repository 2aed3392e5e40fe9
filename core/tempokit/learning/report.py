"""Gather the answers of several strategies into one report of plain JSON values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from tempokit.analysis.pipeline import Pipeline
from tempokit.learning import measures as metrics
from tempokit.metrics import error_class
from tempokit.strategies.base import Strategy, is_audible
from tempokit.strategies.examples import Example, Label
from tempokit.strategies.speed_classes.classifier import SpeedClassifier


@dataclass
class Answers:
    """One strategy's tempos by the index of the label, and its (true, predicted) speed classes."""

    cross_validated: bool = False
    tempos: dict[int, float | None] = field(default_factory=dict)
    speeds: list[tuple[int, int]] = field(default_factory=list)
    speed_names: Sequence[str] = ()

    def ask(self, strategy: Strategy, index: int, example: Example) -> None:
        label, features = example
        self.tempos[index] = Pipeline(strategy).conclude(features, label.estimate).bpm
        if isinstance(strategy, SpeedClassifier) and is_audible(features):
            self.speed_names = strategy.class_names
            if (true := strategy.class_of(label.speed, label.bpm)) is not None:
                self.speeds.append((true, strategy.classify(features)))


def report_of(labels: Sequence[Label], answers: dict[str, Answers]) -> dict[str, Any]:
    truths = {index: label.bpm for index, label in enumerate(labels) if label.bpm}
    genres = [labels[index].genre for index in truths]
    classes = {
        name: [error_class(each.tempos[index], bpm) for index, bpm in truths.items()]
        for name, each in answers.items()
    }
    right = {name: [found == "1" for found in classes[name]] for name in classes}
    return {
        "count": len(labels),
        "sweet_octave": metrics.sweet_octave(list(truths.values())) if truths else None,
        "strategies": {
            name: _summary(each, classes[name], genres) for name, each in answers.items()
        },
        "mcnemar": [
            {"first": first, "second": second} | metrics.mcnemar(right[first], right[second])
            for first, second in combinations(answers if truths else (), 2)
        ],
    }


def _summary(answers: Answers, classes: list[str], genres: list[str | None]) -> dict[str, Any]:
    unmeasured = {"count": 0, "accuracy1": None, "accuracy2": None}
    return (metrics.accuracies(classes) if classes else unmeasured) | {
        "cross_validated": answers.cross_validated,
        "error_classes": metrics.class_counts(classes),
        "genres": {
            genre: metrics.accuracies(
                [c for c, g in zip(classes, genres, strict=True) if g == genre]
            )
            for genre in sorted(filter(None, set(genres)))
        },
        "speed_classes": (
            metrics.confusion(answers.speeds, answers.speed_names) if answers.speeds else None
        ),
    }
