"""Supplied rows into `sensitivities`: checked, converted, put on the grid and weighted."""

import re
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Floats,
    Ints,
    as_dates,
    as_floats,
    build_table,
    distinct_rows,
    expand_rows,
    is_filled,
    is_one_of,
    map_values,
)
from frtb_spark.common.arrays.encoding import ENCODED_TEXT, choose_encoded, decoded, encoded_at
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.currencies import rate_of
from frtb_spark.conventions.ratings import is_rated_at_least
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tables.crif import warn_of_several_entities
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.base_currency import against_base
from frtb_spark.standardised.sbm.labels import RISK_TYPES, SENSITIVITIES, ZERO_WEIGHT, types_of
from frtb_spark.standardised.sbm.supplied.default_labels import DefaultRiskReader
from frtb_spark.standardised.sbm.supplied.exemptions import RESIDUAL_RISKS, check_exemptions, with_exemptions
from frtb_spark.standardised.sbm.supplied.labels import Fault, Labels, Meaning
from frtb_spark.standardised.sbm.supplied.sensitivity_labels import SensitivityReader
from frtb_spark.standardised.sbm.supplied.slices import stated_slices
from frtb_spark.standardised.sbm.weights import weigh

# The variants whose Amount is the one that the layout defines, by measure or else by component.
_VARIANTS = {"vega": "1", "curvature": "1a", "drc": "2"}
_PASSED_ON = (
    "trade_id", "portfolio_id", "risk_type", "qualifier", "end_date", "rrao_exemption", "standalone_fund",
    "portfolio", "source_file", "source_line",
)  # fmt: skip
# Rows are grouped on these again and again, so a large table is best given with them encoded.
LABEL_COLUMNS = (
    "risk_type", "portfolio_id", "qualifier", "bucket", "label1", "label2", "credit_quality",
    "amount_currency",
)  # fmt: skip
_POINT_LABELS = ("bucket", "sub_bucket", "credit_quality", "label1", "label2")
_ENCODED_COLUMNS = ("desk", "risk_type", "qualifier", *_POINT_LABELS)
_ENCODED_SENSITIVITIES = pa.schema(
    field.with_type(ENCODED_TEXT) if field.name in _ENCODED_COLUMNS else field for field in SENSITIVITIES
)
_USD_TOLERANCE = 0.25  # wider than two sources of one day's FX rate can differ


class _GridPoint(NamedTuple):
    """One risk factor that a supplied row stands for, and its share of the row's amount."""

    bucket: str | None
    sub_bucket: str | None
    credit_quality: str | None
    label1: str | None
    label2: str | None
    share: float


def _of_type(rows: pa.Table, *parts: str) -> Bools:
    return is_one_of(rows["risk_type"], *types_of(*parts))


def _amounts(problems: Problems, settings: Settings, fx_rates: dict[str, float]) -> Floats:
    """Give each row's amount in the reporting currency, and refuse those that have no FX rate."""
    rows = problems.rows
    reporting = settings.reporting_currency
    rates = fx_rates | settings.fx_rates | {reporting: 1.0}
    amount: Floats = as_floats(rows["amount"]) * map_values(
        lambda code: rate_of(code or reporting, rates), rows["amount_currency"]
    )
    usd_rate = rate_of("USD", rates)
    if is_filled(rows["amount_usd"]).any():
        by_usd = as_floats(rows["amount_usd"]) * usd_rate
        # AmountUSD is often rounded to a dollar, or left at zero.
        is_apart = (np.abs(amount - by_usd) > _USD_TOLERANCE * np.abs(amount) + usd_rate) & (by_usd != 0)
        problems.add(
            is_apart, "amount_usd", "is far from Amount, which was used: check AmountCurrency", warning=True
        )
        amount = np.where(np.isnan(amount), by_usd, amount)
    remedy = "set fx_rates" + ("" if np.isnan(usd_rate) else ", or fill AmountUSD")
    problems.add(np.isnan(amount), "amount_currency", f"has no FX rate into {reporting}: {remedy}")
    return np.where(_of_type(rows, "rrao"), np.abs(amount), amount)  # MAR23.8: gross notional


def _why_other_variant(risk_type: str, variant: str | None) -> str | None:
    component, _, measure = RISK_TYPES[risk_type]
    implemented = _VARIANTS.get(measure or component)
    if variant is None or re.sub(r"^v(ar(iant)?)?|[\s_()-]|\.0$", "", variant.lower()) == implemented:
        return None
    accepted = f"blank or {implemented}" if implemented else "blank"
    return (
        f"is not implemented for {risk_type}: supply Amount as the layout defines it, with Variant {accepted}"
    )


def _check_rows(problems: Problems, settings: Settings) -> None:
    rows = problems.rows
    is_default = _of_type(rows, "drc")
    amount = as_floats(rows["amount"])
    if is_filled(rows["variant"]).any():
        problems.check("variant", _why_other_variant, rows["risk_type"], rows["variant"])
    problems.add(
        ~is_filled(rows["qualifier"]) & ~_of_type(rows, "rrao", "girr", "fx"), "qualifier", "is blank"
    )
    side = rows["long_short_ind"]
    if is_filled(side).any():
        is_positive_short = is_one_of(side, "S", "SHORT") & (amount > 0)
        is_negative_long = is_one_of(side, "L", "LONG") & (amount < 0)
        problems.add(
            is_default & (is_positive_short | is_negative_long),
            "long_short_ind",
            "contradicts the sign of Amount: a long is positive",
        )
        problems.add(
            _of_type(rows, "delta", "vega") & is_positive_short,
            "long_short_ind",
            "does not turn a sensitivity, which keeps the positive sign of Amount",
            warning=True,
        )
    if not is_default.any():
        return
    dated = is_default & is_filled(rows["end_date"])
    if settings.as_of is None:
        problems.add(dated, "end_date", "needs a run date: pass --as-of")
    else:
        problems.add(
            dated & (as_dates(rows["end_date"]) < np.datetime64(settings.as_of)),
            "end_date",
            "is before the run date",
        )
    undated = (
        is_default
        & ~dated
        & ~map_values(lambda text: (text or "").upper() == "EQUITY", rows["label2"], dtype=bool)
    )
    problems.add(undated, "end_date", "is blank, so the exposure counts as a year or longer", warning=True)


