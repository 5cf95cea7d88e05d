"""Options on credit default swaps: their delta equivalents, and what a default does to them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Floats, Ints, as_dates, build_table, stack_tables, with_columns
from frtb_spark.instruments.flows.credit_swaps import midpoint
from frtb_spark.instruments.trades import SETTLEMENT_DAYS
from frtb_spark.pricing.models.credit.options import SwapTerms, value_after_default
from frtb_spark.pricing.options import UnderlyingFlows
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import Book, Names

_KEPT = [
    "trade_id",
    "holding",
    "desk",
    "instrument",
    "currency",
    "discount_curve",
    "maturity",
    "banking_book",
    "issuer",
    "seniority",
    "spread_curve",
    "security_id",
    "recovery",
]


def _protection_sold(book: Book, leg_rows: Ints) -> Floats:
    """Give the notional of each option's equivalent swap. A bought payer's is below zero."""
    legs = book.legs.take(leg_rows)
    delta = np.zeros(len(legs))
    for kind in np.unique(legs.kind):
        chosen = legs.kind == kind
        delta[chosen] = forward_and_delta(legs.take(chosen), book.levels)[1]
    return -legs.amount * delta


def equivalent_protection(book: Book) -> pa.Table:
    """Give the `legs` of the swaps that stand for the book's credit options (BCBS 265, 57; MAR40.77).

    Each is a CDS for delta times the notional, with its premiums. An option that knocks out stands for
    deferred protection, and any other bears default risk from today.
    """
    schema, today = book.table.schema, book.context.today
    leg_rows = np.flatnonzero(book.where("kind", "credit_option"))
    if not len(leg_rows):
        return schema.empty_table()
    options, legs = book.table.take(leg_rows), book.legs.take(leg_rows)
    swap, notional = legs.terms(SwapTerms), _protection_sold(book, leg_rows)
    expiry = as_dates(options["pay_date"])
    is_deferred = swap.knocks_out & (expiry > today + SETTLEMENT_DAYS)
    # Deferred protection is in force between the option's expiry and the swap's end.
    maturity = pc.if_else(is_deferred, options["end_date"], options["maturity"])
    shared = with_columns(options.select(_KEPT), maturity=maturity)

    row, accrual = swap.default_accruals.flat()
    is_first, is_last = np.diff(row, prepend=-1) != 0, np.diff(row, append=len(legs)) != 0
    end = as_dates(pc.list_flatten(options["protection_ends"]))
    start = np.where(is_first, np.where(swap.knocks_out, expiry, today)[row], np.roll(end, 1))
    protection = build_table(
        schema,
        shared.take(row),
        kind="protection",
        amount=notional[row] * (swap.coupon[row] * accrual - legs.loss_rate[row]),
        face=notional[row] * is_last,
        start_date=start,
        end_date=end,
        pay_date=midpoint(start, end),
    )
    premiums = build_table(
        schema,
        shared.take(row),
        kind="fixed",
        amount=(notional * swap.coupon)[row] * legs.terms(UnderlyingFlows).flow_amounts.flat()[1],
        pay_date=pc.list_flatten(options["flow_dates"]),
    )
    until_expiry = build_table(
        schema,
        shared,
        kind="protection",
        amount=0.0,
        face=-notional,
        start_date=np.full(len(legs), today),
        end_date=expiry,
        pay_date=midpoint(np.full(len(legs), today), expiry),
        maturity=expiry,
        notional_only=True,
    )
    return stack_tables(schema, [premiums, protection, until_expiry.filter(is_deferred)])


def option_obligors(book: Book) -> Names:
    """Give each credit option once for each name that it is on (MAR22.5)."""
    leg_rows = np.flatnonzero(book.where("kind", "credit_option"))
    return book.by_member(leg_rows, book.context.reference.members)


def default_losses(book: Book, names: Names, lgd: Floats) -> Floats:
    """Give what each option loses, in the reporting currency, if that name alone defaults today.

    `lgd` runs along `names`. A gain is below zero.
    """
    after = value_after_default(book.legs.take(names.leg_rows), book.levels, names.weight, lgd)
    return book.value[names.leg_rows] - after * book.fx_rate[names.leg_rows]
