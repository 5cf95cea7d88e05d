"""The slope of a node's capital in each of its weighted sensitivities, for Euler allocation."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Column,
    Floats,
    as_floats,
    group_codes,
    group_sum,
    is_one_of,
    join_texts,
    map_text,
    matching_rows,
    split_by,
    with_columns,
)
from frtb_spark.rules.default_risk import RraoRules
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.results import POOL, bucket_slopes, group_by_node
from frtb_spark.standardised.sbm.add_ons import add_on_slopes, components
from frtb_spark.standardised.sbm.correlations import SCENARIOS, in_scenarios, name_correlation
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, UP
from frtb_spark.standardised.sbm.replication import replicated_slopes
from frtb_spark.standardised.sbm.within_buckets import (
    grid_terms,
    is_summed,
    obligors_and_ranks,
    split_by_correlations,
)
from frtb_spark.standardised.shared.quadratic import grid_products

CHARGE = ("component", "risk_class", "measure")


def with_charge(rows: pa.Table) -> pa.Table:
    """Give rows that have a `risk_type` the `component`, `risk_class` and `measure` of its charge."""
    names = {
        name: map_text(lambda kind, place=place: RISK_TYPES[kind][place] or None, rows["risk_type"])
        for place, name in enumerate(CHARGE)
    }
    return with_columns(rows, **names)


class _Bucket(NamedTuple):
    """What decides the correlations of some rows."""

    risk_class: str
    measure: str
    scenario: str
    name: str


def _delta_or_vega(rows: pa.Table, buckets: pa.Table, bucket: _Bucket, rules: SbmRules) -> Floats:
    group, _ = group_by_node(rows, "bucket")
    ws = as_floats(rows["weighted"])
    if is_summed(bucket.risk_class, bucket.name, rules):
        factor = group_codes(group, rows["qualifier"], rows["label1"], rows["label2"])
        return bucket_slopes(buckets, np.sign(group_sum(factor, ws))[factor] * as_floats(buckets["k_b"]))
    cell, labels, rho = grid_terms(rows, bucket.risk_class, bucket.measure, bucket.name, rules)
    scenario_rho = rho.take([SCENARIOS.index(bucket.scenario)], axis=-3)
    return bucket_slopes(buckets, grid_products(group, ws, cell, labels, scenario_rho)[:, 0])


def _curvature(rows: pa.Table, buckets: pa.Table, bucket: _Bucket, rules: SbmRules) -> Floats:
    """Give the slopes of curvature rows. Only the direction that the bucket took has one."""
    is_taken = np.where(
        is_one_of(buckets["direction"], "up"), is_one_of(rows["label1"], UP), is_one_of(rows["label1"], DOWN)
    )
    factor, factors = group_by_node(rows, "bucket", "qualifier")
    group, _ = group_by_node(factors, "bucket")
    cvr = group_sum(factor, as_floats(rows["weighted"]) * is_taken)
    losses = group_sum(group, np.maximum(cvr, 0))[group]
    if is_summed(bucket.risk_class, bucket.name, rules):
        products = losses * (cvr > 0)
    else:
        medium_rho = name_correlation(bucket.risk_class, bucket.name, rules) ** 2
        rho = in_scenarios(medium_rho, rules)[SCENARIOS.index(bucket.scenario)]
        products = np.where(cvr > 0, cvr + rho * (group_sum(group, cvr)[group] - cvr), rho * losses)
    return bucket_slopes(buckets, products[factor]) * is_taken


def _risk_factor_names(rows: pa.Table) -> Column:
    label = map_text(
        lambda text, measure: {UP: "up", DOWN: "down"}[text] if measure == "curvature" else text,
        rows["label1"],
        rows["measure"],
    )
    return join_texts(rows["qualifier"], label, rows["label2"])


def capital_gradient(netted: pa.Table, buckets: pa.Table, rules: SbmRules, rrao: RraoRules) -> pa.Table:
    """Give nodes' `weighted_factors` the columns of `Method.capital_gradient`, from completed `buckets`."""
    rows = with_columns(with_charge(netted), component=components(netted), row=np.arange(len(netted)))
    # Only the binding scenario's buckets have slopes.
    buckets = buckets.filter(
        (as_floats(buckets["per_k_b"], 0.0) != 0)
        | (as_floats(buckets["per_s_b"], 0.0) != 0)
        | is_one_of(buckets["component"], "drc")
    )
    bucket_row = matching_rows(buckets, rows, (*POOL, *CHARGE, "bucket"))
    per_amount, slope = np.zeros((2, len(rows)))
    has_slope = bucket_row >= 0
    binding = with_columns(rows.filter(has_slope), scenario=buckets["scenario"].take(bucket_row[has_slope]))
    for (component, risk_class, measure, scenario), charge_rows in split_by(binding, *CHARGE, "scenario"):
        if component == "drc":
            row = np.asarray(charge_rows["row"])
            obligor, rank = obligors_and_ranks(charge_rows, risk_class)
            jtd = as_floats(charge_rows["weighted"])
            slope[row] = replicated_slopes(charge_rows, obligor, rank, jtd, buckets.take(bucket_row[row]))
            continue
        if component != "sbm":
            row = np.asarray(charge_rows["row"])
            per_k_b = as_floats(buckets["per_k_b"])[bucket_row[row]]
            per_amount[row], slope[row] = (per_k_b * each for each in add_on_slopes(charge_rows, rrao))
            continue
        slopes_of = _curvature if measure == "curvature" else _delta_or_vega
        for name, factors in split_by_correlations(charge_rows, risk_class):
            row = np.asarray(factors["row"])
            bucket = _Bucket(risk_class, measure, scenario, name)
            slope[row] = slopes_of(factors, buckets.take(bucket_row[row]), bucket, rules)
    return with_columns(
        rows,
        charge=rows["component"],
        risk_factor=_risk_factor_names(rows),
        per_amount=per_amount,
        per_weighted=slope,
    )
