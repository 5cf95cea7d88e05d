"""Each desk's zone and the firm's multiplier, from the daily record."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, as_dates, as_floats, is_filled, is_one_of
from frtb_spark.common.declarations import schema_of
from frtb_spark.conventions.day_count import add_months
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests import attribution
from frtb_spark.modelled.desk_tests.attribution import AMBER, GREEN, RED, exceptions
from frtb_spark.rules.models import ModelRules

UNTESTED, NOT_NOMINATED = "untested", "not_nominated"
MODELLED_ZONES = (GREEN, AMBER, UNTESTED)
Row = dict[str, Any]


@dataclass(frozen=True)
class Record:
    """One node's series on every business day from its first forecast. NaN is a missing figure."""

    days: Dates
    var_99: Floats
    var_97_5: Floats
    hypothetical: Floats
    risk_theoretical: Floats
    actual: Floats | None

    def last(self, count: int) -> "Record":
        return Record(**{name: None if x is None else x[-count:] for name, x in vars(self).items()})  # type: ignore[arg-type]

    def exceptions(self, var: Floats, hypothetical_only: bool = False) -> int:
        """MAR32.5: the larger count, not the union of days."""
        series = (
            [self.hypothetical]
            if self.actual is None or hypothetical_only
            else [self.hypothetical, self.actual]
        )
        return max(exceptions(pnl, var) for pnl in series)


def _on(days: Dates, rows: pa.Table, day_column: str, column: str) -> Floats:
    series, when = np.full(len(days), np.nan), as_dates(rows[day_column])
    found = np.isin(when, days)
    series[np.searchsorted(days, when[found])] = as_floats(rows[column])[found]
    return series


def records(daily: pa.Table, supplied: pa.Table, context: Context) -> dict[tuple[str, str], Record]:
    """`daily` has rows of `daily_pnl` with `as_of`, up to the run date; `supplied` has rows of `desk_pnl`."""
    found, desks = {}, context.reference.nominated
    for scope, node in [("firm", "firm"), *(("desk", desk) for desk in desks)]:
        own = daily.filter(is_one_of(daily["scope"], scope) & is_one_of(daily["node"], node))
        forecasts = as_dates(own["as_of"])[is_filled(own["var_99"])]
        days = context.settings.days_between(min(forecasts, default=context.today + 1), context.today)
        engine = {
            name: _on(days, own, "as_of", name)
            for name in ("var_99", "var_97_5", "hypothetical", "risk_theoretical")
        }

        def bank(desk: str, column: str, days: Dates = days) -> Floats | None:
            rows = supplied.filter(is_one_of(supplied["desk"], desk) & is_filled(supplied[column]))
            return _on(days, rows, "date", column) if len(rows) else None

        members = desks if scope == "firm" else [node]
        actual, front_office = (
            [bank(desk, column) for desk in members] for column in ("actual", "front_office")
        )
        # The firm has a series of the bank's only if every one of its desks has.
        totals = [
            None if not parts or any(p is None for p in parts) else np.sum(np.array(parts), axis=0)
            for parts in (actual, front_office)
        ]
        found[scope, node] = Record(
            days, **engine | ({} if totals[1] is None else {"hypothetical": totals[1]}), actual=totals[0]
        )
    return found


def _rank_tests(record: Record, rules: ModelRules) -> tuple[str, Row]:
    assert rules.ranks
    known = ~np.isnan(record.hypothetical + record.risk_theoretical)
    if len(record.days) < rules.backtest_days or not known.any():
        return UNTESTED, {}
    series = record.hypothetical[known], record.risk_theoretical[known]
    figures = {"spearman": attribution.spearman(*series), "ks": attribution.kolmogorov_smirnov(*series)}
    return attribution.rank_zone(figures["spearman"], figures["ks"], rules.ranks), figures


