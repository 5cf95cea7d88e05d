"""Risk weights, and the maturity scaling of jump to default."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Floats, as_dates, as_floats, is_one_of, map_values, with_columns
from frtb_spark.conventions.ratings import is_rated_at_least, letter_grade
from frtb_spark.inputs.settings import Settings
from frtb_spark.rules.default_risk import DrcRules
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.rules.sbm import SbmRules, for_bucket
from frtb_spark.standardised.sbm.labels import (
    BASIS,
    CROSS,
    HEDGE,
    INFLATION,
    OFFSET,
    RISK_TYPES,
    ZERO_WEIGHT,
    tenor_label,
    types_of,
)


class FactorLabels(NamedTuple):
    """The columns of `sensitivities` that decide a row's weight, beside its risk type."""

    bucket: str
    label1: str | None = None
    label2: str | None = None
    credit_quality: str | None = None
    sub_bucket: str | None = None


def delta_weight(rules: SbmRules, settings: Settings, risk_class: str, labels: FactorLabels) -> float:
    """Give a factor's delta risk weight, as a fraction."""
    bucket, label1, label2, quality, sub_bucket = labels
    if sub_bucket:
        return rules.commodity.sub_buckets[sub_bucket].risk_weight
    if risk_class == "fx":
        return rules.fx_weight(bucket, settings.base_currency)
    if risk_class == "girr":
        girr = rules.girr
        weights = dict(zip(map(tenor_label, girr.tenors), girr.risk_weights, strict=True))
        weights |= {INFLATION: girr.inflation_weight, BASIS: girr.basis_weight}
        # With no tenor it is the curvature shock: the highest weight (MAR21.99).
        return (weights[label1] if label1 else max(girr.risk_weights)) * girr.relief(
            bucket, settings.reporting_currency
        )
    credit = rules.csr_ns
    is_covered = risk_class == "csr_ns" and bucket == credit.covered_bucket
    if is_covered and credit.covered_bond_relief and is_rated_at_least(quality, credit.covered_relief_rating):
        return credit.covered_relief_weight
    is_repo = risk_class == "equity" and label2 == "REPO"
    return rules.named(risk_class).risk_weights[bucket] * (rules.equity.repo_scale if is_repo else 1)


def default_weight(rules: DrcRules, bucket: str, quality: str) -> float:
    """Give a default risk weight, as a fraction. `quality` is a rating, or a tranche's weight as text."""
    if quality == ZERO_WEIGHT or (bucket == "Sovereign" and rules.sovereign_zero_weight):
        return 0.0
    return float(quality) if quality[0].isdigit() else rules.risk_weights[letter_grade(quality)]


def _add_on_weight(rulebook: Rulebook, risk_type: str, labels: FactorLabels) -> float:
    assert rulebook.rrao
    if risk_type == "FUND_SHORT":
        assert rulebook.funds
        return rulebook.funds.ineligible_short_weight
    # An offset lifts the add-on only where it is met, and a hedge's add-on is still reported.
    if labels.credit_quality and labels.label2 not in (OFFSET, HEDGE):
        return 0.0
    return rulebook.rrao.exotic if risk_type == "RRAO_1_PERCENT" else rulebook.rrao.other


def _risk_weight(rulebook: Rulebook, settings: Settings, risk_type: str, labels: FactorLabels) -> float:
    assert rulebook.sbm and rulebook.drc
    rules = rulebook.sbm
    component, risk_class, measure = RISK_TYPES[risk_type]
    if component in ("rrao", "fund_short"):
        return _add_on_weight(rulebook, risk_type, labels)
    if component == "drc":
        assert labels.credit_quality
        return default_weight(
            rulebook.drc, labels.bucket if risk_class == "csr_ns" else "", labels.credit_quality
        )
    if measure == "delta":
        return delta_weight(rules, settings, risk_class, labels)
    if measure == "vega":
        horizon = getattr(rules, risk_class).vega_horizon
        return rules.vega.weight(for_bucket(horizon, labels.bucket) if isinstance(horizon, dict) else horizon)
    # Curvature is a loss already, and only that of FX may be divided.
    division = rules.fx.divide_curvature
    is_divided = division == "all" or (division == "crosses" and labels.label2 == CROSS)
    return 1 / rules.fx.curvature_divisor if risk_class == "fx" and is_divided else 1.0


def _maturity_weights(rows: pa.Table, rules: DrcRules, as_of: date | None) -> Floats:
    """Give the share of a year for which each jump to default counts (MAR22.15-18)."""
    years = (as_dates(rows["end_date"]) - np.datetime64(as_of, "D")) / np.timedelta64(365, "D")
    undated = np.where(is_one_of(rows["label2"], "EQUITY"), rules.equity_maturity, 1.0)
    return np.clip(np.where(np.isnan(years), undated, years), rules.min_maturity, 1)


def weigh(rows: pa.Table, rulebook: Rulebook, settings: Settings) -> pa.Table:
    """Fill `risk_weight` and `weighted` in `sensitivities`. Weighting is linear, so it may precede netting.

    A jump to default is only scaled for its maturity here: its weight applies once its obligor is netted.
    Residual risk is a gross notional, whose sign passes to `weighted` where opposite rows may meet.
    """
    assert rulebook.drc
    weight = map_values(
        lambda risk_type, *labels: _risk_weight(rulebook, settings, risk_type, FactorLabels(*labels)),
        *(rows[name] for name in ("risk_type", *FactorLabels._fields)),
    )
    scaling = weight
    is_default = is_one_of(rows["risk_type"], "DRC_NS", "DRC_SNC", "DRC_SC")
    if is_default.any():
        scaling = np.where(is_default, _maturity_weights(rows, rulebook.drc, settings.as_of), weight)
    amount = as_floats(rows["amount"])
    gross = np.where(is_one_of(rows["risk_type"], *types_of("rrao")), np.abs(amount), amount)
    return with_columns(rows, amount=gross, risk_weight=weight, weighted=amount * scaling)
