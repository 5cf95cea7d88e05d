"""A run's history as a frame, and the rows by which one history differs from another."""

from collections.abc import Sequence

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import from_arrow, stacked
from frtb_spark.lake.batches import HISTORY_TABLES, OBSERVATION_KEY, Batch, batch_of, chain_of, require_whole
from frtb_spark.lake.earlier_runs import rows_of_run
from frtb_spark.lake.run_log import Row
from frtb_spark.lake.tables import Lake

_KEY = list(OBSERVATION_KEY)


def history_up_to(lake: Lake, log: Sequence[Row], table: str, batch: Batch) -> DataFrame:
    """Give the observations of `market` or `shocks` as they stood once that batch was added."""
    name, chain = HISTORY_TABLES[table], chain_of(batch, log, table)
    if (stored := lake.read(name)) is None:
        raise InputError(f"{lake.place(name)} is gone, though runs lists it")
    places = pa.table({"batch": [one.name for one in chain], "place": range(len(chain))})
    rows = stored.join(F.broadcast(from_arrow(lake.spark, places)), "batch")
    require_whole(lake.place(name), chain, rows.count())
    # Nearly all rows are of the first batch, which need not be grouped.
    newest = rows.filter("place > 0").groupBy(*_KEY).agg(F.max("place").alias("newest"))
    standing = rows.join(newest, _KEY, "left").filter("place >= coalesce(newest, 0) AND value IS NOT NULL")
    return standing.select(
        *(column for column in declaration(name).columns if column not in ("as_of", "batch"))
    )


def input_of_run(lake: Lake, log: Sequence[Row], run: Row, name: str) -> DataFrame:
    """Give one of a run's tables of its date as it was computed, however it was stored."""
    if name == "market" and (batch := batch_of(run, name)):
        return history_up_to(lake, log, name, batch)
    if name not in run["table_versions"] and declaration(name).is_rare:
        return from_arrow(lake.spark, schema_of(name).empty_table())
    return rows_of_run(lake, run, name).select(*declaration(name).computed_columns)


def changes(history: DataFrame, base: DataFrame | None) -> DataFrame:
    """Give the observations that `base` lacks or has otherwise, and a blank for each that it alone has."""
    if base is None:
        return history
    changed = history.join(base.select(*_KEY, "value"), [*_KEY, "value"], "left_anti")
    withdrawn = base.select(*_KEY).join(history.select(*_KEY), _KEY, "left_anti")
    blanks = {one.name: F.lit(None).cast(one.dataType) for one in history.schema if one.name not in _KEY}
    return stacked([changed.select(history.columns), withdrawn.withColumns(blanks).select(history.columns)])
