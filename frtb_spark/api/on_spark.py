"""The pipeline: whole, under every rulebook, or one stage at a time."""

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
    result_of_runs,
)
from frtb_spark.common.locations import locate
from frtb_spark.engine.choice import refuse_two_engines
from frtb_spark.engine.hadoop import reaching_stores
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.sources import find_sources
from frtb_spark.rules.rulebook import Rulebook, built_in_rulebooks, load_rulebook
from frtb_spark.standardised.registry import reads_supplied_sensitivities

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
        runs = [run]
        with failure_recorded(run):
            ingest_files(inputs, run)
            if not ingest_only:
                run.compute_all()
                runs = run.with_subsidiaries()
        publish(runs)
    return result_of_runs(runs)


def _rulebooks_to_compare(inputs: Place, settings: Settings) -> tuple[Settings, list[Rulebook], list[str]]:
    """Give the settings of a comparison, the other rulebooks that can read its inputs, and warnings."""
    chosen = settings.rulebook_in_force()
    others = [
        load_rulebook(name, None, settings.as_of, reliefs=settings.temporary_reliefs)
        for name in built_in_rulebooks()
        if name != chosen.name
    ]
    others = [rulebook for rulebook in others if settings.approaches_under(rulebook)]
    sources, _ = find_sources(locate(inputs), settings)
    if "sensitivities" not in sources:
        return settings, others, []
    readers = [rulebook for rulebook in others if reads_supplied_sensitivities(rulebook)]
    from_trades = [rulebook.name for rulebook in others if rulebook not in readers]
    from_trades += ["the simplified approach"] if "ssa" in settings.approach else []
    approaches = tuple(name for name in settings.approach if name != "ssa") or ("sa",)
    warning = (
        f"{sources['sensitivities'].path}: {', '.join(from_trades)} are computed from trades, "
        "not sensitivities, so they are left out of the comparison"
    )
    return settings.model_copy(update={"approach": approaches}), readers, [warning] if from_trades else []


def run_every_rulebook(inputs: Place, lake: Place, settings: Settings) -> list[Result]:
    """Ingest once, then compute the run's rulebook and each built-in one that has an approach asked for."""
    settings, others, warnings = _rulebooks_to_compare(inputs, settings)
    chosen = settings.rulebook_in_force()
    checked_rulebook(inputs, settings.model_copy(update={"approach": settings.approaches_under(chosen)}))
    with earlier_runs_in(inputs, lake, settings) as earlier_runs:
        from frtb_spark.pipeline.comparing import compared_runs
        from frtb_spark.pipeline.publishing import failure_recorded, publish
        from frtb_spark.pipeline.runner import Run

        first = Run(earlier_runs, settings, chosen, warnings=warnings)
        with failure_recorded(first):
            ingest_files(inputs, first, tuple(others))
            runs = list(compared_runs(first, others))
            subsidiaries = first.with_subsidiaries()[1:]
        publish([*runs, *subsidiaries])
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
            runs = run.with_subsidiaries() if stage == "standardised" else [run]
        publish(runs)
    return result_of_runs(runs)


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
