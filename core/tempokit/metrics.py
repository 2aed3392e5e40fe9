"""The usual measures of tempo estimates (Schreiber & Müller 2017, sections 2.5 and 4.1).

Tempos are in BPM, and shares run from 0 to 1. An estimate of None, NaN or 0 means that no tempo
was found, and counts as wrong. ``evaluate`` uses these functions.
"""

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypedDict

from tempokit.errors import UsageError

__all__ = ["accuracy1", "accuracy2", "error_class", "mcnemar"]

TOLERANCE = 0.04
# In the order of the paper's Table 1. "0" is an error that no factor explains.
ERROR_CLASSES = (
    "0",
    "1",
    "2",
    "1/2",
    "3",
    "1/3",
    "4",
    "1/4",
    "3/2",
    "2/3",
    "4/3",
    "3/4",
    "5/4",
    "4/5",
)
FACTORS = {name: float(Fraction(name)) for name in ERROR_CLASSES[1:]}
ACCURACY2_CLASSES = ("1", "2", "1/2", "3", "1/3")


class McNemar(TypedDict):
    only_first: int
    only_second: int
    p: float


def accuracy1(estimates: Iterable[float | None], truths: Iterable[float]) -> float:
    """The share of estimates within 4% of their truth."""
    classes = [error_class(*pair) for pair in _pairs(estimates, truths)]
    return classes.count("1") / len(classes)


def accuracy2(estimates: Iterable[float | None], truths: Iterable[float]) -> float:
    """The share of estimates within 4% of 1, 2, 3, 1/2 or 1/3 times their truth."""
    classes = [error_class(*pair) for pair in _pairs(estimates, truths)]
    return sum(name in ACCURACY2_CLASSES for name in classes) / len(classes)


def error_class(estimate: float | None, truth: float) -> str:
    """One estimate over its truth, within 4%, as a word.

    ``"1"`` is right; then come ``"2"``, ``"3"``, ``"4"``, ``"3/2"``, ``"4/3"``, ``"5/4"`` and their
    reciprocals, such as ``"1/2"``; ``"0"`` is anything else. Where two overlap, it is the nearer.
    """
    if not 0 < (true_bpm := _number(truth, "a true tempo")) < math.inf:
        raise UsageError(f"a true tempo must be above 0 and finite, not {true_bpm:g}")
    if estimate is None:
        return "0"
    ratio = _number(estimate, "an estimate") / true_bpm
    error, name = min((abs(ratio / factor - 1), name) for name, factor in FACTORS.items())
    return name if error <= TOLERANCE + 1e-12 else "0"


def mcnemar(first: Iterable[bool], second: Iterable[bool]) -> McNemar:
    """The exact two-sided test of whether two estimators differ.

    Each argument says, recording by recording, whether that estimator was right. The result
    counts those that ``only_first`` and ``only_second`` got right, and has the p-value ``p``.
    """
    pairs = _pairs(first, second)
    if odd := [value for pair in pairs for value in pair if value not in (True, False)]:
        raise UsageError(f"mcnemar takes True or False for each recording, not {odd[0]!r}")
    counts = Counter(pairs)
    only_first, only_second = counts[True, False], counts[False, True]
    trials = only_first + only_second
    tail = sum(math.comb(trials, wins) for wins in range(min(only_first, only_second) + 1))
    return McNemar(only_first=only_first, only_second=only_second, p=min(1.0, 2 * tail / 2**trials))


def _pairs(first: Iterable[Any], second: Iterable[Any]) -> list[tuple[Any, Any]]:
    try:
        ones, others = list(first), list(second)
    except TypeError:
        raise UsageError("give two sequences, with one value for each recording") from None
    if len(ones) != len(others) or not ones:
        raise UsageError(
            f"give two sequences of one length above 0, not of {len(ones)} and {len(others)}"
        )
    return list(zip(ones, others, strict=True))


def _number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number, not {value!r}") from None
