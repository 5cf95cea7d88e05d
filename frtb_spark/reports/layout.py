"""Laying out a table for a terminal."""

from collections.abc import Sequence
from typing import Any

_INDENT = {"firm": "", "entity": "  ", "desk": "    "}
_MOST_NODES = 40


def _cell(value: Any, decimals: int, blank: str) -> str:
    if isinstance(value, float):
        return f"{value:z,.{decimals}f}"
    # A name must not move the cursor or break its row.
    return blank if value is None else "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def format_table(header: Sequence[str], rows: Sequence[Sequence[Any]], blank: str = "-") -> str:
    largest = max((abs(value) for row in rows for value in row if isinstance(value, float)), default=0)
    cells = [
        list(header),
        *([_cell(value, 0 if largest >= 1e6 else 2, blank) for value in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells
    )


def node_label(row: dict[str, Any]) -> str:
    return _INDENT[row["scope"]] + str(row["node"])


def title(what: str, row: dict[str, Any]) -> str:
    return ", ".join(str(part) for part in (what, row["rulebook"], row["as_of"], row["currency"]) if part)


def shortened(header: Sequence[str], rows: list[list[Any]]) -> str:
    more = f"\nand {len(rows) - _MOST_NODES:,} more nodes" if len(rows) > _MOST_NODES else ""
    return format_table(header, rows[:_MOST_NODES]) + more
