"""Chaining stages, and publishing what they computed."""

import logging
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import reduce
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import REFERENCE, Context
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.tables import Lake, stamped
from frtb_spark.pipeline.explode import boundary, explode
from frtb_spark.pipeline.frames import Cache, from_arrow
from frtb_spark.pipeline.gate import Gate
from frtb_spark.pipeline.ingest import INPUT_TABLES, Ingest, load_context
from frtb_spark.pipeline.modelled import InternalModels
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.past import Past
from frtb_spark.pipeline.standardised import standardised
from frtb_spark.pipeline.switches import previous_date
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.method import method_of

log = logging.getLogger("frtb")
STAGE_OF = {"sa": "standardised", "ssa": "standardised", "ima": "modelled"}


@dataclass
class Run:
    """One run's state. Stages add frames; nothing reaches the lake before `publish`."""

    lake: Lake
    settings: Settings
    rulebook: Rulebook
    run_id: str = field(default_factory=lambda: str(uuid.uuid4()))
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    cache: Cache = field(default_factory=Cache)
    frames: dict[str, DataFrame] = field(default_factory=dict)  # of the run date: inputs and legs
    results: dict[str, Outputs] = field(default_factory=dict)  # by approach
    warnings: list[str] = field(default_factory=list)
    rejected_rows: int = 0
    seconds: dict[str, float] = field(default_factory=dict)
    table_versions: dict[str, int] = field(default_factory=dict)
    input_versions: dict[str, str] = field(default_factory=dict)
    pending: dict[date, dict[str, DataFrame]] = field(default_factory=dict)  # a backfill's unpublished dates
    earlier_stage: Outputs | None = None  # standardised results that an earlier job published
    context: Context = field(init=False)
    _tables: dict[str, DataFrame] = field(default_factory=dict)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        log.info("%s ...", name)
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start
        log.info("%s took %.1f s", name, self.seconds[name])

    def ingest(self, folder: Path, sources: dict[str, Source], compared: tuple[Rulebook, ...] = ()) -> None:
        gate = Gate(self.lake.spark, self.cache, self.warnings)
        try:
            with self.stage("ingest"):
                self.frames, self.context = Ingest(
                    gate, folder, sources, self.settings, self.rulebook, self.input_versions, compared
                ).run()
        finally:
            self.frames |= gate.tables()
            self.rejected_rows = gate.rejected_rows

    def explode(self) -> None:
        with self.stage("explode"):
            self.frames["legs"] = self.cache.keep(
                explode(self.frames["trades"], self.frames["cash_flows"], self.context)
            )
            self.frames["boundary"] = self.cache.keep(boundary(self.frames["trades"]))
            if counts := sorted(self.frames["boundary"].groupBy("treatment").count().collect()):
                self.warnings.append(
                    "the boundary table lists trades: " + ", ".join(f"{n:,} {name}" for name, n in counts)
                )
            log.info("%s legs", f"{self.frames['legs'].count():,}")

    @property
    def approaches(self) -> list[str]:
        return self.settings.approaches_under(self.rulebook)

    def compute(self, stage: str) -> None:
        past = Past(self.lake, self.rulebook.name, self.pending)
        # The rule on moves between books came with 2013.
        has_boundary_rule = self.rulebook.sbm or self.rulebook.vertex
        with self.stage(stage):
            for approach in (name for name in self.approaches if STAGE_OF[name] == stage):
                if approach == "ima":
                    earlier = self.results.get("sa", self.earlier_stage)
                    found = InternalModels(self.frames, earlier, past, self.context, self.cache).run()
                else:
                    previous = (
                        previous_date(past, self.settings.run_date, approach) if has_boundary_rule else None
                    )
                    found = standardised(self.frames, approach, previous, self.context, self.cache)
                self.results[approach] = found
                self.warnings += [text for text in found.warnings if text not in self.warnings]

    @property
    def later_stages(self) -> list[str]:
        return list(dict.fromkeys(STAGE_OF[approach] for approach in self.approaches))

    def compute_all(self) -> None:
        if "legs" not in self.frames:
            self.explode()
        for stage in self.later_stages:
            self.compute(stage)

    def under(self, rulebook: Rulebook) -> "Run":
        """The same run, on the same legs, under another rulebook."""
        settings = self.settings.model_copy(update={"rulebook": rulebook.name, "rules": {}})
        other = replace(
            self,
            settings=settings,
            rulebook=rulebook,
            results={},
            warnings=[],
            seconds={},
            table_versions={},
            _tables={},
        )
        other.context = replace(self.context, settings=settings, rulebook=rulebook)
        return other

    @property
    def stamps(self) -> dict[str, Any]:
        return {
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "currency": self.settings.reporting_currency,
            "run_id": self.run_id,
        }

    def partitions(self, name: str) -> list[dict[str, object]]:
        """Those of a table that the run replaces."""
        if declaration(name).kept_by == "date":
            return [{"as_of": self.settings.run_date}]
        return [
            {"as_of": self.settings.run_date, "rulebook": self.rulebook.name, "approach": approach}
            for approach, found in self.results.items()
            if name in found.frames or name in found.summaries
        ]

    def tables(self) -> dict[str, DataFrame]:
        """What is still to be written, with the stored columns. Details come first, and `capital` last."""
        if not self._tables:
            self._tables = {
                name: stamped(frame, name, self.stamps)
                for name, frame in self.frames.items()
                if name not in self.table_versions
            }
            for approach, found in self.results.items():
                for name, frame in (
                    found.frames
                    | {name: from_arrow(self.lake.spark, table) for name, table in found.summaries.items()}
                ).items():
                    frame = stamped(frame, name, self.stamps | {"approach": approach})
                    self._tables[name] = (
                        self._tables.pop(name).union(frame) if name in self._tables else frame
                    )
        return self._tables

    def row(self, error: str | None = None) -> dict[str, Any]:
        return {
            "run_id": self.run_id,
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "currency": self.settings.reporting_currency,
            "approaches": [] if error else list(self.results),
            "stages": [name for name in self.seconds if name != "publish"],
            "status": "failed" if error else "incomplete" if self.rejected_rows else "complete",
            "rejected_rows": self.rejected_rows,
            "warnings": self.warnings,
            "error": error,
            "started_at": self.started_at,
            "finished_at": datetime.now(UTC),
            "seconds": self.seconds,
            "table_versions": self.table_versions,
            "input_versions": self.input_versions,
            "settings": self.settings.model_dump_json(),
            "rulebook_content": self.rulebook.as_json(),
            "rulebook_hash": self.rulebook.digest(),
            "engine_version": version("frtb-spark"),
        }

    def log(self, rows: list[dict[str, Any]]) -> None:
        frame = from_arrow(self.lake.spark, pa.Table.from_pylist(rows, schema_of("runs")))
        self.lake.write("runs", stamped(frame, "runs", {}), [], self.run_id)

    @contextmanager
    def failure_recorded(self) -> Iterator[None]:
        """Bad input is recorded, and leaves earlier inputs and results as they were."""
        try:
            yield
        except BaseException as error:
            if isinstance(error, InputError):
                for name in [name for name in ("rejects", "validations") if name in self.frames]:
                    frame = stamped(self.frames[name], name, self.stamps)
                    self.table_versions[name] = self.lake.write(
                        name, frame, self.partitions(name), self.run_id
                    )
                self.log([self.row(str(error))])
            self.cache.release()
            raise


