"""Published runs' tables, read with no JVM. Going through `runs` never shows a half-written run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder
from deltalake.exceptions import DeltaError

from frtb_spark.common.declarations import arrow_schema, columns_lacking, declaration
from frtb_spark.common.errors import InputError
from frtb_spark.engine.choice import misread_by_deltalake
from frtb_spark.inputs.context import FIXING_DAYS, REFERENCE_TABLES, Context, build_context
from frtb_spark.inputs.settings import CATALOG, Settings
from frtb_spark.lake.run_log import (
    check_format,
    later_versions,
    out_of_reach,
    published_runs,
    rows_written,
    stamps_of,
)
from frtb_spark.rules.rulebook import Rulebook

_UNREADABLE = (DeltaError, OSError, pa.ArrowException)


def literal(value: object) -> str:
    """Give a value as SQL text, whatever it holds."""
    return str(value) if isinstance(value, bool) else "'" + str(value).replace("'", "''") + "'"


def matching(**equal: object) -> str:
    """Give the SQL condition that each column equals its value. A value of None sets no condition."""
    return " AND ".join([*(f'"{name}" = {literal(x)}' for name, x in equal.items() if x is not None), "true"])


def _query(root: str, sql: str, versions: dict[str, int | None], views: Sequence[str] = ()) -> pa.Table:
    """Give the rows of `sql`, which may use `views`. Both call each table by its name, after an underscore.

    A table has blanks for the columns that it is too old to have.
    """
    builder, tables = QueryBuilder(), []
    for name, version in versions.items():
        table = DeltaTable(f"{root}/{name}", version=version)
        builder.register(f"stored_{name}", table)
        lacking = columns_lacking(name, [field.name for field in table.schema().fields])
        blanks = "".join(f', NULL AS "{column}"' for column in lacking.names)
        tables.append(f"_{name} AS (SELECT *{blanks} FROM stored_{name})")
    sql = f"WITH {', '.join([*tables, *views])} {sql}"
    try:
        rows = pa.table(builder.execute(sql).read_all())
    except Exception as error:
        # A deleted file has no exception class of its own.
        if re.search("Object at location .* not found", str(error)):
            raise FileNotFoundError(str(error)) from error
        raise
    return rows.cast(
        pa.schema([(f.name, pa.string() if f.type == pa.string_view() else f.type) for f in rows.schema])
    )


def _as_declared(rows: pa.Table, name: str) -> pa.Table:
    schema = arrow_schema(declaration(name).stored_columns)
    return rows.select(schema.names).cast(schema)


@dataclass(frozen=True)
class PublishedRun:
    """One run of one date and rulebook, with all of its stage jobs. `approach` narrows its result tables."""

    root: str
    row: dict[str, Any]
    cautions: tuple[str, ...] = ()
    approach: str | None = None

    @cached_property
    def settings(self) -> Settings:
        """The settings that the run had."""
        return Settings.model_validate_json(self.row["settings"])

    @cached_property
    def rulebook(self) -> Rulebook:
        """The rulebook that the run had, with its overrides."""
        return Rulebook.model_validate_json(self.row["rulebook_content"])

    @cached_property
    def is_allocated(self) -> bool:
        """Whether the run has contributions under its approach."""
        name = "desk_contributions"
        return self.has(name) and bool(len(self.query(f"SELECT desk FROM {name} LIMIT 1", name)))

    def context(self) -> Context:
        """Give the reference data and market levels that the run had."""
        latest = (
            "SELECT factor_id, max(date) AS date, last_value(value ORDER BY date) AS value FROM "
            "market GROUP BY factor_id"
        )
        fixings = f"""SELECT * FROM market WHERE date >= '{self.row["as_of"] - timedelta(FIXING_DAYS)}'
            AND factor_id IN (SELECT factor_id FROM risk_factors WHERE kind = 'fixing')"""
        settings = self.settings.model_copy(update={"approach": (self.approach or "sa",)})
        history = self.query(latest, "market"), self.query(fixings, "market", "risk_factors")
        return build_context(
            {name: self.table(name) for name in REFERENCE_TABLES}, *history, settings, self.rulebook
        )

    def history(self, name: str) -> pa.Table:
        """Give a result table up to the run's date: as it stood then, or past retention as it stands."""
        of_this_run = matching(rulebook=self.row["rulebook"], approach=self.approach)
        sql = f"SELECT * FROM _{name} WHERE as_of <= '{self.row['as_of']}' AND {of_this_run}"
        try:
            return _as_declared(_query(self.root, sql, {name: self.row["table_versions"][name]}), name)
        except _UNREADABLE:
            return _as_declared(_query(self.root, sql, {name: None}), name)

    def has(self, name: str) -> bool:
        """Say whether the run wrote the table."""
        return name in self.row["table_versions"]

    def _own_rows(self, name: str) -> str:
        where = matching(**stamps_of(self.row, name, self.approach))
        return f"{name} AS (SELECT * FROM _{name} WHERE {where})"

    def _is_whole(self, name: str, version: int | None) -> bool:
        # A plain count would be answered from the log's statistics, though the files were gone.
        sql = f"SELECT count(*) FROM {name} GROUP BY run_id"
        try:
            counts = _query(self.root, sql, {name: version}, [self._own_rows(name)])[0].to_pylist()
        except _UNREADABLE:
            return False
        return bool(sum(counts) == rows_written(self.row, name, self.approach))

    def _whole_version(self, name: str) -> int | None:
        """Find a version that has all of the run's rows: the recorded one if it does."""
        if self._is_whole(name, recorded := int(self.row["table_versions"][name])):
            return recorded
        for version in later_versions(self.row, DeltaTable(f"{self.root}/{name}").history()):
            if self._is_whole(name, version):
                return version
        raise out_of_reach(self.root, self.row, name)

    def query(self, sql: str, *names: str) -> pa.Table:
        """Give the rows of `sql`, which sees only the run's own rows of the tables `names`."""
        views = [self._own_rows(name) for name in names]
        recorded = {name: self.row["table_versions"][name] for name in names}
        # In frtb-spark 0.1.0, the loser of a race to create a table recorded the winner's version 0.
        checked = {name: self._whole_version(name) for name in names if recorded[name] == 0}
        try:
            return _query(self.root, sql, recorded | checked, views)
        except _UNREADABLE:
            return _query(self.root, sql, {name: self._whole_version(name) for name in names}, views)

    def table(self, name: str, **equal: object) -> pa.Table:
        """Give the run's rows of a table that have the `equal` values; none if it did not write it."""
        if not self.has(name):
            return arrow_schema(declaration(name).stored_columns).empty_table()
        return _as_declared(self.query(f"SELECT * FROM {name} WHERE {matching(**equal)}", name), name)


