"""Published runs' tables. Going through `runs` never shows a half-written run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from os import PathLike
from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import with_columns
from frtb_spark.common.declarations import arrow_schema, declaration
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import FIXING_DAYS, REFERENCE_TABLES, Context, build_context
from frtb_spark.inputs.settings import Settings
from frtb_spark.lake.batches import HISTORY_TABLES, Batch, batch_of, chain_of, require_whole
from frtb_spark.lake.querying import DirectTables, SqlTables, Unreadable, literal, matching
from frtb_spark.lake.run_log import (
    Row,
    check_format,
    later_versions,
    out_of_reach,
    published_runs,
    rows_written,
    stamps_of,
)
from frtb_spark.modelled.scenarios.shock_series import with_vectors
from frtb_spark.rules.rulebook import Rulebook


def _history_views(name: str, chain: Sequence[Batch]) -> list[str]:
    """Give the views `chained`, of all the batches' rows, and `standing`, of those that count."""
    places = ", ".join(f"({literal(batch.name)}, {place})" for place, batch in enumerate(chain))
    return [
        f"chained AS (SELECT * FROM _{name} JOIN (VALUES {places}) AS chain (link, place) ON batch = link)",
        """standing AS (SELECT chained.* FROM chained LEFT JOIN (
            SELECT factor_id AS series, date AS day, max(place) AS newest FROM chained WHERE place > 0
            GROUP BY factor_id, date) AS later ON factor_id = series AND date = day
            WHERE place >= coalesce(newest, 0) AND value IS NOT NULL)""",
    ]


def _as_declared(rows: pa.Table, name: str) -> pa.Table:
    schema = arrow_schema(declaration(name).stored_columns)
    return rows.select(schema.names).cast(schema)


