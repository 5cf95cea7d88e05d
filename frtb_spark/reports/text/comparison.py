"""Capital under several rulebooks and approaches, a column for each."""

from collections import defaultdict

import pyarrow as pa

from frtb_spark.reports.layout import Cell, Document, Grid, Section, class_label

_RULEBOOKS = ("basel-2019", "eu-crr", "uk-pra", "basel-2013", "basel-2.5", "bafin-2012", "banking-book")
_APPROACHES = ("sa", "ssa", "ima")


def _column_order(column: tuple[str, str]) -> tuple[int, str, int]:
    """Put a bank's own rulebooks first, by name, and then the built-in ones."""
    rulebook, approach = column
    place = _RULEBOOKS.index(rulebook) if rulebook in _RULEBOOKS else -1
    return place, rulebook, _APPROACHES.index(approach)


def comparison_document(classes: pa.Table) -> Document:
    """Lay out the rows of `capital_by_class`."""
    rows = classes.to_pylist()
    columns = sorted({(row["rulebook"], row["approach"]) for row in rows}, key=_column_order)
    amounts: dict[tuple[str, str, str], dict[tuple[str, str], float]] = defaultdict(dict)
    labels = {}
    for row in rows:
        key = row["scope"], row["node"], row["broad_class"]
        amounts[key][row["rulebook"], row["approach"]] = row["amount"]
        labels[key] = class_label(row)
    header = ["", *(f"{rulebook} {approach}" for rulebook, approach in columns)]
    body: list[list[Cell]] = [
        [label, *(amounts[key].get(column) for column in columns)] for key, label in labels.items()
    ]
    title = f"Capital by rulebook and approach, {rows[0]['as_of']}, {rows[0]['currency']}"
    return Document([Section(title, Grid(header, body))])
