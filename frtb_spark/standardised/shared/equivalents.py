"""Options on swaps and bonds as delta equivalents: delta times the underlying's fixed flows.

BCBS 265, 57 and 75; MAR40.77. An option with no one underlying, such as a Bermudan, is the zero-coupon flows
that are as sensitive to each rate and spread as it is.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Floats, Ints, as_floats, build_table, stack_tables, with_columns
from frtb_spark.conventions.day_count import add_months
from frtb_spark.conventions.tenors import grid_weights
from frtb_spark.pricing.levels import Bump
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import RATE_OPTION_KINDS, Book
from frtb_spark.standardised.shared.credit_options import equivalent_protection

_STEP = 1e-6  # of a discount factor, for a central difference
_ROUNDING = 1e-8  # of an option's gross flows: what that difference may leave where there is none
_ONE_HOUR = 1e-4  # in years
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


def _underlying_flows(book: Book, leg_rows: Ints, with_principal: bool) -> Iterator[pa.Table]:
    """Give the fixed `legs` that stand for options on one swap or bond each, which are all valued alike."""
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
    if options["kind"][0].as_py() == "bond_option":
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


def _matching_flows(
    book: Book, leg_rows: Ints, role: str, tenors: Sequence[float], **columns: Any
) -> pa.Table:
    """Give a fixed leg at each of the `tenors`, which together move with the curve in `role` as legs do.

    Lowering the discount factors near one tenor by a fraction lowers a flow's value by that fraction.
    """

    def change(step: float) -> Floats:
        def size(tenor: Floats) -> Floats:
            return step * grid_weights(tenor, tenors) / np.maximum(tenor, _ONE_HOUR)[:, None]

        return book.value_change(leg_rows, Bump(role, size, whole_currency=True))

    worth = (change(-_STEP) - change(_STEP)) / (2 * _STEP)  # (legs, tenors), in the reporting currency
    option, point = np.nonzero(np.abs(worth) > _ROUNDING * np.abs(worth).sum(axis=1, keepdims=True))
    options = book.table.take(leg_rows[option])
    flows = build_table(
        book.table.schema,
        options.select(_KEPT + _CREDIT if role == "spread" else _KEPT),
        kind="fixed",
        amount=1.0,
        coupon=None,
        discount_curve=pc.coalesce(options["discount_curve"], options["projection_curve"]),
        pay_date=add_months(
            np.full(len(point), book.context.today), np.rint(12 * np.array(tenors)[point]).astype(np.int64)
        ),
        **columns,
    )
    return with_columns(flows, amount=worth[option, point] / Book(flows, book.context).value)


def has_one_underlying(book: Book) -> Bools:
    """Say which legs are European options on one swap or bond, which have a delta to its forward."""
    return book.where("kind", "bond_option") | (book.where("kind", "rate_option") & ~book.has("model"))


def by_model(book: Book, leg_rows: Ints) -> list[Ints]:
    """Split legs into groups that one formula values."""
    kind = book.legs.kind[leg_rows]
    return [leg_rows[kind == code] for code in np.unique(kind)]


def delta_equivalents(book: Book, tenors: Sequence[float] = (), *, for_ladder: bool = False) -> Book:
    """Give a book of the fixed flows and protection that stand for this one's options on rates, bonds and spreads.

    Flows that only match an option's sensitivities fall at any `tenors`, which are whole months in years.
    A ladder takes a swap as two bonds: its notional at the start, against the fixed leg with it. It has no
    use for the flows of spread risk, since specific risk is charged on market value.
    """
    is_plain = has_one_underlying(book)
    parts = [
        part
        for leg_rows in by_model(book, np.flatnonzero(is_plain))
        for part in _underlying_flows(book, leg_rows, with_principal=for_ladder)
    ]
    others = np.flatnonzero(book.where("kind", *RATE_OPTION_KINDS) & ~is_plain & bool(tenors))
    parts += [
        _matching_flows(book, rows, role, tenors) for role, rows in book.by_rate_role(others) if len(rows)
    ]
    if not for_ladder and len(on_debt := others[book.is_debt[others]]):
        parts.append(_matching_flows(book, on_debt, "spread", tenors, notional_only=True))
    return Book(stack_tables(book.table.schema, [*parts, equivalent_protection(book)]), book.context)
