"""Capital before and after: between two runs, or under a what-if."""

from typing import TYPE_CHECKING

from frtb_spark.analysis.classes import CLASS_LABELS, TOTAL
from frtb_spark.analysis.stamp import Row, Stamp
from frtb_spark.inputs.tree.nodes import SCOPES
from frtb_spark.reports.layout import Cell, Document, Grid, Section, class_label, stamped_title

if TYPE_CHECKING:  # a diff need not load the methods that a what-if computes with
    from frtb_spark.analysis.diff import Change, Difference
    from frtb_spark.analysis.whatif.impact import Impact

_HEADER = ("", "Before", "After", "Change")
_LEVEL_HEADINGS = {
    "total": None,
    "cause": "By cause, in this order",
    "class": "By class",
    "desk": "By desk, as contributions",
    "desk_alone": "Each desk on its own, which does not add up",
    "status": "By what happened to the trades",
    "trade": "The trades that moved most",
    "contribution": None,
    "contribution_cause": "By cause, in this order",
}
_CAUSE_LABELS = {
    "closed_trades": "trades that cannot be carried forward",
    "earlier_not_reproduced": "earlier run not reproduced",
    "later_not_reproduced": "later run not reproduced",
}
_DAYS_FIGURES = {
    "es": "ES",
    "imcc": "IMCC",
    "ses": "SES",
    "default_risk": "default risk",
    "var": "VaR",
    "stressed_var": "stressed VaR",
    "incremental_risk": "incremental risk",
}


def _measure_label(node: str, measure: str) -> str:
    """Name a node's figure, other than its capital."""
    if measure in _DAYS_FIGURES:
        return f"{node}: the day's {_DAYS_FIGURES[measure]}"
    of_firm = _DAYS_FIGURES.get(measure.removeprefix("contribution_"), "capital")
    return f"{node}: contribution to the firm's {of_firm}"


def cause_label(name: str) -> str:
    """Give the words for a line of the causes, whose name may join several with plus signs."""
    return ", ".join(_CAUSE_LABELS.get(one, one.replace("_", " ")) for one in name.split("+")).capitalize()


def _label(change: "Change") -> str:
    match change.level:
        case "total" | "contribution":
            name = str(change.name)
            return name if change.level == "total" else _measure_label(name, change.level)
        case "cause" | "contribution_cause":
            return f"  {cause_label(str(change.name))}"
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
    for change in sorted(difference.changes, key=lambda change: list(_LEVEL_HEADINGS).index(change.level)):
        if change.level != level and (heading := _LEVEL_HEADINGS[change.level]):
            rows.append([heading, None, None, None])
        level = change.level
        rows.append([_label(change), change.before, change.after, change.change])
    before, after = difference.before, difference.after
    title = f"From {_run_name(before)} to {_run_name(after)}, {after.currency}"
    return Document([Section(title, Grid(_HEADER, rows, blank=""), difference.notes)])


def _impact_label(row: Row) -> str:
    if row.get("measure", "capital") != "capital":
        return _measure_label(row["node"], row["measure"])
    if row["scope"] in SCOPES or row["broad_class"] != TOTAL:
        return class_label(row)
    return f"    {row['node']}"


def impact_document(impact: "Impact") -> Document:
    """Lay out a what-if: each node that moves, with each of its classes that does, then other measures."""
    rows: list[list[Cell]] = [
        [_impact_label(row), row["before"], row["after"], row["change"]] for row in impact.changes.to_pylist()
    ]
    title = stamped_title(f"What if, {impact.stamp.approach}", impact.stamp)
    return Document([Section(title, Grid(_HEADER, rows), impact.notes)])
