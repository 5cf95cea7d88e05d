"""A whole explanation of one node's capital."""

from dataclasses import asdict, dataclass

import pyarrow as pa

from frtb_spark.analysis.explain.lines import Line
from frtb_spark.analysis.explain.modelled import modelled_lines
from frtb_spark.analysis.explain.ranking import top_contributors
from frtb_spark.analysis.explain.standardised import standardised_lines
from frtb_spark.analysis.question import Question
from frtb_spark.analysis.stamp import Stamp, stamp_of
from frtb_spark.common.errors import InputError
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

    def as_table(self) -> pa.Table:
        """Give the lines as rows of `LINES`."""
        common = asdict(self.stamp) | {"scope": self.question.scope, "node": self.question.node}
        return pa.Table.from_pylist([vars(line) | common for line in self.lines], LINES)


def explain_capital(run: PublishedRun, question: Question, by: str | None) -> Explanation:
    """Explain a node's capital as a tree or, with `by`, as a ranking of desks, factors or trades."""
    if by not in (None, "desk", "factor", "trade") or (by and (question.bucket or question.factor)):
        raise InputError("by is desk, factor or trade, and goes with no bucket or factor")
    if not run.is_allocated and (by or question.factor):
        raise InputError(_NO_CONTRIBUTIONS)
    # Under internal models only the firm has a capital.
    capital = next(iter(question.node_rows(run, "capital")["capital"].to_pylist()), None)
    if run.approach == "ima":
        lines = list(modelled_lines(run, question, capital, by))
    elif by:
        lines = [Line("capital", contribution=capital), *top_contributors(run, question, by)]
    else:
        lines = standardised_lines(run, question, capital or 0.0)
    warnings = run.cautions if run.is_allocated else (*run.cautions, _NO_CONTRIBUTIONS)
    return Explanation(stamp_of(run.row, run.approach), question, lines, bool(by), warnings)
