"""Supplied rows that contradict one another, or the issuer data."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Ints,
    first_rows,
    group_codes,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    with_columns,
)
from frtb_spark.common.arrays.encoding import decoded
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.countries import domestic_currencies
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm import buckets
from frtb_spark.standardised.sbm.labels import DOWN, RISK_TYPES, UP, ZERO_WEIGHT, types_of
from frtb_spark.standardised.sbm.supplied.slices import refuse_other_slices, warn_of_disputed_slices
from frtb_spark.standardised.sbm.tranches import tranche_default_bucket
from frtb_spark.standardised.sbm.weights import default_weight


def _as_written(rows: pa.Table) -> pa.Table:
    """Give the rows with any sub-bucket as their bucket, which is how a file has it."""
    return with_columns(rows, bucket=pc.coalesce(rows["sub_bucket"], rows["bucket"]))


def _refuse_disagreement(
    problems: Problems, subject: Ints, checked: Bools, value: Column, column: str, plural: str
) -> None:
    """Refuse every row of a subject with two values, since nothing says which is right."""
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
            lambda code: f"is one of several {plural}: {', '.join(places.get(code, [])[:4])}",
            pa.array(subject),
        )
        problems.add(disputed, column, reason)


def conflicts(rows: pa.Table, rulebook: Rulebook) -> pa.Table:
    """Give the `PROBLEMS` of supplied `sensitivities` that contradict one another.

    `rows` must hold every row of each qualifier that they have. Their labels may be encoded.
    """
    # Delta and vega rows, which are most, dispute nothing but a bucket: one of each kind shows if they do.
    kind = group_codes(rows["risk_type"], rows["qualifier"], rows["bucket"], rows["sub_bucket"])
    is_sampled = is_one_of(rows["risk_type"], *types_of("drc", "curvature"))
    is_sampled[first_rows(kind)] = True
    disputes = _conflicts(rows.filter(is_sampled), rulebook)
    return _conflicts(rows, rulebook) if len(disputes) else disputes


def _conflicts(rows: pa.Table, rulebook: Rulebook) -> pa.Table:
    rules = rulebook.sbm
    assert rules
    rows = _as_written(decoded(rows))
    problems = Problems(rows)
    family = map_text(lambda name: "/".join(RISK_TYPES[name][:2]), rows["risk_type"])
    # A bank's covered bonds have a bucket of their own, and an obligor of the correlation portfolio may
    # hedge several indices.
    covered = is_one_of(family, "sbm/csr_ns") & is_one_of(rows["bucket"], *rules.csr_ns.covered_buckets)
    name = group_codes(family, rows["qualifier"], covered.astype(np.int64))
    _refuse_disagreement(
        problems, name, ~is_one_of(family, "rrao/", "drc/csr_sc"), rows["bucket"], "bucket", "buckets"
    )
    is_default = is_one_of(rows["risk_type"], *types_of("drc"))
    if is_default.any():
        # A government may weigh nothing in its own currency, and have its rating's weight in any other.
        is_relieved = is_one_of(rows["credit_quality"], ZERO_WEIGHT) & (rulebook.zero_weights is not None)
        obligor = group_codes(name, rows["bucket"], rows["label1"], is_relieved.astype(np.int64))
        _refuse_disagreement(
            problems, obligor, is_default, rows["risk_weight"], "credit_quality", "default risk weights"
        )
        # Tranches offset only within one pool (MAR22.29), and deals often share a name such as Class B.
        has_pool = is_filled(rows["pool_id"])
        with_pool = group_codes(obligor, has_pool.astype(np.int64))
        _refuse_disagreement(problems, with_pool, has_pool, rows["pool_id"], "pool_id", "pools")
        warn_of_disputed_slices(problems, obligor)
    is_curvature = is_one_of(rows["risk_type"], *types_of("curvature"))
    if is_curvature.any():
        factor = group_codes(name, rows["desk"], rows["risk_type"])
        ups, downs = (
            group_sum(factor, is_one_of(rows["label1"], direction).astype(float))[factor]
            for direction in (UP, DOWN)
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


def _issuer_bucket(risk_type: str, name: str, context: Context) -> str | None:
    """Give the bucket in which trades would put a known issuer under a risk type, if they can."""
    rules, drc, reference = context.rulebook.sbm, context.rulebook.drc, context.reference
    assert rules and drc
    match RISK_TYPES[risk_type][:2]:
        case ("sbm", "csr_ns"):
            return buckets.credit_bucket(name, None, reference, rules)
        case ("sbm", "csr_sc"):
            return buckets.correlation_bucket(name, reference, rules)
        case ("sbm", "equity") if not buckets.why_no_bucket(name, "equity", reference, rules):
            return buckets.equity_bucket(name, reference, rules)
        case ("drc", "csr_ns"):
            return buckets.default_bucket(reference.issuers[name], drc)
    return None


def default_qualities_of(issuer: Issuer, rulebook: Rulebook) -> set[str]:
    """Give each `credit_quality` that trades would give an issuer's debt, at home or in another currency."""
    currencies = (None, *domestic_currencies(issuer.country))
    return {buckets.default_quality(issuer, code, rulebook) for code in currencies}


