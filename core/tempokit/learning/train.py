"""Train a model from labels, and tell whether that helped."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tempokit.analysis.pipeline import Pipeline
from tempokit.analysis.settings import ModelSource, resolve
from tempokit.errors import LabelError, ModelError
from tempokit.learning.examples import Progress, read_examples
from tempokit.learning.labels import LabelSet, LabelSource, read_labels
from tempokit.learning.trainers import Trainer
from tempokit.metrics import error_class
from tempokit.model_file import write_model
from tempokit.strategies.base import Strategy, is_audible
from tempokit.strategies.examples import Example
from tempokit.strategies.loading import strategy_class
from tempokit.strategies.speed_classes.classifier import SpeedClassifier


@dataclass(frozen=True)
class Training:
    """``before`` is the starting model's accuracy and ``after`` is cross-validated, from 0 to 1.

    Both are Accuracy1, or the share of right speed classes for labels without a tempo. Either is
    None where it cannot be measured. ``problems`` names each label that was left out.
    """

    strategy: str
    examples: int
    before: float | None
    after: float | None
    problems: tuple[str, ...]

    @property
    def helped(self) -> bool:
        """Whether the new model is better than the one that it started from."""
        return self.after is not None and self.after > (self.before or 0)


def train(
    labels: LabelSource,
    output: str | os.PathLike[str],
    *,
    strategy: str | None = None,
    model: ModelSource | None = None,
    column: str = "bpm",
    estimates: str | None = None,
    options: Mapping[str, str] | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Training:
    """Learn from labelled audio, and write the model to ``output``.

    Args:
        labels: A label file, or ``Label`` objects.
        output: The model file to write.
        strategy: The one to train. By default the model's own, or else ``fusion``.
        model: The model to start from and to compare with; by default the shipped one.
        column: The label file's column of true tempos.
        estimates: Its column of another tool's answers, whose errors ``forest`` then learns.
        options: The strategy's own choices, such as ``{"features": "LBS+SF"}``.
        workers: How many files to decode at a time.
        progress: Called with the number of files decoded and their total.

    Returns:
        A ``Training``: the accuracy before and after, and the labels that were left out.

    Raises:
        LabelError: The labels cannot be read, or too few can be used.
        ModelError: The starting model cannot be used, or ``output`` cannot be written.
        UsageError: An argument is wrong.
    """
    settings = resolve(strategy, model, None)
    trainer = Trainer(settings.strategy, settings.model, options or {})
    # Only the first build of a shipped model has nothing to start from.
    has_start = settings.model or strategy_class(settings.strategy).works_untrained
    start = Pipeline.of(settings).strategy if has_start else None
    label_set = read_labels(labels, column, estimates)
    _check_output(Path(output), labels, label_set)
    label_set = _with_a_class(label_set, strategy_class(settings.strategy))
    trainer.prepare(label_set.labels)
    needs = trainer.needs + (start.needs if start else ())
    examples = list(read_examples(label_set, needs, workers, progress))
    origin = f"{len(examples)} recordings: {label_set.name}"
    try:
        fitted = trainer.fit(examples, origin + (f", estimates {estimates}" if estimates else ""))
    except LabelError as error:
        raise label_set.failure(error, labels) from None
    write_model(fitted, output)

    before = None
    if start and not any(example.label.mood_scores for example in examples):
        before = _accuracy(examples, ((index, start) for index in range(len(examples))))
    try:
        after = _accuracy(examples, trainer.out_of_fold(examples))
    except LabelError:  # enough to learn from, but not with a fold left out
        after = None
    return Training(settings.strategy, len(examples), before, after, tuple(label_set.problems))


def _check_output(output: Path, source: LabelSource, labels: LabelSet) -> None:
    """Before the decoding, which may take long."""
    if output.is_dir() or not output.absolute().parent.is_dir():
        raise ModelError("cannot be written: not a file in an existing folder", output)
    inputs = [label.path for label in labels.labels]
    inputs += [source] if isinstance(source, str | os.PathLike) else []
    if os.path.realpath(output) in map(os.path.realpath, inputs):
        raise ModelError("the model would overwrite its own input", output)


def _with_a_class(labels: LabelSet, kind: type[Strategy]) -> LabelSet:
    """The labels that a speed classifier has a class for. The others become problems."""
    if not issubclass(kind, SpeedClassifier):
        return labels
    kept = LabelSet(labels.name, problems=list(labels.problems))
    for label, place in zip(labels.labels, labels.places, strict=True):
        if kind.class_of(label.speed, label.bpm) is None:
            kept.problems.append(
                f"{place}: no tempo, and {kind.name} has no class {label.speed!r}; "
                f"its classes: {', '.join(kind.class_names)}"
            )
        else:
            kept.add(label, place)
    return kept


def _accuracy(examples: Sequence[Example], judges: Iterable[tuple[int, Strategy]]) -> float | None:
    verdicts = []
    for index, strategy in judges:
        label, features = examples[index]
        if label.bpm:
            answer = Pipeline(strategy).conclude(features, label.estimate).bpm
            verdicts.append(error_class(answer, label.bpm) == "1")
        elif isinstance(strategy, SpeedClassifier) and is_audible(features):
            verdicts.append(strategy.classify(features) == strategy.class_of(label.speed, None))
    return sum(verdicts) / len(verdicts) if verdicts else None
