"""Net risk positions into variances and charges: formulas (1), (2) and (6)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_floats,
    build_table,
    group_sum,
    is_one_of,
    split_by,
    stack_tables,
)
from frtb_spark.pricing.formulas import ndtr
from frtb_spark.rules.fuller import FullerRules
from frtb_spark.standardised.fuller.default_hedges import unhedged_longs
from frtb_spark.standardised.results import BUCKETS, CHARGES, groups_of, root

SIZES = tuple(f"size_{number}" for number in range(1, 7))


class Intervals(NamedTuple):
    """(6,) each: an interval's probability q, and a shock's mean c and mean square d within it."""

    probability: Floats
    shift: Floats
    square: Floats


def intervals(boundaries: Sequence[float], deviation: float, *, skewed: bool = False) -> Intervals:
    """Of a normal shock, or if `skewed` of a lognormal one less 1, with mean zero and that `deviation`.

    Annex 1 (16) prints d as the deviation times b, where it needs its square.
    """
    edges = np.array([-np.inf, *boundaries, np.inf])
    probability = np.diff(ndtr(edges))
    if skewed:
        width = np.sqrt(np.log1p(deviation**2))
        first, second = (np.diff(ndtr(edges - power * width)) / probability for power in (1, 2))
        return Intervals(probability, first - 1, second * (1 + deviation**2) - 2 * first + 1)
    density = np.exp(-(edges**2) / 2) / np.sqrt(2 * np.pi)
    moment = np.diff(np.nan_to_num(edges, posinf=0, neginf=0) * density)
    return Intervals(
        probability, -deviation * np.diff(density) / probability, deviation**2 * (1 - moment / probability)
    )


def intervals_of(rules: FullerRules, risk_class: str, measure: str, level: str) -> Intervals:
    return intervals(
        rules.boundaries, rules.deviation(risk_class, measure, level), skewed=risk_class == "csr_ns"
    )


def variances(sizes: Floats, shocks: Intervals) -> Floats:
    """(factors,), from (factors, 6). With equal sizes it is formula (6)."""
    return (
        sizes**2 @ (shocks.square * shocks.probability) - (sizes @ (shocks.shift * shocks.probability)) ** 2
    )


def within_buckets(netted: pa.Table, rules: FullerRules) -> pa.Table:
    """A bucket is a level of the hierarchy, and its K_b the deviation that its factors cause together."""
    is_default = is_one_of(netted["component"], "drc")
    parts = [unhedged_longs(rows, rules) for _, rows in split_by(netted.filter(is_default), "risk_class")]
    for key, rows in split_by(netted.filter(~is_default), "risk_class", "measure", "bucket"):
        group, heads = groups_of(rows)
        own = variances(np.column_stack([as_floats(rows[name]) for name in SIZES]), intervals_of(rules, *key))
        parts.append(build_table(BUCKETS, heads, k_b=root(group_sum(group, own))))
    return stack_tables(BUCKETS, parts)


def across_buckets(buckets: pa.Table, rules: FullerRules) -> tuple[pa.Table, pa.Table]:
    group, heads = groups_of(buckets, "component", "risk_class")
    k_b, is_default = as_floats(buckets["k_b"]), is_one_of(heads["component"], "drc")
    amount = np.where(is_default, group_sum(group, k_b), rules.scalar * root(group_sum(group, k_b**2)))
    charges = [build_table(CHARGES, heads, measure=None, amount=amount, binding=True)]
    if rules.class_correlation < 1:
        # Section 2: default risk is part of the credit class.
        is_credit = is_one_of(heads["risk_class"], "csr_ns", "csr_snc")
        name = pa.array(np.where(is_credit, "credit", np.asarray(heads["risk_class"])), pa.string())
        of_class, classes = groups_of(heads.append_column("class", name), "class")
        (node, nodes), by_class = groups_of(classes), group_sum(of_class, amount)
        total, rho = group_sum(node, by_class), rules.class_correlation
        saving = root(rho * total**2 + (1 - rho) * group_sum(node, by_class**2)) - total
        charges.append(
            build_table(
                CHARGES,
                nodes.select(["scope", "node"]),
                component="diversification",
                amount=saving,
                binding=True,
            )
        )
    return buckets, stack_tables(CHARGES, charges)
