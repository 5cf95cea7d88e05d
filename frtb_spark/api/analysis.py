"""Questions to a lake: `analysis` gives the table, and `reports` lays it out.

Only a lake in a catalog needs a session. Each function imports the rest of what it needs, since imports are
most of a quick command's time.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import pyarrow as pa

from frtb_spark.analysis.compare import compare_results, compare_runs
from frtb_spark.analysis.question import Question, node_asked
from frtb_spark.analysis.result import Result
from frtb_spark.analysis.runs import (
    cautions_of,
    chosen_run,
    distinct,
    runs_to_compare,
    runs_to_diff,
    runs_to_report,
)
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath, PathOrTable
from frtb_spark.common.errors import InputError
from frtb_spark.common.locations import locate
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.changes import difference_document, impact_document
from frtb_spark.reports.text.comparison import comparison_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

Day = date | str | None


def _as_date(day: Day) -> date | None:
    try:
        return None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"'{day}' is not a date in the form YYYY-MM-DD") from None


def _checked_top(top: int) -> int:
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top is {top!r}, which is not a whole number above zero")
    return top


def _as_list(sources: PathOrTable | Sequence[PathOrTable]) -> list[PathOrTable]:
    return list(sources) if isinstance(sources, list | tuple) else [sources]


def _comparison(classes: pa.Table, warnings: tuple[str, ...]) -> Answer:
    return Answer(classes, warnings, comparison_document(classes))


def compare(lake: FilePath, *, as_of: Day = None, spark: "SparkSession | None" = None) -> Answer:
    """Give capital by node and class, under every rulebook and approach that the lake has for one date."""
    with published_in(lake, spark) as published:
        runs = runs_to_compare(published, _as_date(as_of))
        cautions = cautions_of(runs, "these results are of several runs, whose books may differ")
        return _comparison(compare_runs(runs), cautions)


def compare_computed(results: Sequence[Result]) -> Answer:
    """Give what `compare` does, of runs that have just been computed."""
    warnings = distinct(text for result in results for text in result.warnings)
    return _comparison(compare_results(results), warnings)


def explain(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    desk: str | None = None,
    entity: str | None = None,
    risk_class: str | None = None,
    bucket: str | None = None,
    factor: str | None = None,
    by: str | None = None,
    top: int | None = None,
    run_id: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Explain a node's capital down to trades or, with `by`, rank its desks, factors or trades.

    With `run_id` it is that run's capital, even if a later run has restated it.
    """
    from frtb_spark.analysis.explain.explanation import explain_capital
    from frtb_spark.reports.text.explanation import explanation_document

    if top is None:
        top = 5 if by else 3
    top = _checked_top(top)
    with published_in(lake, spark, run_id) as published:
        run = chosen_run(published, _as_date(as_of), rulebook, approach)
        scope, node = node_asked(desk, entity, run)
        explanation = explain_capital(run, Question(scope, node, top, risk_class, bucket, factor), by)
    return Answer(explanation.as_table(), explanation.warnings, explanation_document(explanation))


def diff(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    from_date: Day = None,
    from_rulebook: str | None = None,
    from_approach: str | None = None,
    desk: str | None = None,
    entity: str | None = None,
    top: int = 5,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give the change in a node's capital from another run: by default, from the latest earlier date's."""
    from frtb_spark.analysis.diff import difference

    with published_in(lake, spark) as published:
        after = chosen_run(published, _as_date(as_of), rulebook, approach)
        runs = runs_to_diff(published, after, _as_date(from_date), from_rulebook, from_approach)
        scope, node = node_asked(desk, entity, *runs.both)
        moves = difference(runs, Question(scope, node, _checked_top(top)))
    return Answer(moves.as_table(), cautions_of(runs.both), difference_document(moves))


def whatif(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    add: PathOrTable | Sequence[PathOrTable] = (),
    subtract: PathOrTable | Sequence[PathOrTable] = (),
    remove: str | Sequence[str] = (),
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give the exact change in standardised capital from a change to the book. It writes nothing.

    `add` and `subtract` are files or Arrow tables of trades, their legs, steps or cash flows, or
    sensitivities.
    `remove` has trade ids.
    """
    from frtb_spark.analysis.whatif import what_if
    from frtb_spark.api.proposals import proposal
    from frtb_spark.standardised.registry import method_of

    added = _as_list(add)
    subtracted = _as_list(subtract)
    removed = [str(trade_id) for trade_id in _as_list(remove)]
    if not (added or subtracted or removed):
        raise InputError("give something to add, subtract or remove")
    with published_in(lake, spark) as published:
        run = chosen_run(published, _as_date(as_of), rulebook, approach)
        if run.approach == "ima":
            raise InputError("a what-if is of standardised capital: use the approach sa or ssa")
        method = method_of(run.rulebook, str(run.approach))
        context = run.context()
        impact = what_if(run, method, context, proposal(run, method, context, added, subtracted, removed))
    return Answer(impact.changes, impact.warnings, impact_document(impact))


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
        runs = runs_to_report(published, _as_date(as_of), rulebook)
        if suffix == ".xlsx":
            from frtb_spark.analysis.disclosure import disclosures
            from frtb_spark.analysis.returns.statements import statements
            from frtb_spark.reports.workbook import disclosure_workbook

            returns = statements(published, runs.standardised)
            locate(output).write_bytes(disclosure_workbook(disclosures(runs), returns, runs.cautions))
        else:
            from frtb_spark.analysis.overview import overview_of
            from frtb_spark.reports.page import html_page

            locate(output).write_bytes(html_page(overview_of(runs)).encode())
        return _comparison(compare_runs(runs.present), runs.cautions)