def publish(runs: Sequence[Run]) -> None:
    """Runs of several dates or rulebooks, in one commit a table.

    No transaction spans tables, so `runs` is last.
    """
    if not runs:
        return
    last = runs[-1]
    try:
        with last.stage("publish"):
            names = dict.fromkeys(name for run in runs for name in run.tables())
            for name in sorted(names, key=lambda name: name == "capital"):
                writers = [run for run in runs if name in run.tables()]
                # Rulebooks of one date share its inputs and legs.
                parts = {str(run.partitions(name)): run for run in writers}.values()
                written = last.lake.write(
                    name,
                    reduce(DataFrame.union, (run.tables()[name] for run in parts)),
                    [partition for run in parts for partition in run.partitions(name)],
                    last.run_id,
                )
                for run in writers:
                    run.table_versions[name] = written
        last.log([run.row() for run in runs])
    finally:
        for run in runs:
            run.cache.release()


def resume(lake: Lake, as_of: date, stage: str) -> Run:
    """The date's latest ingest, with its tables at their recorded versions, for a later stage's job."""
    rows = lake.read("runs").filter(F.col("as_of") == as_of).orderBy("finished_at").collect()
    ingests = [row for row in rows if "ingest" in row["stages"]]
    if not ingests or ingests[-1]["status"] == "failed":
        raise InputError(f"the latest ingest of {as_of} in {lake.root} is missing or has failed")
    first = ingests[-1]
    done = [row for row in rows if row["run_id"] == first["run_id"] and row["status"] != "failed"]
    settings = Settings.model_validate_json(first["settings"])
    rulebook = Rulebook.model_validate_json(first["rulebook_content"])
    run = Run(lake, settings, rulebook, first["run_id"], rejected_rows=first["rejected_rows"])
    stages = ["ingest", "explode", *run.later_stages]
    if stage not in stages:
        raise InputError(
            f"the ingest of {as_of} was not for the {stage} stage: check its --approach and --rulebook"
        )
    needs = stages[stages.index(stage) - 1]
    if not any(needs in row["stages"] for row in done):
        raise InputError(f"the {needs} stage has not run since the latest ingest of {as_of}")
    versions = {name: number for row in done for name, number in row["table_versions"].items()}

    def read(name: str, where: str = "true") -> DataFrame:
        own = lake.read(name, versions[name]).filter(
            (F.col("as_of") == as_of) & (F.col("run_id") == run.run_id)
        )
        return own.filter(where).select(*declaration(name).computed_columns)

    for name in INPUT_TABLES + (("legs", "boundary") if needs != "ingest" else ()):
        run.table_versions[name], run.frames[name] = versions[name], read(name)
    if needs == "standardised":
        table = method_of(run.rulebook).table
        run.earlier_stage = Outputs(
            {table: read(table, "approach = 'sa'")}, {"charges": read("charges", "approach = 'sa'").toArrow()}
        )
    run.context = load_context(
        {name: run.frames[name].toArrow() for name in REFERENCE}, run.frames["market"], settings, run.rulebook
    )
    return run
