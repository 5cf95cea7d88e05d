"""What earlier runs have published, and what a backfill's runs are about to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import reduce

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import arrow_schema, declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.engine.frames import from_arrow, stacked
from frtb_spark.engine.versions import to_arrow
from frtb_spark.lake.run_log import (
    Row,
    check_format,
    later_versions,
    out_of_reach,
    published_runs,
    rows_written,
    stamps_of,
)
from frtb_spark.lake.tables import EXPIRED_FILE, Lake, stamped

_BULKY = ("settings", "rulebook_content", "input_versions", "error")
_EXPIRED = (
    EXPIRED_FILE,
    "SparkFileNotFoundException",
    "FILE_NOT_EXIST",
    "DELTA_VERSION_NOT_FOUND",
    "DELTA_TRUNCATED_TRANSACTION_LOG",
)


def read_log(lake: Lake, run_id: str | None = None) -> list[Row]:
    """Give the rows of `runs` without their bulky columns, or one run's whole. Refuse a newer format."""
    if (runs := lake.read("runs")) is None:
        return []
    rows: list[Row] = to_arrow(
        runs.filter(F.col("run_id") == run_id) if run_id else runs.drop(*_BULKY)
    ).to_pylist()
    check_format(lake.root, (row["format_version"] for row in rows))
    return rows


def append_to_log(lake: Lake, rows: Sequence[Row]) -> None:
    """Add rows to `runs`, in one commit."""
    frame = from_arrow(lake.spark, pa.Table.from_pylist(rows, schema_of("runs")))
    lake.write("runs", stamped(frame, "runs", {}), [], rows[-1]["run_id"], None, len(rows))


def is_expired(error: Exception) -> bool:
    """Say whether a read failed because a version's files, or its part of the log, have been deleted."""
    return any(sign in str(error) for sign in _EXPIRED)


def _versions_to_try(lake: Lake, run: Row, name: str) -> Iterator[int | None]:
    yield run["table_versions"][name]
    if lake.exists(name):
        yield from later_versions(run, lake.history(name))


def rows_of_run(lake: Lake, run: Row, name: str, approach: str | None = None) -> DataFrame:
    """Give the run's rows of a table: at the recorded version, or else at one that still has them all."""
    conditions = [F.col(key) == value for key, value in stamps_of(run, name, approach).items()]
    for version in _versions_to_try(lake, run, name):
        try:
            if (table := lake.read(name, version, (run["as_of"], run["as_of"]))) is not None:
                rows = reduce(DataFrame.filter, conditions, table)
                if rows.count() == rows_written(run, name, approach):
                    return rows
        except Exception as error:
            if not (isinstance(error, InputError) or is_expired(error)):
                raise
    raise out_of_reach(lake.root, run, name)


def _may_cover(run: Row, first: date, last: date) -> bool:
    """Say whether a run may have written any of those dates. A backtest writes many under its last one."""
    return bool(first <= run["as_of"] <= last or "backtest" in run["stages"])


def _under(rulebook: str, rows: DataFrame) -> DataFrame:
    return rows.filter(F.col("rulebook") == rulebook) if "rulebook" in rows.columns else rows


@dataclass
class EarlierRuns:
    """The tables of earlier dates, as one run sees them."""

    lake: Lake
    log: Sequence[Row]  # of `runs`
    pending: dict[date, Mapping[str, DataFrame]] = field(default_factory=dict)  # stamped frames
    versions: dict[str, int] = field(default_factory=dict)  # one a table, however long the run takes
    _unfinished: set[date] = field(default_factory=set)

    def runs(self, rulebook: str, name: str) -> list[Row]:
        """Give the runs that have published the table. Inputs and legs belong to every rulebook."""
        is_shared = declaration(name).kept_by == "date"
        return [
            run
            for run in published_runs(self.log)
            if name in run["table_versions"] and (is_shared or run["rulebook"] == rulebook)
        ]

    def _read(self, name: str, version: int, rulebook: str, first: date, last: date) -> DataFrame:
        if (rows := self.lake.read(name, version, (first, last))) is None:
            raise InputError(f"{self.lake.place(name)} is gone, though runs lists it")
        return _under(rulebook, rows.filter(~F.col("as_of").isin(list(self.pending))))

    def _stored(self, name: str, rulebook: str, first: date, last: date) -> list[DataFrame]:
        """Give the published rows. A date whose run died, or is still publishing, is as it stood before."""
        runs = [run for run in self.runs(rulebook, name) if _may_cover(run, first, last)]
        if not runs:
            return []
        if name not in self.versions:
            self.versions[name] = self.lake.latest_version(name)
        rows = self._read(name, self.versions[name], rulebook, first, last)
        published_ids = {run["run_id"] for run in runs}
        writers = rows.select("as_of", "run_id").distinct().collect()
        self._unfinished |= {day for day, run_id in writers if run_id not in published_ids}
        parts = [rows.filter(~F.col("as_of").isin(list(self._unfinished)))]
        for day in self._unfinished:
            versions = [run["table_versions"][name] for run in runs if _may_cover(run, day, day)]
            if versions and first <= day <= last:
                as_it_stood = self._read(name, max(versions), rulebook, day, day)
                parts.append(as_it_stood.filter(F.col("run_id").isin(list(published_ids))))
        return parts

    def frame(self, name: str, rulebook: str, first: date, last: date | None = None) -> DataFrame | None:
        """Give a table's rows of one date, or from `first` to `last`; None if no run of those wrote it."""
        last = last or first
        parts = [
            _under(rulebook, tables[name])
            for day, tables in self.pending.items()
            if name in tables and first <= day <= last
        ]
        parts += self._stored(name, rulebook, first, last)
        return stacked(parts) if parts else None

    def table(self, name: str, rulebook: str, first: date, last: date | None = None) -> pa.Table:
        """Give what `frame` gives on the driver, for the tables that have a few rows a date."""
        schema = arrow_schema(declaration(name).stored_columns)
        rows = self.frame(name, rulebook, first, last)
        return schema.empty_table() if rows is None else to_arrow(rows).cast(schema)

    def latest_before(self, day: date, rulebook: str, approach: str) -> date | None:
        """Give the last date before `day` that has capital under the rulebook and approach."""
        days = [run["as_of"] for run in self.runs(rulebook, "capital") if approach in run["approaches"]]
        return max((one for one in (*days, *self.pending) if one < day), default=None)
