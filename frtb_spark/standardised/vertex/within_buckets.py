"""Netted positions into K_b and S_b."""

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
from frtb_spark.standardised.default_risk import default_buckets
from frtb_spark.standardised.quadratic import gap_products, grid_products
from frtb_spark.standardised.results import BUCKETS, bucket_rows, groups_of
from frtb_spark.standardised.vertex.extended import vega_and_curvature
from frtb_spark.standardised.vertex.scenario_matrix import worst_scenarios

# A net amount this small beside the gross is a rounding error. It counts as long, so that no result
# depends on the order of a sum.
ROUNDING = 1e-11


def _signed_products(group: Ints, ws: Floats, point: Ints, rules: VertexGirr | VertexFx) -> Floats:
    same, different = np.array(rules.same_sign), np.array(rules.different_signs)
    rho = np.block([[same, different], [different, same]])
    return grid_products(group, ws, point + len(same) * (ws < 0), (), rho[None])[:, 0]


def _girr(rows: pa.Table, rules: VertexGirr) -> tuple[Floats, Floats]:
    """97-99: the smaller side of a vertex counts in part."""
    vertex, vertices = groups_of(rows, "bucket", "tenor")
    amount = as_floats(rows["amount"])
    longs, shorts = group_sum(vertex, np.maximum(amount, 0)), group_sum(vertex, np.maximum(-amount, 0))
    is_larger = (longs >= shorts * (1 - ROUNDING))[vertex] == (amount > 0)
    weight = np.where(is_larger, 1, rules.offset) * as_floats(rows["risk_weight"])
    point = np.searchsorted(rules.vertices, as_floats(vertices["tenor"]))
    products = _signed_products(
        groups_of(vertices, "bucket")[0], group_sum(vertex, weight * amount), point, rules
    )
    return weight, products[vertex]


def _correlations(risk_class: str, bucket: str, rules: VertexRules) -> tuple[list[str], list[int], Floats]:
    """The labels, maturity gaps in 30E/360 days, and correlations of `gap_products`."""
    if bucket == RESIDUAL:
        return [], [], np.array([rules.residual])
    if risk_class == "equity":  # 129
        return [], [], np.array([rules.equity.correlations[bucket]])
    if risk_class == "csr_snc":  # 122
        return (
            ["name"],
            [],
            np.array([[rules.csr_securitisation.different_pool], [rules.csr_securitisation.same_pool]]),
        )
    if risk_class == "csr_ns":  # 109
        csr = rules.csr
        return (
            ["name"],
            [round(360 * csr.near_years)],
            np.array([[csr.different_name] * 2, [csr.same_name_near, csr.same_name_far]]),
        )
    tables = rules.commodity  # 135: "less than" the first edge, then "to" the second
    one = tables.same_grade_or_location
    gaps = [round(360 * tables.gap_edges[0]) - 1, round(360 * tables.gap_edges[1])]
    return (
        ["name", "location"],
        gaps,
        np.array([[tables.different_grade_and_location, one], [one, tables.same_grade_and_location]]),
    )


def weights_and_products(rows: pa.Table, risk_class: str, rules: VertexRules) -> tuple[Floats, Floats]:
    """What turns each row's amount into its WS; and the sum of rho x WS over its bucket."""
    if risk_class == "girr":
        return _girr(rows, rules.girr)
    group, weight = groups_of(rows, "bucket")[0], as_floats(rows["risk_weight"])
    ws = weight * as_floats(rows["amount"])
    if risk_class == "fx":  # 142, 143
        return weight, _signed_products(group, ws, np.asarray(rows["label"].cast(pa.int64())) - 1, rules.fx)
    products, day = np.zeros(len(rows)), np.rint(360 * as_floats(rows["tenor"], 0.0)).astype(np.int64)
    for (bucket,), own in split_by(with_columns(rows, row=np.arange(len(rows))), "bucket"):
        (labels, gaps, rho), at = _correlations(risk_class, bucket, rules), np.asarray(own["row"])
        codes = [group_codes(own[name]) for name in labels]
        products[at] = gap_products(group_codes(group[at]), ws[at], day[at], codes, gaps, rho)
    return weight, products


def default_terms(rows: pa.Table, risk_class: str, rules: VertexDefault) -> tuple[Ints, Ints, Floats]:
    """148-151: each row's obligor, rank and scaling.

    What is short after identical instruments net is scaled.
    """
    jtd = as_floats(rows["amount"])
    scaling = np.minimum(as_floats(rows["tenor"], np.inf) / rules.horizon_years, 1)
    # 157: a tranche has no rank, since it offsets only itself.
    rank = map_values(
        lambda label: rules.rank[label] if risk_class == "csr_ns" else 0, rows["label"], dtype=np.int64
    )
    obligor, _ = groups_of(rows, "bucket", "name", "risk_weight")
    return obligor, rank, np.where(jtd < 0, scaling, 1)


def within_buckets(netted: pa.Table, rules: VertexRules) -> pa.Table:
    parts = []
    for (component, risk_class), rows in split_by(netted, "component", "risk_class"):
        if component == "options":
            is_extended = rules.options.method == "extended"
            parts.append(
                vega_and_curvature(rows, rules.options.extended) if is_extended else worst_scenarios(rows)
            )
        elif component == "convertibles":
            group, heads = groups_of(rows)
            parts.append(build_table(BUCKETS, heads, k_b=group_sum(group, as_floats(rows["amount"]))))
        elif component == "drc":
            obligor, rank, scaling = default_terms(rows, risk_class, rules.default)
            parts.append(
                default_buckets(rows, obligor, rank, scaling * as_floats(rows["amount"]), risk_class)
            )
        else:
            (weight, products), (group, heads) = (
                weights_and_products(rows, risk_class, rules),
                groups_of(rows, "bucket"),
            )
            ws = weight * as_floats(rows["amount"])
            parts.append(
                bucket_rows(heads, group_sum(group, ws * products), s_b=group_sum(group, ws), measure="delta")
            )
    return stack_tables(BUCKETS, parts)
