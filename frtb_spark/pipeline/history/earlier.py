"""Which runs a date's history is carried from. docs/how-to/history.md states the rules."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.lake.batches import batch_of
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.history import input_of_run
from frtb_spark.lake.run_log import Row, published_runs, rows_written


@dataclass(frozen=True)
class KnownHistory:
    """What one run knew of the market."""

    as_of: date
    market: DataFrame
    factors: list[CatalogueRow]


@dataclass(frozen=True)
class EarlierHistory:
    """What a run may carry. Of two observations with one key, that of the first layer counts."""

    layers: list[KnownHistory]  # of earlier dates, the latest first
    restated: KnownHistory | None  # the date's own earlier run, with only the days after the layers' date
    last_listed: Callable[[Collection[str], date], list[CatalogueRow]]  # of those series, up to that date
    overtaken_by: date | None  # a date before the layers' that has been given other prices since


def _has_carried(run: Row) -> bool:
    """Say whether a run had the setting. Any other may know no more than one night's prices."""
    return bool(batch_of(run, "market")) and "migrate" not in run["stages"]


def _has_history(run: Row) -> bool:
    return "ingest" in run["stages"] and bool(batch_of(run, "market") or rows_written(run, "market", None))


def _known_by(earlier_runs: EarlierRuns, run: Row) -> KnownHistory:
    stored = partial(input_of_run, earlier_runs.lake, earlier_runs.log, run)
    try:
        factors = to_arrow(stored("risk_factors")).to_pylist()
    except InputError:  # It has been replaced and has expired, so `last_listed` must say what each series is.
        factors = []
    return KnownHistory(run["as_of"], stored("market"), factors)


def _last_listed(earlier_runs: EarlierRuns, factor_ids: Collection[str], day: date) -> list[CatalogueRow]:
    first = min((run["as_of"] for run in earlier_runs.log), default=day)
    listed = earlier_runs.frame("risk_factors", "", min([first, *earlier_runs.pending]), day)
    if listed is None:
        return []
    rows = to_arrow(listed.filter(F.col("factor_id").isin(list(factor_ids)))).sort_by("as_of").to_pylist()
    return list({row["factor_id"]: row for row in rows}.values())


def _runs_to_carry(ingests: Sequence[Row]) -> list[Row]:
    """Give the last run that had the setting and each date's last run since, the latest first."""
    carriers = [place for place, run in enumerate(ingests) if _has_carried(run)]
    if not carriers:
        return list(ingests[-1:])
    since = {run["as_of"]: run for run in ingests[carriers[-1] + 1 :]}
    return [*reversed(since.values()), ingests[carriers[-1]]]


def _overtaken_by(ingests: Sequence[Row], carried: Row) -> date | None:
    """Give the first date before that of `carried` which has been run since, other than as a plain retry."""
    date_of_batch = {run["market_batch"]: run["as_of"] for run in ingests if run["market_batch"]}

    def is_retry(run: Row) -> bool:
        batch = batch_of(run, "market")
        return bool(batch and not batch.rows and date_of_batch.get(batch.base) == run["as_of"])

    later = (run for run in ingests if run["published_at"] > carried["published_at"] and not is_retry(run))
    return min((run["as_of"] for run in later if run["as_of"] < carried["as_of"]), default=None)


def _of_earlier_dates(
    earlier_runs: EarlierRuns, ingests: Sequence[Row], day: date
) -> tuple[list[KnownHistory], date | None]:
    """Give the `layers` and the `overtaken_by` of an `EarlierHistory`. A backfill's own dates count too."""
    pending = max((one for one in earlier_runs.pending if one < day), default=None)
    if pending and not (ingests and ingests[-1]["as_of"] > pending):
        tables = earlier_runs.pending[pending]
        market = tables["market"].select(schema_of("market").names)
        return [KnownHistory(pending, market, to_arrow(tables["risk_factors"]).to_pylist())], None
    runs = _runs_to_carry(ingests)
    overtaken_by = _overtaken_by(ingests, runs[-1]) if runs else None
    return [_known_by(earlier_runs, run) for run in runs], overtaken_by or pending


def earlier_history(earlier_runs: EarlierRuns, day: date) -> EarlierHistory | None:
    """Give the history that a run of `day` may carry, or None if the lake has none."""
    ingests = [run for run in published_runs(earlier_runs.log) if _has_history(run)]
    layers, overtaken_by = _of_earlier_dates(
        earlier_runs, [run for run in ingests if run["as_of"] < day], day
    )
    restated = None
    if own := _runs_to_carry([run for run in ingests if run["as_of"] == day]):
        known = _known_by(earlier_runs, own[-1])
        # The earlier dates speak for their own days, since they may have withdrawn a price.
        market = known.market.filter(F.col("date") > layers[0].as_of) if layers else known.market
        restated = KnownHistory(day, market, known.factors)
    if not (layers or restated):
        return None
    return EarlierHistory(layers, restated, partial(_last_listed, earlier_runs), overtaken_by)