class Published:
    """A lake's published runs; or with `run_id`, that one alone."""

    def __init__(self, lake: str | PathLike[str], run_id: str | None = None) -> None:
        self.root = str(lake).rstrip("/") if ":/" in str(lake) else str(Path(lake).expanduser().resolve())
        if str(lake).startswith(CATALOG):
            raise InputError(f"{lake}: this command reads a lake at a path or URI; query a catalog with SQL")
        if ":/" not in str(lake) and (misread := misread_by_deltalake(Path(self.root).as_posix())):
            raise InputError(f"{lake}: has {misread} in its path, which only Spark can read: rename it")
        try:
            log = _query(self.root, "SELECT * FROM _runs", {"runs": None}).to_pylist()
        except _UNREADABLE as error:
            raise InputError(
                f"{lake}: cannot read its runs table; is it a lake that frtb run wrote? "
                f"({str(error).splitlines()[0]})"
            ) from error
        check_format(self.root, (row.get("format_version") for row in log))
        self._log = sorted(log, key=lambda row: (row["as_of"], row["published_at"]))
        self.runs = published_runs(row for row in log if run_id in (None, row["run_id"]))
        if run_id and not self.runs:
            raise InputError(f"{lake}: no run '{run_id}' is published; see run_id in its runs table")
        self._current = {
            (run["as_of"], run["rulebook"], approach): run["run_id"]
            for run in published_runs(log)
            for approach in run["approaches"]
        }

    def _opened(self, run: dict[str, Any], as_of: date | None, approach: str | None) -> PublishedRun:
        cautions = []
        if run["status"] == "incomplete":
            cautions.append(
                f"INCOMPLETE: the run of {run['as_of']} refused {run['rejected_rows']:,} input row(s)"
            )
        last = [
            row for row in self._log if as_of in (None, row["as_of"]) and row["rulebook"] == run["rulebook"]
        ][-1]
        if last["status"] == "failed":
            cautions.append(f"a later run, of {last['as_of']}, failed: these are the results before it")
        current = self._current.get((run["as_of"], run["rulebook"], approach), run["run_id"])
        if current != run["run_id"]:
            cautions.append(f"this run has been restated: the current figures are those of run {current}")
        return PublishedRun(self.root, run, tuple(cautions), approach)

    def matching(
        self, as_of: date | None, rulebook: str | None, approach: str | None = None, table: str = "capital"
    ) -> list[dict[str, Any]]:
        """Give the runs that wrote `table`, of that date, rulebook and approach. None means any."""
        return [
            run
            for run in self.runs
            if as_of in (None, run["as_of"])
            and rulebook in (None, run["rulebook"])
            and approach in (None, *run["approaches"])
            and table in run["table_versions"]
        ]

    def latest(
        self, as_of: date | None, rulebook: str | None, approach: str | None = None, table: str = "capital"
    ) -> PublishedRun:
        """Open the last run that matches, of the latest date unless one is given.

        Of the rulebooks of one `frtb compare`, its own comes first.
        """
        runs = self.matching(as_of, rulebook, approach, table)
        if not runs:
            asked = {"of": as_of, "under": rulebook, "with": approach}
            which = "".join(f" {word} {value}" for word, value in asked.items() if value)
            raise InputError(f"{self.root}: no run{which} has written {table}")
        last = runs[-1]
        first_of_last = next(
            run for run in runs if (run["run_id"], run["as_of"]) == (last["run_id"], last["as_of"])
        )
        return self._opened(first_of_last, as_of, approach)
