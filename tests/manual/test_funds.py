"""The worked example of docs/methodology/funds.md."""

import pytest

from tests.manual.examples import Example, binding
from tests.support import total


@pytest.mark.parametrize(("rulebook", "name"), [("basel-2019", "Basel"), ("eu-crr", "EU")])
def test_a_fund_looked_through_and_a_fund_on_the_fall_back(rulebook, name):
    example = Example("funds")
    bank = example.bank(rulebook=rulebook)
    risk, charges = bank.risk(), bank.results()["charges"]
    for held in ("ACME", "DARK"):
        example.shows(f"{held} held", total(risk, risk_type="EQ_DELTA", label2="SPOT", qualifier=held))
    example.shows("FX", binding(charges, risk_class="fx"))
    example.shows(f"Equity, {name}", binding(charges, risk_class="equity"))
    example.shows(f"Default, {name}", binding(charges, component="drc"))
    example.shows(f"Capital, {name}", binding(charges))
