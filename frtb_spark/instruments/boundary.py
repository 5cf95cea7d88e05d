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
from frtb_spark.instruments.types import TYPES, type_names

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
    """Give the item of a presumptive list that a trade in `book` goes against, if there is one."""
    if designation in _PRESUMES_BANKING:
        return f"{_PRESUMES_BANKING[designation]} {designation}" if book == TRADING else None
    if book == TRADING or type_name is None:
        return None
    if designation:
        return f"{_PRESUMES_TRADING[designation]} {designation}"
    declared = TYPES[type_name]
    presumptions = {
        "11(e) listed equity": declared.is_listed_equity,
        "11(f) short position": declared.is_cash and is_short,
        "11(g) option": declared.is_option,
    }
    return next((name for name, applies in presumptions.items() if applies), None)


def placements(trades: pa.Table) -> pa.Table:
    """Give a row of `boundary` for every row of `trades`."""
    declared_book: Column = pc.fill_null(trades["book"], TRADING)
    is_short = pa.array(np.fmin(as_floats(trades["notional"]), as_floats(trades["quantity"])) < 0)
    deviation = map_text(_deviation, declared_book, trades["designation"], type_names(trades), is_short)
    is_excluded = is_filled(trades["exclusion"])
    # With no approval, the instrument must be in the trading book (12).
    is_unapproved = is_filled(deviation) & ~is_filled(trades["approval"]) & ~is_excluded
    book = choose_text(is_unapproved, TRADING, declared_book)
    treatment = choose_text(is_one_of(book, BANKING), FX_AND_COMMODITY, FULL)
    return build_table(
        schema_of("boundary"),
        trades,
        declared_book=declared_book,
        book=book,
        treatment=choose_text(is_excluded, EXCLUDED, treatment),
        deviation=choose_text(is_excluded, None, deviation),
    )


def boundary_exceptions(trades: pa.Table) -> pa.Table:
    """Give the rows of `boundary` for the `trades` that are not charged in full, or deviate from a list."""
    rows = placements(trades)
    return rows.filter(~is_one_of(rows["treatment"], FULL) | is_filled(rows["deviation"]))
