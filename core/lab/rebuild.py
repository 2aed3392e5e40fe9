"""Rebuild the shipped models from the corpus: python -m lab rebuild CORPUS [STRATEGY]...

Everything is seeded. docs/reference/models.md lists the corpus's files and what each model learns.
"""

from pathlib import Path

import click

import tempokit
from tempokit.learning.moods import mood_classifier
from tempokit.model_file import Model, write_model
from tempokit.strategies.mood.fitting import TIMBRE_CLASSIFIER
from tempokit.strategies.registry import weights_file
from tempokit.strategies.templates.meter import Meter

DEFAULT_CACHE = Path.home() / ".cache" / "tempokit"
# strategy: the label column, and the options
RECIPES = {
    "forest": ("bpm", {}),
    "templates": ("bpm", {"learning": "supervised"}),
    "mood": ("bpm_tapped", {"moods": "{corpus}/mood.csv"}),
    "ioi": ("bpm_tapped", {}),
}
STRATEGIES = ("meter", *RECIPES, "fusion")


@click.command(help=__doc__)
@click.argument("corpus", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("strategies", nargs=-1, type=click.Choice(STRATEGIES))
@click.option("--cache", type=click.Path(path_type=Path), default=DEFAULT_CACHE, show_default=True)
def main(corpus: Path, strategies: tuple[str, ...], cache: Path) -> None:
    for strategy in strategies or STRATEGIES:
        target = weights_file(strategy)
        if strategy == "fusion":
            from lab.fusion.models import rebuild

            rebuild(corpus, cache)
        elif strategy == "meter":
            fixed = Model(
                strategy, Meter.feature_version or 0, "nothing", {}, {"prior": "gaussian"}
            )
            write_model(fixed, target)
        else:
            column, options = RECIPES[strategy]
            options = {name: value.format(corpus=corpus) for name, value in options.items()}
            labels = corpus / "tempo.csv"
            print(tempokit.train(labels, target, strategy=strategy, column=column, options=options))
            if strategy == "mood":
                write_model(mood_classifier(options["moods"], "paper"), TIMBRE_CLASSIFIER)
