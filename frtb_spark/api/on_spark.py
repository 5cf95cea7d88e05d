"""The pipeline: whole, under every rulebook, or one stage at a time."""

import logging
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.result import Result
from frtb_spark.api.starting import (
    Place,
    checked_rulebook,
    earlier_runs_in,
    ingest_files,
    opened_lake,
    result_of_run,
)
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import locate
from frtb_spark.engine.choice import refuse_two_engines
from frtb_spark.engine.hadoop import reaching_stores
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.sources import find_sources
from frtb_spark.rules.rulebook import built_in_rulebooks, load_rulebook

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def run_from_files(
    inputs: Place,
    lake: Place,
    settings: Settings,
    spark: "SparkSession | None" = None,
    *,
    ingest_only: bool = False,
) -> Result:
    """Ingest the inputs, compute capital unless `ingest_only`, and publish."""
    rulebook = checked_rulebook(inputs, settings)
    with earlier_runs_in(inputs, lake, settings, spark) as earlier_runs:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.runner import Run

        run = Run(earlier_runs, settings, rulebook)
        with failure_recorded(run):
            ingest_files(inputs, run)
            if not ingest_only:
                run.compute_all()
        publish([run])
    return result_of_run(run)


def run_every_rulebook(inputs: Place, lake: Place, settings: Settings) -> list[Result]:
    """Ingest once, then compute the run's rulebook and each built-in one that has an approach asked for."""
    chosen = settings.rulebook_in_force()
    checked_rulebook(inputs, settings.model_copy(update={"approach": settings.approaches_under(chosen)}))
    others = tuple(load_rulebook(name) for name in built_in_rulebooks() if name != chosen.name)
    others = tuple(rulebook for rulebook in others if settings.approaches_under(rulebook))
    sources, _ = find_sources(locate(inputs), settings)
    if "sensitivities" in sources:
        raise InputError(
            f"{sources['sensitivities'].path}: only basel-2019 reads sensitivities, so compare needs trades"
        )
    with earlier_runs_in(inputs, lake, settings) as earlier_runs:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.runner import Run

        first = Run(earlier_runs, settings, chosen)
        runs = [first]
        with failure_recorded(first):
            ingest_files(inputs, first, others)
            first.compute_all()
            for rulebook in others:
                logging.getLogger("frtb").info("%s:", rulebook.name)
                runs.append(first.under(rulebook))
                runs[-1].compute_all()
        publish(runs)
    return [result_of_run(run) for run in runs]


def run_later_stage(stage: str, lake: Place, as_of: date, settings: Settings) -> Result:
    """Run one stage on the date's latest ingest in the lake, and publish it.

    Of `settings`, only `engine` and `spark` count.
    """
    with opened_lake(lake, None, settings) as tables:
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.resuming import resume

        run = resume(tables, as_of, stage)
        with failure_recorded(run):
            if stage == "explode":
                run.explode()
            else:
                run.compute(stage)
        publish([run])
    return result_of_run(run)


def run_stress_search(lake: Place, as_of: date, settings: Settings) -> tuple[pa.Table, list[str]]:
    """Search all history on the date's latest ingest, and publish it. Give the firm's windows, and warnings.

    Of `settings`, only `engine` and `spark` count.
    """
    with opened_lake(lake, None, settings) as tables:
        from frtb_spark.engine.versions import to_arrow
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.resuming import resume

        book = resume(tables, as_of, "stress-search")
        run = book.search_run()
        with failure_recorded(run):
            run.search(book)
            windows = to_arrow(run.tables()["es_windows"].filter("scope = 'firm'"))
        publish([run])
    return windows, run.warnings


def run(  # noqa: PLR0913 - these keywords are released
    inputs: Place,
    *,
    lake: Place,
    as_of: date | str | None = None,
    rulebook: str | None = None,
    reporting_currency: str | None = None,
    approach: str | Sequence[str] | None = None,
    config: Place | None = None,
    spark: "SparkSession | None" = None,
    engine: str | None = None,
) -> Result:
    """Ingest `inputs`, a folder or a sensitivities file, compute capital, and write the tables of `lake`.

    The keywords are the flags of `frtb run`. `spark`, or else the active session, is used as it is and must
    have Delta; with neither, an `engine` is started and stopped. Raises `InputError` on bad input.
    """
    refuse_two_engines(engine, spark)
    with reaching_stores(spark):
        settings = load_settings(
            inputs,
            config,
            as_of=as_of,
            rulebook=rulebook,
            reporting_currency=reporting_currency,
            approach=approach,
            engine=engine,
        )
        return run_from_files(inputs, lake, settings, spark)
