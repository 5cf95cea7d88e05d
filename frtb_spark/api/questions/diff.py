"""`frtb diff`: why capital moved."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from frtb_spark.analysis.causes.size import is_small
from frtb_spark.analysis.diff import Difference, difference
from frtb_spark.analysis.nodes import nodes_named, tree_of
from frtb_spark.analysis.question import Question, node_asked
from frtb_spark.analysis.runs import RunPair, cautions_of, chosen_run, runs_to_diff
from frtb_spark.api.questions.arguments import Day, as_date, checked_top
from frtb_spark.api.reading import published_in
from frtb_spark.api.sources import FilePath
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.tree.nodes import Node
from frtb_spark.reports.answer import Answer
from frtb_spark.reports.text.changes import difference_document

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_HOW_TO_ASK = "To tell trades, market, reference data and rules apart, add --causes, which revalues the book."


def _with_causes(moves: Difference, runs: RunPair, nodes: Sequence[Node]) -> tuple[Difference, list[str]]:
    """Add the lines of the causes after the others, and give their warnings."""
    from frtb_spark.analysis.causes.splitting import causes_of  # It loads the pricers.

    capital = moves.line("total")
    assert capital
    causes = causes_of(runs, nodes, capital, moves.line("contribution"))
    return replace(moves, changes=[*moves.changes, *causes.changes]), causes.warnings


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
    node: str | None = None,
    causes: bool | None = None,
    top: int = 5,
    spark: "SparkSession | None" = None,
) -> Answer:
    """Give the change in a node's capital from another run: by default, from the latest earlier date's.

    `causes` revalues the book, to tell trades, market, reference data and rules apart. By default a small one
    is revalued. With `node`, the change in its contribution to the firm is given too.
    """
    if node is not None and (desk, entity) != (None, None):
        raise InputError("name a node, a desk or an entity, and only one")
    with published_in(lake, spark) as published:
        after = chosen_run(published, as_date(as_of), rulebook, approach)
        runs = runs_to_diff(published, after, as_date(from_date), from_rulebook, from_approach)
        question = Question(*node_asked(desk, entity, *runs.both), checked_top(top))
        nodes = None if node is None else nodes_named(node, *map(tree_of, runs.both))
        moves, warnings = difference(runs, question, nodes), list(cautions_of(runs.both))
        if nodes and not moves.line("contribution"):
            warnings.append("there is no contribution to the firm, since a run's capital is not allocated")
        if causes or (causes is None and is_small(runs)):
            nodes = nodes or [tree_of(run).node(question.scope, question.node) for run in runs.both]
            moves, of_causes = _with_causes(moves, runs, nodes)
            warnings += of_causes
        elif causes is None:
            moves = replace(moves, notes=(_HOW_TO_ASK,))
    return Answer(moves.as_table(), tuple(warnings), difference_document(moves))
