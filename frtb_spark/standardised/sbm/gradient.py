"""The slope of a node's capital in each of its weighted sensitivities, for Euler allocation."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Floats,
    as_floats,
    group_codes,
    group_sum,
    is_one_of,
    join_texts,
    map_text,
    map_values,
    matching_rows,
    split_by,
    with_columns,
)
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.default_risk import default_slopes
from frtb_spark.standardised.quadratic import grid_products
from frtb_spark.standardised.results import NODE, bucket_slopes, groups_of
from frtb_spark.standardised.sbm.correlations import SCENARIOS, in_scenarios, name_correlation
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, UP
from frtb_spark.standardised.sbm.within_buckets import alike, grid_terms, is_summed, obligors_and_ranks

CHARGE = ("component", "risk_class", "measure")


def with_charge(rows: pa.Table) -> pa.Table:
    """Rows with a `risk_type`, and the names of its charge."""
    names = {
        name: map_text(lambda kind, place=place: RISK_TYPES[kind][place] or None, rows["risk_type"])
        for place, name in enumerate(CHARGE)
    }
    return with_columns(rows, **names)


def _delta_or_vega(
    rows: pa.Table, buckets: pa.Table, scenario: str, terms: tuple[str, str, str], rules: SbmRules
) -> Floats:
    group, ws = groups_of(rows, "bucket")[0], as_floats(rows["weighted"])
    if is_summed(terms[0], terms[2], rules):
        factor = group_codes(group, rows["qualifier"], rows["label1"], rows["label2"])
        return bucket_slopes(buckets, np.sign(group_sum(factor, ws))[factor] * as_floats(buckets["k_b"]))
    cell, labels, rho = grid_terms(rows, *terms, rules)
    own = rho.take([SCENARIOS.index(scenario)], axis=-3)
    return bucket_slopes(buckets, grid_products(group, ws, cell, labels, own)[:, 0])


def _curvature(
    rows: pa.Table, buckets: pa.Table, scenario: str, risk_class: str, bucket: str, rules: SbmRules
) -> Floats:
    """Only the direction that the bucket took has a slope."""
    is_taken = np.where(
        is_one_of(buckets["direction"], "up"), is_one_of(rows["label1"], UP), is_one_of(rows["label1"], DOWN)
    )
    factor, factors = groups_of(rows, "bucket", "qualifier")
    group, cvr = groups_of(factors, "bucket")[0], group_sum(factor, as_floats(rows["weighted"]) * is_taken)
    losses, every = (group_sum(group, x)[group] for x in (np.maximum(cvr, 0), cvr))
    if is_summed(risk_class, bucket, rules):
        products = losses * (cvr > 0)
    else:
        rho = in_scenarios(name_correlation(risk_class, bucket, rules) ** 2, rules)[SCENARIOS.index(scenario)]
        products = np.where(cvr > 0, cvr + rho * (every - cvr), rho * losses)
    return bucket_slopes(buckets, products[factor]) * is_taken


def slopes(netted: pa.Table, buckets: pa.Table, rules: SbmRules) -> pa.Table:
    rows = with_columns(with_charge(netted), row=np.arange(len(netted)))
    # Only the binding scenario's buckets have slopes.
    buckets = buckets.filter(
        (as_floats(buckets["per_k_b"], 0.0) != 0)
        | (as_floats(buckets["per_s_b"], 0.0) != 0)
        | is_one_of(buckets["component"], "drc")
    )
    place, slope = (
        matching_rows(buckets, rows, (*NODE, *CHARGE, "bucket")),
        is_one_of(rows["component"], "rrao") * 1.0,
    )
    found = rows.filter((place >= 0) & (slope == 0))
    found = with_columns(found, scenario=buckets["scenario"].take(place[np.asarray(found["row"])]))
    for (component, risk_class, measure, scenario), of_charge in split_by(found, *CHARGE, "scenario"):
        for bucket, own in alike(of_charge, risk_class) if component == "sbm" else [("", of_charge)]:
            at = np.asarray(own["row"])
            its = buckets.take(place[at])
            if component == "drc":
                slope[at] = default_slopes(
                    own, *obligors_and_ranks(own, risk_class), as_floats(own["weighted"]), its
                )
            elif measure == "curvature":
                slope[at] = _curvature(own, its, scenario, risk_class, bucket, rules)
            else:
                slope[at] = _delta_or_vega(own, its, scenario, (risk_class, measure, bucket), rules)
    is_shock = map_values(lambda measure: measure == "curvature", rows["measure"], dtype=bool)
    label = map_text(
        lambda text, shock: {UP: "up", DOWN: "down"}[text] if shock else text,
        rows["label1"],
        pa.array(is_shock),
    )
    return with_columns(
        rows,
        charge=rows["component"],
        risk_factor=join_texts(rows["qualifier"], label, rows["label2"]),
        per_amount=0.0,
        per_weighted=slope,
    )
