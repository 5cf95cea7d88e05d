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
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.default_risk import default_charges
from frtb_spark.standardised.quadratic import cross_sums
from frtb_spark.standardised.results import (
    BUCKETS,
    CHARGES,
    NODE,
    bucket_numbers,
    groups_of,
    root,
    root_slopes,
)
from frtb_spark.standardised.sbm.correlations import SCENARIOS, in_scenarios

_TIE = 1e-12  # relative
_PREFERENCE = ("medium", "high", "low")  # among scenarios with the same total


def _sbm_charges(
    buckets: pa.Table, risk_class: str, measure: str, scenario: str, rules: SbmRules
) -> tuple[pa.Table, pa.Table]:
    """MAR21.4(5), 21.5(4), 21.71."""
    own = getattr(rules, risk_class)
    gamma = in_scenarios(np.array(own.gamma) ** (2 if measure == "curvature" else 1), rules)[
        SCENARIOS.index(scenario)
    ]
    number = bucket_numbers(buckets) if gamma.ndim else np.zeros(len(buckets), dtype=np.int64)
    group, heads = groups_of(buckets)
    inside = ~is_one_of(buckets["bucket"], *getattr(own, "added_buckets", ()))
    k_b, s_b = as_floats(buckets["k_b"]), as_floats(buckets["s_b"])
    diagonal = group_sum(group, k_b**2 * inside)
    clamped = np.zeros(len(buckets), dtype=bool)
    if measure == "curvature":
        # Psi leaves the pairs of two losses, and of a loss and a gain.
        of_all, of_losses = (cross_sums(group, x * inside, number, gamma) for x in (s_b, np.maximum(s_b, 0)))
        others = np.where(s_b > 0, of_all, of_losses) * inside
    else:
        others = cross_sums(group, s_b * inside, number, gamma) * inside
        clamped = (diagonal + group_sum(group, s_b * others) < 0)[group] & (np.abs(s_b) > k_b) & inside
        s_b = np.where(clamped, np.clip(s_b, -k_b, k_b), s_b)
        others = cross_sums(group, s_b * inside, number, gamma) * inside
    squares = diagonal + group_sum(group, s_b * others)
    slopes = root_slopes(root(squares)[group], k_b, others, inside, clamped * np.sign(s_b))
    return (
        with_columns(buckets, s_b=s_b, clamped=clamped, class_floored=squares[group] < 0, **slopes),
        build_table(CHARGES, heads, amount=root(squares) + group_sum(group, k_b * ~inside)),
    )


def _with_binding(charges: pa.Table) -> pa.Table:
    """MAR21.7: the scenario with the largest total binds in every risk class."""
    group, _ = groups_of(charges)
    has_scenario = is_filled(charges["scenario"])
    place = map_values(
        lambda name: _PREFERENCE.index(name) if name else 0, charges["scenario"], dtype=np.int64
    )
    size = len(_PREFERENCE)
    totals = group_sum(
        group * size + place, as_floats(charges["amount"]) * has_scenario, group_count(group) * size
    ).reshape(-1, size)
    worst = (totals >= totals.max(axis=1, keepdims=True) * (1 - _TIE)).argmax(axis=1)
    return with_columns(charges, binding=~has_scenario | (place == worst[group]))


def across_buckets(buckets: pa.Table, rulebook: Rulebook) -> tuple[pa.Table, pa.Table]:
    """Whole nodes' buckets, completed; and their charges."""
    assert rulebook.sbm and rulebook.drc
    parts = []
    for (component, risk_class, measure, scenario), rows in split_by(
        buckets, "component", "risk_class", "measure", "scenario"
    ):
        if component == "sbm":
            parts.append(_sbm_charges(rows, risk_class, measure, scenario, rulebook.sbm))
        elif component == "drc":
            parts.append(
                default_charges(rows, rulebook.drc.ctp_short_credit if risk_class == "csr_sc" else None)
            )
        else:
            group, heads = groups_of(rows)
            parts.append(
                (
                    with_columns(rows, per_k_b=1.0),
                    build_table(CHARGES, heads, amount=group_sum(group, as_floats(rows["k_b"]))),
                )
            )
    done, charges = (
        stack_tables(BUCKETS, (part[0] for part in parts)),
        _with_binding(stack_tables(CHARGES, (part[1] for part in parts))),
    )
    binds = as_flags(charges["binding"])[matching_rows(charges, done, (*NODE, "scenario"))]
    return with_columns(
        done, **{name: as_floats(done[name], 0.0) * binds for name in ("per_k_b", "per_s_b")}
    ), charges
