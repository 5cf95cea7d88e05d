"""Stage 1: files into checked input tables. A trade passes only if it decomposes and has a value."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta
from pathlib import Path

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import as_flags, stack_tables, with_columns
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import PROBLEMS, Problems, problem
from frtb_spark.engine.frames import from_arrow, map_batches, map_shards, parallelism, shard_count
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.reader import read_file
from frtb_spark.inputs.context import FIXING_DAYS, REFERENCE, Context, build_context
from frtb_spark.inputs.local import source_rows, table_rows
from frtb_spark.inputs.market.factor_checks import Row, catalogue_faults
from frtb_spark.inputs.market.plausibility import history_warnings
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tables.lookalikes import NAME_COLUMNS, lookalike_warnings
from frtb_spark.inputs.tables.screening import read_input
from frtb_spark.instruments.checks import shared_curves
from frtb_spark.pipeline.explode.stage import legs_and_faults, with_schedules
from frtb_spark.pipeline.ingest.admission import Admission, faults_of
from frtb_spark.pipeline.ingest.market import history_sources, read_market, unmatched_series
from frtb_spark.pipeline.ingest.reading import (
    Checked,
    checked_schema,
    checked_table,
    delta_input,
    read_sources,
)
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.sbm.labels import SENSITIVITIES
from frtb_spark.standardised.sbm.supplied.conflicts import conflicts, conflicts_with_reference
from frtb_spark.standardised.sbm.supplied.rows import normalise

_RECENT_DAYS = 45  # of history that is searched for jumps, where no scenario is made from it
_SERIES_PER_SHARD = 200
SUPPLIED = "supplied_sensitivities"
_SERIES = ("cash_flows", "observations", "desk_pnl", "scenario_pnl")
INPUT_TABLES = (*REFERENCE, "market", *_SERIES, "trades", SUPPLIED)


def load_context(
    reference: dict[str, pa.Table], market: DataFrame, settings: Settings, rulebook: Rulebook
) -> Context:
    """Of the history, only each series' last value and recent fixings come to the driver."""
    factors = reference["risk_factors"].to_pylist()
    latest = recent = schema_of("market").empty_table()
    if factors:
        latest = (
            market.groupBy("factor_id")
            .agg(F.max("date").alias("date"), F.max_by("value", "date").alias("value"))
            .toArrow()
        )
    if fixings := [row["factor_id"] for row in factors if row["kind"] == "fixing"]:
        is_recent = F.col("date") >= settings.run_date - timedelta(FIXING_DAYS)
        recent = market.filter(F.col("factor_id").isin(fixings) & is_recent).toArrow()
    return build_context(reference, latest, recent, settings, rulebook)


def _table_reader(name: str, settings: Settings) -> Callable[[str, RawRows], tuple[pa.Table, pa.Table]]:
    def interpret(_: str, raw: RawRows) -> tuple[pa.Table, pa.Table]:
        rows, problems = read_input(raw, name, settings)
        return with_columns(rows, readable=~problems.bad), problems.table()

    return interpret


