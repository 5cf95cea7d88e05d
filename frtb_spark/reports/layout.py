"""Documents of titled tables, and their plain form. `terminal` gives the same documents a styled form."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from frtb_spark.analysis.classes import CLASS_LABELS, TOTAL
from frtb_spark.analysis.stamp import Row, Stamp

Cell: TypeAlias = str | float | int | date | None  # a float is an amount of money
_INDENT = {"firm": "", "entity": "  ", "desk": "    "}
_CLASS_INDENT = " " * 8
_MOST_NODES = 40


def printable(text: str) -> str:
    """Spell out control characters, so that a name cannot move the cursor or break its row."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)


def _cell_text(cell: Cell, decimals: int, blank: str) -> str:
    if cell is None:
        return blank
    return f"{cell:z,.{decimals}f}" if isinstance(cell, float) else printable(str(cell))


@dataclass(frozen=True)
class Grid:
    """A table whose first column holds labels, indented by depth, and whose others hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    blank: str = "-"  # stands for None

    def row_texts(self) -> list[list[str]]:
        """Give every cell as text. Amounts have two decimals, or none once any reaches a million."""
        amounts = (abs(cell) for row in self.rows for cell in row if isinstance(cell, float))
        decimals = 0 if max(amounts, default=0) >= 1e6 else 2
        return [[_cell_text(cell, decimals, self.blank) for cell in row] for row in self.rows]

    def __str__(self) -> str:
        rows = self.row_texts()
        widths = [max(map(len, column)) for column in zip(self.header, *rows, strict=True)]
        rule = ["-" * width for width in widths]
        return "\n".join(
            "  ".join([label.ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
            for label, *figures in (self.header, rule, *rows)
        )


@dataclass(frozen=True)
class Section:
    """A title, a table and notes under it, any of which may be absent."""

    title: str | None = None
    grid: Grid | None = None
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        return "\n".join(str(part) for part in (self.title, self.grid, *self.notes) if part)


@dataclass(frozen=True)
class Document:
    """All that a command prints. `str()` gives the plain form, with a blank line between sections."""

    sections: Sequence[Section]

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.sections))


def node_label(row: Row) -> str:
    """Give the name of a row's node, indented by its scope."""
    return _INDENT[row["scope"]] + str(row["node"])


def class_label(row: Row) -> str:
    """Give the node's label on the row of its total, and on other rows the broad class, further in."""
    name = row["broad_class"]
    return node_label(row) if name == TOTAL else _CLASS_INDENT + CLASS_LABELS[name]


def stamped_title(subject: str, stamp: Stamp) -> str:
    """Give a title that ends in the rulebook, the date if there is one, and the currency."""
    return ", ".join(str(part) for part in (subject, stamp.rulebook, stamp.as_of, stamp.currency) if part)


def node_section(title: str, header: Sequence[str], rows: Sequence[Sequence[Cell]], *notes: str) -> Section:
    """Give a section with a row for each node, cut short with a note if there are many."""
    if len(rows) > _MOST_NODES:
        notes = (f"and {len(rows) - _MOST_NODES:,} more nodes", *notes)
    return Section(title, Grid(header, rows[:_MOST_NODES]), notes)
