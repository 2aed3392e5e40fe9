"""Gather the answers of several strategies into one report of plain JSON values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

from tempokit.analysis.pipeline import Pipeline
from tempokit.learning import measures
from tempokit.metrics import error_class, mcnemar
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
    pairs = {
        name: [(each.tempos[index], bpm) for index, bpm in truths.items()]
        for name, each in answers.items()
    }
    right = {name: [error_class(*pair) == "1" for pair in pairs[name]] for name in pairs}
    return {
        "count": len(labels),
        "sweet_octave": measures.sweet_octave(list(truths.values())) if truths else None,
        "strategies": {name: _summary(each, pairs[name], genres) for name, each in answers.items()},
        "mcnemar": [
            {"first": first, "second": second, **mcnemar(right[first], right[second])}
            for first, second in combinations(answers if truths else (), 2)
        ],
    }


def _summary(
    answers: Answers, pairs: list[tuple[float | None, float]], genres: list[str | None]
) -> dict[str, Any]:
    return measures.accuracies(pairs) | {
        "cross_validated": answers.cross_validated,
        "error_classes": measures.class_counts([error_class(*pair) for pair in pairs]),
        "genres": {
            genre: measures.accuracies(
                [pair for pair, own in zip(pairs, genres, strict=True) if own == genre]
            )
            for genre in sorted(filter(None, set(genres)))
        },
        "speed_classes": (
            measures.confusion(answers.speeds, answers.speed_names) if answers.speeds else None
        ),
    }
