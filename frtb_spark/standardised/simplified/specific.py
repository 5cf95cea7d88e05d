"""Specific interest-rate risk of each trade, before any offset (40.5-40.22)."""

from collections.abc import Iterator
from typing import Any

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
from frtb_spark.conventions.ratings import UNRATED, by_rating, is_investment_grade
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.simplified import Category, SpecificRisk
from frtb_spark.standardised.exposures import is_domestic
from frtb_spark.standardised.issues import tranche_charges
from frtb_spark.standardised.simplified.rows import POSITIONS, band_of

CORRELATION = "correlation"


def category(issuer: Issuer, seniority: str | None, currency: str, rules: SpecificRisk) -> Category:
    """40.7-40.12. An exemption covers only paper in the issuer's own currency."""
    if issuer.specific_risk and (issuer.specific_risk != "exempt" or is_domestic(issuer, currency)):
        return issuer.specific_risk  # type: ignore[return-value]
    if issuer.sector in rules.government_sectors:
        return "government"
    qualifies = issuer.sector in rules.qualifying_sectors or is_investment_grade(issuer.rating_of(seniority))
    return "qualifying" if qualifies else "other"


def debt_weight(
    issuer: Issuer, seniority: str | None, currency: str, band: int, rules: SpecificRisk
) -> float:
    by_grade = rules.weights[category(issuer, seniority, currency, rules)]
    weights = by_rating(by_grade, issuer.rating_of(seniority))
    assert weights
    return weights[band]


def _bands(issues: pa.Table, rules: SpecificRisk) -> Column:
    return pa.array(band_of(as_floats(issues["years"]), rules.maturity_edges))


def debt_weights(issues: pa.Table, context: Context, rules: SpecificRisk) -> Floats:
    return map_values(
        lambda name, rank, code, band: debt_weight(context.reference.issuers[name], rank, code, band, rules),
        issues["name"],
        issues["seniority"],
        issues["denomination"],
        _bands(issues, rules),
    )


def _capped(issues: pa.Table, charge: Floats, is_capped: Bools | bool, is_long: bool) -> Floats:
    """40.15: a long can lose its value, and a short what the names would gain on becoming risk-free."""
    side = np.sign(as_floats(issues["face"]))
    loss = np.maximum(side * as_floats(issues["amount" if is_long else "gain_if_riskless"]), 0)
    return side * np.where(is_capped, np.minimum(charge, loss), charge)


def _rows(issues: pa.Table, in_portfolio: Bools, risk_class: str, bucket: Any, **columns: Any) -> pa.Table:
    label = choose_text(as_flags(issues["is_derivative"]), "derivative", "cash")
    # Protection that has not begun hedges nothing, so it is no "derivative" for the offsets.
    label = choose_text(as_flags(issues["deferred"]), "deferred", label)
    return build_table(
        POSITIONS,
        issues,
        component="specific",
        risk_class=choose_text(in_portfolio, "csr_sc", risk_class),
        bucket=choose_text(in_portfolio, CORRELATION, bucket),
        **{"label": label} | columns,
    )


def _weighted(issues: pa.Table, weight: Floats, is_capped: Bools | bool) -> dict[str, Floats]:
    charge = weight * np.abs(as_floats(issues["amount"]))
    return {
        "weighted": _capped(issues, charge, is_capped, True),
        "weighted_if_short": _capped(issues, charge, is_capped, False),
    }


def _baskets(
    issues: pa.Table, in_portfolio: Bools, context: Context, rules: SpecificRisk
) -> Iterator[pa.Table]:
    """40.21. A range of defaults is one contract for each (interpretive issues, 2.2.7)."""
    reference = context.reference
    keys, codes = distinct_rows(issues["tranche"], issues["denomination"], _bands(issues, rules))

    def terms(name: str, currency: str, band: int) -> tuple[float, float, str, bool]:
        """For one of notional: the charge, and a first-to-default's part of it for its cheapest name."""
        basket = reference.tranches[name]
        assert basket.nth and basket.last_nth
        members = reference.members(basket.pool_id)
        ranked = sorted(
            (debt_weight(reference.issuers[one], None, currency, band, rules), one) for one in members
        )
        sums = [sum(weight for weight, _ in ranked[n - 1 :]) for n in range(basket.nth, basket.last_nth + 1)]
        share = ranked[0][0] / sums[0] if basket.last_nth == 1 and sums[0] and rules.hedge_offsets else 0.0
        return float(np.minimum(sums, 1).mean()), share, ranked[0][1], basket.rating != UNRATED

    found = [terms(*key) for key in keys]
    weight, share, is_rated = (np.array([one[i] for one in found], dtype=float)[codes] for i in (0, 1, 3))
    cheapest, size = (
        pa.array([one[2] for one in found], pa.string()).take(codes),
        np.abs(as_floats(issues["face"])),
    )
    as_tranche = tranche_charges(issues, context) * np.abs(as_floats(issues["amount"]))
    sold = _capped(issues, np.where(is_rated, as_tranche, weight * size), rules.maximum_loss, True)
    bought = _capped(issues, weight * size, rules.maximum_loss, False)
    yield _rows(
        issues,
        in_portfolio,
        "csr_snc",
        "baskets",
        label="basket",
        weighted=sold,
        weighted_if_short=bought * (1 - share),
    )
    # Bought, that part stands with its name's debt, which it may offset.
    yield _rows(
        with_columns(issues, name=cheapest, seniority="senior", security_id=None, amount=0.0),
        in_portfolio,
        "csr_ns",
        map_text(
            lambda name, code: category(reference.issuers[name], None, code, rules),
            cheapest,
            issues["denomination"],
        ),
        label="derivative",
        weighted=0.0,
        weighted_if_short=bought * share,
    ).filter(share > 0)


def specific_positions(issues: pa.Table, context: Context, rules: SpecificRisk) -> Iterator[pa.Table]:
    reference, is_tranche = context.reference, is_filled(issues["tranche"])
    debt, held = issues.filter(~is_tranche), issues.filter(is_tranche)
    yield _rows(
        debt,
        as_flags(debt["is_correlation_hedge"]),
        "csr_ns",
        map_text(
            lambda name, rank, code: category(reference.issuers[name], rank, code, rules),
            *(debt[column] for column in ("name", "seniority", "denomination")),
        ),
        **_weighted(
            debt, debt_weights(debt, context, rules), as_flags(debt["is_derivative"]) & rules.maximum_loss
        ),
    )
    in_portfolio, is_basket = (
        map_values(
            lambda name, fact=fact: getattr(reference.tranches[name], fact), held["tranche"], dtype=bool
        )
        for fact in ("correlation_trading", "nth")
    )
    yield from _baskets(held.filter(is_basket), in_portfolio[is_basket], context, rules)
    held = held.filter(~is_basket)
    yield _rows(
        with_columns(held, security_id=held["tranche"]),  # a tranche is its own reference obligation
        in_portfolio[~is_basket],
        "csr_snc",
        "securitisation",
        **_weighted(held, tranche_charges(held, context), rules.maximum_loss),
    )
