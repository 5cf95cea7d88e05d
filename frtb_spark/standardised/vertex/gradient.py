"""The gradient of a node's capital in each of its netted positions, for Euler allocation."""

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
from frtb_spark.rules.vertex import ExtendedAggregation, VertexRules
from frtb_spark.standardised.results import POOL, bucket_slopes, group_by_node
from frtb_spark.standardised.shared.default_risk import default_slopes
from frtb_spark.standardised.vertex.option_aggregation import PRICE_UP
from frtb_spark.standardised.vertex.within_buckets import default_terms, weights_and_products

_BUCKET = (*POOL, "component", "risk_class", "bucket")


def _bucket_of_each(rows: pa.Table, buckets: pa.Table, *more_keys: str) -> pa.Table:
    """Give the row of `buckets` that each position falls in."""
    return buckets.take(matching_rows(buckets, rows, (*_BUCKET, *more_keys)))


def _vega_sums(rows: pa.Table, buckets: pa.Table) -> Floats:
    """Give the sum of the signed vega shortfalls in each row's bucket, under the extended approach."""
    options = buckets.filter(is_one_of(buckets["component"], "options"))
    bucket, heads = group_by_node(options, "risk_class", "bucket")
    # A bucket with no options matches row -1, which is the added zero.
    sums = np.append(group_sum(bucket, as_floats(options["s_b"])), 0.0)
    return sums[matching_rows(heads, rows, (*POOL, "risk_class", "bucket"))]


def _linear_gradient(
    rows: pa.Table, buckets: pa.Table, risk_class: str, rules: VertexRules
) -> tuple[Floats, Floats]:
    """Give the gradient in each notional position's `amount`, and the weighted positions."""
    weight, products = weights_and_products(rows, risk_class, rules)
    ws = weight * as_floats(rows["amount"])
    if rules.options.method == "extended":
        bucket = group_by_node(rows, "bucket")[0]
        products = products * (group_sum(bucket, ws * products) > 0)[bucket]
        products += (rules.options.extended.with_underlyings or 0) * _vega_sums(rows, buckets)
    return weight * bucket_slopes(_bucket_of_each(rows, buckets), products), ws


def _default_gradient(rows: pa.Table, buckets: pa.Table, risk_class: str, rules: VertexRules) -> Floats:
    """Give the gradient in each jump to default."""
    obligor, rank, scaling = default_terms(rows, risk_class, rules.default)
    scaled_jtd = scaling * as_floats(rows["amount"])
    return scaling * default_slopes(rows, obligor, rank, scaled_jtd, _bucket_of_each(rows, buckets))


def _scenario_gradient(rows: pa.Table, buckets: pa.Table) -> tuple[Floats, Floats]:
    """Give the gradient in options' `amount` and `amount_if_short`: only the worst scenario has one."""
    matrix = _bucket_of_each(rows, buckets, "underlying")
    per_pnl = -as_floats(matrix["per_k_b"]) * as_flags(pc.equal(matrix["direction"], rows["label"]))
    vega = as_floats(rows["vega"])
    return per_pnl * (vega > 0), per_pnl * (vega <= 0)


def _extended_gradient(
    rows: pa.Table, buckets: pa.Table, linear_sum: Floats, rules: ExtendedAggregation
) -> tuple[Floats, Floats]:
    """Give the gradient in options' `amount` and `vega` under the extended approach.

    `linear_sum` is the sum of the weighted positions in each row's bucket.
    """
    assert rules.volatility_weight
    assert rules.between_volatilities is not None and rules.with_underlyings is not None
    option_bucket = _bucket_of_each(rows, buckets, "underlying")
    whole_bucket = _bucket_of_each(with_columns(rows, component="vertex"), buckets)
    underlying = group_by_node(rows, "name")[0]
    is_up = is_one_of(rows["label"], PRICE_UP.label)

    pnl = as_floats(rows["amount"])
    up_is_worst = group_sum(underlying, pnl * is_up) <= group_sum(underlying, pnl * ~is_up)
    is_worst = is_up == up_is_worst[underlying]
    curvature_share = ratio_or_zero(as_floats(option_bucket["k_b"]), as_floats(whole_bucket["k_b"]))
    per_curvature = as_floats(whole_bucket["per_k_b"]) * curvature_share

    vega = as_floats(rows["vega"]) * is_up
    long = group_sum(underlying, np.maximum(vega, 0))[underlying]
    short = group_sum(underlying, np.minimum(vega, 0))[underlying]
    basis = rules.basis_correlation
    correlated_vega = np.where(vega > 0, long + basis * short, short + basis * long)
    shortfall = as_floats(option_bucket["s_b"])
    other_shortfalls = _vega_sums(rows, buckets) - shortfall
    products = shortfall + rules.between_volatilities * other_shortfalls + rules.with_underlyings * linear_sum
    per_shortfall = bucket_slopes(whole_bucket, products)
    per_vega = per_shortfall * rules.volatility_weight**2 * ratio_or_zero(correlated_vega, shortfall)
    return -per_curvature * is_worst, per_vega * is_up


def _with_charge_and_factor(rows: pa.Table, rules: VertexRules) -> pa.Table:
    """Add the `charge` and `measure` that each position ends up in, and the name of its `risk_factor`."""
    in_vertex = is_one_of(rows["component"], "vertex")
    if rules.options.method == "extended":
        in_vertex = in_vertex | is_one_of(rows["component"], "options")
    girr_tenor = pc.if_else(is_one_of(rows["risk_class"], "girr"), rows["tenor"], None)
    vertex = map_text(lambda years: years and f"{years:g}", girr_tenor)
    name = pc.coalesce(rows["name"], rows["bucket"])
    return with_columns(
        rows,
        charge=pc.if_else(in_vertex, "vertex", rows["component"]),
        measure=pc.if_else(in_vertex, "delta", None),
        risk_factor=join_texts(name, rows["location"], vertex, rows["label"]),
    )


def capital_gradient(netted: pa.Table, buckets: pa.Table, rules: VertexRules) -> pa.Table:
    """Give netted `positions` with the change in their node's capital for one more unit of each amount.

    `buckets` are the completed ones of `across_buckets`. The rows gain `per_amount`, `per_amount_if_short`
    and `per_vega`, with `charge`, `measure` and `risk_factor`.
    """
    rows = with_columns(netted, row=np.arange(len(netted)), underlying=netted["name"])
    per_amount, per_short, per_vega, ws = np.zeros((4, len(rows)))
    option_parts = []
    for (component, risk_class), part in split_by(rows, "component", "risk_class"):
        row = np.asarray(part["row"])
        if component == "vertex":
            per_amount[row], ws[row] = _linear_gradient(part, buckets, risk_class, rules)
        elif component == "drc":
            per_amount[row] = _default_gradient(part, buckets, risk_class, rules)
        elif component == "convertibles":
            per_amount[row] = as_floats(_bucket_of_each(part, buckets)["per_k_b"])
        else:
            option_parts.append(part)
    # Options come last, since the extended approach needs their buckets' linear positions.
    for part in option_parts:
        row = np.asarray(part["row"])
        if rules.options.method == "extended":
            bucket = group_by_node(rows, "risk_class", "bucket")[0]
            linear_sum = group_sum(bucket, ws)[bucket][row]
            per_amount[row], per_vega[row] = _extended_gradient(
                part, buckets, linear_sum, rules.options.extended
            )
        else:
            per_amount[row], per_short[row] = _scenario_gradient(part, buckets)
    return with_columns(
        _with_charge_and_factor(rows, rules),
        per_amount=per_amount,
        per_amount_if_short=per_short,
        per_vega=per_vega,
    )
