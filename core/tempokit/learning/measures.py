"""The measures of Schreiber & Müller 2017, sections 2.3 and 2.5. Shares run from 0 to 1."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import Any

from tempokit.metrics import ERROR_CLASSES

ACCURACY2_CLASSES = ("1", "2", "1/2", "3", "1/3")


def accuracies(classes: Sequence[str]) -> dict[str, Any]:
    """Accuracy1 and Accuracy2 from each recording's error class."""
    return {
        "count": len(classes),
        "accuracy1": classes.count("1") / len(classes),
        "accuracy2": sum(name in ACCURACY2_CLASSES for name in classes) / len(classes),
    }


def class_counts(classes: Sequence[str]) -> dict[str, int]:
    return {name: classes.count(name) for name in ERROR_CLASSES}


def sweet_octave(tempos: Sequence[float]) -> dict[str, Any]:
    """The interval ``[j, 2j)``, for a whole ``j``, that holds the most tempos."""
    ranked = sorted(tempos)

    def held(low: int) -> int:
        return bisect_left(ranked, 2 * low) - bisect_left(ranked, low)

    low = max(range(1, int(ranked[-1]) + 1), key=held)
    return {"low": low, "high": 2 * low, "coverage": held(low) / len(ranked)}


def mcnemar(first: Sequence[bool], second: Sequence[bool]) -> dict[str, Any]:
    """The exact two-sided test, on the recordings that only one of the two got right."""
    pairs = Counter(zip(first, second, strict=True))
    only_first, only_second = pairs[True, False], pairs[False, True]
    trials = only_first + only_second
    tail = sum(math.comb(trials, wins) for wins in range(min(only_first, only_second) + 1))
    return {
        "only_first": only_first,
        "only_second": only_second,
        "p": min(1.0, 2 * tail / 2**trials),
    }


def confusion(pairs: Sequence[tuple[int, int]], names: Sequence[str]) -> dict[str, Any]:
    """From (true, predicted) classes. ``balanced_accuracy`` is the mean over the true classes."""
    counts = Counter(pairs)
    matrix = [[counts[true, guess] for guess in range(len(names))] for true in range(len(names))]
    recalls = [row[true] / sum(row) for true, row in enumerate(matrix) if any(row)]
    return {
        "names": list(names),
        "matrix": matrix,
        "accuracy": sum(true == guess for true, guess in pairs) / len(pairs),
        "balanced_accuracy": sum(recalls) / len(recalls),
    }
