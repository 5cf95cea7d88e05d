"""Net risk positions into variances and charges: formulas (1), (2) and (6)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_floats,
    build_table,
    choose_text,
    group_sum,
    is_one_of,
    split_by,
    stack_tables,
)
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.fuller.default_hedges import unhedged_longs
from frtb_spark.standardised.results import BUCKETS, CHARGES, floored_root, group_by_node

SIZES = tuple(f"size_{number}" for number in range(1, 7))


class Intervals(NamedTuple):
    """The six intervals of a shock: each one's probability q, and the mean c and mean square d within it."""

    probability: Floats
    shift: Floats
    square: Floats


def shock_intervals(boundaries: Sequence[float], deviation: float, *, skewed: bool = False) -> Intervals:
    """Cut a shock with mean zero and that `deviation` into intervals, at standard normal `boundaries`.

    The shock is normal, or if `skewed` a lognormal one less 1. Annex 1 (16) prints d as the deviation
    times b, where it needs its square.
    """
    edges = np.array([-np.inf, *boundaries, np.inf])
    probability = np.diff(ndtr(edges))
    if skewed:
        width = np.sqrt(np.log1p(deviation**2))
        first = np.diff(ndtr(edges - width)) / probability
        second = np.diff(ndtr(edges - 2 * width)) / probability
        return Intervals(probability, first - 1, second * (1 + deviation**2) - 2 * first + 1)
    density = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
    moment = np.diff(np.nan_to_num(edges, posinf=0, neginf=0) * density)
    return Intervals(
        probability, -deviation * np.diff(density) / probability, deviation**2 * (1 - moment / probability)
    )


def factor_intervals(rules: FullerRules, risk_class: str, measure: str, level: str) -> Intervals:
    """Give the intervals of the shock to a level's factors. Only credit spreads are skewed."""
    return shock_intervals(
        rules.boundaries, rules.deviation(risk_class, measure, level), skewed=risk_class == "csr_ns"
    )


def _variances(sizes: Floats, shocks: Intervals) -> Floats:
    """Give the variance that each factor causes, from (factors, 6) sizes. Equal sizes give formula (6)."""
    mean_square = sizes**2 @ (shocks.square * shocks.probability)
    mean = sizes @ (shocks.shift * shocks.probability)
    return mean_square - mean**2


def within_buckets(netted: pa.Table, rules: FullerRules) -> pa.Table:
    """Turn `factor_positions`, netted by node, into `buckets`.

    A bucket is a level of the hierarchy, and its K_b the deviation that its factors cause together.
    """
    is_default = is_one_of(netted["component"], "drc")
    parts = [unhedged_longs(rows, rules) for _, rows in split_by(netted.filter(is_default), "risk_class")]
    market_risk = netted.filter(~is_default)
    for (risk_class, measure, level), rows in split_by(market_risk, "risk_class", "measure", "bucket"):
        node, heads = group_by_node(rows)
        sizes = np.column_stack([as_floats(rows[name]) for name in SIZES])
        variance = _variances(sizes, factor_intervals(rules, risk_class, measure, level))
        parts.append(build_table(BUCKETS, heads, k_b=floored_root(group_sum(node, variance))))
    return stack_tables(BUCKETS, parts)


def _diversification(charges: pa.Table, correlation: float) -> pa.Table:
    """Give `charges` with what each node saves, as a negative amount, when its risk classes correlate."""
    # Default risk is part of the credit class (section 2).
    is_credit = is_one_of(charges["risk_class"], "csr_ns", "csr_snc")
    class_name = choose_text(is_credit, "credit", charges["risk_class"])
    node_class, classes = group_by_node(charges.append_column("class", class_name), "class")
    class_charge = group_sum(node_class, as_floats(charges["amount"]))
    node, nodes = group_by_node(classes)
    total = group_sum(node, class_charge)
    saving = (
        floored_root(correlation * total**2 + (1 - correlation) * group_sum(node, class_charge**2)) - total
    )
    return build_table(
        CHARGES, nodes.select(["scope", "node"]), component="diversification", amount=saving, binding=True
    )


def across_buckets(buckets: pa.Table, rules: FullerRules) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` unchanged, and their `charges`.

    A risk class's charge is the scalar times the root of its levels' variances. Default risk adds up.
    """
    charge, heads = group_by_node(buckets, "component", "risk_class")
    k_b = as_floats(buckets["k_b"])
    is_default = is_one_of(heads["component"], "drc")
    amount = np.where(
        is_default, group_sum(charge, k_b), rules.scalar * floored_root(group_sum(charge, k_b**2))
    )
    class_charges = build_table(CHARGES, heads, measure=None, amount=amount, binding=True)
    parts = [class_charges]
    if rules.class_correlation < 1:
        parts.append(_diversification(class_charges, rules.class_correlation))
    return buckets, stack_tables(CHARGES, parts)
