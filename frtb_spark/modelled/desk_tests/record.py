"""The daily record of VaR and P&L, on which the firm and its desks are tested."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Dates,
    Floats,
    as_dates,
    as_floats,
    build_table,
    is_filled,
    is_one_of,
    split_by,
    stack_tables,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.settings import Settings
from frtb_spark.modelled.desk_tests.statistics import count_exceptions
from frtb_spark.modelled.nodes import DESK, Node

RECORD_DAYS = 470  # calendar days: 250 business days up to the last quarter's end, and the days since
SUPPLIED_SERIES = ("actual", "front_office", "risk_theoretical")  # the figures of `desk_pnl`
_SERIES = ("var_99", "var_97_5", "hypothetical", "risk_theoretical", "actual")


@dataclass(frozen=True)
class BacktestRecord:
    """These are one node's series, of shape (days,), on every business day from its first position.

    VaR is a positive loss, P&L is positive for a gain, and NaN is a missing figure.
    """

    days: Dates
    var_99: Floats
    var_97_5: Floats
    hypothetical: Floats
    risk_theoretical: Floats
    actual: Floats | None
    has_front_office: bool = False  # whether `hypothetical` is the front office's, and not the engine's
    lacks_supplied_var: Bools | None = None  # the days whose VaR leaves out what the bank prices itself

    def _part(self, span: slice) -> "BacktestRecord":
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: x[span] for name, x in values.items() if isinstance(x, np.ndarray)})  # type: ignore[arg-type]

    def last(self, count: int) -> "BacktestRecord":
        """Give the record of the last `count` days, which must be at least one."""
        return self._part(slice(-count, None))

    def since(self, day: date | np.datetime64) -> "BacktestRecord":
        """Give the record from that day on."""
        return self._part(slice(int((self.days < np.datetime64(day)).sum()), None))

    def until(self, day: date) -> "BacktestRecord":
        """Give the record up to and including that day."""
        return self._part(slice(int((self.days <= np.datetime64(day)).sum())))

    def exceptions(self, var: Floats, hypothetical_only: bool = False) -> int:
        """Give the larger of the counts on hypothetical and on actual P&L, not their union (MAR32.5)."""
        count = count_exceptions(self.hypothetical, var)
        if self.actual is None or hypothetical_only:
            return count
        return max(count, count_exceptions(self.actual, var))


def series_on(days: Dates, rows: pa.Table, date_column: str, column: str) -> Floats:
    """Give a column's value on each of `days`, with NaN where the rows have none."""
    series, dates = np.full(len(days), np.nan), as_dates(rows[date_column])
    is_tested = np.isin(dates, days)
    series[np.searchsorted(days, dates[is_tested])] = as_floats(rows[column])[is_tested]
    return series


def _desk_record(daily_pnl: pa.Table, desk_pnl: pa.Table, settings: Settings) -> BacktestRecord:
    days = settings.days_between(as_dates(daily_pnl["as_of"]).min(), settings.run_date)
    var_99, var_97_5, hypothetical, risk_theoretical, has_supplied_var = (
        series_on(days, daily_pnl, "as_of", name)
        for name in ("var_99", "var_97_5", "hypothetical", "risk_theoretical", "has_supplied_var")
    )
    is_flat = (var_99 == 0) & (hypothetical == 0)

    def supplied(column: str) -> Floats | None:
        """Give the bank's series, if the desk has it. With no position there is no P&L to miss."""
        if not is_filled(desk_pnl[column]).any():
            return None
        series = series_on(days, desk_pnl, "date", column)
        return np.where(is_flat & np.isnan(series), 0.0, series)

    front_office, actual = supplied("front_office"), supplied("actual")
    has_pnl = np.any([np.nan_to_num(pnl) != 0 for pnl in (front_office, actual) if pnl is not None], axis=0)
    has_begun = ~np.isnan(var_99) & (~is_flat | has_pnl)
    with_supplied_var, without_supplied_var = has_supplied_var == 1, has_supplied_var == 0
    # Once a desk has supplied VaR vectors, a day without one has no VaR (MAR32.5(2)).
    has_lapsed = without_supplied_var & np.logical_or.accumulate(with_supplied_var)
    supplied_theoretical = series_on(days, desk_pnl, "date", "risk_theoretical")
    record = BacktestRecord(
        days=days,
        var_99=np.where(has_lapsed, np.nan, var_99),
        var_97_5=np.where(has_lapsed, np.nan, var_97_5),
        hypothetical=hypothetical if front_office is None else front_office,
        risk_theoretical=risk_theoretical
        + np.where(with_supplied_var | has_lapsed, supplied_theoretical, 0.0),
        actual=actual,
        has_front_office=front_office is not None,
        lacks_supplied_var=without_supplied_var & ~has_lapsed,
    )
    return record.since(days[has_begun][0] if has_begun.any() else date.max)


def desk_records(daily_pnl: pa.Table, desk_pnl: pa.Table, settings: Settings) -> dict[str, BacktestRecord]:
    """Give the record of each desk that has rows in `daily_pnl`, which has `as_of`, up to the run date.

    Where `desk_pnl` has the front office's P&L, it replaces the engine's hypothetical P&L.
    """
    return {
        desk: _desk_record(rows, desk_pnl.filter(is_one_of(desk_pnl["desk"], desk)), settings)
        for (desk,), rows in split_by(daily_pnl.filter(is_one_of(daily_pnl["scope"], DESK)), "node")
    }


def exceptions_since(first_day: date, records: Mapping[Node, BacktestRecord]) -> dict[Node, int]:
    """Count each node's exceptions at 99%, from `first_day` on."""
    periods = {node: record.since(first_day) for node, record in records.items()}
    return {node: period.exceptions(period.var_99) for node, period in periods.items()}


def backtest_rows(records: Mapping[Node, BacktestRecord], day_count: int) -> pa.Table:
    """Give rows of `backtest`: the last `day_count` days of each record."""
    schema, tables = schema_of("backtest"), []
    for (scope, name), record in records.items():
        year = record.last(day_count)
        series = {column: getattr(year, column) for column in _SERIES if getattr(year, column) is not None}
        tables.append(
            build_table(
                schema,
                pa.table({"date": year.days}),
                scope=scope,
                node=name,
                **{column: pa.array(values, mask=np.isnan(values)) for column, values in series.items()},
            )
        )
    return stack_tables(schema, tables)


def stored_record(backtest: pa.Table) -> BacktestRecord:
    """Give the record in one node's rows of `backtest`."""
    rows = backtest.sort_by("date")
    var_99, var_97_5, hypothetical, risk_theoretical, actual = (as_floats(rows[name]) for name in _SERIES)
    has_actual = not np.isnan(actual).all()
    return BacktestRecord(
        as_dates(rows["date"]),
        var_99,
        var_97_5,
        hypothetical,
        risk_theoretical,
        actual if has_actual else None,
    )
