"""Positions that move with rates as an option does, for options that have no one underlying.

A Bermudan has no forward to take a delta to, so its delta equivalent comes from bumping its curves.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Dates,
    Floats,
    Ints,
    as_dates,
    as_floats,
    build_table,
    group_sum,
    repeat_rows,
    with_columns,
)
from frtb_spark.conventions.day_count import add_months, years_from
from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.pricing.levels import Bump, parallel
from frtb_spark.standardised.exposures import Book

# An equivalent position has these columns of its option, and if it is on debt, those too.
KEPT = ["trade_id", "holding", "desk", "instrument", "currency", "discount_curve", "maturity", "banking_book"]
CREDIT = ["issuer", "seniority", "spread_curve", "security_id", "underlying_instrument", "coupon"]
_STEP = 1e-6  # of a discount factor, for a central difference
_ROUNDING = 1e-8  # of an option's gross flows: what that difference may leave where there is none
_ONE_HOUR = 1e-4  # in years


def _unit_flows(book: Book, leg_rows: Ints, day: Dates, *, on_debt: bool = False, **columns: Any) -> pa.Table:
    """Give a fixed leg of one for each option of `leg_rows`. A future's takes its index's curve."""
    options = book.table.take(leg_rows)
    curve = pc.coalesce(options["discount_curve"], options["projection_curve"])
    usual = {"kind": "fixed", "amount": 1.0, "coupon": None, "discount_curve": curve, "pay_date": day}
    return build_table(
        book.table.schema, options.select(KEPT + CREDIT if on_debt else KEPT), **usual | columns
    )


def matching_flows(book: Book, leg_rows: Ints, role: str, tenors: Sequence[float]) -> pa.Table:
    """Give zero-coupon legs at the `tenors`, whole months in years, that move with the curve in `role` alike.

    Lowering the discount factors near one tenor by a fraction lowers a flow's value by that fraction.
    Flows that match a spread are no position in rates.
    """

    def change(step: float) -> Floats:
        def size(tenor: Floats) -> Floats:
            return step * grid_weights(tenor, tenors) / np.maximum(tenor, _ONE_HOUR)[:, None]

        return book.value_change(leg_rows, Bump(role, size, whole_currency=True))

    worth = (change(-_STEP) - change(_STEP)) / (2 * _STEP)  # (legs, tenors), in the reporting currency
    option, point = np.nonzero(np.abs(worth) > _ROUNDING * np.abs(worth).sum(axis=1, keepdims=True))
    months = np.rint(12 * np.array(tenors)).astype(np.int64)
    day = add_months(np.full(len(point), book.context.today), months[point])
    flows = _unit_flows(book, leg_rows[option], day, on_debt=role == "spread", notional_only=role == "spread")
    return with_columns(flows, amount=worth[option, point] / Book(flows, book.context).value)


def _slope(book: Book, leg_rows: Ints, role: str) -> Floats:
    return book.derivative(leg_rows, lambda *sizes: Bump(role, parallel(*sizes), whole_currency=True))


def matching_forward_bonds(book: Book, leg_rows: Ints, role: str) -> pa.Table:
    """Give the two legs of MAR40.77: a bond to the underlying's end, against its price at the start.

    They are as sensitive as the option to a parallel shift. The bond pays the trade's fixed rate yearly,
    so that a call which is sure to be used takes its own bond out of that bond's band.
    """
    today = book.context.today
    start = np.maximum(as_dates(book.column("start_date", leg_rows)), today + 1)
    end = np.maximum(as_dates(book.column("end_date", leg_rows)), start + 1)
    years = years_from(today, end) - years_from(today, start)
    fixed_rate = book.largest_in_trade(np.arange(len(book.table)), as_floats(book.table["coupon"], 0.0))
    rate = np.where(
        book.where("model", "lattice") & book.is_debt, fixed_rate, as_floats(book.table["strike"], 0.0)
    )
    # As for a caplet, an underlying of one period has no coupon before its end.
    coupon = np.maximum(rate[leg_rows], 0) * (years > 1.1)

    option, years_before = repeat_rows(np.ceil(years - 0.1).clip(1).astype(np.int64))
    amount = coupon[option] * np.minimum(years[option] - years_before, 1) + (years_before == 0)
    day = add_months(end[option], -12 * years_before)
    bond = _unit_flows(
        book, leg_rows[option], day, amount=amount, coupon=coupon[option], repricing_date=end[option]
    )
    price = _unit_flows(book, leg_rows, start, amount=-1.0)
    units, owner = (
        Book(pa.concat_tables([bond, price]), book.context),
        np.append(option, np.arange(len(start))),
    )
    size = _slope(book, leg_rows, role) / group_sum(owner, _slope(units, np.arange(len(owner)), "discount"))
    return with_columns(units.table, amount=units.legs.amount * size[owner])


def values_as_payments(book: Book, leg_rows: Ints) -> pa.Table:
    """Give each option as a payment of its forward value, which is all the rate risk of one on inflation."""
    flows = _unit_flows(book, leg_rows, as_dates(book.column("pay_date", leg_rows)))
    return with_columns(flows, amount=book.value[leg_rows] / Book(flows, book.context).value)
