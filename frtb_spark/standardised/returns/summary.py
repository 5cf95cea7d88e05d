"""C 91.00, the summary of the alternative standardised approach (Regulation 2021/453, Annex II)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import pyarrow as pa

from frtb_spark.common.arrays import is_one_of, stack_tables
from frtb_spark.rules.returns import SUMMARY
from frtb_spark.standardised.returns import layout
from frtb_spark.standardised.returns.cells import (
    RETURNS,
    Cell,
    Node,
    return_rows,
    rows_of_node,
    without_desks,
)
from frtb_spark.standardised.returns.classes import (
    OWN_MULTIPLIER,
    SBM_MULTIPLIER,
    ClassCharges,
    class_charges,
    require_reconciled,
)
from frtb_spark.standardised.returns.layout import CLASS_ROWS, REQUIREMENT, TOTAL_ROW

Figures = dict[str, dict[str, float]]  # by row, then by column

_SCENARIOS = [code for codes in layout.SCENARIO_COLUMNS.values() for code in codes.values()]
# The columns that apply to a row with any position. One with nothing in it is zero.
_COLUMNS_OF = {
    "sbm": (layout.POSITIVE_DELTA, layout.NEGATIVE_DELTA, *_SCENARIOS),
    "drc": (layout.LONG_JTD, layout.SHORT_JTD),
    "rrao": (),
}


def _figures(charges: pa.Table, parts: pa.Table) -> Figures:
    """Add up one node's gross cells, and its unscaled SBM charges in each scenario, binding or not."""
    figures: Figures = defaultdict(lambda: defaultdict(float))
    for part in parts.to_pylist():
        figures[part["row_code"]][part["column_code"]] += part["value"]
    for charge in charges.filter(is_one_of(charges["component"], "sbm")).to_pylist():
        columns = layout.SCENARIO_COLUMNS[charge["scenario"]]
        for row in (TOTAL_ROW, layout.ROW_OF["sbm", charge["risk_class"]]):
            figures[row][columns[charge["measure"]]] += charge["amount"]
            figures[row][columns["total"]] += charge["amount"]
    return figures


def _class_row(row: str, figures: Figures, binding: ClassCharges) -> dict[str, float]:
    """Complete a row's figures, up to its requirement."""
    component = CLASS_ROWS[row].component
    values = dict.fromkeys(_COLUMNS_OF[component], 0.0) | figures[row]
    if component == "sbm":
        values[layout.NET_DELTA] = values[layout.POSITIVE_DELTA] + values[layout.NEGATIVE_DELTA]
        # The template has no cell for the multiplier, so each class's requirement bears it.
        values[REQUIREMENT] = binding.by_row.get(row, 0.0) * binding.sbm_multiplier
    elif component == "drc":
        values[REQUIREMENT] = binding.by_row.get(row, 0.0)
    return values


def _note_on_total(capital: float, beyond_rows: dict[str, float]) -> str | None:
    """Name what the total has beyond the sum of the other rows."""
    parts = []
    for component, amount in beyond_rows.items():
        factor = f" of {capital / (capital - amount):g}" if component == OWN_MULTIPLIER else ""
        parts.append(f"{component}{factor} ({amount:,.2f})")
    return f"Has {' and '.join(parts)} beyond rows 0020-0130." if parts else None


def _cells(
    node: Node, capital: float, charges: pa.Table, parts: pa.Table, rwa_factor: float
) -> Iterator[Cell]:
    binding, figures = class_charges(charges), _figures(charges, parts)
    rows = {
        row: _class_row(row, figures, binding)
        for row in CLASS_ROWS
        if row in figures or row in binding.by_row
    }
    beyond_rows = {name: x for name, x in binding.others.items() if x and name != SBM_MULTIPLIER}
    requirements = [values[REQUIREMENT] for values in rows.values()]
    require_reconciled([*requirements, *beyond_rows.values()], capital, f"{SUMMARY} of {node.node}")
    rows[TOTAL_ROW] = dict.fromkeys(_SCENARIOS, 0.0) | figures[TOTAL_ROW] | {REQUIREMENT: capital}

    notes = {TOTAL_ROW: _note_on_total(capital, beyond_rows)}
    if binding.sbm_multiplier != 1:
        scaled = f"Is after the SBM multiplier of {binding.sbm_multiplier:g}."
        notes |= {row: scaled for row, holds in CLASS_ROWS.items() if holds.component == "sbm"}
    for row, values in rows.items():
        requirement = values.pop(REQUIREMENT)
        yield from (Cell(row, column, value) for column, value in values.items())
        yield Cell(row, REQUIREMENT, requirement, notes.get(row))
        yield Cell(row, layout.RISK_EXPOSURE, rwa_factor * requirement, notes.get(row))


def summary_return(
    capital: pa.Table, charges: pa.Table, parts: pa.Table, rwa_factor: float, quarter_end: date | None
) -> pa.Table:
    """Give the rows of `returns` for the firm and each legal entity. `parts` is from the gross kernels."""
    tables = []
    for row in without_desks(capital).to_pylist():
        node = Node(row["scope"], row["node"])
        cells = _cells(
            node, row["capital"], rows_of_node(charges, node), rows_of_node(parts, node), rwa_factor
        )
        tables.append(return_rows(SUMMARY, quarter_end, node, cells))
    return stack_tables(RETURNS, tables)
