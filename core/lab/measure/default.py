"""The ``fusion`` models. Every clip is judged by a network that trained without its fold."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lab.material.recordings import FOLDS
from lab.measure.cases import cases_of
from lab.measure.corpus import Corpus, summary
from tempokit.learning.trainers import Trainer
from tempokit.model_file import write_model
from tempokit.strategies.examples import Example, Label
from tempokit.strategies.loading import load_strategy

DRAWS = 4


def fold_model(corpus: Corpus, fold: object, convention: str = "default") -> Path:
    """If the cache does not hold it, this trains it, and writes those of the other folds too."""

    def path_of(fold: object) -> Path:
        return corpus.cache / f"fusion-without-{fold}.{convention}.npz"

    if not path_of(fold).exists():
        # Late, because they need PyTorch.
        from lab.fusion.models import Models
        from lab.fusion.recipe import Recipe

        models = Models(Recipe(corpus.folder, corpus.cache))
        for other in FOLDS:
            write_model(models.model(convention, (other,)), path_of(other))
    return path_of(fold)


def adaptation(corpus: Corpus) -> None:
    """Teachers and pupils both come from the fold that the network has not seen."""
    rng = np.random.default_rng(0)
    examples = [
        Example(Label(case.row["path"], float(bpm), fold=case.row["fold"]), case.features)
        for case in cases_of(corpus, "clips")
        if (bpm := case.row["bpm_tapped"])
    ]
    for count, spoiled in ((20, 0), (50, 0), (50, 5)):
        scores = []
        for fold in [*FOLDS] * DRAWS:
            unseen = [each for each in examples if each.label.fold == str(fold)]
            shuffled = [unseen[index] for index in rng.permutation(len(unseen))]
            teachers, others = shuffled[:count], shuffled[count:]
            for index, (label, features) in enumerate(teachers[:spoiled]):
                wrong = (label.bpm or 0) * rng.choice([0.5, 0.77, 1.5, 2])
                teachers[index] = Example(replace(label, bpm=wrong), features)
            start = fold_model(corpus, fold)
            before = load_strategy(None, start)
            after = type(before)(Trainer("fusion", str(start), {}).fit(teachers))
            scores.append(
                [
                    summary(others, enumerate([each] * len(others)))["accuracy1"]
                    for each in (before, after)
                ]
            )
        print(
            "{} tapped labels, {} spoiled: {:.1%} -> {:.1%}".format(
                count, spoiled, *np.mean(scores, axis=0)
            )
        )
