"""The corpus, with each clip's features computed once and kept in the cache folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lab.material.recordings import decode, table
from lab.material.shelf import shelved
from tempokit.features.store import Features, extract
from tempokit.learning.report import Answers, report_of
from tempokit.strategies.base import Strategy
from tempokit.strategies.examples import Example, Label
from tempokit.strategies.forest.log_beat_spectrum import MULTIBAND_POWER
from tempokit.strategies.ioi.intervals import ONSET_DEGREE
from tempokit.strategies.mood.audio_features import MOOD_NEEDS
from tempokit.strategies.novelty.spectral_novelty import KERNEL_LENGTH, novelty_feature
from tempokit.strategies.templates.spectral_templates import ONSET_ENERGY

PEERS = ("autobpm", "percival", "multifeature", "tempocnn")
# The published strategies are compared on these clips.
PAPERS_BATCHES = ("1", "2")
# Designs are compared, and costs fitted, on these folds alone.
TUNING_FOLDS = (3, 4)


@dataclass
class Corpus:
    folder: Path
    cache: Path

    @cached_property
    def features(self) -> dict[str, Features]:
        cosine_novelty = novelty_feature("cosine", KERNEL_LENGTH)
        needs = (*MOOD_NEEDS, ONSET_DEGREE, ONSET_ENERGY, MULTIBAND_POWER, cosine_novelty)
        names = [row["path"] for name in ("tempo", "mood") for row in self.table(name)]
        return shelved(
            self.cache / "features",
            lambda: {name: extract([decode(self.folder / name)], needs) for name in names},
        )

    def table(self, name: str) -> list[dict[str, str]]:
        return table(self.folder / f"{name}.csv")

    @cached_property
    def rows(self) -> dict[str, dict[str, str]]:
        peers = {row["path"]: row for row in self.table("peers")}
        rows = self.table("tempo")
        return {row["path"]: row | peers.get(row["path"], {}) for row in rows}

    def examples(self, column: str, peer: str | None = None, collection: str = "") -> list[Example]:
        """Each label's path is the clip's name in the corpus. A peer has not answered them all."""
        found = []
        for name, row in self.rows.items():
            if row["batch"] not in PAPERS_BATCHES:
                continue
            if row[column] and row.get(peer or column) and row["collection"].startswith(collection):
                label = Label(
                    name, float(row[column]), genre=row["genre"] or None, fold=row["fold"]
                )
                label = replace(label, estimate=float(row[peer])) if peer else label
                found.append(Example(label, self.features[name]))
        return found


def summary(examples: Sequence[Example], judges: Iterable[tuple[int, Strategy]]) -> dict[str, Any]:
    answers = Answers()
    for index, strategy in judges:
        answers.ask(strategy, index, examples[index])
    return summary_of(examples, answers)


def summary_of(examples: Sequence[Example], answers: Answers) -> dict[str, Any]:
    return report_of([example.label for example in examples], {"": answers})["strategies"][""]


def show(title: str, found: dict[str, Any]) -> None:
    print(f"{title}: {100 * found['accuracy1']:.1f} / {100 * found['accuracy2']:.1f}", flush=True)
