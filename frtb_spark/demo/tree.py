"""The demo bank's own tree: business lines above its desks, portfolios below some of them, and limits."""

from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import map_text, with_columns

_PARENTS = {
    "Macro": "firm",
    "Rates": "Macro",
    "FX": "Macro",
    "Commodities": "Macro",
    "Credit Products": "firm",
    "Credit": "Credit Products",
    "Structured": "Credit Products",
    "Equities": "firm",
    "Equity": "Equities",
    "Pairs": "Equities",
    "Ventures": "Equities",
    "Treasury": "firm",
    "Linear Rates": "Rates",
    "Swaps": "Linear Rates",
    "Government Bonds": "Linear Rates",
    "Rate Options": "Rates",
    "Inflation": "Rates",
    "Corporate Bonds": "Credit",
    "Credit Derivatives": "Credit",
    "Delta One": "Equity",
    "Equity Options": "Equity",
}
# By desk: words of a trade's type, each with the portfolio that it points to. The first that fits counts.
_PORTFOLIOS = {
    "Rates": {
        "inflation": "Inflation",
        "indexed": "Inflation",
        **dict.fromkeys(("option", "swaption", "cap", "floor", "cancellable"), "Rate Options"),
        "bond": "Government Bonds",
        "": "Swaps",
    },
    "Credit": {"cds": "Credit Derivatives", "swap": "Credit Derivatives", "": "Corporate Bonds"},
    "Equity": {"option": "Equity Options", "variance": "Equity Options", "": "Delta One"},
}
# In millions of dollars, for a book of a thousand trades.
_LIMITS = {"Macro": 20, "Rates": 15, "Rate Options": 5, "Credit Products": 30, "Equities": 10}
_FIRM_LIMIT = 100


def hierarchy_rows() -> list[dict[str, Any]]:
    """Give the rows of `hierarchy`."""
    return [{"node": node, "parent": parent} for node, parent in _PARENTS.items()]


def limit_rows(trades: int) -> list[dict[str, Any]]:
    """Give the rows of `limits`, which grow with the book."""
    unit = 1000 * max(trades, 1000)
    rows = [{"node": node, "limit": size * unit, "approach": "sa"} for node, size in _LIMITS.items()]
    return [{"node": "firm", "limit": _FIRM_LIMIT * unit, "approach": None}, *rows]


def _portfolio(desk: str, type_name: str) -> str | None:
    return next((name for word, name in _PORTFOLIOS.get(desk, {}).items() if word in type_name), None)


def with_portfolios(trades: pa.Table) -> pa.Table:
    """Give the trades with the `portfolio` that suits each one's desk and type."""
    return with_columns(trades, portfolio=map_text(_portfolio, trades["desk"], trades["type"]))
