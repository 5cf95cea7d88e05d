"""The reference pages, from schemas/ and the instrument types. `make docs` writes them."""

import re
import sys
from collections.abc import Iterable
from pathlib import Path

from frtb_spark.common.declarations import ColumnDeclaration, TableDeclaration, declaration, table_names
from frtb_spark.instruments.declaration import ALLOWED, REQUIRED, InstrumentType
from frtb_spark.instruments.types import TYPES

_GENERATED = "<!-- Written by `make docs`: edit {}. -->"
_KEPT = {
    "date": "A run replaces the rows of its date.",
    "result": "A run replaces the rows of its date, rulebook and approach.",
    "log": "Rows are only ever added.",
}


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _column_row(name: str, column: ColumnDeclaration) -> str:
    meaning = f"**Required.** {column.doc}" if column.required else column.doc
    if column.values:
        meaning += f" One of {_codes(column.values)}."
    return f"| `{name}` | {column.type.replace('_', ' ')} | {meaning} |"


def _table_section(table: TableDeclaration) -> list[str]:
    key = f" Key: {_codes(table.key)}." if table.key else ""
    return [
        "",
        f"## {table.name}",
        "",
        f"Input. {table.doc}" if table.is_input else table.doc,
        "",
        f"A row is {table.grain}.{key} {_KEPT[table.kept_by]}",
        "",
        "| Column | Type | Meaning |",
        "|---|---|---|",
        *(_column_row(name, column) for name, column in table.stored_columns.items()),
    ]


def tables_page() -> str:
    """Give the Markdown page that describes every table, with the inputs first."""
    lines = [
        _GENERATED.format("schemas/"),
        "# Tables",
        "",
        "Each is a Delta table at `LAKE/<name>`. An input file has the columns of its "
        "table, less `as_of`, `run_id`,",
        "`source_file` and `source_line`. A `code` is stored in capitals; a `tenor` is years "
        "or a label such as `6M`.",
    ]
    for table in sorted(map(declaration, table_names()), key=lambda table: not table.is_input):
        lines += _table_section(table)
    return "\n".join(lines) + "\n"


def _type_section(declared: InstrumentType) -> list[str]:
    lines = ["", f"## {declared.name}", "", declared.manual, "", f"- Needs: {_codes(declared.needs)}."]
    if declared.optional:
        columns = [
            f"`{column}`" if blank is None else f"`{column}` ({str(blank).lower()})"
            for column, blank in declared.optional.items()
        ]
        lines.append(f"- Optional (with what a blank means): {', '.join(columns)}.")
    return lines


def instruments_page() -> str:
    """Give the Markdown page that describes every instrument type."""
    lines = [
        _GENERATED.format("frtb_spark/instruments/asset_classes/"),
        "# Instruments",
        "",
        f"Every trade has {_codes(REQUIRED)}, and may have {_codes(ALLOWED)}.",
        "[The trades table](tables.md#trades) explains each column. A column that the "
        "type does not list must be",
        "blank, so that no term is ignored. Any other type is refused by name: supply its",
        "[sensitivities](sensitivities.md) and [P&L vectors](internal-models.md) instead. "
        "[Valuation](valuation.md) has the "
        "conventions that all types share.",
    ]
    for declared in TYPES.values():
        lines += _type_section(declared)
    return "\n".join(lines) + "\n"


PAGES = {"tables.md": tables_page, "instruments.md": instruments_page}


def page_in(manual: Path, file: str) -> str:
    """Give one of `PAGES`. Declarations link to a page by its name alone, so its section is found here."""
    sections = {path.name: path.parent.name for path in manual.glob("*/*.md")}
    return re.sub(r"\]\(([\w-]+\.md)", lambda link: f"](../{sections[link[1]]}/{link[1]}", PAGES[file]())


if __name__ == "__main__":
    for name in PAGES:
        Path(sys.argv[1], "reference", name).write_text(page_in(Path(sys.argv[1]), name), encoding="utf-8")
