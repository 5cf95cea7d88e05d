"""Funds that stand as one share: the fall-back, and those that the trading book may not hold."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    as_floats,
    choose_text,
    is_one_of,
    map_text,
    map_values,
    stack_tables,
    with_columns,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.funds import FALL_BACK, NOT_ELIGIBLE, Fund
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.standardised.sbm.labels import NET, types_of
from frtb_spark.standardised.sbm.weights import weigh

_MAINLY = 0.5  # MAR22.8 gives no figure for a mandate that is "primarily" high-yield.
_RESIDUAL_LIMITS = (
    ("RRAO_1_PERCENT", "exotic", "max_exotic"),
    ("RRAO_01_PERCENT", "other", "max_other_residual"),
)


def high_yield_weight(fund: Fund, rules: DrcRules) -> float | None:
    """Give the worst average default weight of a mainly high-yield mandate, or None for another (MAR22.8).

    The fund is filled from the lowest grade up. Whatever is left counts as unrated.
    """
    limits = {"DEFAULTED": fund.max_defaulted, "CCC": fund.max_ccc, "B": fund.max_b, "BB": fund.max_bb}
    if round(sum(filter(None, limits.values())), 12) <= _MAINLY:
        return None
    weight, left = 0.0, 1.0
    for grade, limit in (limits | {"UNRATED": 1.0}).items():
        share = min(limit or 0.0, left)
        weight, left = weight + share * rules.risk_weights[grade], left - share
    return round(weight, 12)


def _with_default_risk(rows: pa.Table, funds: dict[str, Fund], context: Context) -> pa.Table:
    """Give the rows of fall-back funds with the default risk that their mandates imply."""
    rules, drc = context.rulebook.funds, context.rulebook.drc
    assert rules and drc
    if rules.default_risk_by_mandate:
        riskless = (name for name, fund in funds.items() if fund.has_default_risk is False)
        rows = rows.filter(
            ~(is_one_of(rows["risk_type"], "DRC_NS") & is_one_of(rows["qualifier"], *riskless))
        )
    if not rules.high_yield_uplift:
        return rows
    weight = map_values(lambda name: high_yield_weight(funds[name], drc) or np.nan, rows["qualifier"])
    is_uplifted = is_one_of(rows["risk_type"], "DRC_NS") & ~np.isnan(weight)
    return with_columns(
        rows,
        credit_quality=choose_text(is_uplifted, map_text(repr, pa.array(weight)), rows["credit_quality"]),
        # In a bucket of its own, nothing offsets it.
        bucket=choose_text(is_uplifted, map_text("fund {}".format, rows["qualifier"]), rows["bucket"]),
    )


def _values(rows: pa.Table) -> pa.Table:
    """Give the equity deltas among rows on funds. For units held, that is their value."""
    return rows.filter(is_one_of(rows["risk_type"], "EQ_DELTA") & is_one_of(rows["label2"], "SPOT"))


def _residual_risk(rows: pa.Table, funds: dict[str, Fund]) -> list[pa.Table]:
    """Give as much of each residual risk as the mandates allow. Positions in one fund net first."""
    values = _values(rows)
    return [
        with_columns(
            values,
            risk_type=risk_type,
            bucket=bucket,
            label2=NET,
            amount=as_floats(values["amount"])
            * map_values(lambda name, limit=limit: getattr(funds[name], limit) or 0.0, values["qualifier"]),
        )
        for risk_type, bucket, limit in _RESIDUAL_LIMITS
    ]


def _name_alone(mandate: str | None, fund: str) -> str:
    """Name a fund that stands alone. One within a mandate's portfolio nets with no real position in it."""
    return fund if mandate in (None, fund) else f"{mandate}/{fund}"


def with_fund_rules(rows: pa.Table, context: Context) -> pa.Table:
    """Give unweighted `sensitivities` with the rules on opaque funds applied (MAR21.36; CRR 325j).

    Their legs have made them unrated shares of the other sector. Their FX delta stays in the main book.
    """
    rules = context.rulebook.funds
    opaque = {name: fund for name, fund in context.reference.funds.items() if fund.is_opaque}
    if not (rules and opaque):
        return rows
    is_of_a_name = is_one_of(rows["risk_type"], "DRC_NS", *types_of("equity"))

    def on_funds(route: str) -> Bools:
        return is_of_a_name & is_one_of(
            rows["qualifier"], *(name for name in opaque if opaque[name].route == route)
        )

    fall_back = _with_default_risk(rows.filter(on_funds(FALL_BACK)), opaque, context)
    fall_back = stack_tables(rows.schema, [fall_back, *_residual_risk(fall_back, opaque)])
    if rules.fall_back_alone:
        alone = map_text(_name_alone, fall_back["standalone_fund"], fall_back["qualifier"])
        fall_back = with_columns(fall_back, standalone_fund=alone)
    parts = [rows.filter(~on_funds(FALL_BACK) & ~on_funds(NOT_ELIGIBLE)), fall_back]
    if rules.ineligible_short_weight:
        values = _values(rows.filter(on_funds(NOT_ELIGIBLE)))
        parts.append(with_columns(values, risk_type="FUND_SHORT", bucket=values["qualifier"], label2=None))
    return stack_tables(rows.schema, parts)


def supplied_with_fund_rules(rows: pa.Table, context: Context) -> pa.Table:
    """Give weighted supplied `sensitivities` with those on opaque funds treated as trades in them are."""
    if not context.reference.funds:
        return rows
    return weigh(with_fund_rules(rows, context), context.rulebook, context.settings)
