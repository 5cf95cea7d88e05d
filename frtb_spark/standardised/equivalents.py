"""Options on swaps and bonds as delta equivalents: delta times the underlying's fixed flows.

BCBS 265, 57 and 75; MAR40.77.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_floats, build_table, stack_tables
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import Book

_KEPT = ["trade_id", "desk", "instrument", "currency", "discount_curve", "maturity", "banking_book"]
_CREDIT = ["issuer", "seniority", "spread_curve", "security_id", "underlying_instrument", "coupon"]


def _flows(book: Book, kind: str, with_principal: bool) -> Iterator[pa.Table]:
    if not len(at := np.flatnonzero(book.where("kind", kind))):
        return
    options, legs, schema = book.table.take(at), book.legs.take(at), book.table.schema
    size = legs.amount * forward_and_delta(legs, book.levels)[1]
    row, amount = legs.flow_amounts.flat()
    is_last, days = np.diff(row, append=len(at)) != 0, pc.list_flatten(options["flow_dates"])
    flows = {"kind": "fixed", "pay_date": days, "repricing_date": days.filter(is_last).take(row)}
    if kind == "bond_option":
        bond = options.select(_KEPT + _CREDIT).take(row)
        yield build_table(schema, bond, amount=size[row] * amount, face=size[row] * is_last, **flows)
        strike = -size * as_floats(options["strike"])
        yield build_table(schema, options.select([*_KEPT, "pay_date"]), kind="fixed", amount=strike)
        return
    # A call on the rate pays fixed. A caplet's one period has no coupon before its end.
    paid = size[row] * (legs.strike[row] * amount + is_last * with_principal)
    coupon = (legs.strike * (legs.flow_amounts.count > 1))[row]
    yield build_table(schema, options.select(_KEPT).take(row), amount=-paid, coupon=coupon, **flows)
    if with_principal:
        yield build_table(
            schema, options.select(_KEPT), kind="fixed", amount=size, pay_date=options["start_date"]
        )


def delta_equivalents(book: Book, *, with_principal: bool = False) -> Book:
    """`with_principal` makes a swap two bonds: its notional at the start, against the fixed leg with it."""
    parts = [part for kind in ("rate_option", "bond_option") for part in _flows(book, kind, with_principal)]
    return Book(stack_tables(book.table.schema, parts), book.context)
