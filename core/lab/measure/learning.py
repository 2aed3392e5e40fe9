"""What more recordings, and what a larger network, would bring. Scored on the tuning folds."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from lab.fusion.fitting import fit
from lab.fusion.models import model_of
from lab.fusion.network import Network, Widths
from lab.fusion.recipe import SECOND, Recipe, untrained
from lab.material.clips import Clip
from lab.measure.corpus import TUNING_FOLDS, Corpus, summary
from tempokit.strategies.fusion.decision import Fusion

SHARES, SHARE_STEPS = (1 / 16, 1 / 4, 1), 1500
# Each size would need a first stage of its own, so these start from nothing.
SCALES, SCALE_STEPS = (0.5, 1, 2), 3000


class Point(NamedTuple):
    amount: int
    accuracy: float
    error: float


def learning_curve(corpus: Corpus) -> None:
    """The picture is left in the cache folder."""
    recipe = Recipe(corpus.folder, corpus.cache)
    clips = [clip for clip in recipe.clips if clip.fold not in TUNING_FOLDS]
    figure = Figure(figsize=(8, 3), layout="constrained")
    curves = {"Labelled recordings": _by_recordings, "Weights": _by_size}
    for axes, (name, runs) in zip(figure.subplots(1, 2, sharey=True), curves.items(), strict=True):
        points = []
        for amount, network in runs(recipe, clips):
            points.append(Point(amount, *_accuracy(corpus, network)))
            print(f"{name} {amount}: {points[-1].accuracy:.1f}", flush=True)
        amounts, accuracies, errors = zip(*points, strict=True)
        axes.errorbar(
            [f"{amount:,}" for amount in amounts], accuracies, errors, fmt="o-", capsize=3
        )
        axes.set(xlabel=name, ylabel="Accuracy1 on bpm, %")
        axes.grid(axis="y", alpha=0.3)
        axes.label_outer()
    figure.savefig(corpus.cache / "learning-curve.png")


def _by_recordings(recipe: Recipe, clips: list[Clip]) -> Iterator[tuple[int, Network]]:
    yield 0, recipe.first_stage()
    ranks = np.random.default_rng(0).random(len(clips))
    stage = replace(SECOND, steps=SHARE_STEPS)
    for share in SHARES:
        kept = [c for c, rank in zip(clips, ranks, strict=True) if c.fold is None or rank < share]
        count = sum(clip.fold is not None for clip in kept)
        yield count, fit(recipe.first_stage(), kept, stage, 1, recipe.checkpoint(f"clips-{count}"))


def _by_size(recipe: Recipe, clips: list[Clip]) -> Iterator[tuple[int, Network]]:
    stage = replace(SECOND, steps=SCALE_STEPS)
    for scale in SCALES:
        scaled = Widths(*(round(scale * width) for width in Widths()))
        network = untrained(scaled._replace(curves=Widths().curves))
        count = sum(weights.numel() for weights in network.parameters())
        yield count, fit(network, clips, stage, 1, recipe.checkpoint(f"weights-{count}"))


def _accuracy(corpus: Corpus, network: Network) -> tuple[float, float]:
    """With its standard error, both in %."""
    unseen = [each for each in corpus.examples("bpm") if int(str(each.label.fold)) in TUNING_FOLDS]
    right = summary(unseen, enumerate([Fusion(model_of(network))] * len(unseen)))["accuracy1"]
    return 100 * right, 100 * np.sqrt(right * (1 - right) / len(unseen))
