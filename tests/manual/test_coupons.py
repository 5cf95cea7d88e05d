"""The worked example of a cap on an overnight rate."""

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_the_cap_has_its_value_and_add_on():
    shows_values(Example("coupons"), C1="Value")
