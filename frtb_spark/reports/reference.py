"""The reference pages, from schemas/ and the instrument types. `make docs` writes them."""

import sys
from pathlib import Path

from frtb_spark.common.declarations import ColumnDeclaration, declaration, table_names
from frtb_spark.common.resources import CONF, read_yaml
from frtb_spark.instruments.types import ALLOWED, REQUIRED, TYPES

_GENERATED = "<!-- Written by `make docs`: edit {}. -->"
_KEPT = {
    "date": "A run replaces the rows of its date.",
    "result": "A run replaces the rows of its date, rulebook and approach.",
    "log": "Rows are only ever added.",
}


def _codes(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _column(name: str, column: ColumnDeclaration) -> str:
    notes = (
        ["**Required.**"] * column.required
        + [column.doc]
        + [f"One of {_codes(column.values)}."] * bool(column.values)
    )
    return f"| `{name}` | {column.type.replace('_', ' ')} | {' '.join(notes)} |"


def tables_page() -> str:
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
        key = f" Key: {_codes(table.key)}." if table.key else ""
        lines += [
            "",
            f"## {table.name}",
            "",
            f"{'Input. ' * table.is_input}{table.doc}",
            "",
            f"A row is {table.grain}.{key} {_KEPT[table.kept_by]}",
        ]
        lines += [
            "",
            "| Column | Type | Meaning |",
            "|---|---|---|",
            *(_column(*item) for item in table.stored_columns.items()),
        ]
    return "\n".join(lines) + "\n"


def instruments_page() -> str:
    lines = [
        _GENERATED.format("conf/instruments.yaml and frtb_spark/instruments/types.py"),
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
    models = read_yaml(CONF / "instruments.yaml")
    for name, kind in TYPES.items():
        optional = [
            f"`{column}`" + ("" if blank is None else f" ({str(blank).lower()})")
            for column, blank in kind.optional.items()
        ]
        lines += ["", f"## {name}", "", models[name], "", f"- Needs: {_codes(kind.needs.split())}."]
        lines += [f"- Optional (with what a blank means): {', '.join(optional)}."] * bool(optional)
    return "\n".join(lines) + "\n"


PAGES = {"tables.md": tables_page, "instruments.md": instruments_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        Path(sys.argv[1], file).write_text(page(), encoding="utf-8")