def _has_other_weight(context: Context, risk_type: str, name: str, bucket: str, weight: float) -> bool:
    """Say whether a default weight is none that trades would give the issuer's debt, in any currency."""
    drc = context.rulebook.drc
    issuer = context.reference.issuers.get(name) if risk_type == "DRC_NS" else None
    if issuer is None or drc is None:
        return False
    qualities = default_qualities_of(issuer, context.rulebook)
    if issuer.zero_default_weight is None:  # A supplied row keeps its rating, with a warning of its own.
        qualities.add(issuer.rating)
    return all(weight != default_weight(drc, bucket, quality) for quality in qualities)


def bucket_finder(context: Context) -> Callable[[str, str, str], str]:
    """Give a function from a row's risk type, qualifier and bucket to the bucket that trades would have.

    Where the reference data do not decide, that is the row's own.
    """
    rules, reference = context.rulebook.sbm, context.reference
    assert rules
    commodity_buckets = {
        commodity.grade: rules.commodity.label_of(commodity.group, commodity.carbon_scheme)
        for commodity in context.catalogue.commodities.values()
    }

    def expected_bucket(risk_type: str, name: str, bucket: str) -> str:
        component, risk_class, _ = RISK_TYPES[risk_type]
        if risk_class == "commodity":
            return commodity_buckets.get(name, bucket)
        if risk_class == "csr_snc" and name in reference.tranches:
            if component == "sbm":
                return buckets.tranche_bucket(reference.tranches[name], rules)
            return tranche_default_bucket(reference.tranches[name], context.rulebook.securitisation)
        is_covered = (component, risk_class) == ("sbm", "csr_ns") and bucket in rules.csr_ns.covered_buckets
        if is_covered or name not in reference.issuers:
            return bucket
        return _issuer_bucket(risk_type, name, context) or bucket

    return expected_bucket


def conflicts_with_reference(rows: pa.Table, context: Context) -> pa.Table:
    """Give the `PROBLEMS` of supplied `sensitivities` that contradict the reference data.

    A name that trades can reach too must sit in the same place both ways, or the two would not net.
    """
    reference, expected_bucket = context.reference, bucket_finder(context)

    def why_other_bucket(risk_type: str, name: str, bucket: str) -> str | None:
        expected = expected_bucket(risk_type, name, bucket)
        if expected == bucket:
            return None
        return f"puts {name} in a second bucket: its reference data give {expected}"

    rows = _as_written(rows)
    problems = Problems(rows)
    keys = [rows[name] for name in ("risk_type", "qualifier", "bucket")]
    problems.check("bucket", why_other_bucket, *keys)
    transparent = (name for name, fund in reference.funds.items() if not fund.is_opaque)
    problems.add(
        is_one_of(rows["qualifier"], *transparent) & ~is_one_of(rows["risk_type"], *types_of("rrao")),
        "qualifier",
        "is a fund that stands for other positions: supply the sensitivities to those",
    )
    problems.add(
        map_values(partial(_has_other_weight, context), *keys, rows["risk_weight"], dtype=bool),
        "credit_quality",
        "contradicts the rating in issuers",
    )
    refuse_other_slices(problems, reference)
    if reference.entities:
        problems.check(
            "desk",
            lambda desk: None if desk in reference.entities else "is not in desks: check PortfolioID",
            rows["desk"],
        )
    return problems.table()
