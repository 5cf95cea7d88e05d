"""Capital before and after: between two runs, or under a what-if."""

from typing import TYPE_CHECKING

from frtb_spark.analysis.classes import CLASS_LABELS
from frtb_spark.analysis.stamp import Stamp
from frtb_spark.reports.layout import Cell, Document, Grid, Section, class_label, stamped_title

if TYPE_CHECKING:  # a diff need not load the methods that a what-if computes with
    from frtb_spark.analysis.diff import Change, Difference
    from frtb_spark.analysis.whatif import Impact

_HEADER = ("", "Before", "After", "Change")
_LEVEL_HEADINGS = {
    "class": "By class",
    "desk": "By desk, as contributions",
    "desk_alone": "Each desk on its own, which does not add up",
    "status": "By what happened to the trades",
    "trade": "The trades that moved most",
}


def _label(change: "Change") -> str:
    match change.level:
        case "total":
            return str(change.name)
        case "class":
            return f"  {CLASS_LABELS.get(str(change.name))}"
        case "status":
            return f"  {change.count:,} {change.name}"
        case "trade":
            return f"  {change.status}: {change.name or 'no trade id'} {change.description or ''}"
        case _:
            return f"  {change.name or 'no desk'}"


def _run_name(stamp: Stamp) -> str:
    return f"{stamp.as_of} {stamp.rulebook} {stamp.approach}"


def difference_document(difference: "Difference") -> Document:
    """Lay out the change between two runs, with a heading over each way of splitting it."""
    rows: list[list[Cell]] = []
    level = "total"
    for change in difference.changes:
        if change.level != level:
            level = change.level
            rows.append([_LEVEL_HEADINGS[level], None, None, None])
        rows.append([_label(change), change.before, change.after, change.change])
    before, after = difference.before, difference.after
    title = f"From {_run_name(before)} to {_run_name(after)}, {after.currency}"
    return Document([Section(title, Grid(_HEADER, rows, blank=""))])


def impact_document(impact: "Impact") -> Document:
    """Lay out a what-if: each node that moves, and under it each of its classes that does."""
    rows = [
        [class_label(row), row["before"], row["after"], row["change"]] for row in impact.changes.to_pylist()
    ]
    title = stamped_title(f"What if, {impact.stamp.approach}", impact.stamp)
    return Document([Section(title, Grid(_HEADER, rows))])
