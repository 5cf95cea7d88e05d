"""Turning a run's market history and shocks into batches of what is new."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import schema_of
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.frames import from_arrow, map_batches
from frtb_spark.lake.batches import HISTORY_TABLES, Batch, batch_of, nearest_date
from frtb_spark.lake.history import changes, history_up_to
from frtb_spark.lake.run_log import Row, published_runs
from frtb_spark.lake.tables import Lake
from frtb_spark.modelled.scenarios.shock_series import SHOCK_SERIES, as_series


def _parted(table: str, rows: DataFrame) -> tuple[DataFrame, DataFrame]:
    """Give what stays in `market` or `shocks`, and the observations that leave it."""
    if table == "market":
        return from_arrow(rows.sparkSession, schema_of(table).empty_table()), rows
    blanks = {name: F.lit(None).cast(rows.schema[name].dataType) for name in ("dates", "shocks")}
    return rows.withColumns(blanks), map_batches(rows.select("factor_id", *blanks), as_series, SHOCK_SERIES)


@dataclass
class Batching:
    """The batches of one commit. Each may build on a published one, or on one before it in the commit."""

    lake: Lake
    log: Sequence[Row]  # of `runs`
    cache: Cache
    # Each with its whole history: by table and rulebook, and then by date.
    _new: dict[tuple[str, str | None], dict[date, tuple[Batch, DataFrame]]] = field(default_factory=dict)

    def _base(self, table: str, rulebook: str | None, day: date) -> tuple[str | None, DataFrame | None]:
        new = self._new.get((table, rulebook), {})
        published = {
            run["as_of"]: batch
            for run in published_runs(self.log)
            if rulebook in (None, run["rulebook"]) and (batch := batch_of(run, table))
        }
        nearest = nearest_date([*published, *new], day)
        if nearest is None:
            return None, None
        if nearest in new:
            return new[nearest][0].name, new[nearest][1]
        history = history_up_to(self.lake, self.log, table, published[nearest])
        return published[nearest].name, self.cache.keep(history, large=True)

    def add(
        self, table: str, rows: DataFrame, day: date, rulebook: str
    ) -> tuple[Batch, dict[str, DataFrame]]:
        """Give the batch of a run's `market` or `shocks`, and the two tables to write in their place."""
        own_rulebook = rulebook if table == "shocks" else None  # The market is every rulebook's.
        staying, history = _parted(table, rows)
        base, earlier = self._base(table, own_rulebook, day)
        batch = Batch(str(uuid.uuid4()), base)
        self._new.setdefault((table, own_rulebook), {})[day] = batch, history
        added = self.cache.keep(changes(history, earlier), large=True) if base else history
        stamped = added.withColumns({"as_of": F.lit(day), "batch": F.lit(batch.name)})
        return batch, {HISTORY_TABLES[table]: stamped, table: staying}
