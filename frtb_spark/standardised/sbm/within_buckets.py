"""Netted, weighted risk factors into K_b and S_b."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    Ints,
    as_floats,
    build_table,
    choose_text,
    first_rows,
    group_codes,
    group_sum,
    is_one_of,
    map_values,
    split_by,
    stack_tables,
)
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.default_risk import default_buckets
from frtb_spark.standardised.quadratic import grid_squares
from frtb_spark.standardised.results import BUCKETS, bucket_rows, groups_of, root
from frtb_spark.standardised.sbm.correlations import SCENARIOS, in_scenarios, name_correlation, structure
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, SENIORITIES, UP

_TIE = 1e-12  # relative to the bucket's gross curvature


def is_summed(risk_class: str, bucket: str, rules: SbmRules) -> bool:
    """MAR21.56, 21.69, 21.79."""
    return bucket in getattr(getattr(rules, risk_class), "summed_buckets", ())


def grid_terms(
    rows: pa.Table, risk_class: str, measure: str, bucket: str, rules: SbmRules
) -> tuple[Ints, list[Ints], Floats]:
    """The cells, labels and correlations of `grid_squares`."""
    shape, cell = structure(risk_class, measure, bucket, rules), np.zeros(len(rows), dtype=np.int64)
    if shape.grid_columns:
        columns = (rows[name] for name in shape.grid_columns)
        cell = map_values(lambda *point: shape.grid.index(point), *columns, dtype=np.int64)
    return (
        cell,
        [group_codes(rows[name]) for name in shape.labels],
        np.stack(in_scenarios(shape.rho, rules), axis=-3),
    )


def alike(rows: pa.Table, risk_class: str) -> Iterator[tuple[str, pa.Table]]:
    """By bucket. All currencies have the same correlations, so they go through together."""
    if risk_class in ("girr", "fx"):
        yield "", rows
    else:
        yield from ((bucket, own) for (bucket,), own in split_by(rows, "bucket"))


def _delta_or_vega(
    rows: pa.Table, risk_class: str, measure: str, bucket: str, rules: SbmRules
) -> Iterator[pa.Table]:
    """MAR21.4(4)."""
    group, heads = groups_of(rows, "bucket")
    ws = as_floats(rows["weighted"])
    if is_summed(risk_class, bucket, rules):
        factor = group_codes(group, rows["qualifier"], rows["label1"], rows["label2"])
        squares = np.tile(
            group_sum(group[first_rows(factor)], np.abs(group_sum(factor, ws)))[:, None] ** 2, len(SCENARIOS)
        )
    else:
        squares = grid_squares(group, ws, *grid_terms(rows, risk_class, measure, bucket, rules))
    s_b = group_sum(group, ws)
    for scenario, of_scenario in zip(SCENARIOS, squares.T, strict=True):
        yield bucket_rows(
            heads,
            of_scenario,
            component="sbm",
            risk_class=risk_class,
            measure=measure,
            scenario=scenario,
            s_b=s_b,
        )


def _curvature_squares(group: Ints, cvr: Floats, rho: float | None) -> Floats:
    """MAR21.5(3). Psi drops the pairs of two negatives, which leaves sums of each sign."""
    losses = np.maximum(cvr, 0)
    loss, gain, own = group_sum(group, losses), group_sum(group, cvr - losses), group_sum(group, losses**2)
    return loss**2 if rho is None else own + rho * (loss**2 - own + 2 * loss * gain)


def _curvature(rows: pa.Table, risk_class: str, bucket: str, rules: SbmRules) -> Iterator[pa.Table]:
    factor, factors = groups_of(rows, "bucket", "qualifier")
    group, heads = groups_of(factors, "bucket")
    up, down = (
        group_sum(factor, as_floats(rows["weighted"]) * is_one_of(rows["label1"], way)) for way in (UP, DOWN)
    )
    sum_up, sum_down = group_sum(group, up), group_sum(group, down)
    tie = _TIE * group_sum(group, np.abs(up) + np.abs(down))
    # MAR21.100: square first, then apply the scenario.
    for scenario, rho in zip(
        SCENARIOS, in_scenarios(name_correlation(risk_class, bucket, rules) ** 2, rules), strict=True
    ):
        between = None if is_summed(risk_class, bucket, rules) else float(rho)
        squares_up, squares_down = (
            _curvature_squares(group, up, between),
            _curvature_squares(group, down, between),
        )
        lead = root(squares_up) - root(squares_down)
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
    """MAR22.19, 22.29, 22.39: only obligors have ranks; a tranche nets with itself alone."""
    rank = np.zeros(len(rows), dtype=np.int64)
    if risk_class == "csr_ns":
        rank = map_values(SENIORITIES.index, rows["label2"], dtype=np.int64)
    return groups_of(rows, "bucket", "qualifier", "label1", "risk_weight")[0], rank


def within_buckets(netted: pa.Table, rules: SbmRules) -> pa.Table:
    parts: list[pa.Table] = []
    for (risk_type,), rows in split_by(netted, "risk_type"):
        component, risk_class, measure = RISK_TYPES[risk_type]
        if component == "drc":
            parts.append(
                default_buckets(
                    rows, *obligors_and_ranks(rows, risk_class), as_floats(rows["weighted"]), risk_class
                )
            )
        elif component == "rrao":
            group, heads = groups_of(rows)
            parts.append(
                build_table(
                    BUCKETS, heads, component="rrao", k_b=group_sum(group, as_floats(rows["weighted"]))
                )
            )
        else:
            for bucket, own in alike(rows, risk_class):
                if measure == "curvature":
                    parts += _curvature(own, risk_class, bucket, rules)
                else:
                    parts += _delta_or_vega(own, risk_class, measure, bucket, rules)
    return stack_tables(BUCKETS, parts)
