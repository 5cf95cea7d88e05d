"""`frtb nominate`: which desks should be on internal models."""

from typing import TYPE_CHECKING

from frtb_spark.analysis.nominate.nomination import nomination
from frtb_spark.api.questions.arguments import Day, as_date, checked_top
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.nomination import nomination_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def nominate(
    lake: FilePath,
    *,
    top: int = 5,
    as_of: Day = None,
    rulebook: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give capital for the `top` sets of desks on internal models, beside today's set. It writes nothing.

    It reads a run under `ima`. The figures are for planning: supervisors approve desks.
    """
    top = checked_top(top)
    with published_in(lake, spark) as published:
        chosen = nomination(published.latest(as_date(as_of), rulebook, "ima"), top)
    return Answer(chosen.sets, chosen.warnings, nomination_document(chosen))
