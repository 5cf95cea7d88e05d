"""Options on swaps and bonds as delta equivalents: delta times the underlying's fixed flows.

BCBS 265, 57 and 75; MAR40.77.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Ints, as_floats, build_table, stack_tables
from frtb_spark.pricing.options import OptionTerms, UnderlyingFlows
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import RATE_OPTION_KINDS, Book
from frtb_spark.standardised.shared.credit_options import equivalent_protection
from frtb_spark.standardised.shared.matching import (
    CREDIT,
    KEPT,
    matching_flows,
    matching_forward_bonds,
    values_as_payments,
)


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
        bond = options.select(KEPT + CREDIT).take(option)
        yield build_table(schema, bond, amount=size[option] * amount, face=size[option] * is_last, **flows)
        strike = -size * as_floats(options["strike"])
        yield build_table(schema, options.select([*KEPT, "pay_date"]), kind="fixed", amount=strike)
        return
    # A call on the rate pays fixed. A caplet's one period has no coupon before its end.
    principal = np.where(is_last & with_principal, 1.0, 0.0)
    paid = size[option] * (strike[option] * amount + principal)
    coupon = (strike * (flow_amounts.count > 1))[option]
    yield build_table(schema, options.select(KEPT).take(option), amount=-paid, coupon=coupon, **flows)
    if with_principal:
        yield build_table(
            schema, options.select(KEPT), kind="fixed", amount=size, pay_date=options["start_date"]
        )


def has_one_underlying(book: Book) -> Bools:
    """Say which legs are European options on one swap or bond, which have a delta to its forward."""
    return book.where("kind", "bond_option") | (book.where("kind", "rate_option") & ~book.has("model"))


def by_model(book: Book, leg_rows: Ints) -> list[Ints]:
    """Split legs into groups that one formula values."""
    kind = book.legs.kind[leg_rows]
    return [leg_rows[kind == code] for code in np.unique(kind)]


def _equivalents(book: Book, matched: Iterable[pa.Table], *, with_principal: bool = False) -> Book:
    """Give a book of the `matched` legs, and of those that stand for options with one underlying."""
    plain = (
        part
        for leg_rows in by_model(book, np.flatnonzero(has_one_underlying(book)))
        for part in _underlying_flows(book, leg_rows, with_principal)
    )
    return Book(
        stack_tables(book.table.schema, [*plain, *matched, equivalent_protection(book)]), book.context
    )


def _with_no_one_underlying(book: Book, *kinds: str) -> Ints:
    return np.flatnonzero(book.where("kind", *kinds) & ~has_one_underlying(book))


def default_equivalents(book: Book) -> Book:
    """Give a book whose debt and protection stand for this one's options on bonds and credit swaps."""
    return _equivalents(book, ())


def vertex_equivalents(book: Book, vertices: Sequence[float]) -> Book:
    """Give a book of the flows that stand for this one's options on rates, bonds and spreads."""
    options = _with_no_one_underlying(book, *RATE_OPTION_KINDS)
    groups = [*book.by_rate_role(options), ("spread", options[book.is_debt[options]])]
    return _equivalents(
        book, (matching_flows(book, rows, role, vertices) for role, rows in groups if len(rows))
    )


def ladder_equivalents(book: Book) -> Book:
    """Give the same for a ladder, where a swap is two bonds: its notional at the start, and its fixed leg."""
    groups = book.by_rate_role(_with_no_one_underlying(book, "rate_option"))
    matched = [matching_forward_bonds(book, rows, role) for role, rows in groups if len(rows)]
    if len(on_inflation := _with_no_one_underlying(book, "inflation_option")):
        matched.append(values_as_payments(book, on_inflation))
    return _equivalents(book, matched, with_principal=True)
