"""Stage 1: files into checked input tables. A trade passes only if it decomposes and has a value."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import timedelta

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.arrays import Column, as_flags, stack_tables, with_columns
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location
from frtb_spark.common.problems import PLACE, PROBLEMS, problem
from frtb_spark.engine.frames import from_arrow, shard_count
from frtb_spark.engine.parcels import Parcels, without_blanks
from frtb_spark.engine.versions import to_arrow
from frtb_spark.files.raw import RawRows, UnreadableFile
from frtb_spark.files.text_format import Reading
from frtb_spark.inputs.context import REFERENCE_TABLES, Context
from frtb_spark.inputs.extracts.headers import expected_titles
from frtb_spark.inputs.group import require_one_modelled_pool
from frtb_spark.inputs.local import source_rows, table_rows
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.inputs.market.factor_checks import catalogue_faults
from frtb_spark.inputs.market.plausibility import history_warnings
from frtb_spark.inputs.notes import run_notes
from frtb_spark.inputs.reference.records import build_reference
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tables.lookalikes import NAME_COLUMNS, lookalike_warnings
from frtb_spark.inputs.tables.run_dates import extract_of, input_of, no_rows_warning, of_the_run_date
from frtb_spark.inputs.tables.screening import read_extract
from frtb_spark.inputs.tree.nodes import Tree
from frtb_spark.instruments.checks import shared_curves
from frtb_spark.instruments.children import CHILD_TABLES, LEG_ROWS, SCHEDULE
from frtb_spark.lake.table_inputs import whole_table_input
from frtb_spark.pipeline.explode.stage import legs_and_faults, with_children
from frtb_spark.pipeline.history.carrying import Carrying
from frtb_spark.pipeline.history.earlier import EarlierHistory
from frtb_spark.pipeline.ingest.admission import Admission
from frtb_spark.pipeline.ingest.checked import READABLE, Checked
from frtb_spark.pipeline.ingest.context import load_context
from frtb_spark.pipeline.ingest.cross_checks import (
    faults_of_own_figures,
    faults_of_sensitivities,
    faults_of_trade_ids,
    faults_of_unknown_names,
)
from frtb_spark.pipeline.ingest.market import (
    history_sources,
    market_reader,
    read_by_one_task,
    unmatched_series,
)
from frtb_spark.pipeline.ingest.reading import (
    SourceReader,
    read_and_keep,
    run_date_of,
    schema_read,
)
from frtb_spark.pipeline.ingest.tree import TREE_INPUTS, checked_tree
from frtb_spark.pipeline.series import map_series
from frtb_spark.rules.rulebook import Rulebook

_RECENT_DAYS = 45  # of history that is searched for jumps, where no scenario is made from it
_SERIES_PER_SHARD = 200
SUPPLIED = "supplied_sensitivities"
_SERIES = (
    "cash_flows",
    "observations",
    "desk_pnl",
    "scenario_pnl",
    "var_pnl",
    "stress_losses",
    "default_losses",
)
_TERMS = tuple(name for name in CHILD_TABLES if name != SCHEDULE)  # A fault in these refuses one trade.
_BOOK = ("trades", SUPPLIED)
INPUT_TABLES = (*REFERENCE_TABLES, "market", *_SERIES, *_TERMS, *_BOOK, *TREE_INPUTS, "nodes")


def _table_reader(name: str, settings: Settings) -> SourceReader:
    """Give the reader of an input table. Its rows gain `readable`, which is false for a faulty one."""

    def interpret(_: str, raw: RawRows) -> tuple[pa.Table, pa.Table]:
        rows, problems, origins = read_extract(of_the_run_date(raw, name, settings), name, settings)
        rows = origins.carried_by(rows) if origins else rows
        return with_columns(rows, readable=~problems.bad), problems.table()

    schema = schema_read(name, settings).append(pa.field(READABLE, pa.bool_()))
    reading = Reading(settings.text, expected_titles(name, extract_of(name, settings)))
    return SourceReader(schema, lambda _: reading, interpret, lambda _: run_date_of(name, settings))


@dataclass
class Ingest:
    """One run's reading of its inputs: reference data first, then history, then the book."""

    admission: Admission
    folder: Location
    sources: dict[str, Source]
    settings: Settings
    rulebook: Rulebook
    input_versions: dict[str, str] = field(default_factory=dict)
    compared: tuple[Rulebook, ...] = ()
    earlier: EarlierHistory | None = None  # It completes the history that the inputs hold.
    legs: Parcels | None = None  # those that checking the trades gave, which may be of refused rows too
    frames: dict[str, DataFrame] = field(default_factory=dict)  # the tables that have been admitted so far
    # The reference tables as they were read, faults and all, unless a cell of the catalogue is at fault.
    reference: dict[str, pa.Table] = field(default_factory=dict)
    tree: Tree | None = None  # of a run with portfolios, a hierarchy or limits
    redefinitions: list[str] = field(default_factory=list)  # warnings that may explain a refusal
    _opened: set[str] = field(default_factory=set)  # the inputs whose reading has begun

    def _kept(self, name: str, sources: list[Source], reader: SourceReader) -> Checked:
        read = read_and_keep(self.admission.spark, sources, reader, self.input_versions, self.admission.cache)
        if extract := extract_of(name, self.settings):
            self.admission.origins[name] = extract, read.origins
        return read

    def _lookalikes(self, table: str, column: str, names: Column) -> list[str]:
        return lookalike_warnings(column, names, extract_of(table, self.settings))

    def _read(self, name: str) -> Checked:
        self._opened.add(name)
        source, reader = self.sources[input_of(name)], _table_reader(name, self.settings)
        read = self._kept(name, [source], reader)
        if (warning := no_rows_warning(source.path, name, self.settings)) and read.rows.isEmpty():
            if name in _BOOK and read.problems.filter(~F.col("warning")).isEmpty():
                raise InputError(warning[0])
            self.admission.warnings += warning
        return read

    def _raw_rows_on_driver(self, name: str) -> Iterable[RawRows]:
        source = self.sources[name]
        if source.format in ("delta", "catalog"):
            rows = whole_table_input(
                self.admission.spark, source, self.input_versions, run_date_of(name, self.settings)
            )
            return [table_rows(str(source.path), rows)]
        expected = expected_titles(name, extract_of(name, self.settings))
        return source_rows(source, self.settings.text, expected, self.input_versions)

    def _on_driver(self, name: str) -> Iterator[tuple[pa.Table, pa.Table]]:
        for raw in self._raw_rows_on_driver(name):
            try:
                dated = of_the_run_date(raw, name, self.settings)
                rows, problems, origins = read_extract(dated, name, self.settings)
                self.admission.reference_origins += [origins] if origins else []
                yield rows, problems.table()
            except UnreadableFile as error:
                yield schema_of(name).empty_table(), problem(raw.file, None, str(error))

    def _reference(self) -> dict[str, pa.Table]:
        """Read the reference data on the driver, since it is small and every task needs it."""
        names = (*REFERENCE_TABLES, *TREE_INPUTS)
        read = {name: list(self._on_driver(name)) if name in self.sources else [] for name in names}
        tables = {
            name: stack_tables(schema_of(name), (rows for rows, _ in parts)) for name, parts in read.items()
        }
        faults = stack_tables(PROBLEMS, (problems for parts in read.values() for _, problems in parts))
        if as_flags(faults["warning"]).all():
            faults = stack_tables(PROBLEMS, [faults, build_reference(tables)[1]])
        if all(as_flags(problems["warning"]).all() for _, problems in read["risk_factors"]):
            self.reference = tables
            of_catalogue = catalogue_faults(tables["risk_factors"].to_pylist(), self.rulebook.horizons)
            faults = stack_tables(PROBLEMS, [faults, of_catalogue])
        for name in (name for name, rows in tables.items() if name in self.sources and not len(rows)):
            self.admission.warnings += no_rows_warning(self.sources[name].path, name, self.settings)
        self.admission.warnings += self._lookalikes("desks", "legal_entity", tables["desks"]["legal_entity"])
        self.admission.admit_reference(
            {name: table for name, table in tables.items() if name in self.sources}, faults
        )
        return tables

    def _completed(self, supplied: DataFrame, factors: list[CatalogueRow]) -> DataFrame:
        if not self.earlier:
            return supplied
        carrying = Carrying(self.earlier, factors, self.admission.cache)
        whole = carrying.completed(supplied)
        self.admission.warnings += carrying.warnings
        self.redefinitions = carrying.redefinitions
        return whole

    def _market(self, factors: list[CatalogueRow]) -> DataFrame:
        settings = self.settings
        series = history_sources(factors, settings.market_folder or self.folder, self.sources.get("market"))
        own_sources = (source for source in series if source != self.sources.get("market"))
        self.admission.warnings += [text for source in own_sources for text in source.warnings]
        if not series:
            return self._completed(from_arrow(self.admission.spark, schema_of("market").empty_table()), [])
        # A day's file need not have every series, if the lake has their past.
        whole_files = set() if self.earlier else read_by_one_task(series)
        reader = market_reader(series, whole_files, settings, self.sources.get("market"))
        read = self._kept("market", list(series), reader)
        if self.earlier and read.rows.isEmpty() and read.problems.filter(~F.col("warning")).isEmpty():
            places = ", ".join(str(source.path) for source in series)
            raise InputError(f"{places}: has no value up to {settings.run_date}, so no price would be new")
        history = self._completed(read.rows, factors)
        catalogue = {row["factor_id"]: row for row in factors}
        simulated = "ima" in settings.approach and self.rulebook.shortfall_rules
        since = (
            self.rulebook.shortfall.search_from if simulated else settings.run_date - timedelta(_RECENT_DAYS)
        )
        shards = shard_count(self.admission.spark, len(factors), _SERIES_PER_SHARD)
        doubts = map_series(history, since, shards, lambda rows: history_warnings(rows, catalogue), PROBLEMS)
        faults = [read.problems, doubts, *unmatched_series(history, series, whole_files)]
        admitted = self.admission.admit({"market": read.rows}, faults, shares_lines=True)["market"]
        self.admission.origins.pop("market", None)  # No later problem is of its rows.
        return history if self.earlier else admitted  # With a lake, any fault has ended the run.

    def _supplied_faults(self, rows: DataFrame, context: Context) -> list[DataFrame]:
        names = to_arrow(rows.select([F.collect_set(name).alias(name) for name in NAME_COLUMNS]))
        self.admission.warnings += [
            text for name in NAME_COLUMNS for text in self._lookalikes(SUPPLIED, name, names[name][0].values)
        ]
        return faults_of_sensitivities(rows, context, self.admission.cache)

    def _series(self, context: Context, factors: list[CatalogueRow]) -> dict[str, DataFrame]:
        """Read the schedules and records. Any fault ends the run, since one with a hole would mislead."""
        read = {name: self._read(name) for name in _SERIES if name in self.sources}
        rows = {name: checked.rows for name, checked in read.items()}
        faults = [checked.problems for checked in read.values()]
        references = {
            "desk": ("desks", list(context.reference.entities)),
            "factor_id": ("risk_factors", [row["factor_id"] for row in factors]),
        }
        faults += [
            faults_of_unknown_names(frame, column, table, names)
            for frame in rows.values()
            for column, (table, names) in references.items()
            if column in frame.columns
        ]
        faults += faults_of_own_figures(read, context)
        if "stress_losses" in rows:
            names = to_arrow(rows["stress_losses"].select("risk_factor").dropna().distinct())
            self.admission.warnings += self._lookalikes("stress_losses", "risk_factor", names["risk_factor"])
        return self.admission.admit(rows, faults, may_be_empty=True) if rows else {}

    def _terms(self, name: str) -> DataFrame | None:
        """Admit a table of trades' further terms. Give the `trade_id` of its refused rows, if it has any."""
        read, rejected_before = self._read(name), self.admission.rejected_rows
        rows = read.rows
        owned = rows.dropna(subset=["trade_id"])
        # A faulty row whose trade is unknown ends the run, since some trade would be priced without it.
        unowned = read.problems.filter(~F.col("warning")).join(owned, PLACE.names, "left_anti")
        go_on = self.settings.on_bad_rows == "continue" and unowned.isEmpty()
        self.frames |= self.admission.admit({name: rows}, [read.problems], go_on=go_on, may_be_empty=True)
        if self.admission.rejected_rows == rejected_before:
            return None
        return owned.join(self.frames[name].select(PLACE.names), PLACE.names, "left_anti").select("trade_id")

    def _trade_faults(self, read: Checked, context: Context) -> Iterator[DataFrame]:
        """Decompose the trades that have all their rows, and give the faults of trades and of orphan rows."""
        trades = read.readable
        for name in (name for name in _TERMS if name in self.sources):
            if (spoilt := self._terms(name)) is not None:
                refused = trades.join(spoilt, "trade_id", "left_semi")
                yield faults_of_trade_ids(refused, f"has a faulty row in {name}")
                trades = trades.join(spoilt, "trade_id", "left_anti")
        children = {name: self.frames[name] for name in CHILD_TABLES if name in self.sources}
        whole = with_children(without_blanks(trades, read.rows, "trade_id"), children)
        self.legs, problems = legs_and_faults(whole, context, self.admission.cache)
        yield problems
        for rows in children.values():
            orphans = rows.join(read.rows.select("trade_id"), "trade_id", "left_anti")
            yield faults_of_trade_ids(orphans, "is not in trades")

    def _book(self, context: Context) -> dict[str, DataFrame]:
        """Read the trades and the supplied sensitivities. A trade passes only if it has legs and a value."""
        read = {name: self._read(name) for name in _BOOK if input_of(name) in self.sources}
        has_tree_inputs = any(name in self.sources for name in TREE_INPUTS)
        if not (read or has_tree_inputs):
            return {}
        faults = [checked.problems for checked in read.values()]
        if "trades" in read:
            faults += self._trade_faults(read["trades"], context)
        elif stray := [self.sources[name].path for name in _TERMS if name in self.sources]:
            self.admission.warnings += [f"{path} was not read, since there are no trades" for path in stray]
        if SUPPLIED in read:
            faults += self._supplied_faults(read[SUPPLIED].readable, context)
        if len(read) == len(_BOOK):
            twice = read[SUPPLIED].rows.join(read["trades"].rows.select("trade_id"), "trade_id", "left_semi")
            faults.append(faults_of_trade_ids(twice, "is in trades too, and would count twice"))
        rows = {name: checked.rows for name, checked in read.items()}
        go_on = self.settings.on_bad_rows == "continue"
        if has_tree_inputs:
            findings = checked_tree(rows, self.reference, context, self.admission)
            self.tree, faults = findings.tree, faults + findings.problems
            go_on &= self.tree is not None
        admitted = self.admission.admit(rows, faults, go_on=go_on) if faults else {}
        # A survey's expectations come last, so it does not yet know which columns are filled.
        has_portfolios = any("portfolio" in self.admission.filled.get(name, ()) for name in admitted)
        if not has_tree_inputs and (has_portfolios or self.admission.is_survey):
            self.tree = checked_tree(admitted, self.reference, context, self.admission).tree
        if "trades" in admitted:
            counts = to_arrow(admitted["trades"].groupBy(*shared_curves.TERMS).count())
            legs = self.frames[LEG_ROWS].groupBy(*shared_curves.LEG_TERMS).count()
            leg_counts = to_arrow(legs) if LEG_ROWS in self.sources else None
            self.admission.warnings += shared_curves.shared_curve_warnings(counts, context, leg_counts)
        return admitted

    def run(self) -> Context:
        """Put every input table in `frames`. One that the run lacks is empty, to clear older rows."""
        reference = self._reference()
        factors = reference["risk_factors"].to_pylist()
        market = self._market(factors)
        context = replace(
            load_context(reference, market, self.settings, self.rulebook), compared=self.compared
        )
        self.admission.warnings += context.catalogue.warnings + run_notes(context)
        if "ima" in context.approaches:
            require_one_modelled_pool(context)
        small = {name: schema_of(name).empty_table() for name in INPUT_TABLES} | reference
        self.frames = {name: from_arrow(self.admission.spark, table) for name, table in small.items()}
        self.frames["market"] = market
        self.frames |= self._series(context, factors)
        self.frames |= self._book(context)
        if self.tree:
            self.frames["nodes"] = from_arrow(self.admission.spark, self.tree.as_table())
        return context

    def unopened(self) -> list[str]:
        """Name the tables of the book and its records that `run` stopped short of."""
        return [
            name
            for name in (*_SERIES, *_TERMS, *_BOOK)
            if input_of(name) in self.sources and name not in self._opened
        ]

    def screen(self, name: str) -> None:
        """Record the faults that a table's rows show by themselves, with no reference data or market."""
        self.admission.record([self._read(name).problems])
