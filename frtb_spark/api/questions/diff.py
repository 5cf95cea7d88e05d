"""`frtb diff`: why capital moved."""

from typing import TYPE_CHECKING

from frtb_spark.analysis.diff import difference
from frtb_spark.analysis.question import Question, node_asked
from frtb_spark.analysis.runs import (
    cautions_of,
    chosen_run,
    runs_to_diff,
)
from frtb_spark.api.questions.arguments import Day, as_date, checked_top
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.changes import difference_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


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
    with published_in(lake, spark) as published:
        after = chosen_run(published, as_date(as_of), rulebook, approach)
        runs = runs_to_diff(published, after, as_date(from_date), from_rulebook, from_approach)
        scope, node = node_asked(desk, entity, *runs.both)
        moves = difference(runs, Question(scope, node, checked_top(top)))
    return Answer(moves.as_table(), cautions_of(runs.both), difference_document(moves))
