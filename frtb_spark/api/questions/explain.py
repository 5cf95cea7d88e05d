"""`frtb explain`: why capital is what it is."""

from functools import partial
from typing import TYPE_CHECKING

from frtb_spark.analysis.explain.explanation import explain_capital, explain_node
from frtb_spark.analysis.nodes import nodes_named, tree_of
from frtb_spark.analysis.question import Question, node_asked
from frtb_spark.analysis.runs import chosen_run
from frtb_spark.api.questions.arguments import Day, as_date, checked_top
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.common.errors import InputError
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.explanation import explanation_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession


def explain(  # noqa: PLR0913 - the keywords are the command's flags
    lake: FilePath,
    *,
    as_of: Day = None,
    rulebook: str | None = None,
    approach: str | None = None,
    desk: str | None = None,
    entity: str | None = None,
    node: str | None = None,
    risk_class: str | None = None,
    bucket: str | None = None,
    factor: str | None = None,
    by: str | None = None,
    top: int | None = None,
    run_id: str | None = None,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Explain a node's capital down to trades or, with `by`, rank its desks, factors or trades.

    `node` names any level of the firm's tree, and adds its contribution to the firm, and its children.
    With `run_id` it is that run's capital, even if a later run has restated it.
    """
    if top is None:
        top = 5 if by else 3
    top = checked_top(top)
    if node is not None and (desk, entity) != (None, None):
        raise InputError("name a node, a desk or an entity, and only one of them")
    with published_in(lake, spark, run_id) as published:
        run = chosen_run(published, as_date(as_of), rulebook, approach)
        question = partial(Question, top=top, risk_class=risk_class, bucket=bucket, factor=factor)
        if node is None:
            explanation = explain_capital(run, question(*node_asked(desk, entity, run)), by)
        else:
            tree = tree_of(run)
            explanation = explain_node(run, tree, question(*nodes_named(node, tree)[0].key), by)
    return Answer(explanation.as_table(), explanation.warnings, explanation_document(explanation))
