"""The pipeline: whole, one stage at a time, or over many dates. Spark is imported only when a run starts."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from frtb_spark.analysis.result import Result, result_of
from frtb_spark.common.declarations import table_names
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import CATALOG, Settings, load_settings
from frtb_spark.inputs.sources import DATE_MARK, find_sources
from frtb_spark.rules.rulebook import Rulebook, built_in_rulebooks, load_rulebook

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from frtb_spark.lake.earlier_runs import EarlierRuns
    from frtb_spark.lake.tables import Lake
    from frtb_spark.pipeline.modelled.reduced_set import Proposal
    from frtb_spark.pipeline.runner import Run

Place = str | PathLike[str]


_SMALL_BYTES = 2**23
_PARQUET_PACKING = 8  # about how much larger its rows are as text


def _is_small(inputs: Place, settings: Settings) -> bool:
    sources = find_sources(Path(inputs), settings)[0].values()
    size = sum(source.size * (_PARQUET_PACKING if source.format == "parquet" else 1) for source in sources)
    return all(source.files for source in sources) and size < _SMALL_BYTES


@contextmanager
def _lake(
    root: Place, spark: "SparkSession | None", settings: Settings, *, small: bool = False
) -> Iterator["Lake"]:
    from frtb_spark.engine.session import is_provided, small_profile, spark_session
    from frtb_spark.lake.tables import Lake

    if Path(root).is_file():
        raise InputError(f"{root}: is a file, and a lake is a folder")
    if (
        str(root).startswith(CATALOG)
        and not is_provided(spark)
        and not any("catalog" in name for name in settings.spark)
    ):
        raise InputError(
            f"{root}: a local session forgets its catalog when it ends: use spark-submit or "
            "Spark Connect, or a path"
        )
    logging.getLogger("frtb").info("starting Spark ...")
    with spark_session(spark, (small_profile() if small else {}) | settings.spark) as session:
        yield Lake(session, str(root))


@contextmanager
def _past(
    inputs: Place, lake: Place | None, settings: Settings, spark: "SparkSession | None" = None
) -> Iterator["EarlierRuns"]:
    """With no `lake` it is empty, for a command that writes nothing."""
    from frtb_spark.pipeline.ingest.expectations import library

    with ThreadPoolExecutor(1) as beside:
        from frtb_spark.lake.earlier_runs import EarlierRuns, read_log

        beside.submit(library)  # while the JVM starts
        with _lake(lake or "", spark, settings, small=_is_small(inputs, settings)) as tables:
            yield EarlierRuns(tables, read_log(tables) if lake else [])


def _result(state: "Run") -> Result:
    tables = {approach: outputs.summaries for approach, outputs in state.results.items()}
    return result_of(
        tables, state.settings, state.rulebook.name, state.run_id, state.warnings, state.rejected_rows
    )


def settings_for(inputs: Place, config: Place | None, **flags: Any) -> Settings:
    return load_settings(
        Path(inputs) if Path(inputs).is_dir() else None, Path(config) if config else None, **flags
    )


def _checked_rulebook(inputs: Place, settings: Settings) -> Rulebook:
    """What can be checked without Spark is checked before it starts."""
    sources, _ = find_sources(Path(inputs), settings)
    rulebook, _ = load_rulebook(settings.rulebook, settings.rules), settings.run_date
    if lacking := [name for name in settings.approach if name not in rulebook.approaches]:
        raise InputError(
            f"{rulebook.name} has no {lacking[0]}: use --approach {' or '.join(rulebook.approaches)}"
        )
    if "sensitivities" in sources and (not rulebook.sbm or "ssa" in settings.approach):
        method = "ssa" if rulebook.sbm else rulebook.name
        raise InputError(
            f"{sources['sensitivities'].path}: {method} is computed from trades, not sensitivities"
        )
    return rulebook


def _ingest(inputs: Place, state: "Run", compared: tuple[Rulebook, ...] = ()) -> None:
    place = Path(inputs)
    sources, warnings = find_sources(place, state.settings)
    state.warnings += state.settings.warnings + warnings
    state.ingest(place if place.is_dir() else place.parent, sources, compared)


def run_from_files(
    inputs: Place,
    lake: Place,
    settings: Settings,
    spark: "SparkSession | None" = None,
    *,
    ingest_only: bool = False,
) -> Result:
    rulebook = _checked_rulebook(inputs, settings)
    with _past(inputs, lake, settings, spark) as past:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.runner import Run

        state = Run(past, settings, rulebook)
        with failure_recorded(state):
            _ingest(inputs, state)
            if not ingest_only:
                state.compute_all()
        publish([state])
    return _result(state)


def run_every_rulebook(inputs: Place, lake: Place, settings: Settings) -> list[Result]:
    """One ingest, then the run's rulebook and each built-in one, in those of the approaches that it has."""
    own = load_rulebook(settings.rulebook, settings.rules)
    _checked_rulebook(inputs, settings.model_copy(update={"approach": settings.approaches_under(own)}))
    others = tuple(load_rulebook(name) for name in built_in_rulebooks() if name != own.name)
    others = tuple(rulebook for rulebook in others if settings.approaches_under(rulebook))
    if "sensitivities" in (sources := find_sources(Path(inputs), settings)[0]):
        raise InputError(
            f"{sources['sensitivities'].path}: only basel-2019 reads sensitivities, so compare needs trades"
        )
    with _past(inputs, lake, settings) as past:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.runner import Run

        states = [first := Run(past, settings, own)]
        with failure_recorded(first):
            _ingest(inputs, first, others)
            first.compute_all()
            for rulebook in others:
                logging.getLogger("frtb").info("%s:", rulebook.name)
                states.append(first.under(rulebook))
                states[-1].compute_all()
        publish(states)
    return [_result(state) for state in states]


