"""XML text in; rows, values and flows on a flat market out.

    book = from_ore("<Trade id='T'>...</Trade>", as_of="2024-01-16")
    book.trade, book.rows["trade_legs"], book.assumptions, book.reason
    book.value(zero_rate=0.03, levels={"EUR": 0.01, "fx_rate:EURUSD": 1.1}), book.flows(), book.legs()

A series' level is found in `levels` by its `factor_id`, and else by its kind as a keyword. A rate curve and
its fixings are also found in `levels` by their name, and so is the price of a share or a commodity.
"""

import csv
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from frtb_spark import import_trades
from frtb_spark.inputs.context import FIXING_DAYS
from tests.support import Bank, write_csv

FLAT = {
    "zero_rate": 0.03,  # continuous, ACT/365F
    "fixing": 0.03,
    "inflation_rate": 0.02,
    "credit_spread": 0.01,
    "basis_spread": 0.0,
    "dividend_yield": 0.0,
    "equity_price": 100.0,
    "commodity_price": 100.0,
    "fx_rate": 1.0,  # dollars for one of the currency
    "equity_volatility": 0.2,
    "commodity_volatility": 0.2,
    "fx_volatility": 0.1,
    "credit_volatility": 0.4,
    "bond_volatility": 0.05,  # lognormal
    "rate_volatility": 0.005,  # normal
    "inflation_volatility": 0.005,  # normal
}
USERS_FACTS = {
    "legal_entity": "Bank",
    "sector": "industrials",
    "country": "US",
    "rating": "A",
    "market_cap_usd": 5e9,
    "commodity_group": "other",
    "pool_id": "POOL",
    "asset_class": "corporate_cdo",
    "region": "europe",
    "senior": False,
}
_BY_NAME = ("zero_rate", "fixing", "equity_price", "commodity_price")


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def filled(row):
    """A row of reference data as a user would complete it."""
    facts = dict(USERS_FACTS)
    if row.get("kind") in ("rate_volatility", "inflation_volatility", "bond_volatility"):
        facts["model"] = "lognormal" if row["kind"] == "bond_volatility" else "normal"
    if row.get("kind") in ("equity_price", "commodity_price"):
        facts["currency"] = "USD"
    if row.get("kind") != "commodity_price":
        del facts["commodity_group"]
    return {name: cell or facts.get(name, "") for name, cell in row.items()}


def flat_market(factors, as_of, levels=None, **by_kind):
    """The rows of `market`: a value for each series on the run date, and daily for fixings."""
    levels, rows = levels or {}, []
    for row in factors:
        level = (FLAT | by_kind)[row["kind"]]
        level = levels.get(row["name"], level) if row["kind"] in _BY_NAME else level
        level = levels.get(row["factor_id"], level)
        days = [as_of - timedelta(back) for back in range(FIXING_DAYS if row["kind"] == "fixing" else 1)]
        rows += [{"factor_id": row["factor_id"], "date": day, "value": level} for day in days]
    return rows


def complete_folder(folder, as_of, levels=None, **by_kind):
    """Fill the blanks of an imported folder, and give it a flat market."""
    for name in ("desks", "issuers", "tranches", "risk_factors"):
        path = folder / f"{name}.csv"
        if path.exists() and (rows := read_csv(path)):
            write_csv(path, [filled(row) for row in rows])
    market = flat_market(read_csv(folder / "risk_factors.csv"), as_of, levels, **by_kind)
    write_csv(folder / "market.csv", market)


@dataclass
class Imported:
    as_of: date
    rows: dict  # by input, and under "imported": the cells of each file as text, without the blank ones
    written: dict  # the same with the blanks

    @classmethod
    def read(cls, folder, as_of):
        written = defaultdict(list, {path.stem: read_csv(path) for path in folder.glob("*.csv")})
        rows = {name: [{k: v for k, v in row.items() if v} for row in each] for name, each in written.items()}
        return cls(date.fromisoformat(str(as_of)), defaultdict(list, rows), written)

    @property
    def reason(self):
        """Why the one trade was refused. It is empty if the trade was imported."""
        (record,) = self.written["imported"]
        return record["reason"]

    @property
    def trades(self):
        """The rows of `trades`. Nothing may have been refused."""
        assert [row["reason"] for row in self.written["imported"] if row["status"] == "refused"] == []
        return self.rows["trades"]

    @property
    def trade(self):
        (only,) = self.trades
        return only

    @property
    def assumptions(self):
        return [text for row in self.written["imported"] for text in row["assumptions"].split(" | ") if text]

    def bank(self, levels=None, **by_kind):
        """A `Bank` of the imported rows, which reports in dollars."""
        bank = Bank({"as_of": self.as_of})
        for name in (name for name in self.written if name in bank.rows):
            is_reference = name in ("desks", "issuers", "tranches", "risk_factors")
            bank.rows[name] = [filled(row) if is_reference else dict(row) for row in self.written[name]]
        bank.rows["market"] = flat_market(bank.rows["risk_factors"], self.as_of, levels, **by_kind)
        return bank

    def legs(self, levels=None, **by_kind):
        """The priced rows of `legs`. Nothing may have been refused."""
        assert self.trades
        return self.bank(levels, **by_kind).legs().to_pylist()

    def value(self, levels=None, **by_kind):
        """Of all the bookings, in dollars."""
        rates = self.bank(levels, **by_kind).context().catalogue.fx_rates()
        return sum(leg["present_value"] * rates[leg["currency"]] for leg in self.legs(levels, **by_kind))

    def flows(self, levels=None, **by_kind):
        """Each leg's date, currency, kind and amount, in order. A floating leg's amount is its notional."""
        legs = self.legs(levels, **by_kind)
        flows = [(leg["pay_date"], leg["currency"], leg["kind"], leg["amount"]) for leg in legs]
        return sorted(flows, key=lambda flow: (flow[0] or self.as_of, *flow[1:]))


def imported(xml, source, as_of, references=None, party=None):
    """Import one document. `references` has the text of each reference file, by its name."""
    with TemporaryDirectory() as place:
        folder = Path(place)
        for name, text in {"document.xml": xml, **(references or {})}.items():
            (folder / name).write_text(text, encoding="utf-8")
        import_trades(
            folder / "document.xml",
            source=source,
            as_of=as_of,
            output=folder / "book",
            reference=[folder / name for name in references or ()],
            party=party,
        )
        return Imported.read(folder / "book", as_of)


def from_ore(trades, as_of="2024-01-16", references=None):
    """Import a `Portfolio`, or some `Trade` elements."""
    xml = trades if "<Portfolio" in trades else f"<Portfolio>{trades}</Portfolio>"
    return imported(xml, "ore", as_of, references)


def from_fpml(document, as_of="2024-01-16", party="first"):
    return imported(document, "fpml", as_of, party=party)
