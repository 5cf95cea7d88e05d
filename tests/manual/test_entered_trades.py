"""The rows with which the pages on pricing models show how to enter a trade are all accepted."""

import csv
import re
from datetime import timedelta

import pytest

from tests.manual.examples import PAGES
from tests.support import TODAY, Bank

TRADES_ON_PAGE = {
    "coupons": 1,
    "early-exercise": 1,
    "barriers": 5,
    "averages-and-quantos": 6,
    "swap-rates-and-inflation": 1,
    "credit-models": 2,
}


def new_bank():
    bank = Bank().fx("EUR", 1.1).fx("KRW", 0.00076)
    for name in ("USD", "USD-SOFR", "EUR", "EUR-6M", "KRW"):
        bank.curve(name, 0.04).factor("rate_volatility", name, 0.01, model="normal")
    bank.factor("fixing", "USD-SOFR", past := {TODAY - timedelta(days): 0.05 for days in range(100)})
    bank.factor("fixing", "USD", past).factor("fx_volatility", "EURUSD", 0.1)
    bank.issuer("ACME").issuer("BANK").index("IG-41", {"ACME": 0.5, "BANK": 0.5})
    for name in ("ACME", "BANK", "IG-41"):
        bank.curve(name, 0.01, kind="credit_spread")
    bank.tranche("IG-41 3-7", pool_id="IG-41", index_family="IG", correlation_trading=True)
    bank.factor("credit_volatility", "IG-41", 0.5)
    bank.factor("equity_price", "ACME", 100, currency="USD").factor("equity_volatility", "ACME", 0.2)
    for name, price, group in (("OIL", 80, "crude_oil"), ("XAU", 2000, "gold")):
        bank.factor("commodity_price", name, price, currency="USD", commodity_group=group)
        bank.factor("commodity_volatility", name, 0.2)
    return bank


@pytest.mark.parametrize(("page", "count"), TRADES_ON_PAGE.items())
def test_every_row_is_valued(page, count):
    bank = new_bank()
    for block in re.findall(r"```csv\n(?!#)(.*?)```", (PAGES / f"{page}.md").read_text(), re.DOTALL):
        for row in csv.DictReader(block.splitlines()):
            if "type" in row:
                bank.trade(row.pop("type"), **row)
            else:
                bank.rows["term_steps"].append(row)
    assert len(set(bank.legs()["trade_id"].to_pylist())) == count