def calibrate(inputs: Place, settings: Settings, first: date | None, horizon: int) -> tuple[str, list[str]]:
    """A rulebook file's text, and warnings. It writes nothing."""
    if settings.rulebook == Settings().rulebook:
        settings = settings.model_copy(update={"rulebook": "bafin-2012"})
    settings = settings.model_copy(update={"approach": ("sa",)})
    if not (rulebook := _checked_rulebook(inputs, settings)).fuller:
        raise InputError(f"{rulebook.name} has no deviations to calibrate: use bafin-2012")
    with _past(inputs, None, settings) as past:
        from frtb_spark.pipeline.modelled.calibration import calibrated_rulebook
        from frtb_spark.pipeline.runner import Run

        state = Run(past, settings, rulebook)
        try:
            _ingest(inputs, state)
            return calibrated_rulebook(state.frames["market"], state.context, first, horizon)
        finally:
            state.cache.release()


def run_later_stage(stage: str, lake: Place, as_of: date) -> Result:
    with _lake(lake, None, Settings()) as tables:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.resuming import resume

        state = resume(tables, as_of, stage)
        with failure_recorded(state):
            if stage == "explode":
                state.explode()
            else:
                state.compute(stage)
        publish([state])
    return _result(state)


def rerun(run_id: str, lake: Place, settings: Settings, *, restate: bool) -> list[Result]:
    """Of `settings`, only those of Spark count.

    With `restate` the results are published, even if they differ.
    """
    with _lake(lake, None, settings) as tables:
        from frtb_spark.pipeline.publishing import publish
        from frtb_spark.pipeline.resuming import reproduce

        states = reproduce(tables, run_id, must_agree=not restate)
        publish(states if restate else [])
        for state in states:
            state.cache.release()
    return [_result(state) for state in states]


def maintain(lake: Place, settings: Settings, names: Sequence[str], retain_days: int) -> Iterator[str]:
    """Each table's name, as it is done. With no `names`, all."""
    if unknown := [name for name in names if name not in table_names()]:
        raise InputError(f"a lake has no table '{unknown[0]}'")
    with _lake(lake, None, settings) as tables:
        from frtb_spark.lake.earlier_runs import read_log
        from frtb_spark.lake.maintenance import maintain_tables

        if not (log := read_log(tables)):
            raise InputError(f"{lake}: has no runs table; is it a lake that frtb run wrote?")
        for name, deleted in maintain_tables(tables, log, names, retain_days):
            logging.getLogger("frtb").info("%s: %s file(s) deleted", name, f"{deleted:,}")
            yield name


def run_dates(
    inputs: Place,
    lake: Place,
    settings: Settings,
    first: date,
    last: date,
    *,
    batch: int | None,
    redo: bool,
    backtest_only: bool,
) -> tuple[list[Result], pa.Table | None]:
    """The results of the dates that had to be run; and with `backtest_only`, the range's `daily_pnl`."""
    if not (days := settings.days_between(first, last).tolist()):
        raise InputError(
            f"no business day of the calendar {settings.calendar_name} lies from {first} to {last}"
        )
    if backtest_only:
        if any(DATE_MARK in str(path) for path in settings.inputs.values()):
            raise InputError(
                f"--backtest-only reads one book, with trade_date, so inputs cannot have {DATE_MARK}"
            )
        settings = settings.model_copy(update={"approach": ("ima",)})
    rulebook = _checked_rulebook(inputs, on_last := settings.model_copy(update={"as_of": days[-1]}))
    with _past(inputs, lake, on_last) as past:
        from frtb_spark.pipeline.backfill import backfill, backfill_backtest, daily_record
        from frtb_spark.pipeline.runner import Run

        def run_on(day: date) -> Run:
            return Run(past, settings.model_copy(update={"as_of": day}), rulebook)

        fill, usual_batch = (backfill_backtest, 260) if backtest_only else (backfill, 10)
        done = fill(days, run_on, lambda state: _ingest(inputs, state), batch or usual_batch, redo)
        return list(map(_result, done)), daily_record(run_on(last), first) if backtest_only else None


def propose_reduced_set(inputs: Place, settings: Settings) -> "Proposal":
    """It writes nothing."""
    settings = settings.model_copy(update={"approach": ("ima",)})
    rulebook = _checked_rulebook(inputs, settings)
    with _past(inputs, None, settings) as past:
        from frtb_spark.pipeline.modelled.reduced_set import propose
        from frtb_spark.pipeline.runner import Run

        state = Run(past, settings, rulebook)
        try:
            _ingest(inputs, state)
            state.explode()
            return propose(state.frames, state.context, state.cache)
        finally:
            state.cache.release()


def run(
    inputs: Place,
    *,
    lake: Place,
    as_of: date | str | None = None,
    rulebook: str | None = None,
    reporting_currency: str | None = None,
    approach: str | Sequence[str] | None = None,
    config: Place | None = None,
    spark: "SparkSession | None" = None,
) -> Result:
    """Ingest `inputs`, a folder or a sensitivities file, compute capital, and write the tables of `lake`.

    The keywords are the flags of `frtb run`. `spark`, or else the active session, is used as it is and must
    have Delta; with neither, a local one is started and stopped. Raises `InputError` on bad input.
    """
    settings = settings_for(
        inputs,
        config,
        as_of=as_of,
        rulebook=rulebook,
        reporting_currency=reporting_currency,
        approach=approach,
    )
    return run_from_files(inputs, lake, settings, spark)
