"""A run taken up again from the lake: for its next stage job, or to reproduce it."""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pyarrow as pa
from pyspark.sql import DataFrame

from frtb_spark.common.arrays import as_floats, build_table, net_rows, stack_tables
from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError, RunError, StageNotNeeded
from frtb_spark.engine.versions import to_arrow
from frtb_spark.inputs.context import REFERENCE_TABLES
from frtb_spark.inputs.settings import Settings
from frtb_spark.inputs.tree.nodes import Tree
from frtb_spark.lake.batches import batch_of
from frtb_spark.lake.earlier_runs import EarlierRuns, is_expired, read_log, rows_of_run
from frtb_spark.lake.history import input_of_run
from frtb_spark.lake.run_log import Row, published_runs, rows_written
from frtb_spark.lake.tables import Lake
from frtb_spark.pipeline.ingest.context import load_context
from frtb_spark.pipeline.ingest.stage import INPUT_TABLES
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.runner import Run
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.registry import method_of
from frtb_spark.standardised.results import CHARGES

_CHARGE = [name for name in CHARGES.names if name not in ("amount", "binding")]
_TOLERANCE = 1e-9  # of a node's largest charge: Spark adds in no fixed order
_AS_THEY_STAND = (
    "earlier dates as the run saw them are past the lake's retention, so they are read as they stand now"
)


def _as_logged(earlier_runs: EarlierRuns, row: Row) -> Run:
    settings = Settings.model_validate_json(row["settings"])
    rulebook = Rulebook.model_validate_json(row["rulebook_content"])
    return Run(earlier_runs, settings, rulebook, rejected_rows=row["rejected_rows"])


def _reopened(earlier_runs: EarlierRuns, log: Sequence[Row], row: Row, names: Iterable[str]) -> Run:
    """Give the logged run with its own settings and rulebook, and the tables `names` as it wrote them."""
    run = _as_logged(earlier_runs, row)
    for name in names:
        run.frames[name] = input_of_run(earlier_runs.lake, log, row, name)
    if batch_of(row, "market"):
        run.frames["market"] = run.cache.keep(run.frames["market"], large=True)
    reference = {name: to_arrow(run.frames[name]) for name in REFERENCE_TABLES}
    run.context = load_context(reference, run.frames["market"], run.settings, run.rulebook)
    if rows_written(row, "nodes", None):
        run.tree, run.limits = Tree.of_table(to_arrow(run.frames["nodes"])), to_arrow(run.frames["limits"])
    return run


def _latest_ingest(earlier_runs: EarlierRuns, as_of: date) -> Row:
    """Give the whole row of the run that last ingested the date, merged over its stage jobs."""
    lake = earlier_runs.lake
    ingests = [row for row in earlier_runs.log if row["as_of"] == as_of and "ingest" in row["stages"]]
    ingests.sort(key=lambda row: row["published_at"])
    if not ingests or ingests[-1]["status"] == "failed":
        raise InputError(f"the latest ingest of {as_of} in {lake.root} is missing or has failed")
    rows = published_runs(read_log(lake, ingests[-1]["run_id"]))
    return next(row for row in rows if "ingest" in row["stages"])


def _standardised_outputs(run: Run, row: Row) -> Outputs:
    def stored(name: str) -> DataFrame:
        return rows_of_run(run.lake, row, name, "sa").select(*declaration(name).computed_columns)

    table = method_of(run.rulebook).table
    return Outputs({table: stored(table)}, {"charges": to_arrow(stored("charges"))})


def resume(lake: Lake, as_of: date, stage: str) -> Run:
    """Give the run of the date's latest ingest, ready for `stage`. The stage before must have run."""
    earlier_runs = EarlierRuns(lake, read_log(lake))
    row = _latest_ingest(earlier_runs, as_of)
    stages = ["ingest", "explode", *_as_logged(earlier_runs, row).later_stages]
    if stage == "stress-search" and "modelled" in stages:
        stages = ["ingest", "explode", stage]
    if stage not in stages:
        raise StageNotNeeded(
            f"the ingest of {as_of} was not for the {stage} stage: check its --approach and --rulebook"
        )
    stage_before = stages[stages.index(stage) - 1]
    if stage_before not in row["stages"]:
        raise InputError(f"the {stage_before} stage has not run since the latest ingest of {as_of}")
    tables = INPUT_TABLES if stage_before == "ingest" else (*INPUT_TABLES, "legs", "boundary")
    run = _reopened(earlier_runs, earlier_runs.log, row, tables)
    run.run_id = row["run_id"]
    run.table_versions = {
        name: row["table_versions"][name] for name in tables if name in row["table_versions"]
    }
    if stage_before == "standardised":
        run.earlier_stage = _standardised_outputs(run, row)
    return run


