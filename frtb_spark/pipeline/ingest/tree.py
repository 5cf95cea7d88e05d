"""Setting the places where the book is held against the hierarchy and the limits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce

import pyarrow as pa
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from frtb_spark.common.problems import Problems
from frtb_spark.engine.frames import from_arrow
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.extracts.wording import all_reworded
from frtb_spark.inputs.tables.crif import SUPPLIED
from frtb_spark.inputs.tables.lookalikes import lookalike_warnings
from frtb_spark.inputs.tree.hierarchy import Hierarchy
from frtb_spark.inputs.tree.limits import empty_portfolio_warnings, limit_problems, unchecked_warnings
from frtb_spark.inputs.tree.nodes import Holding, Tree
from frtb_spark.pipeline.ingest.admission import Admission, faults_of

TREE_INPUTS = ("hierarchy", "limits")
_MISPLACED = pa.schema([(name, pa.string()) for name in ("on_desk", "in_portfolio", "why")])


@dataclass
class TreeFindings:
    """What the tree's checks found."""

    tree: Tree | None = None  # None if the hierarchy or the limits have a fault, which ends the run
    problems: list[DataFrame] = field(default_factory=list)  # of those two inputs, and of the book's rows


def _with_desk(name: str, rows: DataFrame) -> DataFrame:
    return rows.withColumnRenamed("portfolio_id", "desk") if name == SUPPLIED else rows


def _holdings(book: list[DataFrame]) -> list[Holding]:
    if not book:
        return []
    places = reduce(DataFrame.union, (rows.select("desk", "portfolio") for rows in book))
    return [Holding(*row) for row in places.distinct().collect()]


def _misplaced_rows(rows: DataFrame, reasons: Mapping[Holding, str]) -> DataFrame:
    table = pa.table(list(zip(*((*one, why) for one, why in reasons.items()), strict=True)), _MISPLACED)
    is_there = F.col("desk").eqNullSafe(F.col("on_desk")) & (F.col("portfolio") == F.col("in_portfolio"))
    misplaced = rows.join(from_arrow(rows.sparkSession, table), is_there, "inner")
    return faults_of(misplaced, "portfolio", F.col("portfolio"), F.col("why"))


def checked_tree(
    book: Mapping[str, DataFrame], inputs: Mapping[str, pa.Table], context: Context, admission: Admission
) -> TreeFindings:
    """Build the tree of the `book`, which has trades and supplied rows by table, and of the `TREE_INPUTS`."""
    frames = [_with_desk(name, rows) for name, rows in book.items()]
    holdings = _holdings(frames)
    # Supplied sensitivities need no `desks`, and then the desks are those that they name.
    entities: dict[str, str | None] = {**context.reference.entities} or {
        one.desk: None for one in holdings if one.desk
    }
    if context.reference.entities:  # A row on any other desk is refused already.
        holdings = [one for one in holdings if one.desk in entities]
    findings = TreeFindings()

    def is_sound(problems: Problems) -> bool:
        if len(found := problems.table()):
            findings.problems.append(
                from_arrow(admission.spark, all_reworded(found, admission.reference_origins))
            )
        return not problems.bad.any()

    hierarchy = Hierarchy(inputs["hierarchy"], entities, holdings)
    if not is_sound(hierarchy.problems()):
        return findings
    if reasons := hierarchy.misplaced():
        findings.problems += [_misplaced_rows(rows, reasons) for rows in frames]
    tree = hierarchy.tree()
    portfolios = pa.array([one.portfolio for one in holdings], pa.string())
    admission.warnings += hierarchy.warnings() + lookalike_warnings("portfolio", portfolios)
    if is_sound(limit_problems(inputs["limits"], tree)):
        admission.warnings += unchecked_warnings(inputs["limits"], tree, context.approaches)
        admission.warnings += empty_portfolio_warnings(inputs["limits"], tree, hierarchy)
        findings.tree = tree
    return findings
