"""One run: its stages in order, and the tables and the row of `runs` that it is to publish."""

import logging
import uuid
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import reduce
from importlib.metadata import version
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import Location
from frtb_spark.common.secrets import without_secrets
from frtb_spark.engine.cache import Cache
from frtb_spark.engine.choice import engine_of
from frtb_spark.engine.parcels import Parcels, Rows, packed
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.notes import run_notes
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.sources import Source
from frtb_spark.inputs.tree.limits import LIMIT_USE, breach_warnings, limit_use
from frtb_spark.inputs.tree.nodes import Tree
from frtb_spark.lake.batches import Batch, batch_columns
from frtb_spark.lake.earlier_runs import EarlierRuns
from frtb_spark.lake.run_log import FORMAT_VERSION, FORMAT_WITHOUT_BATCHES, count_key
from frtb_spark.lake.tables import Lake, Part, as_one_frame, stamped_part
from frtb_spark.pipeline.desk_pnl import with_restated_figures
from frtb_spark.pipeline.explode.stage import boundary, explode
from frtb_spark.pipeline.history.earlier import earlier_history
from frtb_spark.pipeline.ingest.admission import Admission
from frtb_spark.pipeline.ingest.expectations import importing_expectations
from frtb_spark.pipeline.ingest.stage import SUPPLIED, Ingest
from frtb_spark.pipeline.modelled.stage import InternalModels
from frtb_spark.pipeline.modelled.stress_search import stress_search
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.progress import logged_stage
from frtb_spark.pipeline.standardised.returns import with_returns
from frtb_spark.pipeline.standardised.stage import standardised
from frtb_spark.pipeline.standardised.switches import previous_date
from frtb_spark.pipeline.standardised.tree import capital_in_tree
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.tree import capital_by_key

log = logging.getLogger("frtb")
STAGE_OF = {"sa": "standardised", "ssa": "standardised", "ima": "modelled"}


