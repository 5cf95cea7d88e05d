"""Netted positions into K_b and S_b."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    group_codes,
    group_sum,
    map_values,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.vertex import RESIDUAL, VertexDefault, VertexFx, VertexGirr, VertexRules
from frtb_spark.standardised.results import BUCKETS, bucket_rows, group_by_node
from frtb_spark.standardised.shared.default_risk import default_buckets
from frtb_spark.standardised.shared.quadratic import gap_products, grid_products
from frtb_spark.standardised.vertex.option_aggregation import vega_and_curvature, worst_scenarios

# A net amount this small beside the gross is a rounding error. It counts as long, so that no result
# depends on the order of a sum.
ROUNDING = 1e-11


class _Correlations(NamedTuple):
    """A bucket's correlations, as `gap_products` takes them."""

    labels: list[str]  # the columns whose match or difference decides a correlation
    gaps: list[int]  # the largest maturity gap of each band but the last, in 30E/360 days
    rho: Floats


class DefaultTerms(NamedTuple):
    """How rows of default risk offset each other. Each array is (rows,)."""

    obligor: Ints
    rank: Ints
    scaling: Floats  # of the row's jump to default


def _signed_products(bucket: Ints, ws: Floats, point: Ints, rules: VertexGirr | VertexFx) -> Floats:
    """Give each row's sum of rho x WS, where rho depends on two points of a grid and on their signs."""
    same, different = np.array(rules.same_sign), np.array(rules.different_signs)
    rho = np.block([[same, different], [different, same]])
    return grid_products(bucket, ws, point + len(same) * (ws < 0), (), rho[None])[:, 0]


def _girr_weights_and_products(rows: pa.Table, rules: VertexGirr) -> tuple[Floats, Floats]:
    """Weigh and correlate cash flows, of which the smaller side of a vertex counts in part (97-99)."""
    vertex, vertices = group_by_node(rows, "bucket", "tenor")
    amount = as_floats(rows["amount"])
    longs = group_sum(vertex, np.maximum(amount, 0))
    shorts = group_sum(vertex, np.maximum(-amount, 0))
    is_larger_side = (longs >= shorts * (1 - ROUNDING))[vertex] == (amount > 0)
    weight = np.where(is_larger_side, 1, rules.offset) * as_floats(rows["risk_weight"])
    currency = group_by_node(vertices, "bucket")[0]
    point = np.searchsorted(rules.vertices, as_floats(vertices["tenor"]))
    products = _signed_products(currency, group_sum(vertex, weight * amount), point, rules)
    return weight, products[vertex]


def _correlations(risk_class: str, bucket: str, rules: VertexRules) -> _Correlations:
    """Give the correlations in a bucket of credit spread (109, 122), equity (129) or commodity risk (135)."""
    if bucket == RESIDUAL:
        return _Correlations([], [], np.array([rules.residual]))
    if risk_class == "equity":
        return _Correlations([], [], np.array([rules.equity.correlations[bucket]]))
    if risk_class == "csr_snc":
        pools = rules.csr_securitisation
        return _Correlations(["name"], [], np.array([[pools.different_pool], [pools.same_pool]]))
    if risk_class == "csr_ns":
        csr = rules.csr
        rho = np.array([[csr.different_name, csr.different_name], [csr.same_name_near, csr.same_name_far]])
        return _Correlations(["name"], [round(360 * csr.near_years)], rho)
    commodity = rules.commodity
    # 135 says "less than" the first edge, then "to" the second.
    gaps = [round(360 * commodity.gap_edges[0]) - 1, round(360 * commodity.gap_edges[1])]
    rho = np.array(
        [
            [commodity.different_grade_and_location, commodity.same_grade_or_location],
            [commodity.same_grade_or_location, commodity.same_grade_and_location],
        ]
    )
    return _Correlations(["name", "location"], gaps, rho)


def weights_and_products(rows: pa.Table, risk_class: str, rules: VertexRules) -> tuple[Floats, Floats]:
    """Give what turns each row's amount into its WS, and its sum of rho x WS over its bucket.

    `rows` are netted `positions` of one risk class. Both arrays are (rows,).
    """
    if risk_class == "girr":
        return _girr_weights_and_products(rows, rules.girr)
    node_bucket = group_by_node(rows, "bucket")[0]
    weight = as_floats(rows["risk_weight"])
    ws = weight * as_floats(rows["amount"])
    if risk_class == "fx":  # 142, 143
        term_bucket = np.asarray(rows["label"].cast(pa.int64())) - 1
        return weight, _signed_products(node_bucket, ws, term_bucket, rules.fx)
    products = np.zeros(len(rows))
    day = np.rint(360 * as_floats(rows["tenor"], 0.0)).astype(np.int64)
    for (bucket,), members in split_by(with_columns(rows, row=np.arange(len(rows))), "bucket"):
        labels, gaps, rho = _correlations(risk_class, bucket, rules)
        row = np.asarray(members["row"])
        codes = [group_codes(members[name]) for name in labels]
        products[row] = gap_products(group_codes(node_bucket[row]), ws[row], day[row], codes, gaps, rho)
    return weight, products


def default_terms(rows: pa.Table, risk_class: str, rules: VertexDefault) -> DefaultTerms:
    """Give the obligor, rank and scaling of netted `positions` of default risk (148-151).

    What is short after identical instruments net is scaled.
    """
    jtd = as_floats(rows["amount"])
    scaling = np.minimum(as_floats(rows["tenor"], np.inf) / rules.horizon_years, 1)
    # A tranche has no rank, since it offsets only itself (157).
    rank = map_values(
        lambda label: rules.rank[label] if risk_class == "csr_ns" else 0, rows["label"], dtype=np.int64
    )
    obligor, _ = group_by_node(rows, "bucket", "name", "risk_weight")
    return DefaultTerms(obligor, rank, np.where(jtd < 0, scaling, 1))


def _component_buckets(rows: pa.Table, component: str, risk_class: str, rules: VertexRules) -> pa.Table:
    if component == "options":
        if rules.options.method == "extended":
            return vega_and_curvature(rows, rules.options.extended)
        return worst_scenarios(rows)
    amount = as_floats(rows["amount"])
    if component == "convertibles":
        node, heads = group_by_node(rows)
        return build_table(BUCKETS, heads, k_b=group_sum(node, amount))
    if component == "drc":
        obligor, rank, scaling = default_terms(rows, risk_class, rules.default)
        return default_buckets(rows, obligor, rank, scaling * amount, risk_class)
    weight, products = weights_and_products(rows, risk_class, rules)
    bucket, heads = group_by_node(rows, "bucket")
    ws = weight * amount
    return bucket_rows(heads, group_sum(bucket, ws * products), s_b=group_sum(bucket, ws), measure="delta")


def within_buckets(netted: pa.Table, rules: VertexRules) -> pa.Table:
    """Turn `positions`, netted by node and holding whole buckets, into `buckets` with K_b and S_b."""
    parts = [
        _component_buckets(rows, component, risk_class, rules)
        for (component, risk_class), rows in split_by(netted, "component", "risk_class")
    ]
    return stack_tables(BUCKETS, parts)
