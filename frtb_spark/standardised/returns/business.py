"""The size of the business that is subject to market risk, desk by desk (CRR 94(3), 325a(2)).

Each kernel gives rows of `SIZES`, which add up over batches. Amounts are in the reporting currency.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    net_rows,
    stack_tables,
)
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.boundary import BANKING
from frtb_spark.instruments.types import TYPES, is_on, type_names
from frtb_spark.standardised.exposures import Book, as_forwards
from frtb_spark.standardised.simplified.prices import commodity_positions, fx_positions, spot_holdings

KEYS = ("desk", "part", "currency")
SIZES = pa.schema([*((name, pa.string()) for name in KEYS), ("amount", pa.float64())])

# Parts whose amount is a sum of absolute values.
TRADED_FX_OR_COMMODITY, TRADED_OTHER, HELD_COMMODITY = "traded_fx_or_commodity", "traded_other", "commodity"
# The part whose amount is the banking book's position in `currency`, or in gold. A long is positive.
HELD_CURRENCY = "currency"
# Parts that should count and have no market value. Their amount is a count.
SUPPLIED, UNTRADED, CVA_HEDGE, EXCLUDED = "supplied", "untraded", "cva_hedge", "excluded"


def _netted(rows: pa.Table, **columns: object) -> pa.Table:
    return net_rows(build_table(SIZES, rows, **columns), KEYS, ["amount"])


def _on_any_leg(group: Ints, mask: Bools) -> Bools:
    """Say which groups have a leg in the mask."""
    return group_sum(group, mask.astype(np.float64)) > 0


def _trading_book(legs: pa.Table, context: Context) -> pa.Table:
    """Give each trade's absolute market value, so that whether it is long or short does not matter."""
    book = Book(legs, context)
    trade = group_codes(book.table["trade_id"])
    is_in_fund = book.has("fund")
    # A repo's collateral stands for a holding that `trades` leaves out, so it is a position of its own.
    is_collateral = _on_any_leg(trade, book.where("type", "repo"))[trade] & book.has("issuer") & ~is_in_fund
    position = group_codes(trade, is_collateral.astype(np.int64))
    is_fx_or_commodity = is_on(book.table["type"], "fx", "commodity") | book.where("type", "fx_cash")
    is_other = _on_any_leg(position, ~is_fx_or_commodity | is_in_fund)
    has_value = _on_any_leg(position, ~book.where("kind", "residual"))
    part = choose_text(is_other, TRADED_OTHER, TRADED_FX_OR_COMMODITY)
    return _netted(
        book.rows(first_rows(position)),
        part=choose_text(has_value, part, UNTRADED),
        amount=np.where(has_value, np.abs(group_sum(position, book.value)), 1.0),
    )


def _banking_book(legs: pa.Table, context: Context) -> Iterator[pa.Table]:
    """Give positions in currencies (352), and in commodities at spot (357, 358)."""
    rules = context.rulebook.simplified
    assert rules
    # An option counts for its delta, whichever method charges it, and no hedge is carved out with it.
    rules = rules.model_copy(update={"options": rules.options.model_copy(update={"method": "delta_plus"})})
    holdings = spot_holdings(Book(as_forwards(legs), context), rules)
    for held in fx_positions(holdings, rules):
        yield _netted(held, part=HELD_CURRENCY, currency=held["bucket"])
    held = commodity_positions(holdings, rules)
    yield _netted(held, part=HELD_COMMODITY, amount=np.abs(as_floats(held["amount"])))


def valued_business(legs: pa.Table, context: Context) -> pa.Table:
    """Give the sizes of whole trades' `legs`. A trade is one position, even a fund that is looked through."""
    is_banking = as_flags(legs["banking_book"])
    parts: list[pa.Table] = []
    if not is_banking.all():
        parts.append(_trading_book(legs.filter(~is_banking), context))
    if is_banking.any():
        parts += _banking_book(legs.filter(is_banking), context)
    return stack_tables(SIZES, parts)


def _part_of_excluded(exclusion: str, type_name: str | None, is_funded: bool | None) -> str | None:
    """Give the part in which an excluded trade of the trading book should count, if it should.

    A credit derivative that hedges the banking book does not (325a(2)), nor a structural position (104c).
    """
    needs_recovery = type_name is not None and "recovery" in TYPES[type_name].needs
    is_credit_derivative = needs_recovery or is_funded is False  # as a tranche may be
    if (exclusion == "banking_book_hedge" and is_credit_derivative) or exclusion == "structural_fx":
        return None
    return CVA_HEDGE if exclusion == "cva_hedge" else EXCLUDED


def excluded_business(trades: pa.Table, context: Context) -> pa.Table:
    """Count the `trades` with an `exclusion` that are business all the same. They have no legs to value."""
    part = map_text(_part_of_excluded, trades["exclusion"], type_names(trades), trades["funded"])
    is_not_held = (as_dates(trades["maturity"]) <= context.today) | (
        as_dates(trades["trade_date"]) > context.today
    )
    counts = is_filled(part) & ~is_one_of(trades["book"], BANKING) & ~is_not_held
    return _netted(trades.filter(counts), part=part.filter(counts), currency=None, amount=1.0)


def supplied_business(supplied: pa.Table) -> pa.Table:
    """Count rows of `supplied_sensitivities`, which say nothing of market value."""
    return _netted(supplied, desk=supplied["portfolio_id"], part=SUPPLIED, amount=1.0)
