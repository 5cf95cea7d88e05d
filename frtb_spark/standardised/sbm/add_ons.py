"""Charges that are plain sums: the residual risk add-on, and net shorts in funds that are not eligible."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    as_floats,
    build_table,
    choose_text,
    group_sum,
    is_one_of,
    map_text,
    map_values,
)
from frtb_spark.rules.default_risk import RraoRules
from frtb_spark.standardised.results import BUCKETS, group_by_node
from frtb_spark.standardised.sbm.labels import EXEMPT_HEDGES, HEDGE, NET, OFFSET, RISK_TYPES

_EXACT = 1e-9  # of the gross notional: what rounding may leave of two sides that are equal


def is_exempt(rules: RraoRules, exemption: str | None, risk: str | None) -> bool:
    """Say whether an exemption lifts the add-on for `exotic` or for `other` residual risk (MAR23.7)."""
    return any(name == exemption and risk in risks for name, risks in rules.exemptions.items())


def exemption_labels(rules: RraoRules, exemption: Column, risk: Column) -> dict[str, Column]:
    """Give `credit_quality` and `label2` of residual risk. The first names an exemption that holds."""
    holds = map_values(lambda name, kind: is_exempt(rules, name, kind), exemption, risk, dtype=bool)
    return {
        "credit_quality": choose_text(holds, exemption, None),
        "label2": choose_text(holds & is_one_of(exemption, "hedge"), HEDGE, None),
    }


def components(rows: pa.Table) -> Column:
    """Give the component of `charges` that each row with a `risk_type` and a `label2` ends up in."""

    def component(risk_type: str, label: str | None) -> str:
        name = RISK_TYPES[risk_type][0]
        return EXEMPT_HEDGES if (name, label) == ("rrao", HEDGE) else name

    return map_text(component, rows["risk_type"], rows["label2"])


class Slopes(NamedTuple):
    """The slopes of an add-on in each row's two amounts. Times those amounts, they sum to the add-on."""

    per_amount: Floats
    per_weighted: Floats


def add_on_slopes(rows: pa.Table, rules: RraoRules) -> Slopes:
    """Give the slopes of netted rows. `weighted` has the position's sign where opposite rows may meet."""
    factor, _ = group_by_node(rows, "risk_type", "qualifier", "label1", "label2")
    weight = as_floats(rows["risk_weight"])
    net = group_sum(factor, as_floats(rows["weighted"]))[factor]
    gross = group_sum(factor, as_floats(rows["amount"]) * weight)[factor]
    is_matched = np.abs(net) <= _EXACT * np.abs(gross)
    # MAR23.7: a hedge that is not exact leaves both sides charged.
    is_gross = is_one_of(rows["label2"], OFFSET) & ~is_matched & (not rules.offsets_in_part)
    is_netted = is_one_of(rows["label2"], NET, OFFSET)
    per_weighted = np.where(is_netted, np.sign(net) * ~is_matched * ~is_gross, 1.0)
    per_weighted = np.where(is_one_of(rows["risk_type"], "FUND_SHORT"), -1.0 * (net < 0), per_weighted)
    return Slopes(weight * is_gross, per_weighted)


def add_on_buckets(rows: pa.Table, rules: RraoRules) -> pa.Table:
    """Give `buckets` from nodes' netted rows of one risk type."""
    slopes = add_on_slopes(rows, rules)
    charge = slopes.per_amount * as_floats(rows["amount"]) + slopes.per_weighted * as_floats(rows["weighted"])
    group, heads = group_by_node(rows.append_column("component", components(rows)), "component", "bucket")
    return build_table(BUCKETS, heads, k_b=group_sum(group, charge))
