"""Buckets into charges."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_floats,
    build_table,
    group_sum,
    is_one_of,
    matching_rows,
    ratio_or_zero,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.default_risk import default_charges
from frtb_spark.standardised.quadratic import cross_sums
from frtb_spark.standardised.results import (
    BUCKETS,
    CHARGES,
    NODE,
    bucket_numbers,
    groups_of,
    root,
    root_slopes,
)
from frtb_spark.standardised.vertex.extended import with_options
from frtb_spark.standardised.vertex.scenario_matrix import option_products
from frtb_spark.standardised.vertex.within_buckets import ROUNDING

_SECTIONS = {"csr_ns": "csr", "csr_snc": "csr_securitisation"}


def _tied(risk_class: str, k_b: Floats, s_b: Floats) -> Floats:
    """1 or -1 where a bucket brings that multiple of K_b to the cross terms; 0 where it brings its sum."""
    if risk_class == "fx":  # 144: a currency's exposure, with the sign of its term buckets' sum
        return np.where(s_b < -ROUNDING * k_b, -1.0, 1.0)
    return np.full(len(k_b), float(risk_class == "girr"))  # 100


def _class_charges(buckets: pa.Table, risk_class: str, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """100, 110, 123, 130, 136, 144."""
    group, heads = groups_of(buckets)
    k_b, inside = as_floats(buckets["k_b"]), ~is_one_of(buckets["bucket"], RESIDUAL)
    tied = _tied(risk_class, k_b, as_floats(buckets["s_b"]))
    s_b = np.where(tied == 0, as_floats(buckets["s_b"]), tied * k_b)
    gamma = np.array(getattr(rules, _SECTIONS.get(risk_class, risk_class)).gamma)
    number = np.zeros(len(k_b), dtype=np.int64)
    if gamma.ndim:
        number[inside] = bucket_numbers(buckets.filter(inside))
    others = cross_sums(group, s_b * inside, number, gamma) * inside
    squares = group_sum(group, k_b**2 * inside + s_b * others)
    slopes = root_slopes(root(squares)[group], k_b, others, inside, tied)
    amount = root(squares) + group_sum(group, k_b * ~inside)
    return with_columns(buckets, s_b=s_b, class_floored=squares[group] < 0, **slopes), build_table(
        CHARGES, heads, amount=amount, binding=True
    )


def _option_charges(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    if rules.options.method == "extended":
        return buckets, CHARGES.empty_table()  # they are in the `vertex` charges
    group, heads = groups_of(buckets)
    products = option_products(group, buckets, rules.options)
    amount = root(group_sum(group, as_floats(buckets["k_b"]) * products))
    return with_columns(buckets, per_k_b=ratio_or_zero(products, amount[group])), build_table(
        CHARGES, heads, amount=amount, binding=True
    )


def _with_bounded_deductions(buckets: pa.Table, charges: pa.Table) -> tuple[pa.Table, pa.Table]:
    """70 adjusts the equity charge, so a profit on conversion takes off no more than that charge."""
    group, amount = groups_of(charges)[0], as_floats(charges["amount"])
    equity = group_sum(
        group,
        amount * (is_one_of(charges["component"], "vertex") & is_one_of(charges["risk_class"], "equity")),
    )
    is_adjustment = is_one_of(charges["component"], "convertibles")
    is_bounded = is_adjustment & (amount < -equity[group])
    # The two then add up to nothing, whichever way a position moves.
    is_void = (matching_rows(charges.filter(is_bounded), buckets, (*NODE, "risk_class")) >= 0) & is_one_of(
        buckets["component"], "vertex", "convertibles"
    )
    return (
        with_columns(
            buckets, **{name: as_floats(buckets[name], 0.0) * ~is_void for name in ("per_k_b", "per_s_b")}
        ),
        with_columns(charges, amount=np.where(is_bounded, 0.0 - equity[group], amount)),
    )


def across_buckets(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """Whole nodes' buckets, completed; and their charges."""
    if rules.options.method == "extended":
        buckets = with_options(buckets, rules.options.extended)
    parts = []
    for (component, risk_class), rows in split_by(buckets, "component", "risk_class"):
        if component == "drc":
            parts.append(default_charges(rows))
        elif component == "options":
            parts.append(_option_charges(rows, rules))
        elif component == "convertibles":
            parts.append(
                (
                    with_columns(rows, per_k_b=1.0),
                    build_table(CHARGES, rows, amount=rows["k_b"], binding=True),
                )
            )
        else:
            parts.append(_class_charges(rows, risk_class, rules))
    return _with_bounded_deductions(
        stack_tables(BUCKETS, (part[0] for part in parts)), stack_tables(CHARGES, (part[1] for part in parts))
    )
