"""Net risk positions into variances and charges: formulas (1), (2) and (6)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_floats,
    build_table,
    choose_text,
    is_one_of,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.fuller.default_hedges import unhedged_longs
from frtb_spark.standardised.results import CHARGES, NODE, group_by_node
from frtb_spark.standardised.shared.traced_buckets import Charged, ReadAmount, charged
from frtb_spark.standardised.shared.tracing import Traced, chosen, side_by_side, slopes, variable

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


def _variances(sizes: Traced, shocks: Intervals) -> Traced:
    """Give the variance that each factor causes, from (factors, 6) sizes. Equal sizes give formula (6)."""
    mean_square = (sizes * sizes) @ (shocks.square * shocks.probability)
    mean = sizes @ (shocks.shift * shocks.probability)
    return mean_square - mean * mean


def charged_buckets(netted: pa.Table, read: ReadAmount, rules: FullerRules) -> Iterator[Charged]:
    """Turn `factor_positions`, netted by node, into `buckets`.

    A bucket is a level of the hierarchy, and its K_b the deviation that its factors cause together.
    """
    is_default = is_one_of(netted["component"], "drc")
    for _, rows in split_by(netted.filter(is_default), "risk_class"):
        yield unhedged_longs(rows, read, rules)
    market_risk = netted.filter(~is_default)
    for (risk_class, measure, level), rows in split_by(market_risk, "risk_class", "measure", "bucket"):
        node, heads = group_by_node(rows)
        sizes = side_by_side([read(rows, name) for name in SIZES])
        variance = _variances(sizes, factor_intervals(rules, risk_class, measure, level))
        yield charged(heads, variance.summed_by(node).root())


def _class_charges(buckets: pa.Table, k_b: Traced, rules: FullerRules) -> tuple[pa.Table, Traced]:
    """Give `charges`, and their amounts as they follow from `k_b`.

    A risk class's charge is the scalar times the root of its levels' variances. Default risk adds up.
    """
    charge, heads = group_by_node(buckets, "component", "risk_class")
    is_default = is_one_of(heads["component"], "drc")
    amount = chosen(is_default, k_b.summed_by(charge), rules.scalar * (k_b * k_b).summed_by(charge).root())
    return build_table(CHARGES, heads, measure=None, amount=amount.value, binding=True), amount


def _diversification(charges: pa.Table, correlation: float) -> tuple[pa.Table, Floats]:
    """Give `charges` with what each node saves, as a negative amount, when its risk classes correlate.

    Give too the factor that this puts on each of `charges`, which is the slope of capital in it.
    """
    # Default risk is part of the credit class (section 2).
    is_credit = is_one_of(charges["risk_class"], "csr_ns", "csr_snc")
    class_name = choose_text(is_credit, "credit", charges["risk_class"])
    node_class, classes = group_by_node(charges.append_column("class", class_name), "class")
    amount = variable(as_floats(charges["amount"]))
    class_charge = amount.summed_by(node_class)
    node, nodes = group_by_node(classes)
    total, squares = class_charge.summed_by(node), (class_charge * class_charge).summed_by(node)
    capital = (correlation * (total * total) + (1 - correlation) * squares).root()
    saving = capital.value - total.value
    savings = build_table(
        CHARGES, nodes.select(NODE), component="diversification", amount=saving, binding=True
    )
    return savings, slopes([(capital, 1.0)], [amount])[0]


def diversification_factors(buckets: pa.Table, rules: FullerRules) -> Floats:
    """Give, for each of whole nodes' `buckets`, the factor that diversification puts on its charge."""
    charges, _ = _class_charges(buckets, Traced(as_floats(buckets["k_b"])), rules)
    _, factors = _diversification(charges, rules.class_correlation)
    return factors[group_by_node(buckets, "component", "risk_class")[0]]


def across_buckets(buckets: pa.Table, rules: FullerRules) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets` with their slopes, and their `charges`."""
    k_b = variable(as_floats(buckets["k_b"]))
    charges, amount = _class_charges(buckets, k_b, rules)
    factors = np.ones(len(charges))
    if rules.class_correlation < 1:
        savings, factors = _diversification(charges, rules.class_correlation)
        charges = stack_tables(CHARGES, [charges, savings])
    (per_k_b,) = slopes([(amount, factors)], [k_b])
    return with_columns(buckets, per_k_b=per_k_b), charges
