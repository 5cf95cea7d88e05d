"""The worked example of an average, a quanto and a variance swap."""

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_each_trade_has_its_value_and_add_on():
    shows_values(
        Example("averages-and-quantos"), A1="Average option", Q1="Quanto, in dollars", V1="Variance swap"
    )