@dataclass
class Ingest:
    gate: Admission
    folder: Path
    sources: dict[str, Source]
    settings: Settings
    rulebook: Rulebook
    input_versions: dict[str, str] = field(default_factory=dict)
    compared: tuple[Rulebook, ...] = ()
    legs: DataFrame | None = None  # those that checking the trades gave, unless a row was refused

    def _read(self, name: str, source: Source) -> DataFrame:
        schema = schema_of(name).append(pa.field("readable", pa.bool_()))
        text, expected = self.settings.text, list(declaration(name).columns)
        return read_sources(
            self.gate.spark,
            [source],
            _table_reader(name, self.settings),
            schema,
            lambda _, file, content: read_file(content, file, text, expected),
            self.input_versions,
        )

    def _on_driver(self, name: str) -> Iterator[tuple[pa.Table, pa.Table]]:
        source, text = self.sources[name], self.settings.text
        if source.format in ("delta", "catalog"):
            raws: Iterable[RawRows] = [
                table_rows(
                    str(source.path), delta_input(self.gate.spark, source, self.input_versions).toArrow()
                )
            ]
        else:
            raws = source_rows(source, text, list(declaration(name).columns), self.input_versions)
        for raw in raws:
            try:
                rows, problems = read_input(raw, name, self.settings)
                yield rows, problems.table()
            except UnreadableFile as error:
                yield schema_of(name).empty_table(), problem(raw.file, None, str(error))

    def _reference(self) -> dict[str, pa.Table]:
        """It is small, and every task needs it, so the driver reads it."""
        read = {name: list(self._on_driver(name)) if name in self.sources else [] for name in REFERENCE}
        tables = {
            name: stack_tables(schema_of(name), (rows for rows, _ in parts)) for name, parts in read.items()
        }
        faults = stack_tables(PROBLEMS, (found for parts in read.values() for _, found in parts))
        if as_flags(faults["warning"]).all():
            between = (
                build_reference(tables)[1],
                catalogue_faults(tables["risk_factors"].to_pylist(), self.rulebook.horizons),
            )
            faults = stack_tables(PROBLEMS, [faults, *between])
        self.gate.warnings += lookalike_warnings("legal_entity", tables["desks"]["legal_entity"])
        self.gate.admit_reference(
            {name: table for name, table in tables.items() if name in self.sources}, faults
        )
        return tables

    def _market(self, factors: list[Row]) -> DataFrame:
        settings = self.settings
        series = history_sources(factors, settings.market_folder or self.folder, self.sources.get("market"))
        if not series:
            return from_arrow(self.gate.spark, schema_of("market").empty_table())
        frame = read_market(self.gate.spark, series, settings, self.input_versions)
        read, known = (
            Checked(self.gate.cache.keep(frame, large=True)),
            {row["factor_id"]: row for row in factors},
        )
        simulated = "ima" in settings.approach and self.rulebook.shortfall_rules
        since = (
            self.rulebook.shortfall.search_from if simulated else settings.run_date - timedelta(_RECENT_DAYS)
        )
        recent = read.rows.filter(F.col("date") >= since)
        shards = shard_count(self.gate.spark, len(factors), _SERIES_PER_SHARD)
        doubts = map_shards(
            recent, ["factor_id"], shards, lambda rows: history_warnings(rows, known), PROBLEMS
        )
        faults = [read.problems, doubts, *unmatched_series(read.rows, series)]
        return self.gate.admit({"market": read.rows}, faults)["market"]

    def _supplied_faults(self, rows: DataFrame, context: Context) -> list[DataFrame]:
        rules = self.rulebook.sbm
        assert rules  # checked before Spark started

        def check(batch: pa.Table) -> pa.Table:
            problems = Problems(batch)
            normal = normalise(problems, context.rulebook, context.settings, context.catalogue.fx_rates())
            problems.include(conflicts_with_reference(normal, context))
            return checked_table(SENSITIVITIES, normal, problems.table())

        names = rows.select([F.collect_set(name).alias(name) for name in NAME_COLUMNS]).toArrow()
        self.gate.warnings += [
            text for name in NAME_COLUMNS for text in lookalike_warnings(name, names[name][0].values)
        ]
        normal = Checked(self.gate.cache.keep(map_batches(rows, check, checked_schema(SENSITIVITIES))))
        return [
            normal.problems,
            map_shards(
                normal.rows,
                ["qualifier"],
                parallelism(self.gate.spark),
                lambda rows: conflicts(rows, rules),
                PROBLEMS,
            ),
        ]

    def _series(self, context: Context, factors: list[Row]) -> dict[str, DataFrame]:
        """A fault in these always ends the run: a schedule or a record with a hole in it would mislead."""
        read = {
            name: Checked(self.gate.cache.keep(self._read(name, self.sources[name])))
            for name in _SERIES
            if name in self.sources
        }
        rows, faults = (
            {name: one.rows.drop("readable") for name, one in read.items()},
            [one.problems for one in read.values()],
        )
        known = {
            "desk": ("desks", list(context.reference.entities)),
            "factor_id": ("risk_factors", [row["factor_id"] for row in factors]),
        }
        for frame in rows.values():
            for column, (table, values) in known.items():
                if column in frame.columns:
                    faults.append(
                        faults_of(
                            frame.filter(~F.col(column).isin(values)),
                            column,
                            F.col(column),
                            F.lit(f"is not in {table}"),
                        )
                    )
        return self.gate.admit(rows, faults, may_be_empty=True) if rows else {}

    def _book(self, cash_flows: DataFrame, context: Context) -> dict[str, DataFrame]:
        names = {"trades": "trades", SUPPLIED: "sensitivities"}
        read = {
            name: Checked(self.gate.cache.keep(self._read(name, self.sources[key]), large=True))
            for name, key in names.items()
            if key in self.sources
        }
        faults = [checked.problems for checked in read.values()]
        readable = {name: checked.rows.filter("readable").drop("readable") for name, checked in read.items()}
        if "trades" in read:
            trades = with_schedules(readable["trades"], cash_flows)
            decomposed = Checked(self.gate.cache.keep(legs_and_faults(trades, context), large=True))
            self.legs = decomposed.rows
            faults.append(decomposed.problems)
            orphans = cash_flows.join(read["trades"].rows.select("trade_id"), "trade_id", "left_anti")
            faults.append(faults_of(orphans, "trade_id", F.col("trade_id"), F.lit("is not in trades")))
        if SUPPLIED in read:
            faults += self._supplied_faults(readable[SUPPLIED], context)
        if len(read) == len(names):
            twice = read[SUPPLIED].rows.join(read["trades"].rows.select("trade_id"), "trade_id", "left_semi")
            faults.append(
                faults_of(
                    twice, "trade_id", F.col("trade_id"), F.lit("is in trades too, and would count twice")
                )
            )
        rows = {name: checked.rows.drop("readable") for name, checked in read.items()}
        admitted = self.gate.admit(rows, faults, go_on=self.settings.on_bad_rows == "continue")
        self.legs = None if self.gate.rejected_rows else self.legs
        if "trades" in admitted:
            counts = admitted["trades"].groupBy(*shared_curves.TERMS).count().toArrow()
            self.gate.warnings += shared_curves.shared_curve_warnings(counts, context)
        return admitted

    def run(self) -> tuple[dict[str, DataFrame], Context]:
        """Every input table. One that the run lacks is empty, so that it clears an earlier run's rows."""
        reference = self._reference()
        market = self._market(reference["risk_factors"].to_pylist())
        context = replace(
            load_context(reference, market, self.settings, self.rulebook), compared=self.compared
        )
        self.gate.warnings += context.catalogue.warnings
        small = {name: schema_of(name).empty_table() for name in INPUT_TABLES} | reference
        frames = {name: from_arrow(self.gate.spark, table) for name, table in small.items()}
        frames |= {"market": market} | self._series(context, reference["risk_factors"].to_pylist())
        return frames | self._book(frames["cash_flows"], context), context
