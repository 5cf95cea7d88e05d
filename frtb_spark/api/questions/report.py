"""`frtb report`: a run as a page or a workbook."""

from typing import TYPE_CHECKING

from frtb_spark.analysis.compare import compare_runs
from frtb_spark.analysis.runs import (
    runs_to_report,
)
from frtb_spark.api.questions.arguments import Day, as_date
from frtb_spark.api.questions.compare import comparison
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import locate
from frtb_spark.reports.answer import Answer

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def report(
    lake: FilePath,
    output: FilePath,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Write a run as a page (`.html`), or its disclosure tables and returns as a workbook (`.xlsx`).

    The answer is the run's capital, by node and class.
    """
    suffix = locate(output).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        raise InputError(f"{output}: name a file that ends in .html or .xlsx")
    with published_in(lake, spark) as published:
        runs = runs_to_report(published, as_date(as_of), rulebook)
        if suffix == ".xlsx":
            from frtb_spark.analysis.disclosure import disclosures
            from frtb_spark.analysis.returns.statements import statements
            from frtb_spark.reports.workbook import disclosure_workbook

            returns = statements(published, runs.standardised)
            locate(output).write_bytes(disclosure_workbook(disclosures(runs), returns, runs.cautions))
        else:
            from frtb_spark.analysis.overview.contents import overview_of
            from frtb_spark.reports.page.document import html_page

            locate(output).write_bytes(html_page(overview_of(published, runs), str(lake)).encode())
        return comparison(compare_runs(runs.present), runs.cautions)
