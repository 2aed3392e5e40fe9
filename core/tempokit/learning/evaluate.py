"""Measure strategies against labels."""

from collections.abc import Mapping, Sequence
from typing import Any

from tempokit.analysis.pipeline import Pipeline
from tempokit.analysis.settings import ModelSource, Settings, checked_genre, resolve
from tempokit.errors import LabelError, UsageError
from tempokit.learning.examples import Progress, read_examples
from tempokit.learning.labels import LabelSource, read_labels
from tempokit.learning.report import Answers, report_of
from tempokit.learning.trainers import Trainer, is_trainable, option_names
from tempokit.strategies import registry
from tempokit.strategies.examples import Example, Label


def evaluate(
    labels: LabelSource,
    *,
    strategies: Sequence[str] = (),
    model: ModelSource | None = None,
    column: str = "bpm",
    estimates: str | None = None,
    cross_validate: bool = False,
    options: Mapping[str, str] | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    genre: str | None = None,
) -> dict[str, Any]:
    """Measure strategies on labelled audio. Each file is decoded once, whatever the strategies.

    Args:
        labels: As for ``train``.
        strategies: Their names. By default the model's own, or else ``fusion``.
        model: For the one of ``strategies`` that it belongs to.
        column: As for ``train``.
        estimates: A column of another tool's answers. The strategies then correct those.
        cross_validate: Train each strategy that can learn on the other folds, with ``options``.
        options: As for ``train``.
        workers: As for ``train``.
        progress: As for ``train``.
        genre: As for ``estimate``. With ``"tag"``, a label's genre comes before its file's tag.

    Returns:
        What ``tempokit evaluate --format json`` prints, as plain values. ``strategies`` has each
        one's ``accuracy1`` and ``accuracy2``, from 0 to 1, and ``mcnemar`` compares each pair.

    Raises:
        LabelError: The labels cannot be read, or too few can be used.
        ModelError: The model file cannot be used.
        UsageError: An argument is wrong.
    """
    genre = checked_genre(genre)
    chosen = _settings([strategies] if isinstance(strategies, str) else strategies, model)
    trainers = _trainers(chosen if cross_validate else [], options or {})
    fixed = {
        each.strategy: Pipeline.of(each).strategy
        for each in chosen
        if each.strategy not in trainers
    }
    needs = [need for strategy in fixed.values() for need in strategy.needs]
    needs += [need for trainer in trainers.values() for need in trainer.needs]
    label_set = read_labels(labels, column, estimates)
    for trainer in trainers.values():
        trainer.prepare(label_set.labels)

    answers = {each.strategy: Answers(each.strategy in trainers) for each in chosen}
    read: list[Label] = []
    kept: list[Example] = []
    for index, example in enumerate(read_examples(label_set, needs, workers, progress, genre)):
        read.append(example.label)
        kept += [example] if trainers else []
        for name, strategy in fixed.items():
            answers[name].ask(strategy, index, example)
    try:
        if not read:
            raise LabelError("no labelled file could be read")
        for name, trainer in trainers.items():
            for index, strategy in trainer.out_of_fold(kept):
                answers[name].ask(strategy, index, kept[index])
    except LabelError as error:
        raise label_set.failure(error, labels) from None
    if all(label.estimate for label in read):
        given = Answers(tempos={index: label.estimate for index, label in enumerate(read)})
        answers = {"given": given} | answers
    return {"column": column, **report_of(read, answers), "problems": label_set.problems}


def _settings(strategies: Sequence[str], model: ModelSource | None) -> list[Settings]:
    if len(strategies) < 2:
        return [resolve(strategies[0] if strategies else None, model, None)]
    owner = (
        resolve(None, model, None).strategy if model not in (None, registry.DEFAULT_MODEL) else None
    )
    if owner and owner not in strategies:
        raise UsageError(f"the model is for the strategy {owner}, which is not being evaluated")
    return [
        resolve(name, model if name == owner else None, None) for name in dict.fromkeys(strategies)
    ]


def _trainers(chosen: list[Settings], options: Mapping[str, str]) -> dict[str, Trainer]:
    for name in options:
        if not any(name in option_names(each.strategy) for each in chosen):
            raise UsageError(f"no strategy that is cross-validated has the option {name!r}")
    return {
        each.strategy: Trainer(
            each.strategy,
            each.model,
            {name: options[name] for name in option_names(each.strategy) & set(options)},
        )
        for each in chosen
        if is_trainable(each.strategy)
    }
