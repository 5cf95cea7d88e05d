"""The worked example of a Bermudan swaption."""

import pytest

from tests.manual.examples import Example
from tests.manual.pricing import shows_values


def test_the_bermudan_has_its_value_and_add_on():
    shows_values(Example("early-exercise"), S1="Bermudan")


@pytest.mark.parametrize("year", [2026, 2027])
def test_a_right_with_one_date_is_the_european_swaption(year):
    example = Example("early-exercise")
    bank = example.bank()
    bank.rows["trades"][0] |= {"exercise_style": "european", "first_exercise": f"{year}-01-13"}
    example.shows(f"European, {year}", bank.value("S1"))
