"""A whole explanation of one node's capital."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from math import isclose

import pyarrow as pa

from frtb_spark.analysis.explain.computed import ComputedResults
from frtb_spark.analysis.explain.family import ModelledFamily, standardised_family
from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.explain.modelled import modelled_lines, stand_alone_lines
from frtb_spark.analysis.explain.ranking import RANKED_KEYS, ranked_lines, top_contributors
from frtb_spark.analysis.explain.standardised import standardised_lines
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.stamp import Stamp, stamp_of
from frtb_spark.common.errors import InputError
from frtb_spark.inputs.tree.nodes import SCOPES, Tree
from frtb_spark.lake.published import PublishedRun

_TEXTS = (
    "rulebook", "approach", "currency", "scope", "node", "level", "component", "risk_class", "measure",
    "scenario", "bucket", "risk_factor", "desk", "trade_id", "description", "rule",
)  # fmt: skip
LINES = pa.schema(
    [
        ("as_of", pa.date32()),
        *((name, pa.string()) for name in _TEXTS),
        ("date", pa.date32()),
        ("others", pa.int64()),
        *((name, pa.float64()) for name in ("amount", "risk_weight", "k_b", "s_b", "contribution")),
        ("standalone", pa.string()),
    ]
)
_NO_CONTRIBUTIONS = (
    "that run has no contributions: they are made for all but Basel 2.5's models, unless contributions is "
    "false, but an earlier release made none under ssa, basel-2.5, bafin-2012 or banking-book"
)


@dataclass(frozen=True)
class Explanation:
    """The lines that explain a node's capital, in reading order."""

    stamp: Stamp
    question: Question
    lines: list[Line]
    is_ranked: bool  # a list of the largest contributors, in place of the tree
    warnings: tuple[str, ...]
    family: Sequence[Line] = ()  # the node and its children in the firm's tree, if it was asked for by name

    def as_table(self) -> pa.Table:
        """Give the lines as rows of `LINES`."""
        own = {"scope": self.question.scope, "node": self.question.node}
        rows = [
            vars(line) | asdict(self.stamp) | ({} if line.node else own)
            for line in (*self.family, *self.lines)
        ]
        return pa.Table.from_pylist(rows, LINES)


def _check(run: PublishedRun, question: Question, by: str | None) -> None:
    if by not in (None, "desk", "factor", "trade") or (by and (question.bucket or question.factor)):
        raise InputError("by is desk, factor or trade, and goes with no bucket or factor")
    if not run.is_allocated and (by or question.factor):
        raise InputError(_NO_CONTRIBUTIONS)


def _explanation(run: PublishedRun, question: Question, lines: list[Line], by: str | None) -> Explanation:
    warnings = run.cautions if run.is_allocated else (*run.cautions, _NO_CONTRIBUTIONS)
    return Explanation(stamp_of(run.row, run.approach), question, lines, bool(by), warnings)


def explain_capital(run: PublishedRun, question: Question, by: str | None) -> Explanation:
    """Explain the firm, an entity or a desk as a tree or, with `by`, rank its desks, factors or trades."""
    _check(run, question, by)
    # Under internal models only the firm has a capital.
    capital = next(iter(question.node_rows(run, "capital")["capital"].to_pylist()), None)
    if run.approach == "ima":
        lines = list(modelled_lines(run, question, capital, by))
    elif by:
        lines = [Line("capital", contribution=capital), *top_contributors(run, question, by)]
    else:
        lines = standardised_lines(run, question, capital or 0.0)
    return _explanation(run, question, lines, by)


def _computed_lines(computed: ComputedResults, question: Question, by: str | None) -> list[Line]:
    if not by:
        return standardised_lines(computed.run, question, computed.capital, computed)
    rows = computed.largest(RANKED_KEYS[by], question).to_pylist()
    return [
        Line("capital", contribution=computed.capital),
        *ranked_lines(computed.run, rows, by, question.top),
    ]


def _standardised_node(run: PublishedRun, tree: Tree, question: Question, by: str | None) -> Explanation:
    node = tree.node(question.scope, question.node)
    family = standardised_family(run, tree, node)
    if node.level in SCOPES:
        return replace(explain_capital(run, question, by), family=family)
    _check(run, question, by)
    computed = ComputedResults(run, node)
    explanation = _explanation(run, question, _computed_lines(computed, question, by), by)
    warnings = [*explanation.warnings, *computed.warnings]
    if not isclose(computed.capital, family[0].amount or 0.0, rel_tol=1e-7, abs_tol=0.01):
        warnings.append(
            f"the lines add up to {computed.capital:,.2f}, which is not the figure that frtb-spark "
            f"{run.row['engine_version']} published: restate the date"
        )
    return replace(explanation, family=family, warnings=tuple(warnings))


def _modelled_node(run: PublishedRun, tree: Tree, question: Question, by: str | None) -> Explanation:
    node, family = tree.node(question.scope, question.node), ModelledFamily(run, tree)
    if node.level in SCOPES:
        explanation = explain_capital(run, question, by)
    elif by or question.is_narrowed:
        raise InputError(
            f"under ima, the figures of a {node.level.replace('_', ' ')} are not broken down: ask for a "
            "desk, or leave out by, risk class, bucket and factor"
        )
    else:
        explanation = _explanation(run, question, list(stand_alone_lines(run, family.measured(node))), by)
    lines = list(family.lines(node))
    return replace(explanation, family=lines, warnings=(*explanation.warnings, *family.warnings))


def explain_node(run: PublishedRun, tree: Tree, question: Question, by: str | None) -> Explanation:
    """Explain any node of the firm's tree, and set it and its children beside the firm."""
    return (_modelled_node if run.approach == "ima" else _standardised_node)(run, tree, question, by)
