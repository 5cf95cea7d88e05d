"""Each series' source of history into one frame of observations."""

from collections import defaultdict
from functools import cache
from pathlib import Path

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.engine.frames import from_arrow
from frtb_spark.files.raw import RawRows
from frtb_spark.files.reader import read_file
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn, expected_columns, series_column
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source, source_at
from frtb_spark.pipeline.ingest.reading import SourceReader, read_sources

SeriesBySource = dict[Source, list[SeriesColumn]]


def history_sources(factors: list[CatalogueRow], folder: Path, market: Source | None) -> SeriesBySource:
    """Give each source of history with the series that it holds."""
    series: SeriesBySource = defaultdict(list)
    find_source = cache(source_at)
    for row in factors:
        source = find_source(folder / row["source"]) if row["source"] else market
        if source is None:
            raise InputError(
                f"{row['source_file']}, line {row['source_line']}: there is no source, and no market input"
            )
        series[source].append(series_column(row))
    return dict(series)


def _is_read_whole(source: Source) -> bool:
    return source.format == "text" and len(source.files) == 1


def read_market(
    spark: SparkSession, series: SeriesBySource, settings: Settings, versions: dict[str, str]
) -> DataFrame:
    """Give a `Checked` frame of the observations up to the run date."""
    by_path = {str(source.path): columns for source, columns in series.items()}
    whole = {str(source.path) for source in series if _is_read_whole(source)}

    def read_text(source: str, file: str, content: bytes) -> RawRows:
        return read_file(content, file, settings.text, expected_columns(by_path[source]), is_history=True)

    def interpret(source: str, raw: RawRows) -> tuple[pa.Table, pa.Table]:
        return read_history(raw, by_path[source], settings.text, settings.run_date, source in whole)

    return read_sources(
        spark, list(series), SourceReader(schema_of("market"), read_text, interpret), versions
    )


def unmatched_series(observations: DataFrame, series: SeriesBySource) -> list[DataFrame]:
    """Give the faults of series whose `rows` picks nothing, in sources that no one task sees whole."""
    keyed = [
        (source, column)
        for source, columns in series.items()
        for column in columns
        if column.rows and not _is_read_whole(source)
    ]
    if not keyed:
        return []
    seen = {row["factor_id"] for row in observations.select("factor_id").distinct().collect()}
    reason = "matches no row with a value up to the run date, so {} has no history"
    faults = (
        problem(str(source.path), None, reason.format(column.factor_id), "rows", column.rows)
        for source, column in keyed
        if column.factor_id not in seen
    )
    return [from_arrow(observations.sparkSession, stack_tables(PROBLEMS, faults))]
