"""Legs into notional positions: cash flows at vertices, bucket rows and default exposures."""

import pyarrow as pa

from frtb_spark.inputs.context import Context
from frtb_spark.standardised.exposures import Book, as_forwards
from frtb_spark.standardised.shared.equivalents import vertex_equivalents
from frtb_spark.standardised.vertex.default_positions import (
    issuer_default_positions,
    tranche_default_positions,
)
from frtb_spark.standardised.vertex.market_positions import (
    commodity_positions,
    conversion_losses,
    credit_spread_positions,
    equity_positions,
    fx_positions,
    girr_positions,
    tranche_spread_positions,
    untraded_positions,
)
from frtb_spark.standardised.vertex.notionals import POSITIONS, measure_notionals
from frtb_spark.standardised.vertex.option_scenarios import option_scenarios

KEYS = (
    "component",
    "risk_class",
    "bucket",
    "name",
    "location",
    "instrument",
    "tenor",
    "label",
    "risk_weight",
)
AMOUNTS = ("amount", "amount_if_short", "vega")


def positions(legs: pa.Table, context: Context) -> pa.Table:
    """Turn the `legs` of whole trades into `positions`, netted within each trade."""
    rules = context.rulebook.vertex
    assert rules is not None
    book = Book(as_forwards(legs), context)
    held = measure_notionals(book)
    parts = [
        equity_positions(held, rules),
        commodity_positions(held, rules),
        *fx_positions(held, rules),
        tranche_spread_positions(held, rules),
        tranche_default_positions(held, rules),
        untraded_positions(held, rules),
        conversion_losses(held),
    ]
    # An option on a swap or a bond counts as delta times its underlying's fixed flows (57, 75).
    for notionals in (held, measure_notionals(vertex_equivalents(book, rules.girr.vertices))):
        parts.append(girr_positions(notionals, rules))
        parts.append(credit_spread_positions(notionals, rules))
        parts.extend(issuer_default_positions(notionals, rules))
    parts.extend(option_scenarios(book, rules))
    return book.netted_by_trade(parts, POSITIONS, AMOUNTS)
