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


@pytest.mark.parametrize(("first", "second"), [(0, 0), (0, 1), (3, 1), (0, 900), (2100, 2000)])
def test_mcnemar_is_the_binomial_sum(first, second):
    trials = first + second
    tail = sum(math.comb(trials, wins) for wins in range(min(first, second) + 1))
    right = np.arange(trials) < first
    found = metrics.mcnemar([*right, True], [*~right, True])
    assert found["p"] == approx(min(1, 2 * tail / 2**trials), rel=1e-9, abs=0)


def test_mcnemar_on_a_large_library():
    right = np.arange(100_000) < 50_300
    corrected_z = (50_300 - 49_700 - 1) / math.sqrt(100_000)
    p = approx(math.erfc(corrected_z / math.sqrt(2)), rel=1e-4)
    assert metrics.mcnemar(right, ~right) == {"only_first": 50_300, "only_second": 49_700, "p": p}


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
        (metrics.accuracy1, [100, 100], [100, None], "at index 1: a true tempo .* not None"),
        (metrics.accuracy1, {1: 60}, {1: 120}, "not a dict"),
        (metrics.accuracy1, [60, 120], {60, 120}, "not a set"),
        (metrics.accuracy2, "123", "123", "not a str"),
        (metrics.accuracy1, [10**400], [100], "too large"),
        (metrics.mcnemar, np.ones((2, 1), bool), [True, True], "one dimension, not of 2"),
        (metrics.mcnemar, [np.ones(2, bool)], [True], "True or False"),
        (metrics.mcnemar, [True, True], [True, math.nan], "at index 1: .* not nan"),
    ],
)
def test_wrong_calls(measure, first, second, cause):
    with pytest.raises(tempokit.UsageError, match=cause):
        measure(first, second)
