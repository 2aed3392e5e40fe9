"""The usual measures of tempo estimates (Schreiber & Müller 2017, sections 2.5 and 4.1).

Tempos are in BPM, and shares run from 0 to 1. An estimate of None, NaN or 0 means that no tempo
was found, and counts as wrong. Every truth must be a tempo. Two sequences, such as lists or
one-dimensional arrays, are paired by position. ``evaluate`` uses these functions.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Set
from fractions import Fraction
from typing import Any, TypedDict

from tempokit.errors import UsageError
from tempokit.ratios import TOLERANCE

__all__ = ["accuracy1", "accuracy2", "error_class", "mcnemar"]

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
    """The share of estimates within 4% of their truth.

    Args:
        estimates: A tempo for each recording. None, NaN and 0 count as wrong.
        truths: The true tempos, in the same order.

    Returns:
        From 0 to 1.

    Raises:
        UsageError: The two differ in length or are empty, or a value is no tempo.
    """
    classes = _error_classes(estimates, truths)
    return classes.count("1") / len(classes)


def accuracy2(estimates: Iterable[float | None], truths: Iterable[float]) -> float:
    """The share of estimates within 4% of 1, 2, 3, 1/2 or 1/3 times their truth.

    Args:
        estimates: A tempo for each recording. None, NaN and 0 count as wrong.
        truths: The true tempos, in the same order.

    Returns:
        From 0 to 1.

    Raises:
        UsageError: The two differ in length or are empty, or a value is no tempo.

    Examples:
        >>> metrics.accuracy2([120, 60, None, 70], [121, 120, 90, 90])
        0.5
    """
    classes = _error_classes(estimates, truths)
    return sum(name in ACCURACY2_CLASSES for name in classes) / len(classes)


def error_class(estimate: float | None, truth: float) -> str:
    """One estimate over its truth, within 4%, as a word.

    Args:
        estimate: A tempo, or None.
        truth: The true tempo.

    Returns:
        ``"1"`` if it is right; ``"2"``, ``"3"``, ``"4"``, ``"3/2"``, ``"4/3"``, ``"5/4"`` or their
        reciprocals, such as ``"1/2"``; and ``"0"`` for anything else. Where two overlap, it is the
        nearer.

    Raises:
        UsageError: The truth is no tempo.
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

    Args:
        first: Recording by recording, whether one estimator was right.
        second: The same for the other.

    Returns:
        The counts that ``only_first`` and ``only_second`` got right, and the p-value ``p``.

    Raises:
        UsageError: The two differ in length, or hold anything but true and false.
    """
    pairs = _pairs(first, second)
    for index, pair in enumerate(pairs):
        for value in pair:
            if not isinstance(value, Hashable) or value not in {True, False}:
                raise UsageError(
                    f"at index {index}: mcnemar takes True or False for each recording, "
                    f"not {value!r}"
                )
    counts = Counter(pairs)
    only_first, only_second = counts[True, False], counts[False, True]
    p = _sign_test(only_first, only_second)
    return McNemar(only_first=only_first, only_second=only_second, p=p)


def _sign_test(wins: int, losses: int) -> float:
    """The chance that a fair coin splits at least this unevenly, either way."""
    # Imported here, because every estimate loads this module and scipy is slow to load.
    from scipy.special import betainc

    fewer, more = sorted((wins, losses))
    if more - fewer <= 1:
        return 1.0
    # The binomial distribution's tail up to ``fewer``, as an incomplete beta function.
    return 2 * float(betainc(more, fewer + 1, 0.5))


def _error_classes(estimates: Iterable[float | None], truths: Iterable[float]) -> list[str]:
    classes = []
    for index, pair in enumerate(_pairs(estimates, truths)):
        try:
            classes.append(error_class(*pair))
        except UsageError as error:
            raise UsageError(f"at index {index}: {error}") from None
    return classes


def _pairs(first: Iterable[Any], second: Iterable[Any]) -> list[tuple[Any, Any]]:
    for values in (first, second):
        # These iterate, but over letters, keys or column names, or in no order.
        if isinstance(values, str | bytes | Mapping | Set):
            raise UsageError(f"give two sequences in one order, not a {type(values).__name__}")
        if (dimensions := getattr(values, "ndim", 1)) > 1:
            raise UsageError(f"give arrays of one dimension, not of {dimensions}")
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
    except OverflowError:
        raise UsageError(f"{name} is too large to be a tempo") from None
    except (TypeError, ValueError):
        raise UsageError(f"{name} must be a number, not {value!r}") from None
