"""The firm's daily record, which adds up each day's desks on internal models (MAR32.7)."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Bools, Dates, Floats, as_dates, is_filled, is_one_of, split_by
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.record import BacktestRecord, series_on
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.nodes import DESK
from frtb_spark.modelled.scenarios.vectors import as_matrix
from frtb_spark.modelled.shortfall.windows import value_at_risk
from frtb_spark.standardised.results import FIRM


def _has_scenarios(daily_pnl: pa.Table, window: int) -> Bools:
    return is_one_of(pc.list_value_length(daily_pnl["scenarios"]), window)


def _sum_on(days: Dates, counted: Mapping[str, Dates], series: Mapping[str, tuple[Dates, Floats]]) -> Floats:
    """Add up the desks' series, each over the days on which it is counted."""
    total = np.zeros(len(days))
    for desk, (own_days, values) in series.items():
        total[np.isin(days, counted[desk])] += values[np.isin(own_days, counted[desk])]
    return total


def firm_record(
    daily_pnl: pa.Table, desks: Mapping[str, BacktestRecord], scope: ModelScope, context: Context
) -> BacktestRecord:
    """Give the firm's record, from its desks' and from rows of `daily_pnl` with `as_of`.

    A desk counts from its first position, so a new one leaves no gap. A desk with no actual P&L counts
    with its hypothetical P&L there, so that it cannot hide the others' actual losses.
    """
    window = context.rulebook.shortfall.window
    firm_rows, desk_rows = (daily_pnl.filter(is_one_of(daily_pnl["scope"], name)) for name in (FIRM, DESK))
    forecast_days = as_dates(firm_rows["as_of"])[is_filled(firm_rows["var_99"])]
    days = context.settings.days_between(min(forecast_days, default=context.today + 1), context.today)
    # Rows with no scenarios cannot be added up again. Their firm is all the desks that have a row.
    cannot_add = is_filled(desk_rows["var_99"]) & ~_has_scenarios(desk_rows, window)
    as_stored = as_dates(desk_rows["as_of"])[cannot_add]

    counted, scenarios = {}, np.zeros((len(days), window))
    for (desk,), rows in split_by(desk_rows, "node"):
        dates = as_dates(rows["as_of"])
        counts = (scope.includes(desk, dates) | np.isin(dates, as_stored)) & np.isin(dates, days)
        counts &= np.isin(dates, desks[desk].days)
        counted[desk] = dates[counts]
        if (adds := counts & _has_scenarios(rows, window)).any():
            scenarios[np.searchsorted(days, dates[adds])] += as_matrix(rows["scenarios"].filter(adds))

    def total(series: Mapping[str, Floats]) -> Floats:
        sums = _sum_on(days, counted, {desk: (desks[desk].days, values) for desk, values in series.items()})
        return np.where(np.isin(days, forecast_days), sums, np.nan)

    def var(column: str, confidence: float) -> Floats:
        stored = series_on(days, firm_rows, "as_of", column)
        added_up = np.where(np.isin(days, as_stored), stored, value_at_risk(scenarios, confidence))
        is_missing = np.isnan(total({desk: record.var_99 for desk, record in desks.items()}))
        return np.where(is_missing, np.nan, added_up)

    actual = {desk: one.hypothetical if one.actual is None else one.actual for desk, one in desks.items()}
    has_actual = any(record.actual is not None and len(counted[desk]) for desk, record in desks.items())
    return BacktestRecord(
        days=days,
        var_99=var("var_99", 0.99),
        var_97_5=var("var_97_5", 0.975),
        hypothetical=total({desk: record.hypothetical for desk, record in desks.items()}),
        risk_theoretical=total({desk: record.risk_theoretical for desk, record in desks.items()}),
        actual=total(actual) if has_actual else None,
    )
