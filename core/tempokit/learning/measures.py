"""What a report adds to ``metrics``, as plain JSON values. Shares run from 0 to 1."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from typing import Any

from scipy.stats import binomtest

from tempokit.metrics import ERROR_CLASSES, accuracy1, accuracy2

CONFIDENCE = 0.95


def interval(share: float, count: int) -> list[float]:
    """Wilson's confidence interval for a share of ``count`` independent recordings."""
    bounds = binomtest(round(share * count), count).proportion_ci(CONFIDENCE, "wilson")
    return [float(bound) for bound in bounds]


def accuracies(pairs: Sequence[tuple[float | None, float]]) -> dict[str, Any]:
    """Accuracy1 and Accuracy2 of (estimate, truth) pairs, with their intervals; None of none."""
    found: dict[str, Any] = {"count": len(pairs)}
    for measure in (accuracy1, accuracy2):
        share = measure(*zip(*pairs, strict=True)) if pairs else None
        found[measure.__name__] = share
        found[f"{measure.__name__}_interval"] = (
            None if share is None else interval(share, len(pairs))
        )
    return found


def class_counts(classes: Sequence[str]) -> dict[str, int]:
    return {name: classes.count(name) for name in ERROR_CLASSES}


def sweet_octave(tempos: Sequence[float]) -> dict[str, Any]:
    """The interval ``[j, 2j)``, for a whole ``j``, that holds the most tempos.

    Schreiber & Müller 2017, section 2.3. Of several that hold as many, it is the lowest.
    """
    ranked = sorted(tempos)

    def held(low: int) -> int:
        return bisect_left(ranked, 2 * low) - bisect_left(ranked, low)

    low = max(range(1, int(ranked[-1]) + 1), key=held)
    return {"low": low, "high": 2 * low, "coverage": held(low) / len(ranked)}


def confusion(pairs: Sequence[tuple[int, int]], names: Sequence[str]) -> dict[str, Any]:
    """From (true, predicted) classes. ``balanced_accuracy`` is the mean over the true classes."""
    counts = Counter(pairs)
    matrix = [[counts[true, guess] for guess in range(len(names))] for true in range(len(names))]
    recalls = [row[true] / sum(row) for true, row in enumerate(matrix) if any(row)]
    accuracy = sum(true == guess for true, guess in pairs) / len(pairs)
    return {
        "names": list(names),
        "matrix": matrix,
        "accuracy": accuracy,
        "accuracy_interval": interval(accuracy, len(pairs)),
        "balanced_accuracy": sum(recalls) / len(recalls),
    }
