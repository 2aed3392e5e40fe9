"""Fit the SVM of a speed classifier, and turn it into plain arrays."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from sklearn.svm import SVC

from tempokit.arrays import Array
from tempokit.errors import LabelError
from tempokit.strategies.examples import Example, audible, require
from tempokit.strategies.speed_classes.classifier import SpeedClassifier

FEWEST = 8


def classed(
    examples: Sequence[Example], kind: type[SpeedClassifier]
) -> tuple[list[Example], Array]:
    """The examples that have one of the strategy's classes, and those classes."""
    words = ", ".join(kind.class_names)
    usable, classes = [], []
    for example in audible(examples):
        speed_class = kind.class_of(example.label.speed, example.label.bpm)
        if speed_class is not None:
            usable.append(example)
            classes.append(speed_class)
    require(len(usable), FEWEST, f"a tempo or a speed ({words})")
    if len(set(classes)) < 2:
        raise LabelError(f"only one class: every example is {kind.class_names[classes[0]]}")
    return usable, np.array(classes)


def weighted_svm(penalty: float) -> SVC:
    """LIBSVM, with a Gaussian kernel of width 1 and weights that make up for small classes."""
    return SVC(C=penalty, gamma=1.0, class_weight="balanced")


def fit_svm(
    vectors: Array, classes: Array, mean: Array, linear_map: Array, penalty: float
) -> dict[str, Array]:
    """The arrays of a ``weighted_svm`` on ``(vectors - mean) @ linear_map``."""
    machine = weighted_svm(penalty)
    machine.fit((vectors - mean) @ linear_map, classes)
    # A row of weights for each pair of classes. LIBSVM packs them: a support vector has one
    # coefficient against each class but its own, so the later classes move up by one.
    owner = np.repeat(np.arange(len(machine.classes_)), machine.n_support_)
    weights = np.array(
        [
            machine.dual_coef_[second - 1] * (owner == first)
            + machine.dual_coef_[first] * (owner == second)
            for first, second in combinations(range(len(machine.classes_)), 2)
        ]
    )
    # scikit-learn turns the sign round for two classes.
    sign = -1 if len(machine.classes_) == 2 else 1
    return {
        "svm_classes": machine.classes_,
        "svm_mean": mean,
        "svm_map": linear_map,
        "svm_support": machine.support_vectors_,
        "svm_weights": sign * weights,
        "svm_bias": sign * machine.intercept_,
    }
