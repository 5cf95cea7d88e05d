"""Ingesting inputs for their faults, and taking stock of the book and the history that pass."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_floats, map_values, net_rows, stack_tables, with_columns
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS, problem, summarise_warnings
from frtb_spark.engine.frames import summed
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.extracts.wording import all_reworded
from frtb_spark.inputs.market.coverage import lacking_series
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.modelled.scenarios.plan import Plan
from frtb_spark.modelled.scenarios.shock_table import HISTORY_COLUMNS, stand_in_warnings
from frtb_spark.modelled.scenarios.shocks import first_days_needed
from frtb_spark.pipeline.check.early_stop import blank_market_caps, unchecked_history
from frtb_spark.pipeline.check.findings import Survey
from frtb_spark.pipeline.check.suggestions import suggested_columns
from frtb_spark.pipeline.ingest.admission import RecordedFaults
from frtb_spark.pipeline.ingest.expectations import importing_expectations
from frtb_spark.pipeline.ingest.stage import SUPPLIED, Ingest
from frtb_spark.pipeline.modelled.blocks import curves_in_use
from frtb_spark.pipeline.modelled.shocks import shock_rows
from frtb_spark.pipeline.modelled.simulation import modellability_rows, plan_of_curves
from frtb_spark.pipeline.modelled.supplied import supplied_vectors


@contextmanager
def _errors_noted(survey: Survey) -> Iterator[None]:
    """Note a refusal, where a run would end with it."""
    try:
        yield
    except RecordedFaults:
        pass  # The admission holds their rows.
    except InputError as error:
        survey.errors.append(str(error))


def _book_values(trades: DataFrame, legs: DataFrame, context: Context) -> pa.Table:
    """Give the count of `trades`, and their `value` in the reporting currency, by `type` and `desk`."""
    keys = ["type", "desk"]
    typed_legs = legs.select("trade_id", "currency", "present_value").join(
        trades.select("trade_id", *keys), "trade_id"
    )
    by_currency = to_arrow(summed(typed_legs, [*keys, "currency"], ["present_value"]))
    fx_rate = map_values(context.catalogue.fx_rates().__getitem__, by_currency["currency"])
    values = with_columns(by_currency, value=as_floats(by_currency["present_value"]) * fx_rate)
    counts = to_arrow(trades.groupBy(*keys).agg(F.count("*").alias("trades")))
    # A trade that has matured, or is outside the trading book, has no legs.
    both = pa.concat_tables([counts, values.select([*keys, "value"])], promote_options="permissive")
    return net_rows(both, keys, ["trades", "value"])


def _history_faults(shocks: pa.Table, factors: list[CatalogueRow]) -> pa.Table:
    """Blame each series whose history gives no shocks on its row of the catalogue."""
    unusable = shocks.filter(shocks["error"].is_valid()).to_pylist()
    row_of = {row["factor_id"]: row for row in factors}
    faults = (
        problem(row_of[name]["source_file"], row_of[name]["source_line"], reason, "factor_id", name)
        for name, reason in sorted({(row["unusable_series"], row["reason"]) for row in unusable})
    )
    return stack_tables(PROBLEMS, faults)


def _plan_of_supplied(scenario_pnl: DataFrame, plan: Plan, context: Context) -> Plan:
    """Take the first date supplied for the start of the `latest` stress period: a check reads no lake."""
    if context.settings.stress_period != "latest":
        return plan
    first = scenario_pnl.agg(F.min("date")).collect()[0][0]
    is_whole_search = np.datetime64(first) <= plan.window_starts[0]
    return plan if is_whole_search else replace(plan, stress_start=min(first, plan.window_starts[-1].item()))


def _try_scenarios(
    ingest: Ingest, factors: list[CatalogueRow], context: Context, survey: Survey
) -> Mapping[str, np.datetime64]:
    """Make the book's shocks as the modelled stage does, and give the first day that each series needs."""
    legs = ingest.legs.frame() if ingest.legs else None
    curves = curves_in_use(legs, context) if legs else []
    plan, warnings = plan_of_curves(curves, legs, modellability_rows(ingest.frames, context), context)
    shocks = to_arrow(shock_rows(ingest.frames["market"], plan, context).select(*HISTORY_COLUMNS))
    faults = all_reworded(_history_faults(shocks, factors), ingest.admission.reference_origins)
    survey.problems = pa.concat_tables([survey.problems, faults])
    warnings += stand_in_warnings(shocks)
    if not (scenario_pnl := ingest.frames["scenario_pnl"]).isEmpty():
        with _errors_noted(survey):
            plan_of_supplied = _plan_of_supplied(scenario_pnl, plan, context)
            warnings += supplied_vectors(scenario_pnl, plan_of_supplied, ingest.admission.cache)[-1]
    survey.warnings += warnings
    survey.warnings_of_no_row += warnings
    return first_days_needed(plan)


