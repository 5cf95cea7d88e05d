"""Checking a run's inputs, with nothing written."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from frtb_spark.analysis.stamp import Stamp
from frtb_spark.api.starting import Place, checked_rulebook, earlier_runs_in, find_inputs
from frtb_spark.common.errors import InputError
from frtb_spark.engine.choice import refuse_two_engines
from frtb_spark.engine.hadoop import reaching_stores
from frtb_spark.inputs.settings import Settings, load_settings
from frtb_spark.pipeline.check.findings import faults_among, findings_table
from frtb_spark.pipeline.progress import logged_stage
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.check import check_document, counted

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def check_files(inputs: Place, settings: Settings, spark: "SparkSession | None" = None) -> Answer:
    """Ingest the inputs as a run would, but past their faults, and give the findings."""
    rulebook = checked_rulebook(inputs, settings)
    folder, sources, warnings = find_inputs(inputs, settings)
    with earlier_runs_in(inputs, None, settings, spark) as no_runs, logged_stage("check", {}):
        from frtb_spark.engine.cache import Cache
        from frtb_spark.pipeline.check.survey import survey_inputs
        from frtb_spark.pipeline.ingest.admission import Admission
        from frtb_spark.pipeline.ingest.stage import Ingest

        admission = Admission(no_runs.lake.spark, Cache(), warnings, is_survey=True)
        try:
            survey = survey_inputs(Ingest(admission, folder, sources, settings, rulebook))
        finally:
            admission.cache.release()
    findings = findings_table(survey)
    stamp = Stamp(settings.run_date, rulebook.name, None, settings.reporting_currency)
    return Answer(findings, tuple(survey.warnings), check_document(survey, faults_among(findings), stamp))


def refuse_faults(answer: Answer) -> None:
    """Raise `InputError` if a check has found any fault."""
    if count := len(faults_among(answer.table)):
        raise InputError(f"the input has {counted(count, 'fault')}")


def check(  # noqa: PLR0913 - these keywords are those of `run`
    inputs: Place,
    *,
    as_of: date | str | None = None,
    rulebook: str | None = None,
    reporting_currency: str | None = None,
    approach: str | Sequence[str] | None = None,
    config: Place | None = None,
    spark: "SparkSession | None" = None,
    engine: str | None = None,
) -> Answer:
    """Find every fault and warning that `run` would in ingesting `inputs`, and write nothing.

    The answer's table has a row for each, whose `severity` is "fault", "warning" or "note". Only settings
    that are wrong, or inputs that cannot be found, raise `InputError`.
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
        return check_files(inputs, settings, spark)
