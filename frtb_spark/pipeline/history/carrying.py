"""Completing the prices that a run is given with the history that the date before it knew."""

from dataclasses import dataclass
from datetime import date

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import stacked
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.lake.batches import OBSERVATION_KEY
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.history import input_of_run
from frtb_spark.lake.run_log import published_runs

# Values are stored as published, so they mean something else once any of these changes.
_MEANING = ("kind", "unit", "quote", "currency", "tenor", "strike", "underlying_tenor", "model")
_DAYS_FOR_A_HOLE = 10  # A series with that many supplied days for each missing one was meant to be whole.


@dataclass(frozen=True)
class EarlierHistory:
    """What the last date before a run knew of the market."""

    as_of: date
    market: DataFrame
    factors: list[CatalogueRow]
    overtaken_by: date | None = None  # a date before it that has been run since


def earlier_history(earlier_runs: EarlierRuns, day: date) -> EarlierHistory | None:
    """Give the history of the last date before `day`: a published one, or one of the same backfill."""
    runs = published_runs(earlier_runs.log)
    ingests = {run["as_of"]: run for run in runs if "ingest" in run["stages"] and run["as_of"] < day}
    last = max((one for one in (*ingests, *earlier_runs.pending) if one < day), default=None)
    if last is None:
        return None
    if tables := earlier_runs.pending.get(last):
        market = tables["market"].select(schema_of("market").names)
        return EarlierHistory(last, market, to_arrow(tables["risk_factors"]).to_pylist())
    market, factors = (
        input_of_run(earlier_runs.lake, earlier_runs.log, ingests[last], name)
        for name in ("market", "risk_factors")
    )
    since = [one for one, run in ingests.items() if run["published_at"] > ingests[last]["published_at"]]
    return EarlierHistory(last, market, to_arrow(factors).to_pylist(), min(since, default=None))


def _redefined(earlier: EarlierHistory, factors: list[CatalogueRow]) -> list[str]:
    meanings = {row["factor_id"]: [row[name] for name in _MEANING] for row in earlier.factors}
    return sorted(
        row["factor_id"]
        for row in factors
        if meanings.get(row["factor_id"]) not in (None, [row[name] for name in _MEANING])
    )


def _hole_warnings(carried: DataFrame, supplied: DataFrame) -> list[str]:
    """Warn of observations that a whole history leaves out, since its publisher may have withdrawn them."""
    spans = supplied.groupBy("factor_id").agg(F.min("date").alias("start"), F.count("*").alias("supplied"))
    inside = carried.join(spans, "factor_id").filter(F.col("date") > F.col("start"))
    by_series = inside.groupBy("factor_id", "supplied").agg(
        F.count("*").alias("holes"), F.min("date").alias("day")
    )
    holes = sorted(by_series.filter(F.col("supplied") >= _DAYS_FOR_A_HOLE * F.col("holes")).collect())
    if not holes:
        return []
    return [
        f"{sum(row['holes'] for row in holes):,} observation(s) that the input leaves out were carried from "
        f"the lake, such as {holes[0]['factor_id']} on {holes[0]['day']}: to drop them, set "
        "carry_history to false"
    ]


def with_carried(
    supplied: DataFrame, earlier: EarlierHistory, factors: list[CatalogueRow], cache: Cache
) -> tuple[DataFrame, list[str]]:
    """Give the `supplied` observations with the earlier ones of other series and days, and warnings."""
    key, redefined, warnings = list(OBSERVATION_KEY), _redefined(earlier, factors), []
    if redefined:
        warnings.append(
            f"{len(redefined):,} series, such as {redefined[0]}, changed their kind, unit, quote or terms in "
            f"risk_factors since {earlier.as_of}, so they have only the history that this run is given"
        )
    same_meaning = earlier.market.filter(~F.col("factor_id").isin(["", *redefined]))
    carried = cache.keep(same_meaning.join(supplied.select(key), key, "left_anti"), large=True)
    if carried.isEmpty():
        return supplied, warnings
    if earlier.overtaken_by:
        warnings.append(
            f"history is carried from {earlier.as_of}, which lacks what the later run of "
            f"{earlier.overtaken_by} was given: run the dates after {earlier.overtaken_by} again, in order"
        )
    whole = cache.keep(stacked([supplied, carried]), large=True)
    return whole, warnings + _hole_warnings(carried, supplied)
