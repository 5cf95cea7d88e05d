"""Specific interest-rate risk of each trade, before any offset (40.5-40.22)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    as_flags,
    as_floats,
    build_table,
    choose_text,
    distinct_rows,
    is_filled,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.conventions.ratings import UNRATED
from frtb_spark.inputs.context import Context
from frtb_spark.rules.simplified import SpecificRisk
from frtb_spark.standardised.shared.issues import tranche_charges
from frtb_spark.standardised.simplified.debt import debt_weights, issue_bucket, issue_weight, maturity_bands
from frtb_spark.standardised.simplified.rows import POSITIONS

CORRELATION, SECURITISATION = "correlation", "securitisation"  # two of the buckets


class _BasketTerms(NamedTuple):
    """What an nth-to-default basket's names and rating decide."""

    weight: float  # the charge for one of notional
    cheapest_name: str
    cheapest_share: float  # the part of a first-to-default's charge that is for that name
    is_rated: bool


def _capped(issues: pa.Table, charge: Floats, is_capped: Bools | bool, *, is_long: bool) -> Floats:
    """Sign each charge as its position, and cap it at the largest possible loss (40.15).

    A long can lose its value, and a short what the names would gain on becoming risk-free.
    """
    side = np.sign(as_floats(issues["face"]))
    loss = np.maximum(side * as_floats(issues["amount" if is_long else "gain_if_riskless"]), 0)
    return side * np.where(is_capped, np.minimum(charge, loss), charge)


def _weighted_columns(issues: pa.Table, weight: Floats, is_capped: Bools | bool) -> dict[str, Floats]:
    """Give each row's charge for either side, since only netting shows which side a node is on."""
    charge = weight * np.abs(as_floats(issues["amount"]))
    return {
        "weighted": _capped(issues, charge, is_capped, is_long=True),
        "weighted_if_short": _capped(issues, charge, is_capped, is_long=False),
    }


def _specific_rows(
    issues: pa.Table, in_correlation_book: Bools, risk_class: str, bucket: Column | str, **columns: object
) -> pa.Table:
    """Give `simplified_positions`, in which correlation trading has its own risk class and bucket (40.22)."""
    label = choose_text(as_flags(issues["is_derivative"]), "derivative", "cash")
    # Protection that has not begun hedges nothing, so it is no "derivative" for the offsets.
    columns.setdefault("label", choose_text(as_flags(issues["deferred"]), "deferred", label))
    return build_table(
        POSITIONS,
        issues,
        component="specific",
        risk_class=choose_text(in_correlation_book, "csr_sc", risk_class),
        bucket=choose_text(in_correlation_book, CORRELATION, bucket),
        **columns,
    )


def _basket_terms(
    tranche_id: str, currency: str, band: int, context: Context, rules: SpecificRisk
) -> _BasketTerms:
    """Add up the weights of a basket's names, less the n - 1 lowest (40.21).

    A range of defaults is one contract for each (interpretive issues, 2.2.7).
    """
    basket = context.reference.tranches[tranche_id]
    assert basket.nth and basket.last_nth
    ranked = sorted(
        (issue_weight(name, None, currency, band, context, rules), name)
        for name in context.reference.members(basket.pool_id)
    )
    sums = [sum(weight for weight, _ in ranked[n - 1 :]) for n in range(basket.nth, basket.last_nth + 1)]
    lowest_weight, cheapest_name = ranked[0]
    may_offset = basket.last_nth == 1 and sums[0] != 0 and rules.hedge_offsets
    return _BasketTerms(
        weight=float(np.minimum(sums, 1).mean()),
        cheapest_name=cheapest_name,
        cheapest_share=lowest_weight / sums[0] if may_offset else 0.0,
        is_rated=basket.rating != UNRATED,
    )


def _basket_positions(
    baskets: pa.Table, in_correlation_book: Bools, context: Context, rules: SpecificRisk
) -> Iterator[pa.Table]:
    """Give nth-to-default baskets by their names' weights, or if rated and sold as tranches (40.21)."""
    keys, codes = distinct_rows(baskets["tranche"], baskets["denomination"], maturity_bands(baskets, rules))
    terms = [_basket_terms(name, currency, band, context, rules) for name, currency, band in keys]
    weight = np.array([basket.weight for basket in terms])[codes]
    cheapest_share = np.array([basket.cheapest_share for basket in terms])[codes]
    cheapest_name = pa.array([basket.cheapest_name for basket in terms], pa.string()).take(codes)
    is_rated = np.array([basket.is_rated for basket in terms], dtype=bool)[codes]

    by_names = weight * np.abs(as_floats(baskets["face"]))
    as_tranche = tranche_charges(baskets, context) * np.abs(as_floats(baskets["amount"]))
    sold = _capped(baskets, np.where(is_rated, as_tranche, by_names), rules.maximum_loss, is_long=True)
    bought = _capped(baskets, by_names, rules.maximum_loss, is_long=False)
    yield _specific_rows(
        baskets,
        in_correlation_book,
        "csr_snc",
        "baskets",
        label="basket",
        weighted=sold,
        weighted_if_short=bought * (1 - cheapest_share),
    )
    # Bought, the cheapest name's part stands with that name's debt, which it may offset.
    category = map_text(
        lambda name, currency: issue_bucket(name, None, currency, context, rules),
        cheapest_name,
        baskets["denomination"],
    )
    yield _specific_rows(
        with_columns(baskets, name=cheapest_name, seniority="senior", security_id=None, amount=0.0),
        in_correlation_book,
        "csr_ns",
        category,
        label="derivative",
        weighted=0.0,
        weighted_if_short=bought * cheapest_share,
    ).filter(cheapest_share > 0)


def _debt_positions(debt: pa.Table, context: Context, rules: SpecificRisk) -> pa.Table:
    """Give bonds and credit derivatives by category. Only a derivative is capped at its loss (40.15)."""
    category = partial(issue_bucket, context=context, rules=rules)
    is_capped = as_flags(debt["is_derivative"]) & rules.maximum_loss
    return _specific_rows(
        debt,
        as_flags(debt["is_correlation_hedge"]),
        "csr_ns",
        map_text(category, debt["name"], debt["seniority"], debt["denomination"]),
        **_weighted_columns(debt, debt_weights(debt, context, rules), is_capped),
    )


def specific_positions(issues: pa.Table, context: Context, rules: SpecificRisk) -> Iterator[pa.Table]:
    """Turn the rows that `issues` gives into `simplified_positions`: debt, then baskets, then tranches."""
    is_tranche = is_filled(issues["tranche"])
    yield _debt_positions(issues.filter(~is_tranche), context, rules)

    structured, declared = issues.filter(is_tranche), context.reference.tranches
    tranche_id = structured["tranche"]
    in_correlation_book = map_values(lambda name: declared[name].correlation_trading, tranche_id, dtype=bool)
    is_basket = map_values(lambda name: declared[name].nth, tranche_id, dtype=bool)
    yield from _basket_positions(structured.filter(is_basket), in_correlation_book[is_basket], context, rules)

    tranches = structured.filter(~is_basket)
    yield _specific_rows(
        with_columns(tranches, security_id=tranches["tranche"]),  # A tranche is its own reference obligation.
        in_correlation_book[~is_basket],
        "csr_snc",
        SECURITISATION,
        **_weighted_columns(tranches, tranche_charges(tranches, context), rules.maximum_loss),
    )
