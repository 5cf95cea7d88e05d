"""A published run's tables, read with no JVM. Going through `runs` never shows a half-written run."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder
from deltalake.exceptions import DeltaError

from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError


def _read(lake: str, name: str, version: int | None = None, where: str = "true") -> pa.Table:
    root = lake if ":/" in lake else str(Path(lake).expanduser().resolve())
    try:
        table = DeltaTable(f"{root}/{name}", version=version)
        rows = pa.table(
            QueryBuilder().register("t", table).execute(f"SELECT * FROM t WHERE {where}").read_all()
        )
    except (DeltaError, OSError) as error:
        raise InputError(
            f"{lake}: cannot read its {name} table; is it a lake that frtb run wrote?"
        ) from error
    schema = arrow_schema(declaration(name).stored_columns)
    return rows.select(schema.names).cast(schema)


@dataclass(frozen=True)
class PublishedRun:
    lake: str
    row: dict[str, Any]
    warnings: list[str]

    def table(self, name: str) -> pa.Table:
        run_id = self.row["run_id"].replace("'", "''")
        return _read(
            self.lake,
            name,
            dict(self.row["table_versions"])[name],
            f"as_of = '{self.row['as_of']}' AND run_id = '{run_id}'",
        )


def latest_run(lake: str, table: str, as_of: date | None, rulebook: str | None) -> PublishedRun:
    """The last run that wrote `table`, of the latest date unless one is given."""
    rows = [
        row
        for row in _read(lake, "runs")
        .sort_by([("as_of", "ascending"), ("finished_at", "ascending")])
        .to_pylist()
        if as_of in (None, row["as_of"]) and rulebook in (None, row["rulebook"])
    ]
    good = [row for row in rows if row["status"] != "failed" and table in dict(row["table_versions"])]
    if not good:
        which = (f" of {as_of}" if as_of else "") + (f" under {rulebook}" if rulebook else "")
        raise InputError(f"{lake}: no run{which} has written {table}")
    warnings = [f"INCOMPLETE: this run refused {good[-1]['rejected_rows']:,} input row(s)"] * (
        good[-1]["status"] == "incomplete"
    )
    if rows[-1]["status"] == "failed":
        warnings.append(f"a later run, of {rows[-1]['as_of']}, failed: these are the results before it")
    return PublishedRun(lake, good[-1], warnings)


def daily_record(lake: str, first: date, last: date, rulebook: str) -> pa.Table:
    """Of many runs, so at the table's latest version. A rulebook's name holds no quote."""
    return _read(lake, "daily_pnl", where=f"as_of BETWEEN '{first}' AND '{last}' AND rulebook = '{rulebook}'")
