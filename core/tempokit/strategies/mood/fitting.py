"""Learn the four speed classes from mood scores (Chen et al. 2009, section 3.4)."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from tempokit.arrays import Array
from tempokit.errors import LabelError, UsageError, reason
from tempokit.learning.moods import read_moods
from tempokit.strategies.examples import Example
from tempokit.strategies.model_file import Fitted, Model
from tempokit.strategies.mood.decision import Mood, MoodScorer
from tempokit.strategies.mood.mixtures_fitting import fit_mixtures
from tempokit.strategies.speed_classes.fitting import classed, fit_svm

OPTIONS = {"moods": None}
PENALTY = 1.0
KERNEL_WIDTH = 3.0
# A hundred scores that move together need it, above all with few examples.
SHRINKAGE = 0.3


def fit(examples: Sequence[Example], options: dict[str, str], start: Model | None) -> Fitted:
    usable, classes = classed(examples, Mood)
    arrays, header = _scorer_parts(usable, options.get("moods"), start)
    scorer = MoodScorer(Model(Mood.name, 0, "", arrays, header))
    scores = np.array([list(scorer(example.features).values()) for example in usable])
    linear_map = discriminants(scores, classes) / KERNEL_WIDTH
    return arrays | fit_svm(scores, classes, scores.mean(axis=0), linear_map, PENALTY), header


def discriminants(scores: Array, classes: Array) -> Array:
    """``(words, classes - 1)``: the LDA directions, scaled to unit spread within a class."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Only one sample")  # a class may have just one
            lda = LinearDiscriminantAnalysis("eigen", SHRINKAGE).fit(scores, classes)
    except np.linalg.LinAlgError:
        raise LabelError("the mood scores do not vary within the speed classes") from None
    return lda.scalings_[:, : len(lda.classes_) - 1]


def _scorer_parts(examples: list[Example], moods: str | None, start: Model | None) -> Fitted:
    """Where the scores come from: the labels themselves, a new classifier, or the start model's."""
    own = [example.label.mood_scores for example in examples]
    if any(own):
        words = sorted(own[0] or ())
        if any(sorted(scores or ()) != words for scores in own):
            raise LabelError("every label must have a score for the same mood words")
        return {}, {"words": words}
    if moods:
        try:
            modified = Path(moods).stat().st_mtime_ns
        except OSError as error:
            raise LabelError(reason(error), moods) from None
        return fit_mixtures(*read_moods(moods, modified))
    if start is None or "gmm_centres" not in start.arrays:
        raise UsageError("no mood classifier to start from; give mood scores or the option moods")
    arrays = {name: array for name, array in start.arrays.items() if name.startswith("gmm_")}
    return arrays, {"words": start.options["words"]}
