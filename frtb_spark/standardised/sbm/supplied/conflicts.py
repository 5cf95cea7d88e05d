"""Supplied rows that contradict one another, or the issuer data."""

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Ints,
    first_rows,
    group_codes,
    group_sum,
    is_one_of,
    map_text,
    map_values,
)
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, UP, types_of
from frtb_spark.standardised.sbm.weights import default_weight


def _refuse_disagreement(
    problems: Problems, subject: Ints, checked: Bools, value: Column, column: str, what: str
) -> None:
    """Every row of a subject with two values is refused, since nothing says which is right."""
    first = first_rows(group_codes(subject, value))
    disputed = checked & (np.bincount(subject[first])[subject] > 1)
    if disputed.any():
        rows = problems.rows.take(first[disputed[first]]).append_column(
            "subject", pa.array(subject[first[disputed[first]]])
        )
        places: dict[int, list[str]] = {}
        for row in rows.to_pylist():
            places.setdefault(row["subject"], []).append(
                f"{row[column]} on line {row['source_line']} for {row['qualifier']}"
            )
        reason = map_text(
            lambda code: f"is one of several {what}: {', '.join(places.get(code, [])[:4])}", pa.array(subject)
        )
        problems.add(disputed, column, reason)


def conflicts(rows: pa.Table, rules: SbmRules) -> pa.Table:
    """`rows` are normalised, and hold every row of each qualifier that they have."""
    # Delta and vega rows, which are most, dispute nothing but a bucket: one of each kind shows if they do.
    kind = group_codes(rows["risk_type"], rows["qualifier"], rows["bucket"])
    looked_at = is_one_of(rows["risk_type"], *types_of("drc", "curvature"))
    looked_at[first_rows(kind)] = True
    found = _conflicts(rows.filter(looked_at), rules)
    return _conflicts(rows, rules) if len(found) else found


def _conflicts(rows: pa.Table, rules: SbmRules) -> pa.Table:
    problems = Problems(rows)
    family = map_text(lambda name: "/".join(RISK_TYPES[name][:2]), rows["risk_type"])
    # A bank's covered bonds have a bucket of their own, and an obligor of the correlation portfolio may
    # hedge several indices.
    covered = is_one_of(family, "sbm/csr_ns") & is_one_of(rows["bucket"], rules.csr_ns.covered_bucket)
    name = group_codes(family, rows["qualifier"], covered.astype(np.int64))
    _refuse_disagreement(
        problems, name, ~is_one_of(family, "rrao/", "drc/csr_sc"), rows["bucket"], "bucket", "buckets"
    )
    if (is_default := is_one_of(rows["risk_type"], *types_of("drc"))).any():
        obligor = group_codes(name, rows["bucket"], rows["label1"])
        _refuse_disagreement(
            problems, obligor, is_default, rows["risk_weight"], "credit_quality", "default risk weights"
        )
    if (is_curvature := is_one_of(rows["risk_type"], *types_of("curvature"))).any():
        factor = group_codes(name, rows["desk"], rows["risk_type"])
        ups, downs = (
            group_sum(factor, is_one_of(rows["label1"], way).astype(float))[factor] for way in (UP, DOWN)
        )
        lone = is_curvature & (np.minimum(ups, downs) == 0)
        problems.add(lone, "qualifier", "has curvature in one direction only on this desk: supply both")
        problems.add(
            is_curvature & ~lone & (ups != downs),
            "qualifier",
            "has more curvature rows in one direction than in the other",
            warning=True,
        )
    return problems.table()


def conflicts_with_reference(rows: pa.Table, context: Context) -> pa.Table:
    """A name that trades can reach too must sit in the same place both ways, or the two would not net."""
    rules, drc, reference = context.rulebook.sbm, context.rulebook.drc, context.reference
    assert rules and drc
    commodities = {
        facts.grade: rules.commodity.groups[facts.group] for facts in context.catalogue.commodities.values()
    }

    def expected_bucket(risk_type: str, name: str, bucket: str) -> str:
        kind, issuer = RISK_TYPES[risk_type][:2], reference.issuers.get(name)
        if kind == ("sbm", "commodity"):
            return commodities.get(name, bucket)
        if (tranche := reference.tranches.get(name)) and kind[1] == "csr_snc":
            return (
                buckets.tranche_bucket(tranche, rules)
                if kind[0] == "sbm"
                else buckets.tranche_default_bucket(tranche)
            )
        if issuer and kind == ("sbm", "csr_sc"):
            return buckets.correlation_bucket(name, reference, rules)
        if issuer and kind == ("drc", "csr_ns"):
            return buckets.default_bucket(issuer, drc)
        if (
            issuer
            and kind == ("sbm", "equity")
            and not buckets.why_no_bucket(name, "equity", reference, rules)
        ):
            return buckets.equity_bucket(name, reference, rules)
        if issuer and kind == ("sbm", "csr_ns") and bucket != rules.csr_ns.covered_bucket:
            return buckets.credit_bucket(name, None, reference, rules)
        return bucket

    def why_other_bucket(risk_type: str, name: str, bucket: str) -> str | None:
        expected = expected_bucket(risk_type, name, bucket)
        return (
            None
            if expected == bucket
            else f"puts {name} in a second bucket: its reference data give {expected}"
        )

    def has_other_weight(risk_type: str, name: str, bucket: str, weight: float) -> bool:
        issuer = reference.issuers.get(name) if risk_type == "DRC_NS" else None
        return issuer is not None and weight != default_weight(drc, bucket, buckets.default_quality(issuer))

    problems, keys = Problems(rows), [rows[name] for name in ("risk_type", "qualifier", "bucket")]
    problems.check("bucket", why_other_bucket, *keys)
    problems.add(
        map_values(has_other_weight, *keys, rows["risk_weight"], dtype=bool),
        "credit_quality",
        "contradicts the rating in issuers",
    )
    if reference.entities:
        problems.check(
            "desk",
            lambda desk: None if desk in reference.entities else "is not in desks: check PortfolioID",
            rows["desk"],
        )
    return problems.table()
