"""The daily record of VaR and P&L, on which the firm and its desks are tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Dates, Floats, as_dates, as_floats, is_filled, is_one_of
from frtb_spark.inputs.context import Context
from frtb_spark.modelled.desk_tests.attribution import count_exceptions
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node

RECORD_DAYS = 430  # calendar days: 250 business days, or twelve whole months and the one before


@dataclass(frozen=True)
class BacktestRecord:
    """These are one node's series, of shape (days,), on every business day from its first forecast.

    VaR is a positive loss, P&L is positive for a gain, and NaN is a missing figure.
    """

    days: Dates
    var_99: Floats
    var_97_5: Floats
    hypothetical: Floats
    risk_theoretical: Floats
    actual: Floats | None

    def last(self, count: int) -> "BacktestRecord":
        """Give the record of the last `count` days, which must be at least one."""
        return BacktestRecord(
            days=self.days[-count:],
            var_99=self.var_99[-count:],
            var_97_5=self.var_97_5[-count:],
            hypothetical=self.hypothetical[-count:],
            risk_theoretical=self.risk_theoretical[-count:],
            actual=None if self.actual is None else self.actual[-count:],
        )

    def exceptions(self, var: Floats, hypothetical_only: bool = False) -> int:
        """Give the larger of the counts on hypothetical and on actual P&L, not their union (MAR32.5)."""
        count = count_exceptions(self.hypothetical, var)
        if self.actual is None or hypothetical_only:
            return count
        return max(count, count_exceptions(self.actual, var))


def _series_on(days: Dates, rows: pa.Table, date_column: str, column: str) -> Floats:
    series, dates = np.full(len(days), np.nan), as_dates(rows[date_column])
    is_tested = np.isin(dates, days)
    series[np.searchsorted(days, dates[is_tested])] = as_floats(rows[column])[is_tested]
    return series


def _supplied_total(days: Dates, desk_pnl: pa.Table, desks: Sequence[str], column: str) -> Floats | None:
    """Add up the bank's own series of these desks, or give None unless every one of them has it."""
    by_desk = []
    for desk in desks:
        rows = desk_pnl.filter(is_one_of(desk_pnl["desk"], desk) & is_filled(desk_pnl[column]))
        if not len(rows):
            return None
        by_desk.append(_series_on(days, rows, "date", column))
    return np.sum(np.array(by_desk), axis=0) if by_desk else None


def backtest_records(daily_pnl: pa.Table, desk_pnl: pa.Table, context: Context) -> dict[Node, BacktestRecord]:
    """Give the record of the firm and of each nominated desk.

    `daily_pnl` has that table's rows, with `as_of`, up to the run date. Where `desk_pnl` has the front
    office's P&L, it replaces the engine's hypothetical P&L.
    """
    nominated = context.reference.nominated
    members = {FIRM_NODE: nominated} | {(DESK, desk): [desk] for desk in nominated}
    records = {}
    for (scope, name), desks in members.items():
        rows = daily_pnl.filter(is_one_of(daily_pnl["scope"], scope) & is_one_of(daily_pnl["node"], name))
        forecast_days = as_dates(rows["as_of"])[is_filled(rows["var_99"])]
        days = context.settings.days_between(min(forecast_days, default=context.today + 1), context.today)
        hypothetical = _supplied_total(days, desk_pnl, desks, "front_office")
        if hypothetical is None:
            hypothetical = _series_on(days, rows, "as_of", "hypothetical")
        records[scope, name] = BacktestRecord(
            days=days,
            var_99=_series_on(days, rows, "as_of", "var_99"),
            var_97_5=_series_on(days, rows, "as_of", "var_97_5"),
            hypothetical=hypothetical,
            risk_theoretical=_series_on(days, rows, "as_of", "risk_theoretical"),
            actual=_supplied_total(days, desk_pnl, desks, "actual"),
        )
    return records


def exceptions_since(first_day: date, records: Mapping[Node, BacktestRecord]) -> dict[Node, int]:
    """Count each node's exceptions at 99%, from `first_day` on."""
    counts = dict.fromkeys(records, 0)
    for node, record in records.items():
        if day_count := int((record.days >= np.datetime64(first_day)).sum()):
            period = record.last(day_count)
            counts[node] = period.exceptions(period.var_99)
    return counts
