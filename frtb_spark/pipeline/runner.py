"""Chaining stages."""

import logging
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import reduce
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.declarations import declaration
from frtb_spark.engine.frames import Cache, from_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.run_log import FORMAT_VERSION, count_key
from frtb_spark.lake.tables import Lake, stamped
from frtb_spark.pipeline.explode.stage import boundary, explode
from frtb_spark.pipeline.ingest.admission import Admission
from frtb_spark.pipeline.ingest.stage import Ingest
from frtb_spark.pipeline.modelled.stage import InternalModels
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.standardised.stage import standardised
from frtb_spark.pipeline.standardised.switches import previous_date
from frtb_spark.rules.rulebook import Rulebook

log = logging.getLogger("frtb")
STAGE_OF = {"sa": "standardised", "ssa": "standardised", "ima": "modelled"}


@dataclass
class Run:
    """One run's state. Stages add frames; nothing reaches the lake before `publish`."""

    past: EarlierRuns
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
    row_counts: dict[str, int] = field(default_factory=dict)
    published_at: datetime | None = None
    earlier_stage: Outputs | None = None  # standardised results that an earlier job published
    context: Context = field(init=False)
    _legs: DataFrame | None = None  # as ingest made them
    _tables: dict[str, DataFrame] = field(default_factory=dict)

    @property
    def lake(self) -> Lake:
        return self.past.lake

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        about = {"run_id": self.run_id, "as_of": self.settings.run_date, "stage": name}
        log.info("%s ...", name, extra=about)
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - start
        log.info("%s took %.1f s", name, self.seconds[name], extra=about | {"seconds": self.seconds[name]})

    def ingest(self, folder: Path, sources: dict[str, Source], compared: tuple[Rulebook, ...] = ()) -> None:
        gate = Admission(self.lake.spark, self.cache, self.warnings)
        try:
            with self.stage("ingest"):
                job = Ingest(
                    gate, folder, sources, self.settings, self.rulebook, self.input_versions, compared
                )
                self.frames, self.context = job.run()
                self._legs = job.legs
        finally:
            self.frames |= gate.tables()
            self.rejected_rows = gate.rejected_rows

    def explode(self) -> None:
        with self.stage("explode"):
            self.frames["legs"] = self._legs or self.cache.keep(
                explode(self.frames["trades"], self.frames["cash_flows"], self.context), large=True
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
        # The rule on moves between books came with 2013.
        has_boundary_rule = self.rulebook.sbm or self.rulebook.vertex
        with self.stage(stage):
            for approach in (name for name in self.approaches if STAGE_OF[name] == stage):
                if approach == "ima":
                    earlier = self.results.get("sa", self.earlier_stage)
                    found = InternalModels(self.frames, earlier, self.past, self.context, self.cache).run()
                else:
                    previous = previous_date(self.past, self.context, approach) if has_boundary_rule else None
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
            row_counts={},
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

    def count_rows(self) -> None:
        """Of what is still to be written: in one job, since each costs more to start than to count."""
        frames = {name: frame for name, frame in self.frames.items() if name not in self.table_versions}
        for approach, found in self.results.items():
            frames |= {count_key(name, approach): frame for name, frame in found.frames.items()}
            self.row_counts |= {
                count_key(name, approach): len(table) for name, table in found.summaries.items()
            }
        rows = reduce(
            DataFrame.union, (frame.select(F.lit(key).alias("key")) for key, frame in frames.items())
        )
        self.row_counts |= dict.fromkeys(frames, 0) | dict(rows.groupBy("key").count().collect())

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
            "published_at": self.published_at,
            "finished_at": datetime.now(UTC),
            "seconds": self.seconds,
            "table_versions": self.table_versions,
            "row_counts": self.row_counts,
            "input_versions": self.input_versions,
            "settings": self.settings.model_dump_json(),
            "rulebook_content": self.rulebook.as_json(),
            "rulebook_hash": self.rulebook.digest(),
            "engine_version": version("frtb-spark"),
            "format_version": FORMAT_VERSION,
        }
