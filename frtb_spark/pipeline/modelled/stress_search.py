"""The search for the stress period: as a job of its own, and as daily runs read it from the lake."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import for_every_node, map_groups
from frtb_spark.inputs.context import Context
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.modelled.desk_tests.eligibility import desks_in_firm_shortfall
from frtb_spark.modelled.desk_tests.record import RECORD_DAYS
from frtb_spark.modelled.desk_tests.scope import ModelScope
from frtb_spark.modelled.nodes import DESK
from frtb_spark.modelled.scenarios.plan import NON_MODELLABLE, Plan
from frtb_spark.modelled.scenarios.revaluation import VECTORS
from frtb_spark.modelled.shortfall.stress_period import WORST_RANK, Search, Window, every_window
from frtb_spark.pipeline.modelled.scope import barred_desks
from frtb_spark.pipeline.modelled.simulation import plan_book, simulate_book
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.standardised.results import FIRM, NODE


def vectors_by_node(
    vectors: DataFrame, firm_desks: Sequence[str], context: Context, schema: pa.Schema = VECTORS
) -> DataFrame:
    """Give each desk's rows for itself, and those of `firm_desks` for the firm and their entities."""
    return for_every_node(vectors, schema, context.reference.entities).filter(
        (F.col("scope") == DESK) | F.col("desk").isin(list(firm_desks))
    )


def searched_windows(node_vectors: DataFrame, plan: Plan, cache: Cache) -> DataFrame:
    """Give `es_windows`: every window of every node."""
    modellable = node_vectors.filter(F.col("factor_set") != NON_MODELLABLE)
    return cache.keep(
        map_groups(modellable, NODE, lambda rows: every_window(rows, plan), schema_of("es_windows"))
    )


def candidate_windows(windows: DataFrame, pinned: date | None) -> list[Window]:
    """Bring the firm's worst window, and the pinned one, to the driver."""
    is_candidate = (F.col("rank") == WORST_RANK) | (F.col("window_start") == F.lit(pinned))
    rows = windows.filter((F.col("scope") == FIRM) & is_candidate).collect()
    return [Window(row["window_start"], row["es"], row["rank"]) for row in rows]


def latest_search(earlier_runs: EarlierRuns, context: Context) -> Search | None:
    """Give the lake's last search up to the run date, whether a search job or a whole run made it."""
    rulebook, settings = context.rulebook.name, context.settings
    days = [run["as_of"] for run in earlier_runs.runs(rulebook, "es_windows")]
    days += [day for day, tables in earlier_runs.pending.items() if "es_windows" in tables]
    day = max((day for day in days if day <= settings.run_date), default=None)
    windows = earlier_runs.frame("es_windows", rulebook, day) if day else None
    if day is None or windows is None:
        return None
    first_start = windows.agg(F.min("window_start")).collect()[0][0]
    return Search(day, candidate_windows(windows, settings.stress_window), first_start)


def stress_search(
    frames: Mapping[str, DataFrame], earlier_runs: EarlierRuns, context: Context, cache: Cache
) -> Outputs:
    """Revalue the reduced set over all history, into `es_windows`. The firm is its desks on the model."""
    planned = plan_book(frames, context, cache)
    planned = replace(planned, plan=replace(planned.plan, is_search_only=True))
    book, run_date = simulate_book(planned, frames, context, cache), context.settings.run_date
    scope = ModelScope(
        earlier_runs.table("desk_status", context.rulebook.name, run_date - timedelta(RECORD_DAYS), run_date)
    )
    eligible = set(context.reference.nominated) - barred_desks(frames["legs"], context).keys()
    nominated = (desk for desk in book.desks if desk in eligible)
    on_model = [desk for desk in nominated if scope.includes_on(desk, run_date + timedelta(1))]
    node_vectors = vectors_by_node(book.vectors, desks_in_firm_shortfall(on_model, book.desks), context)
    return Outputs({"es_windows": searched_windows(node_vectors, book.plan, cache)}, warnings=book.warnings)
