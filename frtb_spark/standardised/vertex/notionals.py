"""What the 2013 rules read off each leg: its discounted flow, its notional and its tenors."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.pricing.legs.registry import KIND_NAMES
from frtb_spark.pricing.models.credit.tranches import expected_loss
from frtb_spark.pricing.valuation import value
from frtb_spark.standardised.exposures import RATE_OPTION_KINDS, Book

POSITIONS = schema_of("positions")


@dataclass(frozen=True)
class Notionals:
    """A book's legs as notional positions.

    Each array is (legs,). Amounts are in the reporting currency and positive for a long; tenors are years
    under 30E/360.
    """

    book: Book
    flow: Floats  # the leg's cash flow, discounted
    flow_tenor: Floats  # to that cash flow
    trade_tenor: Floats  # to the maturity of the leg's trade
    notional: Floats  # the value of the shares, commodity or currency that the leg is long
    is_convertible: Bools
    is_debt: Bools  # carries credit spread and default risk as a bond does


def _discounted_flows(book: Book) -> Floats:
    """Give each leg's value, with a CDS as its notional at maturity, discounted like a bond's flows (103).

    A copula's tranche has no spread to discount at, so its flows bear its expected loss instead.
    """
    legs, is_protection = book.legs, book.where("kind", "protection")
    as_bond = replace(
        legs,
        kind=np.where(is_protection | book.has_pool, KIND_NAMES.index("fixed"), legs.kind),
        amount=np.where(is_protection, as_floats(book.table["face"], 0.0), legs.amount),
        time=np.where(is_protection, legs.end, legs.time),
        loss_rate=np.ones(len(legs)),
    )
    flow = book.value.copy()
    cds = np.flatnonzero(book.has("recovery") & ~book.is_any_option)
    flow[cds] = value(as_bond.take(cds), book.levels)[:, 0]
    if book.has_pool.any():
        flow[book.has_pool] *= 1 - expected_loss(
            legs.take(book.has_pool), book.levels, as_bond.time[book.has_pool]
        )
    return flow


def measure_notionals(book: Book) -> Notionals:
    """Give each leg's flow and notional: units times today's price (49), and an option's delta (164)."""
    table, legs = book.table, book.legs
    # A convertible is the shares that it converts into, and neither a bond nor an option (70).
    is_convertible = as_flags(table["convertible"])
    notional = legs.amount * book.levels.at(legs, "price", legs.time)[:, 0] * book.fx_rate
    options = np.flatnonzero(book.is_option & ~is_convertible)
    notional[options] = book.elasticity(options, "price")
    is_protection = book.where("kind", "protection")
    flow_date = np.where(is_protection, as_dates(table["end_date"]), as_dates(table["pay_date"]))
    has_equivalents = book.is_option_on_spread | (book.where("kind", *RATE_OPTION_KINDS) & book.has("model"))
    return Notionals(
        book=book,
        flow=_discounted_flows(book),
        flow_tenor=book.tenors(flow_date),
        trade_tenor=book.tenors(as_dates(table["maturity"])),
        notional=notional,
        is_convertible=is_convertible,
        is_debt=book.is_debt & ~is_convertible & ~has_equivalents,
    )


def position_rows(
    book: Book, leg_index: Ints, component: str, risk_class: str, **columns: object
) -> pa.Table:
    """Give a row of `positions` for each of those legs, with its trade and desk."""
    return build_table(POSITIONS, book.rows(leg_index, **columns), component=component, risk_class=risk_class)
