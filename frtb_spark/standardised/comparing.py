"""Which rulebooks can take one book: a fault under a compared rulebook only leaves that one out."""

import re
from collections.abc import Iterable, Iterator

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, choose_text, map_text, with_columns
from frtb_spark.common.problems import Problems
from frtb_spark.inputs.context import Context
from frtb_spark.rules.sbm import SbmRules
from frtb_spark.standardised.sbm.labels import RISK_TYPES
from frtb_spark.standardised.sbm.supplied.rows import normalise

LEFT_OUT = "is left out of the comparison"
_REASON = re.compile(rf", so (\S+) (\w+) {LEFT_OUT}")


def faults_leaving_out(problems: pa.Table, rulebook: str, approach: str) -> pa.Table:
    """Give a compared rulebook's `PROBLEMS` with each fault as a warning that says what is left out."""
    said = map_text(lambda reason: f"{reason}, so {rulebook} {approach} {LEFT_OUT}", problems["reason"])
    reason = choose_text(as_flags(problems["warning"]), problems["reason"], said)
    return with_columns(problems, reason=reason, warning=True)


def left_out(warnings: Iterable[str]) -> set[tuple[str, str]]:
    """Give each rulebook and approach that a run's warnings leave out."""
    return {(found[1], found[2]) for text in warnings if (found := _REASON.search(text))}


def _bucket_meanings(rules: SbmRules, risk_class: str, bucket: str | None) -> object:
    """Give what decides the meaning of a bucket's label, so that two rulebooks can be set side by side."""
    if risk_class == "commodity":
        places = rules.commodity.groups | rules.commodity.carbon_schemes
        label = (bucket or "").lower()
        return label.isdigit() or {name for name, place in places.items() if place == label}
    if risk_class in ("csr_ns", "csr_sc"):
        return rules.csr_ns.sectors, rules.csr_ns.covered_buckets
    return getattr(getattr(rules, risk_class), "sectors", None)


def supplied_problems_under(rows: pa.Table, context: Context, other: Context) -> pa.Table:
    """Give the `PROBLEMS` of `supplied_sensitivities` under `other`, when they were written for `context`."""
    written_for, rules = context.rulebook.sbm, other.rulebook.sbm
    assert written_for and rules

    def why_misread(risk_type: str, bucket: str | None) -> str | None:
        component, risk_class, _ = RISK_TYPES[risk_type]
        if component != "sbm":
            return None
        if _bucket_meanings(written_for, risk_class, bucket) != _bucket_meanings(rules, risk_class, bucket):
            return f"is a bucket of {context.rulebook.name}, and means another under {other.rulebook.name}"
        return None

    problems = Problems(rows)
    if other.reporting_currency != context.reporting_currency:
        reason = f"is in {context.reporting_currency}, and cannot be restated in {other.reporting_currency}"
        problems.check("risk_type", lambda _: reason, rows["risk_type"])
        return problems.table()
    problems.check("bucket", why_misread, rows["risk_type"], rows["bucket"])
    if other.settings.base_currency != context.settings.base_currency:
        problems.check(
            "risk_type",
            lambda name: f"is not against {other.settings.base_currency}" if name == "FX_CURV" else None,
            rows["risk_type"],
        )
    readable = Problems(rows.filter(~problems.bad))
    normalise(readable, other.rulebook, other.settings, other.catalogue.fx_rates())
    return pa.concat_tables([problems.table(), readable.table()])


def compared_supplied_problems(checked: Problems, context: Context) -> Iterator[pa.Table]:
    """Give each compared rulebook's warnings on the supplied sensitivities that the run has `checked`."""
    for other in map(context.under, context.compared):
        found = supplied_problems_under(checked.rows.filter(~checked.bad), context, other)
        yield faults_leaving_out(found, other.rulebook.name, "sa")