def _note_series(
    history: DataFrame,
    factors: list[CatalogueRow],
    needed: Mapping[str, np.datetime64],
    ingest: Ingest,
    survey: Survey,
) -> None:
    spans = history.groupBy("factor_id").agg(F.min("date").alias("first"), F.max("date").alias("last"))
    survey.series = len(factors)
    survey.lacking_series = lacking_series(factors, to_arrow(spans), needed, ingest.settings)


def _take_stock(ingest: Ingest, context: Context | None, survey: Survey) -> None:
    """Add the summary, as far as the ingest came. With no `context`, it stopped short of the book."""
    frames, needed = ingest.frames, {}
    factors = to_arrow(frames["risk_factors"]).to_pylist()
    if context:
        survey.supplied_sensitivities = frames[SUPPLIED].count()
    if context and ingest.legs:
        survey.book = _book_values(frames["trades"], ingest.legs.frame(), context)
    if context and survey.needs_scenarios and (ingest.legs or "scenario_pnl" in ingest.sources):
        with _errors_noted(survey):
            needed = dict(_try_scenarios(ingest, factors, context, survey))
            survey.has_tried_scenarios = True
    _note_series(frames["market"], factors, needed, ingest, survey)


def _note_what_is_left(ingest: Ingest, survey: Survey) -> None:
    """Add the blanks and the series that the book may need, where the ingest stopped short of any history."""
    factors = ingest.reference["risk_factors"].to_pylist()
    blanks = blank_market_caps(ingest, factors)
    survey.problems = pa.concat_tables([survey.problems, blanks])
    survey.warnings += summarise_warnings(blanks)
    with suppress(InputError):  # The ingest names a source that cannot be found, once it comes to it.
        if (history := unchecked_history(ingest, factors)) is not None:
            _note_series(history, factors, {}, ingest, survey)


def _survey_rows(ingest: Ingest) -> Survey:
    """Give all that an ingest finds, but for its expectations."""
    survey, context, admission = Survey(), None, ingest.admission
    with _errors_noted(survey):
        context = ingest.run()
    survey.needs_scenarios = "ima" in ingest.settings.approaches_under(ingest.rulebook)
    survey.is_whole = context is not None
    for name in ingest.unopened():
        with _errors_noted(survey):
            ingest.screen(name)
    survey.problems = admission.problems()
    survey.suggested_columns = suggested_columns(ingest, survey.problems)
    survey.warnings, survey.warnings_of_no_row = list(admission.warnings), admission.warnings_of_no_row()
    if "market" in ingest.frames:
        _take_stock(ingest, context, survey)
    elif ingest.reference:
        _note_what_is_left(ingest, survey)
    return survey


def survey_inputs(ingest: Ingest) -> Survey:
    """Run an ingest whose admission is a survey, and give all that it finds."""
    with importing_expectations():
        survey = _survey_rows(ingest)
    with _errors_noted(survey):
        ingest.admission.test_postponed()
    return survey