def _meaning(labels: Labels, rulebook: Rulebook, settings: Settings) -> Meaning:
    component, risk_class, measure = RISK_TYPES[labels.risk_type]
    if component == "sbm":
        return SensitivityReader(labels, rulebook, settings).read(risk_class, measure)
    if component == "drc":
        meaning = DefaultRiskReader(labels, rulebook, settings).read(risk_class)
        zero_weights = rulebook.zero_weights
        is_rated_sovereign = (
            risk_class == "csr_ns" and meaning.bucket == "Sovereign" and meaning.credit_quality != ZERO_WEIGHT
        )
        if (
            zero_weights
            and is_rated_sovereign
            and is_rated_at_least(meaning.credit_quality, zero_weights.lowest_rating)
        ):
            reason = (
                f"keeps its weight, but a central government so rated must take none: write {ZERO_WEIGHT}"
            )
            meaning.warnings.append(("credit_quality", reason))
        return meaning
    return Meaning(bucket=RESIDUAL_RISKS[labels.risk_type])


def _meanings(problems: Problems, rulebook: Rulebook, settings: Settings) -> tuple[list[Meaning], Ints]:
    """Give the meaning of each distinct set of labels, and each row's place among them."""
    rows = problems.rows
    currency = choose_encoded(_of_type(rows, "girr", "fx"), rows["qualifier"], None)
    columns = [currency if name == "currency" else rows[name] for name in Labels._fields]
    used = {
        name: column
        for name, column in zip(Labels._fields, columns, strict=True)
        if column.null_count < len(rows) or name == "risk_type"
    }
    keys, codes = distinct_rows(*used.values())
    meanings = []
    findings: dict[tuple[str, str, bool], list[int]] = defaultdict(list)  # column, reason, whether a warning
    for code, key in enumerate(keys):
        cells = dict(zip(used, key, strict=True))
        labels = Labels._make(cells.get(name) for name in Labels._fields)
        try:
            meanings.append(_meaning(labels, rulebook, settings))
            for column, reason in meanings[-1].warnings:
                findings[column, reason, True].append(code)
        except Fault as fault:
            meanings.append(Meaning())
            findings[fault.column, fault.reason, False].append(code)
    for (column, reason, is_warning), label_codes in findings.items():
        problems.add(np.isin(codes, label_codes), column, reason, warning=is_warning)
    return meanings, codes


def normalise(
    problems: Problems, rulebook: Rulebook, settings: Settings, fx_rates: dict[str, float]
) -> pa.Table:
    """Give weighted `sensitivities` from `problems.rows`, the readable rows of `supplied_sensitivities`.

    Faults go to `problems`, and a faulty row yields nothing. `fx_rates` are into the reporting currency.
    """
    return decoded(encoded_sensitivities(problems, rulebook, settings, fx_rates))


def encoded_sensitivities(
    problems: Problems, rulebook: Rulebook, settings: Settings, fx_rates: dict[str, float]
) -> pa.Table:
    """Give what `normalise` does with its labels still encoded, as `conflicts` and `aggregate` take them."""
    _check_rows(problems, settings)
    if rulebook.offsetting_needs_permission and settings.entities_offset is None:
        warn_of_several_entities(problems)
    check_exemptions(problems, rulebook)
    amount = _amounts(problems, settings, fx_rates)
    meanings, codes = _meanings(problems, rulebook, settings)

    points = [
        _GridPoint(
            meaning.bucket, meaning.sub_bucket, meaning.credit_quality, label1, label2, share1 * share2
        )
        for meaning in meanings
        for (label1, share1), (label2, share2) in product(meaning.label1, meaning.label2)
    ]
    sizes = np.array([len(meaning.label1) * len(meaning.label2) for meaning in meanings], dtype=np.int64)
    row, place = expand_rows(sizes, codes, ~problems.bad)
    bucket, sub_bucket, quality, label1, label2 = (
        encoded_at(pa.array([getattr(point, name) for point in points], pa.string()), place)
        for name in _POINT_LABELS
    )
    rows = problems.rows.select(_PASSED_ON)
    if not np.array_equal(row, np.arange(len(rows))):
        rows = rows.take(row)
    table = build_table(
        _ENCODED_SENSITIVITIES,
        rows,
        desk=rows["portfolio_id"],
        qualifier=choose_encoded(_of_type(rows, "girr", "fx"), bucket, rows["qualifier"]),
        bucket=bucket,
        sub_bucket=sub_bucket,
        label1=label1,
        label2=label2,
        credit_quality=quality,
        amount=amount[row] * np.array([point.share for point in points])[place],
        **stated_slices(problems.rows, row, label2, rulebook.securitisation),
    )
    return weigh(
        against_base(with_exemptions(table, rows["rrao_exemption"], rulebook), settings), rulebook, settings
    )
