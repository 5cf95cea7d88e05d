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
from frtb_spark.standardised.results import (
    BUCKETS,
    CHARGES,
    POOL,
    bucket_numbers,
    floored_root,
    group_by_node,
    root_slopes,
)
from frtb_spark.standardised.shared.default_risk import default_charges
from frtb_spark.standardised.shared.quadratic import cross_sums
from frtb_spark.standardised.vertex.option_aggregation import correlated_losses, with_option_risks
from frtb_spark.standardised.vertex.within_buckets import ROUNDING

# These risk classes have another name in the rulebook.
_SECTIONS = {"csr_ns": "csr", "csr_snc": "csr_securitisation"}


def _multiples_of_k_b(risk_class: str, k_b: Floats, s_b: Floats) -> Floats:
    """Give 1 or -1 where a bucket brings that multiple of K_b to the cross terms, and 0 if it brings S_b."""
    if risk_class == "fx":  # A currency's exposure has the sign of its term buckets' sum (144).
        return np.where(s_b < -ROUNDING * k_b, -1.0, 1.0)
    if risk_class == "girr":  # 100
        return np.ones(len(k_b))
    return np.zeros(len(k_b))


def _class_charges(buckets: pa.Table, risk_class: str, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """Correlate a risk class's buckets under a root, and add the residual (100, 110, 123, 130, 136, 144)."""
    node, heads = group_by_node(buckets)
    k_b, net_ws = as_floats(buckets["k_b"]), as_floats(buckets["s_b"])
    in_root = ~is_one_of(buckets["bucket"], RESIDUAL)
    multiple = _multiples_of_k_b(risk_class, k_b, net_ws)
    s_b = np.where(multiple == 0, net_ws, multiple * k_b)
    gamma = np.array(getattr(rules, _SECTIONS.get(risk_class, risk_class)).gamma)
    number = np.zeros(len(k_b), dtype=np.int64)
    if gamma.ndim:
        number[in_root] = bucket_numbers(buckets.filter(in_root))
    cross_terms = cross_sums(node, s_b * in_root, number, gamma) * in_root
    squares = group_sum(node, k_b**2 * in_root + s_b * cross_terms)
    gradient = root_slopes(floored_root(squares)[node], k_b, cross_terms, in_root, multiple)
    amount = floored_root(squares) + group_sum(node, k_b * ~in_root)
    completed = with_columns(buckets, s_b=s_b, class_floored=squares[node] < 0, **gradient)
    return completed, build_table(CHARGES, heads, amount=amount, binding=True)


def _option_charges(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """Correlate the worst losses of a risk class's underlyings (175)."""
    if rules.options.method == "extended":
        return buckets, CHARGES.empty_table()  # They are in the `vertex` charges.
    node, heads = group_by_node(buckets)
    products = correlated_losses(node, buckets, rules.options)
    amount = floored_root(group_sum(node, as_floats(buckets["k_b"]) * products))
    completed = with_columns(buckets, per_k_b=ratio_or_zero(products, amount[node]))
    return completed, build_table(CHARGES, heads, amount=amount, binding=True)


def _component_charges(
    buckets: pa.Table, component: str, risk_class: str, rules: VertexRules
) -> tuple[pa.Table, pa.Table]:
    if component == "drc":
        return default_charges(buckets)
    if component == "options":
        return _option_charges(buckets, rules)
    if component == "convertibles":
        charges = build_table(CHARGES, buckets, amount=buckets["k_b"], binding=True)
        return with_columns(buckets, per_k_b=1.0), charges
    return _class_charges(buckets, risk_class, rules)


def _bound_conversion_profits(buckets: pa.Table, charges: pa.Table) -> tuple[pa.Table, pa.Table]:
    """Let a profit on conversion take off no more than the equity charge, which is what 70 adjusts."""
    node = group_by_node(charges)[0]
    amount = as_floats(charges["amount"])
    is_equity = is_one_of(charges["component"], "vertex") & is_one_of(charges["risk_class"], "equity")
    equity_charge = group_sum(node, amount * is_equity)[node]
    is_bounded = is_one_of(charges["component"], "convertibles") & (amount < -equity_charge)
    # The two then add up to nothing, whichever way a position moves.
    in_bounded_class = matching_rows(charges.filter(is_bounded), buckets, (*POOL, "risk_class")) >= 0
    is_void = in_bounded_class & is_one_of(buckets["component"], "vertex", "convertibles")
    gradient = {name: as_floats(buckets[name], 0.0) * ~is_void for name in ("per_k_b", "per_s_b")}
    bounded_amount = np.where(is_bounded, 0.0 - equity_charge, amount)
    return with_columns(buckets, **gradient), with_columns(charges, amount=bounded_amount)


def across_buckets(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets`, completed with capital's gradient in K_b and S_b, and their `charges`."""
    if rules.options.method == "extended":
        buckets = with_option_risks(buckets, rules.options.extended)
    parts = [
        _component_charges(rows, component, risk_class, rules)
        for (component, risk_class), rows in split_by(buckets, "component", "risk_class")
    ]
    return _bound_conversion_profits(
        stack_tables(BUCKETS, (completed for completed, _ in parts)),
        stack_tables(CHARGES, (charges for _, charges in parts)),
    )
