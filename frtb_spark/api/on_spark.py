"""The pipeline, whole or one stage at a time. Spark is imported only when a run starts."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb_spark.common.errors import InputError
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.inputs.sources import find_sources
from frtb_spark.reporting.result import Result, result_of
from frtb_spark.rules.rulebook import load_rulebook

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from frtb_spark.lake.tables import Lake
    from frtb_spark.pipeline.runner import Run

Place = str | PathLike[str]


@contextmanager
def _lake(root: Place, spark: "SparkSession | None", options: dict[str, Any]) -> Iterator["Lake"]:
    from frtb_spark.lake.session import spark_session
    from frtb_spark.lake.tables import Lake

    if Path(root).is_file():
        raise InputError(f"{root}: is a file, and a lake is a folder")
    logging.getLogger("frtb").info("starting Spark ...")
    with spark_session(spark, options) as session:
        yield Lake(session, str(root))


def _result(state: "Run") -> Result:
    tables = {approach: outputs.summaries for approach, outputs in state.results.items()}
    return result_of(
        tables, state.settings, state.rulebook.name, state.run_id, state.warnings, state.rejected_rows
    )


def settings_for(inputs: Place, config: Place | None, **flags: Any) -> Settings:
    return load_settings(
        Path(inputs) if Path(inputs).is_dir() else None, Path(config) if config else None, **flags
    )


def run_from_files(
    inputs: Place,
    lake: Place,
    settings: Settings,
    spark: "SparkSession | None" = None,
    *,
    ingest_only: bool = False,
) -> Result:
    """What can be checked without Spark is checked before it starts."""
    place = Path(inputs)
    sources, warnings = find_sources(place, settings)
    rulebook, _ = load_rulebook(settings.rulebook, settings.rules), settings.run_date
    with _lake(lake, spark, settings.spark) as tables:
        from frtb_spark.pipeline.runner import Run

        with Run(tables, settings, rulebook, warnings=settings.warnings + warnings).recorded() as state:
            state.ingest(place if place.is_dir() else place.parent, sources)
            if not ingest_only:
                state.explode()
                for approach in dict.fromkeys(settings.approach):
                    state.compute(approach)
    return _result(state)


def run_later_stage(stage: str, lake: Place, as_of: date, spark: "SparkSession | None" = None) -> Result:
    with _lake(lake, spark, {}) as tables:
        from frtb_spark.pipeline.runner import STAGE_OF, resume

        approach = {name: approach for approach, name in STAGE_OF.items()}.get(stage)
        state = resume(tables, as_of, "explode" if approach else "ingest")
        if approach not in (None, *state.settings.approach):
            raise InputError(
                f"the inputs of {as_of} were not checked for {approach}: ingest with --approach {approach}"
            )
        with state.recorded():
            if approach:
                state.compute(approach)
            else:
                state.explode()
    return _result(state)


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