@dataclass
class Run:
    """One run's state. Stages add frames; nothing reaches the lake before `publish`."""

    earlier_runs: EarlierRuns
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
    batches: dict[str, Batch] = field(default_factory=dict)  # by the table whose history each holds
    published_at: datetime | None = None
    earlier_stage: Outputs | None = None  # standardised results that an earlier job published
    advice_on_faults: str = ", listed in the lake's rejects table"
    context: Context = field(init=False)
    tree: Tree | None = None  # None if the run has no portfolios, hierarchy or limits
    limits: pa.Table | None = None  # They bind the firm's own rulebook, and no compared or subsidiary run.
    _checked_legs: Parcels | None = None  # those that the ingest made, unless it refused a row
    _own_book: dict[str, DataFrame] = field(default_factory=dict)  # a subsidiary's part of `frames`
    _tables: dict[str, list[Part]] = field(default_factory=dict)

    @property
    def lake(self) -> Lake:
        """The lake that the run reads and publishes to."""
        return self.earlier_runs.lake

    def stage(self, name: str) -> AbstractContextManager[None]:
        """Log the start and the end of a stage, and add its time to `seconds`."""
        return logged_stage(name, self.seconds, run_id=self.run_id, as_of=self.settings.run_date)

    def ingest(
        self, folder: Location, sources: dict[str, Source], compared: tuple[Rulebook, ...] = ()
    ) -> None:
        """Read and check the inputs. Each trade is checked for the `compared` rulebooks too."""
        admission = Admission(self.lake.spark, self.cache, self.warnings, self.advice_on_faults)
        ingest = Ingest(
            admission, folder, sources, self.settings, self.rulebook, self.input_versions, compared
        )
        try:
            with self.stage("ingest"), importing_expectations():
                if self.settings.store_history_once and self.settings.carry_history:
                    ingest.earlier = earlier_history(self.earlier_runs, self.settings.run_date)
                self.context = ingest.run()
                self.frames = ingest.frames
                self._checked_legs = None if admission.rejected_rows else ingest.legs
                self.tree, self.limits = ingest.tree, ingest.reference["limits"]
                self.frames["desk_pnl"], warnings = with_restated_figures(
                    self.frames["desk_pnl"], self.earlier_runs, self.context, self.cache
                )
                self.warnings += warnings
        except InputError:
            for text in ingest.redefinitions:  # A run that fails shows no other warning.
                log.warning("%s", text)
            raise
        finally:
            self.frames |= admission.tables()
            self.rejected_rows = admission.rejected_rows

    def explode(self) -> None:
        """Decompose the trades into `legs`, and list in `boundary` those not simply in the trading book."""
        with self.stage("explode"):
            legs = self._checked_legs or explode(self.frames["trades"], self.frames, self.context, self.cache)
            # Internal models query the legs many times.
            self.frames["legs"] = legs.frame(self.cache if "ima" in self.settings.approach else None)
            self.frames["boundary"] = self.cache.keep(boundary(self.frames["trades"]))
            if counts := sorted(self.frames["boundary"].groupBy("treatment").count().collect()):
                self.warnings.append(
                    "the boundary table lists trades: " + ", ".join(f"{n:,} {name}" for name, n in counts)
                )
            log.info("%s legs", f"{legs.count:,}")

    @property
    def approaches(self) -> list[str]:
        """The approaches that the settings ask for and the rulebook has."""
        return self.settings.approaches_under(self.rulebook)

    def compute(self, stage: str) -> None:
        """Compute every approach that belongs to the stage `standardised` or `modelled`."""
        with self.stage(stage):
            for approach in (name for name in self.approaches if STAGE_OF[name] == stage):
                if approach == "ima":
                    earlier = self.results.get("sa", self.earlier_stage)
                    outputs = InternalModels(
                        self.frames, earlier, self.earlier_runs, self.context, self.cache
                    ).run()
                else:
                    previous = previous_date(self.earlier_runs, self.context, approach)
                    book = self._own_book or self.frames
                    outputs = standardised(book, approach, previous, self.context, self.cache)
                    outputs = with_returns(outputs, approach, book, self.earlier_runs, self.context)
                    outputs.summaries["node_capital"] = capital_in_tree(
                        outputs, approach, self.tree, book["trades"], self.context, self.cache
                    )
                self._check_limits(approach, outputs)
                self.results[approach] = outputs
                self.warnings += [text for text in outputs.warnings if text not in self.warnings]

    def _check_limits(self, approach: str, outputs: Outputs) -> None:
        """Add `limit_use` to an approach's tables. With no limits it is empty, to clear older rows."""
        use = LIMIT_USE.empty_table()
        if self.tree and self.limits:
            figures = outputs.summaries.get("node_capital", outputs.summaries["capital"])
            use = limit_use(self.limits, self.tree, approach, capital_by_key(figures))
        outputs.summaries["limit_use"] = use
        run = f"{self.rulebook.name}, on {self.settings.run_date}"
        self.warnings += breach_warnings(use, approach, run, self.settings.reporting_currency)

    def search_run(self) -> "Run":
        """Give a run of its own for the stress search on this one's book, with no inputs to publish."""
        settings = self.settings.model_copy(update={"store_history_once": False})
        return Run(
            self.earlier_runs, settings, self.rulebook, cache=self.cache, rejected_rows=self.rejected_rows
        )

    def search(self, book: "Run") -> None:
        """Search all history for the stress period of the `book`, a run that has its legs."""
        with self.stage("stress_search"):
            self.input_versions = {"search of": book.run_id}
            self.results["ima"] = stress_search(book.frames, self.earlier_runs, book.context, self.cache)
            self.warnings += self.results["ima"].warnings

    @property
    def later_stages(self) -> list[str]:
        """The stages that this run's approaches need after `explode`."""
        return list(dict.fromkeys(STAGE_OF[approach] for approach in self.approaches))

    def compute_all(self) -> None:
        """Run every stage that follows the ingest."""
        if "legs" not in self.frames:
            self.explode()
        for stage in self.later_stages:
            self.compute(stage)

    def _beside(self, context: Context, rulebook: Rulebook) -> "Run":
        """Give a run that shares this one's id and inputs, and has computed nothing yet."""
        other = replace(
            self,
            settings=context.settings,
            rulebook=rulebook,
            results={},
            warnings=[],
            seconds={},
            table_versions=dict(self.table_versions),
            row_counts={},
            batches={},
            limits=None,
            _tables={},
        )
        other.context = context
        return other

    def under(self, rulebook: Rulebook, approaches: Sequence[str]) -> "Run":
        """Give the same run, on the same legs, under those approaches of another rulebook."""
        context = self.context.under(rulebook)
        context = replace(
            context, settings=context.settings.model_copy(update={"approach": tuple(approaches)})
        )
        other = self._beside(context, rulebook)
        other.warnings += run_notes(context)
        return other

    def of_subsidiary(self, context: Context) -> "Run":
        """Compute one entity's own figure. Its trades are exploded again, since its currency may differ."""
        other = self._beside(context, context.rulebook)
        desks = list(context.reference.entities)
        other.tree = self.tree and self.tree.within(desks)
        trades = self.cache.keep(self.frames["trades"].filter(F.col("desk").isin(desks)))
        other._own_book = self.frames | {
            "trades": trades,
            "legs": explode(trades, self.frames, context, self.cache).frame(),
            SUPPLIED: self.frames[SUPPLIED].filter(F.col("portfolio_id").isin(desks)),
        }
        log.info("%s:", context.rulebook.name)
        other.compute("standardised")
        return other

    def with_subsidiaries(self) -> list["Run"]:
        """Give this run, and then that of each entity that has a figure of its own."""
        return [self, *map(self.of_subsidiary, self.context.subsidiaries)]

    @property
    def stamps(self) -> dict[str, Any]:
        """The values of the columns that say which run a row belongs to."""
        return {
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "currency": self.settings.reporting_currency,
            "run_id": self.run_id,
        }

    def partitions(self, name: str) -> list[dict[str, object]]:
        """Give the partitions of a table that the run replaces."""
        if name in self.frames:
            return [{"as_of": self.settings.run_date}]
        return [
            {"as_of": self.settings.run_date, "rulebook": self.rulebook.name, "approach": approach}
            for approach, outputs in self.results.items()
            if name in outputs.frames or name in outputs.summaries
        ]

    def store_as_batch(self, table: str, batch: Batch, frames: dict[str, DataFrame]) -> None:
        """Have `frames` written in place of the whole history that `table` would hold."""
        self.batches[table] = batch
        (self.frames if table in self.frames else self.results["ima"].frames).update(frames)
        self._tables = {}

    def _details(self) -> Iterator[tuple[str, str | None, Rows]]:
        """Give the name, the approach and the rows of each spread table that is still to be written."""
        for name, frame in self.frames.items():
            if name not in self.table_versions:
                yield name, None, packed(frame)
        for approach, outputs in self.results.items():
            yield from ((name, approach, rows) for name, rows in (outputs.frames | outputs.parcels).items())

    def table_parts(self) -> dict[str, list[Part]]:
        """Give the tables that are still to be written, in their stored columns, by approach."""
        if not self._tables:
            summaries = [
                (name, approach, table)
                for approach, outputs in self.results.items()
                for name, table in outputs.summaries.items()
            ]
            for name, approach, rows in (*self._details(), *summaries):
                stamps = self.stamps | ({"approach": approach} if approach else {})
                self._tables.setdefault(name, []).append(stamped_part(rows, name, stamps))
        return self._tables

    def tables(self) -> dict[str, DataFrame]:
        """Give each of the `table_parts` as one frame."""
        return {name: as_one_frame(self.lake.spark, parts) for name, parts in self.table_parts().items()}

    def count_rows(self) -> None:
        """Count the rows still to be written: in one job, since each costs more to start than to count."""
        for approach, outputs in self.results.items():
            self.row_counts |= {
                count_key(name, approach): len(table) for name, table in outputs.summaries.items()
            }
        labelled = []
        for name, of_approach, rows in self._details():
            key = count_key(name, of_approach) if of_approach else name
            self.row_counts[key] = rows.count if isinstance(rows, Parcels) else 0
            labelled += [] if isinstance(rows, Parcels) else [rows.select(F.lit(key).alias("key"))]
        self.row_counts |= dict(reduce(DataFrame.union, labelled).groupBy("key").count().collect())

    def row(self, error: str | None = None) -> dict[str, Any]:
        """Give the run's row of `runs`: as published, or with an `error` as failed."""
        status = "incomplete" if self.rejected_rows else "complete"
        with_capital = [name for name, outputs in self.results.items() if "capital" in outputs.summaries]
        return {
            "run_id": self.run_id,
            "as_of": self.settings.run_date,
            "rulebook": self.rulebook.name,
            "currency": self.settings.reporting_currency,
            "approaches": [] if error else with_capital,
            "stages": [name for name in self.seconds if name != "publish"],
            "status": "failed" if error else status,
            "rejected_rows": self.rejected_rows,
            "warnings": self.warnings,
            "error": error and without_secrets(error),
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
            "engine": engine_of(self.lake.spark),
            "engine_version": version("frtb-spark"),
            "format_version": FORMAT_VERSION if self.batches else FORMAT_WITHOUT_BATCHES,
        } | batch_columns(self.batches)
