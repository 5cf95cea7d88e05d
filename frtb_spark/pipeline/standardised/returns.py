"""Adding the supervisory returns to a standardised approach's tables, in one query for each template."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from functools import partial

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import stack_tables
from frtb_spark.engine.frames import map_batches, stacked, summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.run_log import rows_written
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.whole_trades import map_whole_trades
from frtb_spark.rules.returns import SUMMARY, THRESHOLDS
from frtb_spark.standardised.returns import business, gross, periods
from frtb_spark.standardised.returns.cells import RETURNS, reporting_nodes
from frtb_spark.standardised.returns.summary import summary_return
from frtb_spark.standardised.returns.thresholds import shortcomings, threshold_return, unused_assets


def _summary(outputs: Outputs, context: Context) -> pa.Table:
    """Give C 91.00 from the tables of the sensitivities-based method."""
    rulebook, settings, frames = context.rulebook, context.settings, outputs.frames
    assert rulebook.rrao
    is_reported, risk_type = F.col("scope") != "desk", F.col("risk_type")
    deltas = frames["weighted_factors"].filter(is_reported & risk_type.isin(gross.DELTA_TYPES))
    jumps = frames["sensitivities"].filter(risk_type.isin(gross.DEFAULT_TYPES))
    residual = frames["buckets"].filter(is_reported & (F.col("component") == "rrao"))
    parts = [
        map_batches(summed(deltas, gross.RISK_FACTOR, ["amount"]), gross.unweighted_deltas, gross.PARTS),
        map_batches(
            jumps.select("desk", "risk_type", "amount"),
            partial(gross.gross_jumps, entities=context.reference.entities),
            gross.PARTS,
        ),
        map_batches(residual, partial(gross.residual_risk, rules=rulebook.rrao), gross.PARTS),
    ]
    return summary_return(
        outputs.summaries["capital"],
        outputs.summaries["charges"],
        to_arrow(summed(stacked(parts), gross.CELL, ["value"])),
        rulebook.rwa_factor,
        periods.quarter_end(settings.run_date) if periods.ends_quarter(settings) else None,
    )


def _sizes(frames: Mapping[str, DataFrame], context: Context) -> pa.Table:
    """Give the size of each desk's business, from the run date's inputs and legs."""
    excluded = frames["trades"].filter(F.col("exclusion").isNotNull())
    supplied = frames["supplied_sensitivities"].select("portfolio_id")
    parts = [
        map_whole_trades(frames["legs"], partial(business.valued_business, context=context), business.SIZES),
        map_batches(excluded, partial(business.excluded_business, context=context), business.SIZES),
        map_batches(supplied, business.supplied_business, business.SIZES),
    ]
    return to_arrow(summed(stacked(parts), business.KEYS, ["amount"])).cast(business.SIZES)


def _published_returns(earlier_runs: EarlierRuns, rulebook: str) -> set[tuple[date, str]]:
    """Give each date and approach whose current run has rows in `returns`, or soon will in a backfill."""
    has_rows = {
        (run["as_of"], approach): rows_written(run, "returns", approach) > 0
        for run in earlier_runs.runs(rulebook, "capital")
        for approach in run["approaches"]
    }
    return {key for key in has_rows if has_rows[key]}


def _doubts_about_the_quarter(earlier_runs: EarlierRuns, context: Context) -> Iterator[str]:
    """Warn of a month of C 90.00 that the lake has twice and, at the quarter's end, of any that it lacks."""
    settings = context.settings
    replaced = {(settings.run_date, approach) for approach in context.approaches}
    published = _published_returns(earlier_runs, context.rulebook.name) - replaced
    pending = {day for day, tables in earlier_runs.pending.items() if "returns" in tables}
    days = pending | {day for day, _ in published}
    for day in sorted(days.intersection(periods.closing_days(settings.run_date, settings))):
        yield (
            f"another run, of {day}, has this month's row of {THRESHOLDS} too: in the returns table, pick "
            "one by as_of and approach"
        )
    if periods.ends_quarter(settings):
        for month in periods.month_ends_of_quarter(settings.run_date)[:-1]:
            if days.isdisjoint(closing := periods.closing_days(month, settings)):
                yield f"{THRESHOLDS} lacks row {periods.month_row(month)}: run {closing[0]} to add it"


def with_returns(
    outputs: Outputs,
    approach: str,
    frames: Mapping[str, DataFrame],
    earlier_runs: EarlierRuns,
    context: Context,
) -> Outputs:
    """Give an approach's outputs with the `returns` that are due, if any are.

    C 90.00 is the same under every approach, so it goes with the run's first. Each month end publishes its
    own row, and so restating a month restates its quarter.
    """
    settings, templates = context.settings, context.rulebook.returns.templates
    tables, warnings = [], []
    if THRESHOLDS in templates and approach == context.approaches[0] and periods.ends_month(settings):
        nodes = reporting_nodes(outputs.summaries["capital"])
        cells = threshold_return(_sizes(frames, context), nodes, context.reference.entities, settings)
        tables.append(cells)
        warnings = [*shortcomings(cells, nodes, settings), *unused_assets(nodes, settings)]
        warnings += _doubts_about_the_quarter(earlier_runs, context)
    if SUMMARY in templates and approach == "sa":
        tables.append(_summary(outputs, context))
    # With nothing due, an empty table still clears the rows of the run that this one restates.
    if not tables and (settings.run_date, approach) not in _published_returns(
        earlier_runs, context.rulebook.name
    ):
        return outputs
    summaries = {"returns": stack_tables(RETURNS, tables)} | outputs.summaries
    return replace(outputs, summaries=summaries, warnings=[*outputs.warnings, *warnings])