@dataclass(frozen=True)
class PublishedRun:
    """One run of one date and rulebook, with all of its stage jobs. `approach` narrows its result tables."""

    tables: SqlTables
    row: Row
    log: Sequence[Row] = field(default=(), repr=False)  # of `runs`, for the batches that it builds on
    cautions: tuple[str, ...] = ()
    approach: str | None = None

    @property
    def root(self) -> str:
        """The lake's path, URI or schema."""
        return self.tables.root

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

    def under(self, approach: str) -> "PublishedRun":
        """Give the same run's results under another approach, or refuse one that it did not compute."""
        if approach not in self.row["approaches"]:
            raise InputError(f"the run of {self.row['as_of']} has no results under {approach}")
        return replace(self, approach=approach)

    def context(self, settings: Settings | None = None) -> Context:
        """Give the reference data and market levels that the run had, under its own or other `settings`."""
        return (
            self._own_context if settings is None else build_context(*self._inputs, settings, self.rulebook)
        )

    @cached_property
    def _own_context(self) -> Context:
        return self.context(self.settings.model_copy(update={"approach": (self.approach or "sa",)}))

    @cached_property
    def _inputs(self) -> tuple[dict[str, pa.Table], pa.Table, pa.Table]:
        """The reference tables, each series' last value, and the recent fixings."""
        latest = """SELECT factor_id, date, value FROM {0} JOIN (
            SELECT factor_id AS series, max(date) AS day FROM {0} GROUP BY factor_id) AS last_days
            ON factor_id = series AND date = day"""
        first_day = self.row["as_of"] - timedelta(FIXING_DAYS)
        reference = {name: self.table(name) for name in REFERENCE_TABLES}
        factors = reference["risk_factors"].to_pylist()
        fixings = ", ".join(
            ["''", *(literal(row["factor_id"]) for row in factors if row["kind"] == "fixing")]
        )
        recent = f"WHERE date >= '{first_day}' AND factor_id IN ({fixings})"
        market = "standing" if batch_of(self.row, "market") else "market"
        history = (
            self._observations("market", sql)
            for sql in (latest.format(market), f"SELECT factor_id, date, value FROM {market} {recent}")
        )
        return reference, next(history), next(history)

    def _observations(self, table: str, sql: str) -> pa.Table:
        """Give the rows of `sql` on the run's `market` or `shocks`; or on `standing`, if it has a batch."""
        if not (batch := batch_of(self.row, table)):
            return self.query(sql, table)
        name, chain = HISTORY_TABLES[table], chain_of(batch, self.log, table)
        views = _history_views(name, chain)
        rows_found = self.tables.query("SELECT count(*) FROM chained", {name: None}, views)[0][0].as_py()
        require_whole(f"{self.root}/{name}", chain, rows_found)
        return self.tables.query(sql, {name: None}, views)

    def market_of(self, factor_ids: Iterable[str]) -> pa.Table:
        """Give the `factor_id`, `date` and `value` of every observation that the run had of those series."""
        market = "standing" if batch_of(self.row, "market") else "market"
        wanted = ", ".join(map(literal, ["", *factor_ids]))
        return self._observations(
            "market", f"SELECT factor_id, date, value FROM {market} WHERE factor_id IN ({wanted})"
        )

    def history(self, name: str) -> pa.Table:
        """Give a result table up to the run's date: as it stood then, or past retention as it stands."""
        of_this_run = matching(rulebook=self.row["rulebook"], approach=self.approach)
        sql = f"SELECT * FROM _{name} WHERE as_of <= '{self.row['as_of']}' AND {of_this_run}"
        try:
            return _as_declared(self.tables.query(sql, {name: self.row["table_versions"][name]}), name)
        except Unreadable:
            return _as_declared(self.tables.query(sql, {name: None}), name)

    def has(self, name: str) -> bool:
        """Say whether the run wrote the table."""
        return name in self.row["table_versions"]

    def writer_of(self, name: str, as_of: date | None) -> "PublishedRun":
        """Give this run if it wrote the table, and else the last of that date and its rulebook that did."""
        writers = [
            row
            for row in published_runs(self.log)
            if (row["as_of"], row["rulebook"]) == (as_of, self.row["rulebook"])
            and name in row["table_versions"]
        ]
        return replace(self, row=writers[-1]) if writers and not self.has(name) else self

    def _own_rows(self, name: str) -> str:
        batches = {history: self.row.get(f"{table}_batch") for table, history in HISTORY_TABLES.items()}
        where = matching(**stamps_of(self.row, name, self.approach), batch=batches.get(name))
        return f"{name} AS (SELECT * FROM _{name} WHERE {where})"

    def _is_whole(self, name: str, version: int | None) -> bool:
        # A plain count would be answered from the log's statistics, though the files were gone.
        sql = f"SELECT count(*) FROM {name} GROUP BY {'run_id' if declaration(name).stamps else 'batch'}"
        try:
            counts = self.tables.query(sql, {name: version}, [self._own_rows(name)])[0].to_pylist()
        except Unreadable:
            return False
        return bool(sum(counts) == rows_written(self.row, name, self.approach))

    def _whole_version(self, name: str) -> int | None:
        """Find a version that has all of the run's rows: the recorded one if it does."""
        if self._is_whole(name, recorded := int(self.row["table_versions"][name])):
            return recorded
        for version in later_versions(self.row, self.tables.history(name)):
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
            return self.tables.query(sql, recorded | checked, views)
        except Unreadable:
            return self.tables.query(sql, {name: self._whole_version(name) for name in names}, views)

    def table(self, name: str, **equal: object) -> pa.Table:
        """Give the run's rows of a table that have the `equal` values; none if it did not write it."""
        return self.rows_where(name, matching(**equal))

    def rows_where(self, name: str, condition: str) -> pa.Table:
        """Give the run's rows of a table that meet an SQL condition; none if it did not write it."""
        if not self.has(name):
            return arrow_schema(declaration(name).stored_columns).empty_table()
        return _as_declared(self.query(f"SELECT * FROM {name} WHERE {condition}", name), name)

    def whole_history(self, name: str) -> pa.Table:
        """Give the run's `market` or `shocks` as it computed them, even if they are stored once."""
        if not batch_of(self.row, name):
            return self.table(name)
        standing = self._observations(name, "SELECT * FROM standing")
        if name == "shocks":
            return with_vectors(self.table(name), standing)
        return _as_declared(with_columns(standing, as_of=self.row["as_of"], run_id=self.row["run_id"]), name)


class Published:
    """A lake's published runs; or with `run_id`, that one alone."""

    def __init__(
        self, lake: str | PathLike[str], run_id: str | None = None, tables: SqlTables | None = None
    ) -> None:
        self.tables = tables or DirectTables.at(lake)
        self.root = self.tables.root
        try:
            log = self.tables.query("SELECT * FROM _runs", {"runs": None}).to_pylist()
        except Unreadable as error:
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
        opened = PublishedRun(self.tables, run, self._log, tuple(cautions), approach)
        if "ingest" not in run["stages"] and self._is_left_behind(opened):
            cautions.append("the group has been run again since, with no figure for this subsidiary")
        return replace(opened, cautions=tuple(cautions))

    def _is_left_behind(self, run: PublishedRun) -> bool:
        """Say whether a subsidiary's run is its latest, though the group's that it went with is not."""
        if not run.settings.subsidiary:
            return False
        of_date = [row for row in published_runs(self._log) if row["as_of"] == run.row["as_of"]]
        latest = {row["rulebook"]: row["run_id"] for row in of_date if row["approaches"]}
        group = next(
            row for row in of_date if row["run_id"] == run.row["run_id"] and "ingest" in row["stages"]
        )
        return bool(latest.get(group["rulebook"]) != run.row["run_id"] == latest[run.row["rulebook"]])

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
