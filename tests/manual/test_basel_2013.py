"""The worked example of docs/methodology/basel-2013.md."""

from tests.manual.examples import Example, binding
from tests.support import total


def test_a_long_bond_and_a_short_one():
    example = Example("basel-2013")
    bank = example.bank()
    positions, charges = bank.risk(), bank.results()["charges"]
    example.shows("JTD, long", total(positions, component="drc", trade_id="B1"))
    example.shows("JTD, short", -total(positions, component="drc", trade_id="B2"))
    example.shows("Interest rate", binding(charges, risk_class="girr"))
    example.shows("Credit spread", binding(charges, component="vertex", risk_class="csr_ns"))
    example.shows("Default risk", binding(charges, component="drc"))
    example.shows("Capital", binding(charges))
