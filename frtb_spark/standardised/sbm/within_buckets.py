"""Netted, weighted risk factors into K_b and S_b."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    choose_text,
    first_rows,
    group_codes,
    group_sum,
    is_one_of,
    map_values,
    split_by,
    stack_tables,
)
from frtb_spark.common.arrays.encoding import decoded
from frtb_spark.rules.default_risk import RraoRules
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.results import BUCKETS, bucket_rows, floored_root, group_by_node
from frtb_spark.standardised.sbm.add_ons import add_on_buckets
from frtb_spark.standardised.sbm.correlations import (
    SCENARIOS,
    bucket_correlations,
    in_scenarios,
    name_correlation,
)
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, SENIORITIES, UP
from frtb_spark.standardised.sbm.replication import replicated_buckets
from frtb_spark.standardised.shared.quadratic import grid_squares

_TIE = 1e-12  # relative to the bucket's gross curvature


def is_summed(risk_class: str, bucket: str, rules: SbmRules) -> bool:
    """Say whether a bucket's K_b is a plain sum, with no offsetting (MAR21.56, 21.69, 21.79)."""
    return bucket in getattr(getattr(rules, risk_class), "summed_buckets", ())


def grid_terms(
    rows: pa.Table, risk_class: str, measure: str, bucket: str, rules: SbmRules
) -> tuple[Ints, list[Ints], Floats]:
    """Give the cells, labels and correlations that `grid_squares` takes for a bucket's rows."""
    correlations = bucket_correlations(risk_class, measure, bucket, rules)
    cell = np.zeros(len(rows), dtype=np.int64)
    if correlations.grid_columns:
        columns = (rows[name] for name in correlations.grid_columns)
        cell = map_values(lambda *point: correlations.grid.index(point), *columns, dtype=np.int64)
    labels = [group_codes(rows[name]) for name in correlations.labels]
    return cell, labels, np.stack(in_scenarios(correlations.rho, rules), axis=-3)


def split_by_correlations(rows: pa.Table, risk_class: str) -> Iterator[tuple[str, pa.Table]]:
    """Give each bucket with its rows. All currencies have the same correlations, so they come as one."""
    if risk_class in ("girr", "fx"):
        yield "", rows
    else:
        yield from ((bucket, bucket_factors) for (bucket,), bucket_factors in split_by(rows, "bucket"))


def _delta_or_vega(
    rows: pa.Table, risk_class: str, measure: str, bucket: str, rules: SbmRules
) -> Iterator[pa.Table]:
    """Give the buckets under each scenario (MAR21.4(4))."""
    group, heads = group_by_node(rows, "bucket")
    ws = as_floats(rows["weighted"])
    if is_summed(risk_class, bucket, rules):
        factor = group_codes(group, rows["qualifier"], rows["label1"], rows["label2"])
        k_b = group_sum(group[first_rows(factor)], np.abs(group_sum(factor, ws)))
        squares = np.tile(k_b[:, None] ** 2, len(SCENARIOS))
    else:
        squares = grid_squares(group, ws, *grid_terms(rows, risk_class, measure, bucket, rules))
    s_b = group_sum(group, ws)
    for scenario, scenario_squares in zip(SCENARIOS, squares.T, strict=True):
        yield bucket_rows(
            heads,
            scenario_squares,
            component="sbm",
            risk_class=risk_class,
            measure=measure,
            scenario=scenario,
            s_b=s_b,
        )


def _curvature_squares(group: Ints, cvr: Floats, rho: float | None) -> Floats:
    """Give K_b squared (MAR21.5(3)). Psi drops the pairs of two negatives, which leaves sums of each sign."""
    losses = np.maximum(cvr, 0)
    loss = group_sum(group, losses)
    if rho is None:  # The bucket is a plain sum.
        return loss**2
    gain = group_sum(group, cvr - losses)
    diagonal = group_sum(group, losses**2)
    return diagonal + rho * (loss**2 - diagonal + 2 * loss * gain)


def _curvature(rows: pa.Table, risk_class: str, bucket: str, rules: SbmRules) -> Iterator[pa.Table]:
    """Give the buckets under each scenario, each in the direction that loses more."""
    factor, factors = group_by_node(rows, "bucket", "qualifier")
    group, heads = group_by_node(factors, "bucket")
    up, down = (
        group_sum(factor, as_floats(rows["weighted"]) * is_one_of(rows["label1"], direction))
        for direction in (UP, DOWN)
    )
    sum_up, sum_down = group_sum(group, up), group_sum(group, down)
    tie = _TIE * group_sum(group, np.abs(up) + np.abs(down))
    # MAR21.100: square first, then apply the scenario.
    for scenario, rho in zip(
        SCENARIOS, in_scenarios(name_correlation(risk_class, bucket, rules) ** 2, rules), strict=True
    ):
        between_names = None if is_summed(risk_class, bucket, rules) else float(rho)
        squares_up = _curvature_squares(group, up, between_names)
        squares_down = _curvature_squares(group, down, between_names)
        lead = floored_root(squares_up) - floored_root(squares_down)
        goes_up = np.where(np.abs(lead) <= tie, sum_up - sum_down > tie, lead > 0)
        yield bucket_rows(
            heads,
            np.where(goes_up, squares_up, squares_down),
            component="sbm",
            risk_class=risk_class,
            measure="curvature",
            scenario=scenario,
            s_b=np.where(goes_up, sum_up, sum_down),
            direction=choose_text(goes_up, "up", "down"),
        )


def obligors_and_ranks(rows: pa.Table, risk_class: str) -> tuple[Ints, Ints]:
    """Give each row's obligor and seniority. A tranche nets with itself alone (MAR22.19, 22.29, 22.39)."""
    rank = np.zeros(len(rows), dtype=np.int64)
    if risk_class == "csr_ns":
        rank = map_values(SENIORITIES.index, rows["label2"], dtype=np.int64)
    return group_by_node(rows, "bucket", "qualifier", "label1", "risk_weight")[0], rank


def within_buckets(netted: pa.Table, rules: SbmRules, rrao: RraoRules) -> pa.Table:
    """Give `buckets` from nodes' `weighted_factors`, which must hold whole buckets."""
    parts: list[pa.Table] = []
    for (risk_type,), rows in split_by(netted, "risk_type"):
        component, risk_class, measure = RISK_TYPES[risk_type]
        if component != "sbm":
            rows = decoded(rows)  # These kernels work on the labels' text, and do not only group on it.
        if component == "drc":
            parts.append(
                replicated_buckets(
                    rows, *obligors_and_ranks(rows, risk_class), as_floats(rows["weighted"]), risk_class
                )
            )
        elif component != "sbm":
            parts.append(add_on_buckets(rows, rrao))
        else:
            for bucket, bucket_factors in split_by_correlations(rows, risk_class):
                if measure == "curvature":
                    parts += _curvature(bucket_factors, risk_class, bucket, rules)
                else:
                    parts += _delta_or_vega(bucket_factors, risk_class, measure, bucket, rules)
    return stack_tables(BUCKETS, parts)
