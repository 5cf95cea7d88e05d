"""Which returns and tables by class a run's rulebook gives."""

from frtb_spark.analysis.returns.by_class import capital_by_risk_class
from frtb_spark.analysis.returns.statement import Statement
from frtb_spark.analysis.returns.summary import public_disclosure, summary_statement
from frtb_spark.analysis.returns.thresholds import threshold_statement
from frtb_spark.lake.published import Published, PublishedRun
from frtb_spark.rules.returns import SUMMARY, THRESHOLDS


def statements(published: Published, run: PublishedRun | None) -> list[Statement]:
    """Give the tables of a standardised run. An older lake's rulebooks ask for no returns."""
    if run is None:
        return []
    templates, tables = run.rulebook.returns.templates, []
    if run.approach == "sa" and run.rulebook.methods.sa == "sbm":
        tables.append(capital_by_risk_class(run))
    if THRESHOLDS in templates:
        tables.append(threshold_statement(published, run))
    if SUMMARY in templates:
        tables.append(summary := summary_statement(run))
        if summary.rows:
            tables.append(public_disclosure(summary))
    return tables
