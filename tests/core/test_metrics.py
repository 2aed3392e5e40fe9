import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import binomtest

import tempokit
from tempokit import metrics
from tempokit.metrics import ERROR_CLASSES, FACTORS, error_class


def test_error_classes_are_estimate_over_truth():
    assert len(ERROR_CLASSES) == 14
    assert all(error_class(100 * factor, 100) == name for name, factor in FACTORS.items())
    found = [error_class(bpm, 100) for bpm in (96, 104, 104.1, 207, 50, 128, 131, None)]
    assert found == ["1", "1", "0", "2", "1/2", "5/4", "4/3", "0"]


@given(st.integers(1, 40), st.integers(0, 40), st.integers(0, 9))
def test_mcnemar(first, second, both):
    found = metrics.mcnemar(
        [True] * (both + first) + [False] * second,
        [True] * both + [False] * first + [True] * second,
    )
    assert found["p"] == approx(binomtest(first, first + second).pvalue)


@pytest.mark.parametrize("kind", [list, iter, np.array])
def test_accuracies(kind):
    estimates = [96, 104, 200, 50, 300, 33, 400, 150, math.nan, 0]
    assert metrics.accuracy1(kind(estimates), kind([100] * 10)) == 0.2
    assert metrics.accuracy2(kind(estimates), kind([100] * 10)) == 0.6


def test_mcnemar_takes_arrays_and_estimators_that_never_differ():
    right = np.array([True, False])
    assert metrics.mcnemar(right, right) == {"only_first": 0, "only_second": 0, "p": 1}


@pytest.mark.parametrize(
    ("measure", "first", "second", "cause"),
    [
        (metrics.accuracy1, [100, 90], [100], "not of 2 and 1"),
        (metrics.accuracy1, [], [], "not of 0 and 0"),
        (metrics.accuracy1, 100, 100, "two sequences"),
        (metrics.accuracy2, [100], [0], "above 0"),
        (metrics.accuracy2, [100], [math.nan], "not nan"),
        (metrics.error_class, "fast", 100, "not 'fast'"),
        (metrics.mcnemar, [120.0], [60.0], "True or False"),
    ],
)
def test_wrong_calls(measure, first, second, cause):
    with pytest.raises(tempokit.UsageError, match=cause):
        measure(first, second)
