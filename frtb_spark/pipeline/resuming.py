"""A run taken up again from the lake: for its next stage job, or to reproduce it."""

import uuid
from collections.abc import Iterable
from datetime import date

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import as_floats, build_table, net_rows, stack_tables
from frtb_spark.common.declarations import declaration
from frtb_spark.common.errors import InputError, RunError
from frtb_spark.inputs.context import REFERENCE
from frtb_spark.inputs.settings import Settings
from frtb_spark.lake.earlier_runs import EarlierRuns, is_expired, read_log, rows_of_run
from frtb_spark.lake.run_log import Row, published_runs
from frtb_spark.lake.tables import Lake
from frtb_spark.pipeline.ingest.stage import INPUT_TABLES, load_context
from frtb_spark.pipeline.outputs import Outputs
from frtb_spark.pipeline.runner import Run
from frtb_spark.rules.rulebook import Rulebook
from frtb_spark.standardised.method import method_of
from frtb_spark.standardised.results import CHARGES

_CHARGE = [name for name in CHARGES.names if name not in ("amount", "binding")]
_TOLERANCE = 1e-9  # of a node's largest charge: Spark adds in no fixed order
_AS_THEY_STAND = (
    "earlier dates as the run saw them are past the lake's retention, so they are read as they stand now"
)


def _reopened(past: EarlierRuns, row: Row, names: Iterable[str]) -> Run:
    """With its own settings and rulebook, and the tables `names` as it wrote them."""
    settings, rulebook = (
        Settings.model_validate_json(row["settings"]),
        Rulebook.model_validate_json(row["rulebook_content"]),
    )
    run = Run(past, settings, rulebook, rejected_rows=row["rejected_rows"])
    for name in names:
        run.frames[name] = rows_of_run(past.lake, row, name).select(*declaration(name).computed_columns)
    reference = {name: run.frames[name].toArrow() for name in REFERENCE}
    run.context = load_context(reference, run.frames["market"], settings, rulebook)
    return run


def resume(lake: Lake, as_of: date, stage: str) -> Run:
    """The date's latest ingest, for a later stage's job."""
    log = read_log(lake)
    ingests = sorted(
        (row for row in log if row["as_of"] == as_of and "ingest" in row["stages"]),
        key=lambda row: row["published_at"],
    )
    if not ingests or ingests[-1]["status"] == "failed":
        raise InputError(f"the latest ingest of {as_of} in {lake.root} is missing or has failed")
    row = next(
        row for row in published_runs(read_log(lake, ingests[-1]["run_id"])) if "ingest" in row["stages"]
    )
    settings = Settings.model_validate_json(row["settings"])
    stages = [
        "ingest",
        "explode",
        *Run(
            EarlierRuns(lake, log), settings, Rulebook.model_validate_json(row["rulebook_content"])
        ).later_stages,
    ]
    if stage not in stages:
        raise InputError(
            f"the ingest of {as_of} was not for the {stage} stage: check its --approach and --rulebook"
        )
    if (needs := stages[stages.index(stage) - 1]) not in row["stages"]:
        raise InputError(f"the {needs} stage has not run since the latest ingest of {as_of}")
    run = _reopened(
        EarlierRuns(lake, log), row, INPUT_TABLES + (("legs", "boundary") if needs != "ingest" else ())
    )
    run.run_id, run.table_versions = row["run_id"], {name: row["table_versions"][name] for name in run.frames}
    if needs == "standardised":
        table, charges = (
            rows_of_run(lake, row, name, "sa").select(*declaration(name).computed_columns)
            for name in (method_of(run.rulebook).table, "charges")
        )
        run.earlier_stage = Outputs({method_of(run.rulebook).table: table}, {"charges": charges.toArrow()})
    return run


def _difference(stored: pa.Table, again: pa.Table) -> str | None:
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


def _computed_again(past: EarlierRuns, row: Row, run_id: str) -> Run:
    run = _reopened(past, row, (*INPUT_TABLES, "rejects", "cautions", "validations"))
    run.run_id, run.input_versions = run_id, {"rerun of": row["run_id"]}
    run.settings = run.settings.model_copy(update={"approach": tuple(row["approaches"])})
    run.seconds["ingest"] = 0.0
    try:
        run.compute_all()
    except Exception:
        run.cache.release()
        raise
    return run


def reproduce(lake: Lake, run_id: str, *, must_agree: bool) -> list[Run]:
    """The run again under each of its rulebooks, from its inputs and the earlier dates as it saw them."""
    rows, log = [row for row in published_runs(read_log(lake, run_id)) if row["approaches"]], read_log(lake)
    if not rows:
        raise InputError(
            f"{lake.root}: no run '{run_id}' has published capital; see run_id in its runs table"
        )
    runs: list[Run] = []
    new_id = str(uuid.uuid4())
    for row in rows:
        past = EarlierRuns(
            lake,
            [one for one in log if one["published_at"] <= row["published_at"]],
            versions=dict(row["table_versions"]),
        )
        try:
            run = _computed_again(past, row, new_id)
        except Exception as error:
            if not is_expired(error):
                raise
            run = _computed_again(EarlierRuns(lake, log), row, new_id)
            run.warnings.append(_AS_THEY_STAND)
        runs.append(run)
        for approach, found in run.results.items():
            if difference := _difference(
                rows_of_run(lake, row, "charges", approach).toArrow(), found.summaries["charges"]
            ):
                message = (
                    f"run {run_id} is not reproduced under {row['rulebook']} {approach}: "
                    f"{difference}. It was made by frtb-spark {row['engine_version']}"
                )
                if _AS_THEY_STAND in run.warnings:
                    message += f", and {_AS_THEY_STAND}"
                if must_agree:
                    raise RunError(message)
                run.warnings.append(message)
    return runs
