"""The slopes of traced arrays, against calculus."""

import numpy as np
import pytest

from frtb_spark.standardised.shared.tracing import Traced, larger, ratio, slopes, smaller, variable


def gradient(formula, *values):
    variables = [variable(np.array(value, dtype=float)) for value in values]
    return [slope.tolist() for slope in slopes([(formula(*variables), 1.0)], variables)]


def test_an_array_that_is_used_twice_has_both_slopes():
    # x * x / y - y, at x = 3 and y = 2.
    assert gradient(lambda x, y: ratio(x * x, y) - y, [3], [2]) == [[3], [-9 / 4 - 1]]


def test_a_row_that_is_taken_twice_has_both_slopes():
    assert gradient(lambda x: np.array([1, 10, 100]) * x[np.array([2, 0, 2])], [5, 6, 7]) == [[10, 0, 101]]


@pytest.mark.parametrize(
    ("formula", "expected"), [(abs, [-1, 0, 1]), (Traced.floored, [0, 0, 1]), (Traced.root, [0, 0, 1 / 4])]
)
def test_a_kink_at_zero_has_no_slope(formula, expected):
    assert gradient(formula, [-4, 0, 4]) == [expected]


def test_sides_that_tie_share_the_slope():
    assert gradient(smaller, [1, 2, 3], [2, 2, 2]) == [[1, 0.5, 0], [0, 0.5, 1]]
    assert gradient(larger, [1, 2, 3], [2, 2, 2]) == [[0, 0.5, 1], [1, 0.5, 0]]


def test_a_ratio_to_zero_has_no_slope():
    assert gradient(ratio, [1], [0]) == [[0], [0]]


def test_numpy_cannot_drop_a_slope_unseen():
    with pytest.raises(TypeError):
        np.maximum(variable(np.ones(2)), 0)
