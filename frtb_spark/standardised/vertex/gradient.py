"""The slope of a node's capital in each of its netted positions, for Euler allocation."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Floats,
    as_flags,
    as_floats,
    group_sum,
    is_one_of,
    join_texts,
    map_text,
    matching_rows,
    ratio_or_zero,
    split_by,
    with_columns,
)
from frtb_spark.rules.vertex import VertexRules
from frtb_spark.standardised.default_risk import default_slopes
from frtb_spark.standardised.results import NODE, bucket_slopes, groups_of
from frtb_spark.standardised.vertex.extended import CURVATURE_SCENARIOS
from frtb_spark.standardised.vertex.within_buckets import default_terms, weights_and_products

_BUCKET = (*NODE, "component", "risk_class", "bucket")


def _of(buckets: pa.Table, rows: pa.Table, *more: str) -> pa.Table:
    return buckets.take(matching_rows(buckets, rows, (*_BUCKET, *more)))


def _vega_sums(buckets: pa.Table, rows: pa.Table) -> Floats:
    """Under the extended approach: the signed vega shortfalls of each row's bucket, summed."""
    options = buckets.filter(is_one_of(buckets["component"], "options"))
    group, heads = groups_of(options, "risk_class", "bucket")
    sums = np.append(group_sum(group, as_floats(options["s_b"])), 0.0)
    return sums[matching_rows(heads, rows, (*NODE, "risk_class", "bucket"))]


def _linear(rows: pa.Table, buckets: pa.Table, risk_class: str, rules: VertexRules) -> tuple[Floats, Floats]:
    """The slopes, and the weighted positions."""
    weight, products = weights_and_products(rows, risk_class, rules)
    ws = weight * as_floats(rows["amount"])
    if rules.options.method == "extended":
        group = groups_of(rows, "bucket")[0]
        products = products * (group_sum(group, ws * products) > 0)[group]
        products += (rules.options.extended.with_underlyings or 0) * _vega_sums(buckets, rows)
    return weight * bucket_slopes(_of(buckets, rows), products), ws


def _extended(rows: pa.Table, buckets: pa.Table, linear: Floats, rules: VertexRules) -> tuple[Floats, Floats]:
    """Of options, in `amount` and in `vega`.

    `linear` is the sum of the weighted positions in each one's bucket.
    """
    box, own = rules.options.extended, _of(buckets, rows, "underlying")
    assert box.volatility_weight and box.between_volatilities is not None and box.with_underlyings is not None
    whole, name = _of(buckets, with_columns(rows, component="vertex")), groups_of(rows, "name")[0]
    is_up, pnl = is_one_of(rows["label"], "/".join(CURVATURE_SCENARIOS[0])), as_floats(rows["amount"])
    is_worst = is_up == (group_sum(name, pnl * is_up) <= group_sum(name, pnl * ~is_up))[name]
    per_curvature = as_floats(whole["per_k_b"]) * ratio_or_zero(
        as_floats(own["k_b"]), as_floats(whole["k_b"])
    )
    vega, size = as_floats(rows["vega"]) * is_up, as_floats(own["s_b"])
    long, short = (group_sum(name, side(vega, 0))[name] for side in (np.maximum, np.minimum))
    products = (
        size + box.between_volatilities * (_vega_sums(buckets, rows) - size) + box.with_underlyings * linear
    )
    within = np.where(vega > 0, long + box.basis_correlation * short, short + box.basis_correlation * long)
    per_vega = bucket_slopes(whole, products) * box.volatility_weight**2 * ratio_or_zero(within, size)
    return -per_curvature * is_worst, per_vega * is_up


def slopes(netted: pa.Table, buckets: pa.Table, rules: VertexRules) -> pa.Table:
    rows = with_columns(netted, row=np.arange(len(netted)), underlying=netted["name"])
    per_amount, per_short, per_vega, ws = np.zeros((4, len(rows)))
    # Options come last, since the extended approach needs their buckets' linear positions.
    for (component, risk_class), own in sorted(
        split_by(rows, "component", "risk_class"), key=lambda part: part[0][0] == "options"
    ):
        at = np.asarray(own["row"])
        if component == "vertex":
            per_amount[at], ws[at] = _linear(own, buckets, risk_class, rules)
        elif component == "drc":
            obligor, rank, scaling = default_terms(own, risk_class, rules.default)
            per_amount[at] = scaling * default_slopes(
                own, obligor, rank, scaling * as_floats(own["amount"]), _of(buckets, own)
            )
        elif component == "convertibles":
            per_amount[at] = as_floats(_of(buckets, own)["per_k_b"])
        elif rules.options.method == "extended":
            bucket = groups_of(rows, "risk_class", "bucket")[0]
            per_amount[at], per_vega[at] = _extended(own, buckets, group_sum(bucket, ws)[bucket][at], rules)
        else:
            matrix = _of(buckets, own, "underlying")
            slope = -as_floats(matrix["per_k_b"]) * as_flags(pc.equal(matrix["direction"], own["label"]))
            per_amount[at], per_short[at] = (
                slope * (as_floats(own["vega"]) > 0),
                slope * (as_floats(own["vega"]) <= 0),
            )
    is_vertex = is_one_of(rows["component"], "vertex")
    # The extended approach puts options in the `vertex` charges.
    in_vertex = is_vertex | (is_one_of(rows["component"], "options") & (rules.options.method == "extended"))
    vertex = map_text(
        lambda years: years and f"{years:g}",
        pc.if_else(is_one_of(rows["risk_class"], "girr"), rows["tenor"], None),
    )
    return with_columns(
        rows,
        charge=pc.if_else(in_vertex, "vertex", rows["component"]),
        measure=pc.if_else(in_vertex, "delta", None),
        risk_factor=join_texts(
            pc.coalesce(rows["name"], rows["bucket"]), rows["location"], vertex, rows["label"]
        ),
        per_amount=per_amount,
        per_amount_if_short=per_short,
        per_vega=per_vega,
    )
