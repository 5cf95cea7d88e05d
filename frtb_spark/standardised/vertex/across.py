"""Buckets into charges."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, among, floats, group_sum, shaped, split, stacked, with_columns
from frtb_spark.rules.vertex import RESIDUAL, VertexRules
from frtb_spark.standardised.default_risk import default_charges
from frtb_spark.standardised.quadratic import cross_terms
from frtb_spark.standardised.results import BUCKETS, CHARGES, bucket_numbers, groups_of, root
from frtb_spark.standardised.vertex.extended import with_options
from frtb_spark.standardised.vertex.scenario_matrix import option_squares
from frtb_spark.standardised.vertex.within import ROUNDING

_SECTIONS = {"csr_ns": "csr", "csr_snc": "csr_securitisation"}


def _across(risk_class: str, k_b: Floats, s_b: Floats) -> Floats:
    """What a bucket brings to the cross terms."""
    if risk_class == "fx":  # 144: a currency's exposure, with the sign of its term buckets' sum
        return np.where(s_b < -ROUNDING * k_b, -k_b, k_b)
    return k_b if risk_class == "girr" else s_b  # 100


def _class_charges(buckets: pa.Table, risk_class: str, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """100, 110, 123, 130, 136, 144."""
    group, heads = groups_of(buckets)
    k_b, inside = floats(buckets["k_b"]), ~among(buckets["bucket"], RESIDUAL)
    s_b = _across(risk_class, k_b, floats(buckets["s_b"]))
    gamma = np.array(getattr(rules, _SECTIONS.get(risk_class, risk_class)).gamma)
    number = np.zeros(len(k_b), dtype=np.int64)
    if gamma.ndim:
        number[inside] = bucket_numbers(buckets.filter(inside))
    squares = group_sum(group, k_b**2 * inside) + cross_terms(group, s_b * inside, number, gamma)
    amount = root(squares) + group_sum(group, k_b * ~inside)
    return with_columns(buckets, s_b=s_b, class_floored=squares[group] < 0), shaped(
        CHARGES, heads, amount=amount, binding=True
    )


def _option_charges(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    if rules.options.method == "extended":
        return buckets, CHARGES.empty_table()  # they are in the `vertex` charges
    group, heads = groups_of(buckets)
    return buckets, shaped(
        CHARGES, heads, amount=root(option_squares(group, buckets, rules.options)), binding=True
    )


def _with_bounded_deductions(charges: pa.Table) -> pa.Table:
    """70 adjusts the equity charge, so a profit on conversion takes off no more than that charge."""
    group, amount = groups_of(charges)[0], floats(charges["amount"])
    equity = group_sum(
        group, amount * (among(charges["component"], "vertex") & among(charges["risk_class"], "equity"))
    )
    is_adjustment = among(charges["component"], "convertibles")
    return with_columns(
        charges, amount=np.where(is_adjustment, np.maximum(amount, 0.0 - equity[group]), amount)
    )


def across_buckets(buckets: pa.Table, rules: VertexRules) -> tuple[pa.Table, pa.Table]:
    """Whole nodes' buckets, completed; and their charges."""
    if rules.options.method == "extended":
        buckets = with_options(buckets, rules.options.extended)
    parts = []
    for (component, risk_class), rows in split(buckets, "component", "risk_class"):
        if component == "drc":
            parts.append(default_charges(rows))
        elif component == "options":
            parts.append(_option_charges(rows, rules))
        elif component == "convertibles":
            parts.append((rows, shaped(CHARGES, rows, amount=rows["k_b"], binding=True)))
        else:
            parts.append(_class_charges(rows, risk_class, rules))
    return stacked(BUCKETS, (part[0] for part in parts)), _with_bounded_deductions(
        stacked(CHARGES, (part[1] for part in parts))
    )
