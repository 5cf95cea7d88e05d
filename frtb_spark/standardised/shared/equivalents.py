"""Options on swaps and bonds as delta equivalents: delta times the underlying's fixed flows.

BCBS 265, 57 and 75; MAR40.77.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_floats, build_table, stack_tables
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import Book

_KEPT = [
    "trade_id",
    "holding",
    "desk",
    "instrument",
    "currency",
    "discount_curve",
    "maturity",
    "banking_book",
]
_CREDIT = ["issuer", "seniority", "spread_curve", "security_id", "underlying_instrument", "coupon"]


def _flows(book: Book, kind: str, with_principal: bool) -> Iterator[pa.Table]:
    """Give the fixed `legs` that stand for the options of one kind."""
    leg_rows = np.flatnonzero(book.where("kind", kind))
    if not len(leg_rows):
        return
    schema = book.table.schema
    options = book.table.take(leg_rows)
    legs = book.legs.take(leg_rows)
    size = legs.amount * forward_and_delta(legs, book.levels)[1]
    strike = legs.terms(OptionTerms).strike
    flow_amounts = legs.terms(UnderlyingFlows).flow_amounts
    option, amount = flow_amounts.flat()
    is_last = np.diff(option, append=len(leg_rows)) != 0
    days = pc.list_flatten(options["flow_dates"])
    flows = {"kind": "fixed", "pay_date": days, "repricing_date": days.filter(is_last).take(option)}
    if kind == "bond_option":
        bond = options.select(_KEPT + _CREDIT).take(option)
        yield build_table(schema, bond, amount=size[option] * amount, face=size[option] * is_last, **flows)
        strike = -size * as_floats(options["strike"])
        yield build_table(schema, options.select([*_KEPT, "pay_date"]), kind="fixed", amount=strike)
        return
    # A call on the rate pays fixed. A caplet's one period has no coupon before its end.
    principal = np.where(is_last & with_principal, 1.0, 0.0)
    paid = size[option] * (strike[option] * amount + principal)
    coupon = (strike * (flow_amounts.count > 1))[option]
    yield build_table(schema, options.select(_KEPT).take(option), amount=-paid, coupon=coupon, **flows)
    if with_principal:
        yield build_table(
            schema, options.select(_KEPT), kind="fixed", amount=size, pay_date=options["start_date"]
        )


def delta_equivalents(book: Book, *, with_principal: bool = False) -> Book:
    """Give a book of the fixed flows that stand for this one's options on rates and bonds.

    `with_principal` makes a swap two bonds: its notional at the start, against the fixed leg with it.
    """
    parts = [part for kind in ("rate_option", "bond_option") for part in _flows(book, kind, with_principal)]
    return Book(stack_tables(book.table.schema, parts), book.context)