def _ratio_tests(
    record: Record, rules: ModelRules, was_red: bool, next_day: np.datetime64
) -> tuple[str, Row]:
    """On the last twelve whole months. The record's first month may be part of one, so it is left out."""
    assert rules.ratios
    month, this_month = record.days.astype("datetime64[M]"), next_day.astype("datetime64[M]")
    since = add_months(np.array([this_month], dtype="datetime64[D]"), -12)[0]
    whole = (month < this_month) & (record.days >= since) & (month > month.min(initial=this_month))
    ratios = attribution.monthly_ratios(
        record.days[whole], record.hypothetical[whole], record.risk_theoretical[whole]
    )
    if not len(ratios):
        return UNTESTED, {}
    breaches = attribution.breached(ratios, rules.ratios)
    last = [float(x) if np.isfinite(x) else None for x in ratios[-1]]
    fails = breaches.sum() >= rules.ratios.breaches or (was_red and breaches[-1])
    zone = RED if fails else GREEN if len(record.days) >= rules.backtest_days else UNTESTED
    return zone, {"mean_ratio": last[0], "variance_ratio": last[1], "breaches": int(breaches.sum())}


def desk_row(record: Record, previous_zone: str | None, rules: ModelRules, next_day: np.datetime64) -> Row:
    year = record.last(rules.backtest_days)
    counts = year.exceptions(year.var_99), year.exceptions(year.var_97_5)
    row: Row = {"days": len(year.days), "exceptions_99": counts[0], "exceptions_97_5": counts[1]}
    if rules.desk_exceptions is None:
        return row | {"zone": GREEN}
    zone, figures = (
        _rank_tests(year, rules)
        if rules.ranks
        else _ratio_tests(record, rules, previous_zone == RED, next_day)
    )
    reason = {GREEN: None, UNTESTED: f"under {rules.backtest_days} days of history"}.get(
        zone, "P&L attribution"
    )
    if counts[0] > rules.desk_exceptions[0] or counts[1] > rules.desk_exceptions[1]:
        zone, reason = RED, "backtesting"
    elif previous_zone == RED and zone in (AMBER, UNTESTED):  # MAR32.43: only a green result brings it back
        zone, reason = RED, "not green since it was red"
    return row | figures | {"zone": zone, "reason": reason}


def firm_row(record: Record, rules: ModelRules) -> Row:
    year = record.last(rules.backtest_days)
    count = year.exceptions(year.var_99, rules.multiplier_on_hypothetical)
    zone = attribution.backtest_zone(count, rules.backtest_days)
    return {
        "days": len(year.days),
        "exceptions_99": count,
        "exceptions_97_5": year.exceptions(year.var_97_5, rules.multiplier_on_hypothetical),
        "zone": UNTESTED if zone == GREEN and len(year.days) < rules.backtest_days else zone,
        "multiplier": rules.multipliers[min(count, len(rules.multipliers) - 1)] + rules.qualitative_add_on,
    }


def assess(
    daily: pa.Table, supplied: pa.Table, previous: Mapping[str, str], context: Context
) -> tuple[pa.Table, list[str]]:
    """Rows of `desk_status`, and warnings. `previous` has each desk's last zone."""
    rules, found = context.rulebook.models, records(daily, supplied, context)
    next_day = np.busday_offset(context.today, 1, "preceding", busdaycal=context.settings.business_days())
    rows: list[Row] = [{"scope": "firm", "node": "firm"} | firm_row(found["firm", "firm"], rules)]
    for desk in sorted(context.reference.entities):
        record = found.get(("desk", desk))
        rows.append(
            {"scope": "desk", "node": desk}
            | (desk_row(record, previous.get(desk), rules, next_day) if record else {"zone": NOT_NOMINATED})
        )
    warnings = []
    if rows[0]["days"] < rules.backtest_days:
        warnings.append(
            f"backtesting has {rows[0]['days']} of {rules.backtest_days} days, so zones and the "
            "multiplier are provisional: see frtb backfill"
        )
    if lacking := [
        node
        for (scope, node), record in found.items()
        if scope == "desk" and record.actual is None and len(record.days)
    ]:
        warnings.append(
            f"{len(lacking)} desk(s) have no actual P&L in desk_pnl, so they and the firm are "
            "backtested on hypothetical P&L alone"
        )
    return pa.Table.from_pylist(rows, schema_of("desk_status")), warnings


def exceptions_since(
    first: date, daily: pa.Table, supplied: pa.Table, context: Context
) -> dict[tuple[str, str], int]:
    """At 99%, by node. The tables are those of `records`."""
    counts = {}
    for node, record in records(daily, supplied, context).items():
        days = int((record.days >= np.datetime64(first)).sum())
        counts[node] = record.last(days).exceptions(record.last(days).var_99) if days else 0
    return counts
