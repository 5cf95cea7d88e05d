"""Netted positions into K_b and S_b."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    floats,
    group_codes,
    group_sum,
    map_values,
    shaped,
    split,
    stacked,
)
from frtb_spark.rules.vertex import RESIDUAL, VertexDefault, VertexFx, VertexGirr, VertexRules
from frtb_spark.standardised.default_risk import default_buckets
from frtb_spark.standardised.quadratic import gap_squares, grid_squares
from frtb_spark.standardised.results import BUCKETS, bucket_rows, groups_of
from frtb_spark.standardised.vertex.extended import vega_and_curvature
from frtb_spark.standardised.vertex.scenario_matrix import worst_scenarios

# A net amount this small beside the gross is a rounding error. It counts as long, so that no result
# depends on the order of a sum.
ROUNDING = 1e-11


def _signed_squares(group: Ints, ws: Floats, point: Ints, rules: VertexGirr | VertexFx) -> Floats:
    same, different = np.array(rules.same_sign), np.array(rules.different_signs)
    rho = np.block([[same, different], [different, same]])
    return grid_squares(group, ws, point + len(same) * (ws < 0), (), rho[None])[:, 0]


def _girr(rows: pa.Table, rules: VertexGirr) -> pa.Table:
    """97-99."""
    vertex, vertices = groups_of(rows, "bucket", "tenor")
    amount = floats(rows["amount"])
    longs, shorts = group_sum(vertex, np.maximum(amount, 0)), group_sum(vertex, np.maximum(-amount, 0))
    offset = np.where(
        longs >= shorts * (1 - ROUNDING), longs - rules.offset * shorts, rules.offset * longs - shorts
    )
    group, heads = groups_of(vertices, "bucket")
    point = np.searchsorted(rules.vertices, floats(vertices["tenor"]))
    ws = offset * floats(vertices["risk_weight"])
    return bucket_rows(
        heads, _signed_squares(group, ws, point, rules), s_b=group_sum(group, ws), measure="delta"
    )


def _fx(rows: pa.Table, rules: VertexFx) -> pa.Table:
    """142, 143."""
    group, heads = groups_of(rows, "bucket")
    ws = floats(rows["amount"]) * floats(rows["risk_weight"])
    squares = _signed_squares(group, ws, np.asarray(rows["label"].cast(pa.int64())) - 1, rules)
    return bucket_rows(heads, squares, s_b=group_sum(group, ws), measure="delta")


def _correlations(risk_class: str, bucket: str, rules: VertexRules) -> tuple[list[str], list[int], Floats]:
    """The labels, maturity gaps in 30E/360 days, and correlations of `gap_squares`."""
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


def _named_bucket(rows: pa.Table, risk_class: str, bucket: str, rules: VertexRules) -> pa.Table:
    labels, gaps, rho = _correlations(risk_class, bucket, rules)
    group, heads = groups_of(rows)
    ws = floats(rows["amount"]) * floats(rows["risk_weight"])
    day = np.rint(360 * floats(rows["tenor"], 0.0)).astype(np.int64)
    squares = gap_squares(group, ws, day, [group_codes(rows[name]) for name in labels], gaps, rho)
    return bucket_rows(heads, squares, s_b=group_sum(group, ws), measure="delta")


def _default(rows: pa.Table, risk_class: str, rules: VertexDefault) -> pa.Table:
    """148-151. Identical instruments have netted, and what is left short is scaled by its maturity."""
    jtd = floats(rows["amount"])
    scaling = np.minimum(floats(rows["tenor"], np.inf) / rules.horizon_years, 1)
    # 157: a tranche has no rank, since it offsets only itself.
    rank = map_values(
        lambda label: rules.rank[label] if risk_class == "csr_ns" else 0, rows["label"], dtype=np.int64
    )
    obligor, _ = groups_of(rows, "bucket", "name", "risk_weight")
    return default_buckets(rows, obligor, rank, np.where(jtd < 0, jtd * scaling, jtd), risk_class)


def within_buckets(netted: pa.Table, rules: VertexRules) -> pa.Table:
    parts = []
    for (component, risk_class), rows in split(netted, "component", "risk_class"):
        if component == "options":
            is_extended = rules.options.method == "extended"
            parts.append(
                vega_and_curvature(rows, rules.options.extended) if is_extended else worst_scenarios(rows)
            )
        elif component == "convertibles":
            group, heads = groups_of(rows)
            parts.append(shaped(BUCKETS, heads, k_b=group_sum(group, floats(rows["amount"]))))
        elif component == "drc":
            parts.append(_default(rows, risk_class, rules.default))
        elif risk_class == "girr":
            parts.append(_girr(rows, rules.girr))
        elif risk_class == "fx":
            parts.append(_fx(rows, rules.fx))
        else:
            parts += [
                _named_bucket(own, risk_class, bucket, rules) for (bucket,), own in split(rows, "bucket")
            ]
    return stacked(BUCKETS, parts)
