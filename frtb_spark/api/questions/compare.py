"""`frtb compare`: a date's capital under each rulebook and approach."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.compare import compare_results, compare_runs
from frtb_spark.analysis.result import Result
from frtb_spark.analysis.runs import (
    cautions_of,
    distinct,
    runs_to_compare,
)
from frtb_spark.api.questions.arguments import Day, as_date
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.comparison import comparison_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def comparison(classes: pa.Table, warnings: tuple[str, ...]) -> Answer:
    """Give capital by node and class as an answer."""
    return Answer(classes, warnings, comparison_document(classes))


def compare(lake: FilePath, *, as_of: Day = None, spark: "SparkSession | None" = None) -> Answer:
    """Give capital by node and class, under every rulebook and approach that the lake has for one date."""
    with published_in(lake, spark) as published:
        runs = runs_to_compare(published, as_date(as_of))
        cautions = cautions_of(runs, "these results are of several runs, whose books may differ")
        return comparison(compare_runs(runs), cautions)


def compare_computed(results: Sequence[Result]) -> Answer:
    """Give what `compare` does, of runs that have just been computed."""
    warnings = distinct(text for result in results for text in result.warnings)
    return comparison(compare_results(results), warnings)
