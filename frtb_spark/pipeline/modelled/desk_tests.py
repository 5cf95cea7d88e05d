"""The run date's backtesting and attribution, from the lake's daily record and the bank's own P&L."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import build_table
from frtb_spark.common.errors import InputError
from frtb_spark.engine.cache import Cache
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.desk_tests.desk_status import (
    Assessment,
    DeskStatuses,
    assess_desks,
    assess_firm,
    desk_status_rows,
    desk_test_warnings,
)
from frtb_spark.modelled.desk_tests.firm_record import firm_record
from frtb_spark.modelled.desk_tests.forecasts import daily_pnl_rows, node_rows
from frtb_spark.modelled.desk_tests.record import RECORD_DAYS, BacktestRecord, desk_records
from frtb_spark.modelled.desk_tests.scope import ModelScope, desks_last_on_model
from frtb_spark.modelled.nodes import DESK, FIRM_NODE, Node
from frtb_spark.pipeline.desk_pnl import recorded_desk_pnl
from frtb_spark.pipeline.modelled.daily import forecasts_of_run_date
from frtb_spark.pipeline.modelled.scope import barred_desks


def recent_rows(table: str, earlier_runs: EarlierRuns, context: Context) -> pa.Table:
    """Read a table's rows of the dates before the run date, and refuse another currency."""
    run_date = context.settings.run_date
    rows = earlier_runs.table(
        table, context.rulebook.name, run_date - timedelta(RECORD_DAYS), run_date - timedelta(1)
    )
    if others := set(rows["currency"].to_pylist()) - {context.reporting_currency}:
        raise InputError(
            f"the lake's recent {table} is in {min(others)}: keep one lake for each reporting currency"
        )
    return rows


@dataclass(frozen=True)
class Tested:
    """This is the outcome of the day's tests."""

    assessment: Assessment
    records: dict[Node, BacktestRecord]  # of the firm and the nominated desks
    daily_pnl: pa.Table  # the run date's rows
    warnings: list[str]


class DeskTests:
    """The desks are tested first, since the firm's backtest is of those that stay on the model."""

    def __init__(
        self, frames: Mapping[str, DataFrame], earlier_runs: EarlierRuns, context: Context, cache: Cache
    ) -> None:
        self._context = context
        self._barred = barred_desks(frames["legs"], context)
        self._earlier_status = recent_rows("desk_status", earlier_runs, context)
        self._earlier_pnl = recent_rows("daily_pnl", earlier_runs, context)
        # A desk that leaves the model today still answers for the book that it held on it.
        desks = sorted({*context.reference.nominated, *desks_last_on_model(self._earlier_status)})
        self._day_before, self._closing, self._warnings = forecasts_of_run_date(
            desks, frames, earlier_runs, context, cache
        )
        self._records = desk_records(
            self._with_today(self._earlier_pnl, node_rows(self._day_before, self._closing)),
            recorded_desk_pnl(frames["desk_pnl"], earlier_runs, context),
            context.settings,
        )

    def _with_today(self, earlier: pa.Table, today: pa.Table) -> pa.Table:
        dated = build_table(earlier.schema, today, as_of=self._context.settings.run_date)
        return pa.concat_tables([earlier, dated])

    def of_desks(self) -> DeskStatuses:
        """Give each desk's status after backtesting and attribution."""
        return assess_desks(self._records, self._earlier_status, self._context, self._barred)

    def with_firm(self, statuses: DeskStatuses) -> Tested:
        """Test the firm, given the desks' final statuses."""
        context, rules = self._context, self._context.rulebook.models
        scope = ModelScope(self._with_today(self._earlier_status, desk_status_rows(statuses)))
        daily_pnl = daily_pnl_rows(self._day_before, self._closing, scope, context.settings.run_date)
        firm = firm_record(self._with_today(self._earlier_pnl, daily_pnl), self._records, scope, context)
        assessment = Assessment(assess_firm(firm, rules), statuses)
        records = {FIRM_NODE: firm} | {
            (DESK, desk): self._records[desk] for desk in context.reference.nominated
        }
        warnings = self._warnings + desk_test_warnings(assessment, self._records, rules)
        return Tested(assessment, records, daily_pnl, warnings)
