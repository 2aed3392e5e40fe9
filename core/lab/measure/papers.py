"""The published strategies. Those that learn are cross-validated on the corpus's folds."""

from itertools import product

import numpy as np

from lab.fusion.examples import table
from lab.measure.corpus import PEERS, Corpus, show, summary, summary_of
from tempokit.learning.report import Answers
from tempokit.learning.trainers import Trainer
from tempokit.strategies.examples import Example
from tempokit.strategies.forest.decision import FEATURE_SETS
from tempokit.strategies.loading import load_strategy
from tempokit.strategies.model_file import Model
from tempokit.strategies.mood.mixtures import Mixtures
from tempokit.strategies.mood.mixtures_fitting import fit_mixtures
from tempokit.strategies.mood.timbre import DESCRIPTORS, timbre
from tempokit.strategies.registry import shipped_path
from tempokit.strategies.templates.path_decoder import PRIORS


def _cross_validate(title: str, examples: list[Example], strategy: str, **options: str) -> None:
    trainer = Trainer(strategy, shipped_path(strategy, None), options)
    show(
        " ".join([strategy, *options.values(), title]),
        summary(examples, trainer.out_of_fold(examples)),
    )


def fixed(corpus: Corpus) -> None:
    for name, column in product(("pulse", "range", "novelty"), ("bpm", "bpm_tapped")):
        examples, strategy = corpus.examples(column), load_strategy(name, None)
        show(
            f"{name} on {column}", summary(examples, ((i, strategy) for i in range(len(examples))))
        )


def forest(corpus: Corpus) -> None:
    for features in FEATURE_SETS:
        _cross_validate("on bpm", corpus.examples("bpm"), "forest", features=features)
    _cross_validate("on bpm_tapped", corpus.examples("bpm_tapped"), "forest")
    for peer in PEERS:
        examples = corpus.examples("bpm", peer)
        theirs = Answers(tempos={index: each.label.estimate for index, each in enumerate(examples)})
        show(f"{peer} on bpm", summary_of(examples, theirs))
        _cross_validate(f"after {peer}", examples, "forest")


def templates(corpus: Corpus) -> None:
    examples = corpus.examples("bpm")
    for prior in PRIORS:
        _cross_validate("on bpm", examples, "meter", prior=prior)
        for learning in ("unsupervised", "supervised"):
            _cross_validate("on bpm", examples, "templates", learning=learning, prior=prior)


def speeds(corpus: Corpus) -> None:
    for strategy in ("mood", "ioi"):
        _cross_validate("on bpm_tapped", corpus.examples("bpm_tapped"), strategy)
    rows = table(corpus.folder / "mood.csv")
    vectors = np.array([timbre(corpus.features[row["path"]]) for row in rows])
    quadrants, folds = (np.array([row[column] for row in rows]) for column in ("quadrant", "fold"))
    right = 0
    for fold in set(folds):
        held = folds == fold
        arrays, header = fit_mixtures(vectors[~held], [[name] for name in quadrants[~held]])
        mixtures = Mixtures(Model("mood", 0, "", arrays), DESCRIPTORS, len(header["words"]))
        guesses = [header["words"][mixtures.scores(vector).argmax()] for vector in vectors[held]]
        right += (quadrants[held] == guesses).sum()
    print(f"mood quadrants: {right / len(rows):.1%}")
