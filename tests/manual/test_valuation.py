"""The worked example of valuation: a bond and a call, with their deltas."""

from tests.manual.examples import Example
from tests.support import total


def test_the_trades_have_their_values_and_deltas():
    example = Example("valuation")
    bank = example.bank()
    example.shows("Bond", bank.value("B1"))
    example.shows("Calls", bank.value("C1"))
    risk = bank.risk()
    for label, tenor in (("GIRR delta, 1 year", "1"), ("GIRR delta, 2 years", "2")):
        example.shows(label, total(risk, trade_id="B1", risk_type="GIRR_DELTA", label1=tenor))
    example.shows("Equity delta", total(risk, trade_id="C1", risk_type="EQ_DELTA", label2="SPOT"))
