"""The worked example of barrier, digital and American options."""

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_each_option_has_its_value_and_add_on():
    shows_values(Example("barriers"), K1="Knock-out", D1="Digital", A1="American put")
