"""Each series' source of history into one frame of observations."""

from collections import defaultdict
from functools import cache

import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import stack_tables
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location, locate
from frtb_spark.common.problems import PROBLEMS, problem
from frtb_spark.engine.frames import from_arrow
from frtb_spark.files.large.reading import is_large
from frtb_spark.files.raw import RawRows
from frtb_spark.files.text_format import Reading
from frtb_spark.inputs.extracts.headers import expected_titles
from frtb_spark.inputs.extracts.history import read_market_input
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.inputs.market.history import read_history
from frtb_spark.inputs.market.series_columns import SeriesColumn, expected_columns, series_column
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source, source_at
from frtb_spark.inputs.tables.run_dates import extract_of, of_the_run_date
from frtb_spark.lake.table_inputs import RunDate
from frtb_spark.pipeline.ingest.reading import SourceReader, run_date_of, schema_read

SeriesBySource = dict[Source, list[SeriesColumn]]


def history_sources(factors: list[CatalogueRow], folder: Location, market: Source | None) -> SeriesBySource:
    """Give each source of history with the series that it holds."""
    series: SeriesBySource = defaultdict(list)
    find_source = cache(source_at)
    for row in factors:
        source = find_source(locate(row["source"], folder)) if row["source"] else market
        if source is None:
            raise InputError(
                f"{row['source_file']}, line {row['source_line']}: there is no source, and no market input"
            )
        series[source].append(series_column(row))
    return dict(series)


def read_by_one_task(series: SeriesBySource) -> set[str]:
    """Name the sources that are one text file, small enough to be read whole."""
    one_file = (source for source in series if source.format == "text" and len(source.files) == 1)
    return {str(source.path) for source in one_file if not is_large(source.files[0])}


def market_reader(
    series: SeriesBySource, whole: set[str], settings: Settings, market: Source | None
) -> SourceReader:
    """Give the reader of the observations up to the run date. `whole` names sources of one task."""
    market_input = str(market.path) if market else None
    by_path = {str(source.path): columns for source, columns in series.items()}

    def reading(source: str) -> Reading:
        mapped = expected_titles("market", extract_of("market", settings)) if source == market_input else ()
        return Reading(settings.text, [*expected_columns(by_path[source]), *mapped], is_history=True)

    def interpret(source: str, raw: RawRows) -> tuple[pa.Table, pa.Table]:
        if source == market_input:
            dated = of_the_run_date(raw, "market", settings)
            return read_market_input(dated, by_path[source], settings, source in whole)
        return read_history(raw, by_path[source], settings.text, settings.run_date, source in whole)

    def run_date(source: str) -> RunDate | None:
        return run_date_of("market", settings) if source == market_input else None

    return SourceReader(schema_read("market", settings), reading, interpret, run_date)


def unmatched_series(observations: DataFrame, series: SeriesBySource, whole: set[str]) -> list[DataFrame]:
    """Give the faults of series whose `rows` picks nothing, in sources that no one task sees whole."""
    keyed = [
        (source, column)
        for source, columns in series.items()
        for column in columns
        if column.rows and str(source.path) not in whole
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
