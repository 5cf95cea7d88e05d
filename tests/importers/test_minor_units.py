"""Prices and trades in pence, cents and agorot."""

import pytest

from tests.importers.ore.markets.trades import EXPIRY, TODAY, discount, xml
from tests.importers.support import from_ore


def forward(currency, strike, **more):
    terms = {"LongShort": "Long", "Maturity": EXPIRY, "Name": "S", "Currency": currency, "Strike": strike}
    data = terms | {"Quantity": 10} | more
    return f"<Trade id='{currency}'>{xml(TradeType='EquityForward', EquityForwardData=data)}</Trade>"


@pytest.mark.parametrize(
    ("minor", "whole"),
    [("ZAc", "ZAR"), ("ZAC", "ZAR"), ("ZAX", "ZAR"), ("ILa", "ILS"), ("ILs", "ILS"), ("GBp", "GBP")],
)
def test_a_trade_in_a_minor_unit_asks_for_the_rate_of_the_whole_currency(minor, whole):
    book = from_ore(forward(minor, 7000), TODAY)
    rates = {row["name"] for row in book.rows["risk_factors"] if row["kind"] == "fx_rate"}
    assert rates == {whole, "EUR", "GBP"}
    value = book.value({"S": 8000, f"fx_rate:{whole}USD": 0.05})
    assert value == pytest.approx(0.05 * 10 * (80 - 70 * discount(EXPIRY)))


def test_a_strike_in_cents_is_converted_to_its_trades_rand():
    assert from_ore(forward("ZAR", 7000, StrikeCurrency="ZAc"), TODAY).trade["strike"] == "70"


@pytest.mark.parametrize(("order", "price"), [(1, 8000), (-1, 80)])
def test_one_price_serves_trades_in_pence_and_in_pounds(order, price):
    book = from_ore("".join([forward("GBp", 7000), forward("GBP", 70)][::order]), TODAY)
    assert book.value({"S": price}) == pytest.approx(2 * 10 * (80 - 70 * discount(EXPIRY)))
