"""Labels joined with the features of their audio, and split into folds."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from tempokit.analysis.batch.mapping import map_files
from tempokit.analysis.pipeline import read_features
from tempokit.errors import LabelError, TempoError
from tempokit.features.store import Features, FrameFeature
from tempokit.genres import FROM_TAG
from tempokit.learning.labels import LabelSet
from tempokit.strategies.examples import Example, Label

FOLDS = 5
# Called with the number of files done and their total.
Progress = Callable[[int, int], None]


def read_examples(
    labels: LabelSet,
    needs: Sequence[FrameFeature],
    workers: int | None = None,
    progress: Progress | None = None,
    genre: str = "",
) -> Iterator[Example]:
    """Decodes in parallel. A file that cannot be read is added to ``labels.problems``."""
    results = map_files(
        partial(_features_of, tuple(needs), genre),
        range(len(labels.labels)),
        lambda index: os.fsdecode(labels.labels[index].path),
        workers=workers,
    )
    with closing(results):
        for index, result in results:
            if isinstance(result, TempoError):
                labels.problems.append(f"{labels.places[index]}: {result}")
            else:
                label = labels.labels[index]
                result.mood_scores = label.mood_scores
                if genre == FROM_TAG:
                    result.genre = label.genre or result.genre
                yield Example(label, result)
            if progress:
                progress(index + 1, len(labels.labels))


def _features_of(needs: tuple[FrameFeature, ...], genre: str, path: str, index: int) -> Features:
    return read_features(path, None, needs, genre=genre)[0]


def folds_of(labels: Sequence[Label]) -> list[str]:
    """The labels' own folds if they have any. Otherwise five, seeded, with a file in only one."""
    if any(label.fold is not None for label in labels):
        if missing := next((label for label in labels if label.fold is None), None):
            raise LabelError(f"{os.fspath(missing.path)} has no fold, while other files have one")
        return [str(label.fold) for label in labels]
    files = [os.path.realpath(label.path) for label in labels]
    distinct = list(dict.fromkeys(files))
    numbers = dict(zip(distinct, np.random.default_rng(0).permutation(len(distinct)), strict=True))
    return [str(numbers[file] % FOLDS) for file in files]
