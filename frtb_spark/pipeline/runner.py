"""Chaining stages, and publishing what they computed."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import reduce
from importlib.metadata import version
from pathlib import Path

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.tables import Lake
from frtb_spark.pipeline.explode import boundary, explode
from frtb_spark.pipeline.frames import Cache, from_arrow
from frtb_spark.pipeline.gate import Gate
from frtb_spark.pipeline.ingest import INPUT_TABLES, REFERENCE, SUPPLIED, Ingest, load_context
from frtb_spark.pipeline.modelled import modelled
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised import standardised
from frtb_spark.pipeline.switches import previous_date
from frtb_spark.rules.rulebook import Rulebook, load_rulebook

log = logging.getLogger("frtb")
STAGE_OF = {"sa": "standardised", "ima": "modelled"}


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
    context: Context = field(init=False)

    @contextmanager
    def _stage(self, name: str) -> Iterator[None]:
        log.info("%s ...", name)
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = time.perf_counter() - start
        log.info("%s took %.1f s", name, self.seconds[name])

    def ingest(self, folder: Path, sources: dict[str, Source]) -> None:
        gate = Gate(self.lake.spark, self.cache, self.warnings)
        try:
            with self._stage("ingest"):
                self.frames, self.context = Ingest(
                    gate, folder, sources, self.settings, self.rulebook, self.input_versions
                ).run()
        finally:
            self.frames |= gate.tables()
            self.rejected_rows = gate.rejected_rows

    def explode(self) -> None:
        with self._stage("explode"):
            self.frames["legs"] = self.cache.keep(
                explode(self.frames["trades"], self.frames["cash_flows"], self.context)
            )
            self.frames["boundary"] = self.cache.keep(boundary(self.frames["trades"]))
            if counts := sorted(self.frames["boundary"].groupBy("treatment").count().collect()):
                self.warnings.append(
                    "the boundary table lists trades: " + ", ".join(f"{n:,} {name}" for name, n in counts)
                )
            log.info("%s legs", f"{self.frames['legs'].count():,}")

    def compute(self, approach: str) -> None:
        legs, supplied = self.frames["legs"], self.frames[SUPPLIED]
        with self._stage(STAGE_OF[approach]):
            if approach == "sa":
                previous = previous_date(self.lake, self.settings.run_date, self.rulebook.name)
                self.results[approach] = standardised(self.frames, previous, self.context, self.cache)
            else:
                self.results[approach] = modelled(legs, self.frames["market"], self.context, self.cache)
                if not supplied.isEmpty():
                    self.warnings.append(
                        "expected shortfall covers the trades only, not the supplied sensitivities"
                    )
        self.warnings += self.results[approach].warnings

    def _write(self, name: str, frame: DataFrame, approaches: tuple[str, ...] = ()) -> None:
        stamps = {
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "currency": self.settings.reporting_currency,
            "run_id": self.run_id,
        }
        self.table_versions[name] = self.lake.write(name, frame, stamps, approaches)

    def _log(self, status: str, error: str | None = None) -> None:
        row = {
            "run_id": self.run_id,
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "stages": [name for name in self.seconds if name != "publish"],
            "status": status,
            "rejected_rows": self.rejected_rows,
            "warnings": self.warnings,
            "error": error,
            "started_at": self.started_at,
            "finished_at": datetime.now(UTC),
            "seconds": self.seconds,
            "table_versions": self.table_versions,
            "input_versions": self.input_versions,
            "settings": self.settings.model_dump_json(),
            "rulebook_hash": self.rulebook.digest(),
            "engine_version": version("frtb-spark"),
        }
        self._write("runs", from_arrow(self.lake.spark, pa.Table.from_pylist([row], schema_of("runs"))))

    @property
    def status(self) -> str:
        return "incomplete" if self.rejected_rows else "complete"

    def publish(self) -> None:
        """Delta has no transaction across tables, so details go first, then capital, and `runs` last."""
        parts: dict[str, dict[str, DataFrame]] = {}
        for approach, outputs in self.results.items():
            for name, frame in (
                outputs.frames | {n: from_arrow(self.lake.spark, t) for n, t in outputs.summaries.items()}
            ).items():
                parts.setdefault(name, {})[approach] = frame.withColumn("approach", F.lit(approach))
        with self._stage("publish"):
            for name in [name for name in self.frames if name not in self.table_versions]:
                self._write(name, self.frames[name])
            for name in sorted(parts, key=lambda name: (name == "capital", name == "charges")):
                self._write(name, reduce(DataFrame.unionByName, parts[name].values()), tuple(parts[name]))
        self._log(self.status)

    @contextmanager
    def recorded(self) -> Iterator["Run"]:
        """Publishes on success. Bad input is recorded, and leaves earlier inputs and results as they were."""
        try:
            yield self
            self.publish()
        except InputError as error:
            for name in ("rejects", "validations"):
                if name in self.frames and name not in self.table_versions:
                    self._write(name, self.frames[name])
            self._log("failed", str(error))
            raise
        finally:
            self.cache.release()


def resume(lake: Lake, as_of: date, needs: str) -> Run:
    """The date's latest ingest, with its tables at their recorded versions, for a later stage's job."""
    rows = lake.read("runs").filter(F.col("as_of") == as_of).orderBy("finished_at").collect()
    ingests = [row for row in rows if "ingest" in row["stages"]]
    if not ingests or ingests[-1]["status"] == "failed":
        raise InputError(f"the latest ingest of {as_of} in {lake.root} is missing or has failed")
    first = ingests[-1]
    done = [row for row in rows if row["run_id"] == first["run_id"] and row["status"] != "failed"]
    if not any(needs in row["stages"] for row in done):
        raise InputError(f"the {needs} stage has not run since the latest ingest of {as_of}")
    settings = Settings.model_validate_json(first["settings"])
    run = Run(
        lake,
        settings,
        load_rulebook(settings.rulebook, settings.rules),
        first["run_id"],
        rejected_rows=first["rejected_rows"],
    )
    if run.rulebook.digest() != first["rulebook_hash"]:
        raise InputError(
            f"the rulebook {settings.rulebook} has changed since the ingest of {as_of}: ingest again"
        )
    versions = {name: number for row in done for name, number in row["table_versions"].items()}
    for name in INPUT_TABLES + (("legs", "boundary") if needs == "explode" else ()):
        run.table_versions[name] = versions[name]
        run.frames[name] = (
            lake.read(name, versions[name])
            .filter(F.col("as_of") == as_of)
            .select(*declaration(name).computed_columns)
        )
    run.context = load_context(
        {name: run.frames[name].toArrow() for name in REFERENCE}, run.frames["market"], settings, run.rulebook
    )
    return run
