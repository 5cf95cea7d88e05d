"""The worked example of an option on a CDS and a first-to-default basket."""

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_each_trade_has_its_value_and_add_on():
    shows_values(Example("credit-models"), O1="Option", F1="Basket")
