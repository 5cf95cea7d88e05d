"""What a what-if answers with: each figure before and after."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from frtb_spark.analysis.classes import TOTAL, charges_by_class, in_class_order
from frtb_spark.analysis.runs import distinct
from frtb_spark.analysis.stamp import Stamp, stamp_of
from frtb_spark.analysis.whatif.proposal import Proposal
from frtb_spark.analysis.whatif.revaluing import release_warnings
from frtb_spark.common.arrays import as_floats, build_table, is_one_of, net_rows, stack_tables, with_columns
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.results import NODE
from frtb_spark.standardised.switching import SURCHARGE_COMPONENT

# The sums are taken in another order than the run's, so a charge that nothing touched moves in its last
# digits. A change under this share of the charge is no change.
_ROUNDING = 1e-11
CAPITAL, CONTRIBUTION = "capital", "contribution"
# The rows of an answer that has other measures than capital. Only capital has a `broad_class`.
MEASURES = pa.schema(
    [
        *((name, pa.string()) for name in (*NODE, "broad_class")),
        *((name, pa.float64()) for name in ("before", "after", "change")),
        ("measure", pa.string()),
    ]
)


@dataclass(frozen=True)
class Impact:
    """What a proposal does to capital, in the reporting currency."""

    stamp: Stamp
    changes: pa.Table  # `before`, `after` and `change`, by node and `broad_class`, or else rows of `MEASURES`
    notes: tuple[str, ...]  # the rules and ratings that were changed
    warnings: tuple[str, ...]


def with_change(rows: pa.Table) -> pa.Table:
    """Add `change` to rows that have `before` and `after`. Mere rounding is no change."""
    before, after = as_floats(rows["before"]), as_floats(rows["after"])
    change = after - before
    has_moved = np.abs(change) > _ROUNDING * np.maximum(np.abs(before), np.abs(after))
    return with_columns(rows, change=change * has_moved + 0.0)  # adding zero turns -0.0 into 0.0


def class_changes(charges_before: pa.Table, charges_after: pa.Table) -> pa.Table:
    """Give `before`, `after` and `change` of each node's total and classes, from two tables of `charges`.

    Only rows that move are given, but for the firm's total, which always is.
    """
    before = charges_by_class(charges_before, *NODE)
    after = charges_by_class(charges_after, *NODE)
    classes = pa.concat_tables(
        [
            with_columns(before, before=before["amount"], after=0.0),
            with_columns(after, before=0.0, after=after["amount"]),
        ]
    )
    totals = with_columns(classes, broad_class=TOTAL)
    rows = net_rows(pa.concat_tables([totals, classes]), (*NODE, "broad_class"), ["before", "after"])
    rows = with_change(rows)
    is_firm_total = is_one_of(rows["scope"], "firm") & is_one_of(rows["broad_class"], TOTAL)
    return in_class_order(rows.filter((as_floats(rows["change"]) != 0) | is_firm_total))


def with_measures(capital: list[pa.Table], measures: list[pa.Table]) -> pa.Table:
    """Give rows of capital by class, and after them those that name their `measure`, as `MEASURES`."""
    labelled = (build_table(MEASURES, rows, measure=CAPITAL) for rows in capital)
    return stack_tables(MEASURES, [*labelled, *(build_table(MEASURES, rows) for rows in measures)])


def impact_of(run: PublishedRun, proposal: Proposal, changes: pa.Table, warnings: list[str]) -> Impact:
    """Give the `changes` with all that a reader must know of them, ending in the computation's `warnings`."""
    assumptions = proposal.assumptions
    said = [*run.cautions, *release_warnings(run), *assumptions.warnings, *proposal.warnings, *warnings]
    if len(run.table("charges", component=SURCHARGE_COMPONENT)):
        said.append("the switching surcharge is held fixed")
    is_explained = any(
        "moves nothing" in text or "whatever its rating" in text for text in assumptions.warnings
    )
    if assumptions.is_changed and not is_explained and not as_floats(changes["change"], 0.0).any():
        said.append(
            f"the change moves nothing: under {run.approach}, no charge that binds on this book reads that "
            "figure, or tells those ratings apart"
        )
    return Impact(stamp_of(run.row, run.approach), changes, tuple(assumptions.notes), distinct(said))
