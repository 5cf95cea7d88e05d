"""Sets of desks for internal models, with their capital, and the desks that each one moves."""

from frtb_spark.analysis.nominate.nomination import BEST, TODAY, Nomination
from frtb_spark.analysis.stamp import Row
from frtb_spark.reports.layout import Cell, Document, Grid, Section, printable, stamped_title

_SETS_HEADER = ("", "Capital", "Change", "If run today", "From models")
_BASIS = (
    "Capital takes each set's figures of today as its means, so that the sets compare.",
    "If run today keeps the lake's earlier dates in the means, and is what a run would publish.",
)


def _label(row: Row) -> str:
    if row["kind"] != BEST:
        return "Today's desks" if row["kind"] == TODAY else "All standardised"
    return f"Set {row['rank']}"


def _moves(row: Row) -> str:
    moves = [
        f"{verb} {row[column]}" for verb, column in (("add", "added"), ("drop", "dropped")) if row[column]
    ]
    return printable(f"{_label(row)}: {', and '.join(moves) or 'the same desks as today'}")


def _search(nomination: Nomination) -> str:
    tried = f"{nomination.sets_tried:,} set(s) of the {len(nomination.candidates.eligible)} eligible desk(s)"
    text = f"Tried all {tried}" if nomination.is_complete else f"Searched locally, and tried {tried}"
    if not nomination.least_share:
        return f"{text}."
    return f"{text}. A set needs {nomination.least_share:.0%} of its capital from the models."


def _desks(nomination: Nomination) -> Section:
    rows: list[list[Cell]] = []
    notes = []
    for desk, status in nomination.candidates.statuses.items():
        approach = "models" if desk in nomination.today else "standardised"
        rows.append([desk, approach, status.zone, "yes" if status.may_use_model else "no"])
        if status.reason and not status.may_use_model:
            notes.append(printable(f"{desk} is {status.zone}: {status.reason}."))
    return Section("Desks", Grid(("", "Today", "Zone", "Eligible"), rows), notes)


def nomination_document(nomination: Nomination) -> Document:
    """Lay out each set's capital, then how each differs from today's, then the desks' standing."""
    sets = nomination.sets.to_pylist()
    rows = [
        [_label(row), row["capital"], row["change"], row["capital_if_run"], f"{row['modelled_share']:.1%}"]
        for row in sets
    ]
    title = stamped_title("Desks on internal models", nomination.stamp)
    moves = [_moves(row) for row in sets if row["kind"] == BEST]
    return Document(
        [
            Section(title, Grid(_SETS_HEADER, rows), moves),
            _desks(nomination),
            Section(notes=[_search(nomination), *_BASIS]),
        ]
    )
