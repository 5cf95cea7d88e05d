"""One book under several rulebooks and approaches, side by side."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

from frtb_spark.analysis.answer import Answer
from frtb_spark.analysis.classes import CLASSES, TOTAL, by_class, in_class_order
from frtb_spark.common.arrays import build_table, stack_tables
from frtb_spark.reports.layout import format_table, node_label
from frtb_spark.standardised.results import NODE

_KEYS = ("as_of", "rulebook", "approach", "currency", *NODE)
_ORDER = ("basel-2019", "basel-2013", "basel-2.5", "bafin-2012", "banking-book")
_APPROACHES = ("sa", "ssa", "ima")


def _text(rows: list[dict[str, Any]]) -> str:
    columns = sorted(
        {(row["rulebook"], row["approach"]) for row in rows},
        key=lambda one: (_ORDER.index(one[0]) if one[0] in _ORDER else -1, one[0], _APPROACHES.index(one[1])),
    )
    cells: dict[str, dict[tuple[str, str], float]] = defaultdict(dict)
    labels = {}
    for row in rows:
        key, name = str((row["scope"], row["node"], row["broad_class"])), row["broad_class"]
        cells[key][row["rulebook"], row["approach"]] = row["amount"]
        labels[key] = node_label(row) if name == TOTAL else " " * 8 + CLASSES[name]
    body = [[labels[key], *(found.get(column) for column in columns)] for key, found in cells.items()]
    table = format_table(["", *(f"{rulebook} {approach}" for rulebook, approach in columns)], body)
    return f"Capital by rulebook and approach, {rows[0]['as_of']}, {rows[0]['currency']}\n{table}"


def comparison(capital: pa.Table, charges: pa.Table, warnings: Iterable[str]) -> Answer:
    """From those tables' rows of one date. A node's classes add up to its total."""
    classes = by_class(charges, *_KEYS)
    totals = build_table(classes.schema, capital, broad_class=TOTAL, amount=capital["capital"])
    rows = in_class_order(stack_tables(classes.schema, [totals, classes]), "rulebook", "approach")
    return Answer(rows, tuple(dict.fromkeys(warnings)), _text(rows.to_pylist()))