def _difference(stored: pa.Table, again: pa.Table) -> str | None:
    """Name the charge that differs most between two tables of `charges`; None if they agree."""
    both = stack_tables(
        CHARGES,
        [build_table(CHARGES, stored), build_table(CHARGES, again, amount=-as_floats(again["amount"]))],
    )
    changes = net_rows(both, _CHARGE, ["amount"])
    sizes = np.abs(as_floats(changes["amount"]))
    if sizes.max(initial=0) <= _TOLERANCE * np.abs(as_floats(stored["amount"])).max(initial=0):
        return None
    worst = changes.take([sizes.argmax()]).to_pylist()[0]
    return (
        f"{' '.join(str(worst[name]) for name in _CHARGE if worst[name])} differs by {-worst['amount']:,.6f}"
    )


def _computed_again(earlier_runs: EarlierRuns, log: Sequence[Row], row: Row, run_id: str) -> Run:
    run = _reopened(earlier_runs, log, row, (*INPUT_TABLES, "rejects", "cautions", "validations"))
    run.run_id = run_id
    run.input_versions = {"rerun of": row["run_id"]}
    run.settings = run.settings.model_copy(update={"approach": tuple(row["approaches"])})
    run.seconds["ingest"] = 0.0
    if not rows_written(row, "limit_use", None):  # The limits did not bind a compared rulebook.
        run.limits = None
    try:
        run.compute_all()
    except Exception:
        run.cache.release()
        raise
    return run


def _as_it_saw_earlier_dates(lake: Lake, log: Sequence[Row], row: Row, run_id: str) -> Run:
    """Compute a run again. Where the earlier dates that it saw are gone, take them as they stand."""
    log_then = [other for other in log if other["published_at"] <= row["published_at"]]
    try:
        as_then = EarlierRuns(lake, log_then, versions=dict(row["table_versions"]))
        return _computed_again(as_then, log, row, run_id)
    except Exception as error:
        if not is_expired(error):
            raise
    run = _computed_again(EarlierRuns(lake, log), log, row, run_id)
    run.warnings.append(_AS_THEY_STAND)
    return run


def _disagreements(run: Run, row: Row) -> Iterator[str]:
    for approach, outputs in run.results.items():
        stored = to_arrow(rows_of_run(run.lake, row, "charges", approach))
        if difference := _difference(stored, outputs.summaries["charges"]):
            excuse = f", and {_AS_THEY_STAND}" if _AS_THEY_STAND in run.warnings else ""
            yield (
                f"run {row['run_id']} is not reproduced under {row['rulebook']} {approach}: "
                f"{difference}. It was made by frtb-spark {row['engine_version']}{excuse}"
            )


def reproduce(lake: Lake, run_id: str, *, must_agree: bool) -> list[Run]:
    """Compute a run again under each of its rulebooks, from its inputs and the earlier dates that it saw.

    A charge that differs is an error if `must_agree`, and else a warning.
    """
    rows = [row for row in published_runs(read_log(lake, run_id)) if row["approaches"]]
    if not rows:
        raise InputError(
            f"{lake.root}: no run '{run_id}' has published capital; see run_id in its runs table"
        )
    log = read_log(lake)
    new_id = str(uuid.uuid4())
    runs: list[Run] = []
    for row in sorted(rows, key=lambda row: "ingest" not in row["stages"]):
        logged = _as_logged(EarlierRuns(lake, log), row)
        if logged.settings.subsidiary:
            group = runs[0]
            own = next(
                one
                for one in group.context.subsidiaries
                if one.settings.subsidiary == logged.settings.subsidiary
            )
            run = group.of_subsidiary(replace(own, rulebook=logged.rulebook))
        else:
            run = _as_it_saw_earlier_dates(lake, log, row, new_id)
        for message in _disagreements(run, row):
            if must_agree:
                raise RunError(message)
            run.warnings.append(message)
        runs.append(run)
    return runs
