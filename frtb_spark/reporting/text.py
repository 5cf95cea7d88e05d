"""Results as tables for a terminal."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pyarrow as pa

from frtb_spark.common.arrays import among
from frtb_spark.reporting.result import Result

_HEADINGS = {
    "girr": "GIRR",
    "csr_ns": "CSR",
    "csr_snc": "CSR sec",
    "csr_sc": "CSR CTP",
    "equity": "Equity",
    "commodity": "Commodity",
    "fx": "FX",
    "options": "Options",
    "convertibles": "Conversion",
    "drc": "Default",
    "rrao": "RRAO",
    "switching_surcharge": "Surcharge",
}
_INDENT = {"firm": "", "entity": "  ", "desk": "    "}
_MOST_NODES = 40


def _cell(value: Any, decimals: int) -> str:
    if isinstance(value, float):
        return f"{value:,.{decimals}f}"
    # A name must not move the cursor or break its row.
    return "-" if value is None else "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def format_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    largest = max((abs(value) for row in rows for value in row if isinstance(value, float)), default=0)
    cells = [list(header), *([_cell(value, 0 if largest >= 1e7 else 2) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells
    )


def node_label(row: dict[str, Any]) -> str:
    return _INDENT[row["scope"]] + str(row["node"])


def title(what: str, row: dict[str, Any]) -> str:
    return ", ".join(str(part) for part in (what, row["rulebook"], row["as_of"], row["currency"]) if part)


def _shortened(header: Sequence[str], rows: list[list[Any]]) -> str:
    more = f"\nand {len(rows) - _MOST_NODES:,} more nodes" if len(rows) > _MOST_NODES else ""
    return format_table(header, rows[:_MOST_NODES]) + more


def _standardised(capital: pa.Table, charges: pa.Table) -> str:
    parts: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in charges.filter(charges["binding"]).to_pylist():
        parts[row["scope"], row["node"]][
            row["component"] if row["component"] in _HEADINGS else row["risk_class"]
        ] += row["amount"]
    columns = [name for name in _HEADINGS if any(name in found for found in parts.values())]
    nodes = capital.to_pylist()
    rows = [
        [node_label(row), *(parts[row["scope"], row["node"]].get(name) for name in columns), row["capital"]]
        for row in nodes
    ]
    return (
        title("Standardised capital", nodes[0])
        + "\n"
        + _shortened(["", *(_HEADINGS[name] for name in columns), "Capital"], rows)
    )


def _modelled(shortfall: pa.Table, charges: pa.Table) -> str:
    imcc = {(row["scope"], row["node"]): row["amount"] for row in charges.to_pylist()}
    nodes = shortfall.filter(among(shortfall["factor_class"], "all")).to_pylist()
    rows = [
        [node_label(row), row["es_full_current"], row["es_reduced_stressed"], imcc[row["scope"], row["node"]]]
        for row in nodes
    ]
    firm = nodes[0]
    lines = [
        title("Expected shortfall", firm),
        _shortened(["", "Current ES", "Stressed ES", "IMCC"], rows),
        f"Stress period: scenarios of {firm['stress_start']} to {firm['stress_end']}.",
        "IMCC is one part of internal-models capital, not the whole.",
    ]
    if firm["reduced_share"] is not None:
        lines.insert(
            3,
            f"Reduced set: {firm['reduced_share']:.1%} of current ES, which "
            f"{'passes' if firm['reduced_set_passes'] else 'FAILS'}.",
        )
    return "\n".join(lines)


def format_result(result: Result, label: str | None = None) -> str:
    charges = {name: result.charges.filter(among(result.charges["approach"], name)) for name in ("sa", "ima")}
    sections = [
        label,
        len(result.capital) and _standardised(result.capital, charges["sa"]),
        len(result.shortfall) and _modelled(result.shortfall, charges["ima"]),
        not result.complete and "INCOMPLETE: these figures leave out the rows that were refused.",
    ]
    return "\n\n".join(section for section in sections if section)
