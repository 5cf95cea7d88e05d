"""The demo's invented desks, currencies, companies and commodities."""

from datetime import date
from typing import NamedTuple

AS_OF = date(2025, 12, 31)
DESKS = {
    "Rates": "Demo Bank",
    "Treasury": "Demo Bank",
    "FX": "Demo Bank",
    "Credit": "Demo Markets",
    "Structured": "Demo Markets",
    "Equity": "Demo Markets",
    "Commodities": "Demo Markets",
}
# Each holds a modelled share and one that the risk model leaves out, in sizes that make it amber or red.
UNEXPLAINED_DESKS = {"Pairs": ("SYN-NEW-A", 5.8e5), "Ventures": ("SYN-NEW-B", 3e6)}
DESKS |= dict.fromkeys(UNEXPLAINED_DESKS, "Demo Markets")
MODELLED_SHARE = "SYN-TECH"
MODELLED_QUANTITY = 5000.0
LISTING_PRICE = 10.0  # of the shares that the risk model leaves out
THINLY_TRADED = "SYN-SHOP"  # its volatility and spreads have too few real prices
BANK = "SYN-BANK"
CREDIT_OPTION_NAME = "SYN-OIL"  # the one company whose spread has a volatility
EQUITY_INDEX = "SYN-INDEX"
CREDIT_INDEX = "SYN-CDX"
FUND = "SYN-FUND"
FUND_UNITS = 1e6
FUND_SHARES = {"SYN-BANK": 4e5, "SYN-OIL": 3e5, "SYN-POWER": 5e5}
INFLATION = "SYN-CPI"
SECOND_CURVE = "USD-6M"


class Currency(NamedTuple):
    """A currency, with its home country and its short rate on the run date."""

    country: str
    rate: float
    usd: float  # the price of one unit


class Company(NamedTuple):
    """An issuer of both shares and debt, with its five-year spread and share price on the run date."""

    sector: str
    currency: str
    rating: str
    market_cap_usd: float
    spread: float
    share_price: float


class Commodity(NamedTuple):
    """A commodity, with its spot price in dollars and its implied volatility on the run date."""

    group: str
    price: float
    volatility: float


CURRENCIES = {
    "USD": Currency("US", 0.038, 1.0),
    "EUR": Currency("DE", 0.022, 1.15),
    "GBP": Currency("GB", 0.04, 1.33),
    "JPY": Currency("JP", 0.007, 0.0066),
}
NON_DELIVERABLE_CODE = "INR"
NON_DELIVERABLE = Currency("IN", 0.058, 0.0112)
COMPANIES = {
    "SYN-BANK": Company("financial", "USD", "A+", 9e10, 0.007, 62.0),
    "SYN-TECH": Company("technology", "USD", "Aa2", 4e11, 0.004, 210.0),
    "SYN-OIL": Company("energy", "USD", "BBB", 3e10, 0.013, 48.0),
    "SYN-SHOP": Company("consumer", "USD", "BB-", 1.2e9, 0.034, 17.0),
    "SYN-STEEL": Company("materials", "EUR", "Ba1", 6e9, 0.024, 23.0),
    "SYN-POWER": Company("utilities", "EUR", "BBB+", 4e10, 0.009, 31.0),
    "SYN-PHONE": Company("telecoms", "GBP", "BBB-", 2e10, 0.015, 2.4),
    "SYN-WORKS": Company("industrials", "JPY", "A", 5e10, 0.005, 3100.0),
}
INDICES = {
    EQUITY_INDEX: {"SYN-BANK": 0.3, "SYN-TECH": 0.4, "SYN-OIL": 0.2, "SYN-SHOP": 0.1},
    CREDIT_INDEX: dict.fromkeys(COMPANIES, 1 / len(COMPANIES)),
}
EQUITY_INDEX_LEVEL = 5000.0
COMMODITIES = {
    "SYN-CRUDE-A": Commodity("crude_oil", 72.0, 0.34),
    "SYN-CRUDE-B": Commodity("crude_oil", 68.0, 0.36),
    "SYN-GOLD": Commodity("gold", 2900.0, 0.16),
    "SYN-WHEAT": Commodity("grains", 5.6, 0.27),
}


def unexplained_holdings() -> list[tuple[str, str, float]]:
    """Give the desk, share and quantity of each holding of the desks whose P&L is partly unexplained."""
    return [
        (desk, name, quantity)
        for desk, (left_out, value) in UNEXPLAINED_DESKS.items()
        for name, quantity in ((MODELLED_SHARE, MODELLED_QUANTITY), (left_out, value / LISTING_PRICE))
    ]
