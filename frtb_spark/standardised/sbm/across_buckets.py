"""Buckets into charges, and each node's binding scenario."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    as_flags,
    as_floats,
    build_table,
    group_count,
    group_sum,
    is_filled,
    is_one_of,
    map_values,
    matching_rows,
    split_by,
    stack_tables,
    with_columns,
)
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.results import (
    BUCKETS,
    CHARGES,
    POOL,
    floored_root,
    group_by_node,
    root_slopes,
)
from frtb_spark.standardised.sbm.correlations import SCENARIOS, gammas, in_scenarios
from frtb_spark.standardised.sbm.labels import EXEMPT_HEDGES
from frtb_spark.standardised.shared.default_risk import default_charges
from frtb_spark.standardised.shared.quadratic import cross_sums

_TIE = 1e-12  # relative
_PREFERENCE = ("medium", "high", "low")  # among scenarios with the same total


def _sbm_charges(
    buckets: pa.Table, risk_class: str, measure: str, scenario: str, rules: SbmRules
) -> tuple[pa.Table, pa.Table]:
    """Aggregate the buckets of one risk class, measure and scenario (MAR21.4(5), 21.5(4), 21.71)."""
    class_rules = getattr(rules, risk_class)
    medium_gamma, number = gammas(risk_class, buckets["bucket"], rules)
    medium_gamma = medium_gamma ** (2 if measure == "curvature" else 1)
    gamma = in_scenarios(medium_gamma, rules)[SCENARIOS.index(scenario)]
    group, heads = group_by_node(buckets)
    in_root = ~is_one_of(buckets["bucket"], *getattr(class_rules, "added_buckets", ()))
    k_b, s_b = as_floats(buckets["k_b"]), as_floats(buckets["s_b"])
    diagonal = group_sum(group, k_b**2 * in_root)
    clamped = np.zeros(len(buckets), dtype=bool)
    if measure == "curvature":
        # Psi leaves the pairs of two losses, and of a loss and a gain.
        with_all = cross_sums(group, s_b * in_root, number, gamma)
        with_losses = cross_sums(group, np.maximum(s_b, 0) * in_root, number, gamma)
        cross_terms = np.where(s_b > 0, with_all, with_losses) * in_root
    else:
        cross_terms = cross_sums(group, s_b * in_root, number, gamma) * in_root
        # Where the sum under the root is negative, S_b is held between -K_b and K_b.
        clamped = (diagonal + group_sum(group, s_b * cross_terms) < 0)[group] & (np.abs(s_b) > k_b) & in_root
        s_b = np.where(clamped, np.clip(s_b, -k_b, k_b), s_b)
        cross_terms = cross_sums(group, s_b * in_root, number, gamma) * in_root
    squares = diagonal + group_sum(group, s_b * cross_terms)
    slopes = root_slopes(floored_root(squares)[group], k_b, cross_terms, in_root, clamped * np.sign(s_b))
    return (
        with_columns(buckets, s_b=s_b, clamped=clamped, class_floored=squares[group] < 0, **slopes),
        build_table(CHARGES, heads, amount=floored_root(squares) + group_sum(group, k_b * ~in_root)),
    )


def _with_binding(charges: pa.Table) -> pa.Table:
    """Mark the charges that bind: in every risk class, the scenario with the largest total (MAR21.7)."""
    group, _ = group_by_node(charges)
    has_scenario = is_filled(charges["scenario"])
    place = map_values(
        lambda name: _PREFERENCE.index(name) if name else 0, charges["scenario"], dtype=np.int64
    )
    scenarios = len(_PREFERENCE)
    totals = group_sum(
        group * scenarios + place, as_floats(charges["amount"]) * has_scenario, group_count(group) * scenarios
    ).reshape(-1, scenarios)
    worst = (totals >= totals.max(axis=1, keepdims=True) * (1 - _TIE)).argmax(axis=1)
    counts = ~is_one_of(charges["component"], EXEMPT_HEDGES)
    return with_columns(charges, binding=counts & (~has_scenario | (place == worst[group])))


def _summed_charges(buckets: pa.Table) -> tuple[pa.Table, pa.Table]:
    group, heads = group_by_node(buckets)
    charges = build_table(CHARGES, heads, amount=group_sum(group, as_floats(buckets["k_b"])))
    return with_columns(buckets, per_k_b=1.0), charges


def across_buckets(buckets: pa.Table, rules: SbmRules, drc: DrcRules) -> tuple[pa.Table, pa.Table]:
    """Give whole nodes' `buckets`, completed with the slopes of capital in them, and their `charges`."""
    parts = []
    for (component, risk_class, measure, scenario), rows in split_by(
        buckets, "component", "risk_class", "measure", "scenario"
    ):
        if component == "sbm":
            parts.append(_sbm_charges(rows, risk_class, measure, scenario, rules))
        elif component == "drc":
            parts.append(default_charges(rows, drc.ctp_short_credit if risk_class == "csr_sc" else None))
        else:
            parts.append(_summed_charges(rows))
    completed = stack_tables(BUCKETS, (part for part, _ in parts))
    charges = _with_binding(stack_tables(CHARGES, (part for _, part in parts)))
    # Capital has no slope in the buckets of a scenario that does not bind.
    binds = as_flags(charges["binding"])[matching_rows(charges, completed, (*POOL, "component", "scenario"))]
    slopes = {name: as_floats(completed[name], 0.0) * binds for name in ("per_k_b", "per_s_b")}
    return with_columns(completed, **slopes), charges
