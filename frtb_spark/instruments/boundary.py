"""The boundary between the books (BCBS 265, 9-13, 24, 33-34, 38-39)."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Column,
    as_floats,
    build_table,
    choose_text,
    is_filled,
    is_one_of,
    map_text,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.instruments.checks.terms import type_names
from frtb_spark.instruments.types import TYPES

TRADING, BANKING = "trading", "banking"
FULL, FX_AND_COMMODITY, EXCLUDED = "full", "fx_and_commodity", "excluded"
_PRESUMES_TRADING = {
    "accounting_trading": "11(a)",
    "market_making": "11(b)",
    "underwriting": "11(c)",
    "fund": "11(d)",
}
_PRESUMES_BANKING = {
    "unlisted_equity": "13(a)",
    "warehousing": "13(b)",
    "real_estate": "13(c)",
    "opaque_fund": "13(d)",
}


def _deviation(book: str, designation: str | None, type_name: str | None, is_short: bool) -> str | None:
    if designation in _PRESUMES_BANKING:
        return f"{_PRESUMES_BANKING[designation]} {designation}" if book == TRADING else None
    if book == TRADING or type_name is None:
        return None
    if designation:
        return f"{_PRESUMES_TRADING[designation]} {designation}"
    kind = TYPES[type_name]
    listed = {
        "11(e) listed equity": type_name in ("equity", "equity_basket"),
        "11(f) short position": kind.is_cash and is_short,
        "11(g) option": kind.is_option,
    }
    return next((name for name, applies in listed.items() if applies), None)


def placed(trades: pa.Table) -> pa.Table:
    """A row of `boundary` for every trade."""
    declared: Column = pc.fill_null(trades["book"], TRADING)
    is_short = pa.array(np.fmin(as_floats(trades["notional"]), as_floats(trades["quantity"])) < 0)
    deviation = map_text(_deviation, declared, trades["designation"], type_names(trades), is_short)
    is_excluded = is_filled(trades["exclusion"])
    # 12: with no approval, the instrument must be in the trading book.
    book = choose_text(
        is_filled(deviation) & ~is_filled(trades["approval"]) & ~is_excluded, TRADING, declared
    )
    treatment = choose_text(
        is_excluded, EXCLUDED, choose_text(is_one_of(book, BANKING), FX_AND_COMMODITY, FULL)
    )
    return build_table(
        schema_of("boundary"),
        trades,
        declared_book=declared,
        book=book,
        treatment=treatment,
        deviation=choose_text(is_excluded, None, deviation),
    )


def listed(trades: pa.Table) -> pa.Table:
    rows = placed(trades)
    return rows.filter(~is_one_of(rows["treatment"], FULL) | is_filled(rows["deviation"]))
