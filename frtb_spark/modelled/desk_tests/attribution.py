"""The P&L attribution test of one desk's record, and the dates on which it is due."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.desk_tests import statistics
from frtb_spark.modelled.desk_tests.record import BacktestRecord
from frtb_spark.modelled.desk_tests.zones import GREEN, RED, UNTESTED
from frtb_spark.modelled.reviews import last_period_end
from frtb_spark.rules.models import ModelRules, RankTests, RatioTests

_FAILED = "P&L attribution"


@dataclass(frozen=True)
class Attribution:
    """This is one test's result, with the figures that it has, named as in `desk_status`."""

    zone: str
    reason: str | None = None
    spearman: float | None = None
    ks: float | None = None
    mean_ratio: float | None = None
    variance_ratio: float | None = None
    breaches: int | None = None


def last_review_date(rules: ModelRules, settings: Settings) -> date:
    """Give the last business day of the latest quarter, or month, that has ended by the run date."""
    end = last_period_end(rules.ranks.months if rules.ranks else 1, settings)
    return date.fromisoformat(str(np.busday_offset(end, 0, "preceding", busdaycal=settings.business_days())))


def _rank_tests(year: BacktestRecord, rules: RankTests) -> Attribution:
    spearman = statistics.spearman(year.hypothetical, year.risk_theoretical)
    ks = statistics.kolmogorov_smirnov(year.hypothetical, year.risk_theoretical)
    return Attribution(statistics.rank_zone(spearman, ks, rules), spearman=spearman, ks=ks)


def _ratio_tests(record: BacktestRecord, rules: RatioTests, was_red: bool, month_end: date) -> Attribution:
    """Test the twelve months to `month_end`. The record's first may be part of one, so it is left out."""
    month, last_month = record.days.astype("datetime64[M]"), np.datetime64(month_end, "M")
    is_tested = (month <= last_month) & (month > max(last_month - 12, month[0]))
    ratios = statistics.monthly_ratios(
        record.days[is_tested], record.hypothetical[is_tested], record.risk_theoretical[is_tested]
    )
    if not len(ratios):
        return Attribution(UNTESTED, "no whole month of history")
    is_breach = statistics.breached_months(ratios, rules)
    has_failed = is_breach.sum() >= rules.breaches or (was_red and is_breach[-1])
    mean_ratio, variance_ratio = (float(ratio) if np.isfinite(ratio) else None for ratio in ratios[-1])
    return Attribution(
        RED if has_failed else GREEN,
        mean_ratio=mean_ratio,
        variance_ratio=variance_ratio,
        breaches=int(is_breach.sum()),
    )


def attribution_test(
    record: BacktestRecord, rules: ModelRules, was_red: bool, month_end: date
) -> Attribution:
    """Test a desk on its record. The engine's own P&L can fail a desk, and can never pass one (MAR32.29).

    `month_end` is the last day of the last whole month, for the tests that go by months.
    """
    year = record.last(rules.backtest_days)
    too_short = f"under {rules.backtest_days} days of history"
    is_short = len(year.days) < rules.backtest_days
    if not len(year.days):
        return Attribution(UNTESTED, "no day of modelled positions yet")
    if (year.var_99 == 0).all() and (year.hypothetical == 0).all():
        return Attribution(UNTESTED, "no modelled position on any day tested")
    if rules.ranks:
        result = Attribution(UNTESTED, too_short) if is_short else _rank_tests(year, rules.ranks)
    else:
        assert rules.ratios
        result = _ratio_tests(record, rules.ratios, was_red, month_end)
    if result.zone != GREEN:
        return replace(result, reason=result.reason or _FAILED)
    wants = {
        too_short: is_short,
        "no front-office P&L": not year.has_front_office,
        "supplied P&L with no one-day VaR": year.lacks_supplied_var is not None
        and year.lacks_supplied_var.any(),
    }
    reason = next((text for text, applies in wants.items() if applies), None)
    return replace(result, zone=UNTESTED, reason=reason) if reason else result
