"""Legs into gross risk positions in the hierarchy of Table 1, and into exposures to default."""

import pyarrow as pa

from frtb_spark.common.arrays import build_table, is_one_of
from frtb_spark.inputs.context import Context
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.exposures import Book
from frtb_spark.standardised.fuller.curves import credit_spread_positions, rate_positions
from frtb_spark.standardised.fuller.prices import (
    commodity_positions,
    equity_positions,
    fx_positions,
    volatility_positions,
)
from frtb_spark.standardised.fuller.sizing import POSITIONS, Sizer
from frtb_spark.standardised.fuller.variance import SIZES
from frtb_spark.standardised.shared.equivalents import default_equivalents
from frtb_spark.standardised.shared.issues import issues, with_credit_weights

KEYS = (
    "component",
    "risk_class",
    "measure",
    "bucket",
    "name",
    "instrument",
    "seniority",
    "years",
    "deferred",
)
AMOUNTS = ("amount", "weighted", *SIZES)


def _default_positions(book: Book, rules: FullerRules) -> pa.Table:
    """Give debt and tranches with their banking-book weights, but for the bank's own debt (section 4.1)."""
    rows = with_credit_weights(issues(book, always_look_through=True), book.context)
    rows = rows.filter(~is_one_of(rows["name"], *rules.own_issuers))
    return build_table(POSITIONS, rows, component="drc")


def positions(legs: pa.Table, context: Context) -> pa.Table:
    """Turn the `legs` of whole trades into `factor_positions`, netted within each trade."""
    rules = context.rulebook.fuller
    assert rules is not None
    book = Book(legs, context)
    sizer = Sizer(book, rules)
    parts = [
        *equity_positions(sizer),
        *commodity_positions(sizer),
        *fx_positions(sizer),
        *rate_positions(sizer),
        *credit_spread_positions(sizer),
        *volatility_positions(sizer),
        _default_positions(book, rules),
        _default_positions(default_equivalents(book), rules),
    ]
    return book.netted_by_trade(parts, POSITIONS, AMOUNTS)
