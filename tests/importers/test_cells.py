"""Numbers as the text of an imported file."""

import pytest

from frtb_spark.importers.cells import cell_text


@pytest.mark.parametrize(
    ("number", "text"),
    [((0.07 - 0.01) / 2, "0.03"), ((0.03 - 0.01) / 2, "0.01"), (0.05 - 0.0499, "0.0001"), (0.1 + 0.2, "0.3")],
)
def test_the_noise_of_arithmetic_is_not_written(number, text):
    assert cell_text(number) == text


@pytest.mark.parametrize("number", [1 / 3, 10_000_000_000_000.5, 1.00000000000001, 1e-20])
def test_a_number_that_needs_its_digits_keeps_them(number):
    assert float(cell_text(number)) == number
