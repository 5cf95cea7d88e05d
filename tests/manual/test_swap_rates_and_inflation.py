"""The worked example of a constant-maturity swap and an inflation cap."""

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_each_trade_has_its_value_and_add_on():
    shows_values(Example("swap-rates-and-inflation"), C1="CMS swap", I1="Inflation cap")
