"""Standardised capital by risk class, under any rulebook whose `sa` is the sensitivities-based method."""

from collections.abc import Iterator

from frtb_spark.analysis.returns.statement import Statement, source_of
from frtb_spark.analysis.stamp import Row, stamp_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.standardised.results import in_order
from frtb_spark.standardised.returns.cells import Node, rows_of_node, without_desks
from frtb_spark.standardised.returns.classes import ClassCharges, class_charges, require_reconciled
from frtb_spark.standardised.returns.layout import CLASS_ROWS

_NOTES = (
    "The seven classes of the sensitivities-based method are in the correlation scenario that binds for the "
    "whole node (MAR21.7), and before any multiplier. The lines add up to the total.",
    "This is not a filing, and its layout is no official one.",
)


def _lines(charges: ClassCharges) -> Iterator[tuple[str, float]]:
    for code, row in CLASS_ROWS.items():
        if row.component != "rrao":
            yield row.title, charges.by_row.get(code, 0.0)
    yield "Residual risk add-on", charges.residual_risk
    for component, amount in sorted(charges.others.items()):
        yield component.replace("_", " ").capitalize().replace("Sbm", "SBM"), amount


def capital_by_risk_class(run: PublishedRun) -> Statement:
    """Give the table for the firm and each legal entity. It needs only `charges`, so any lake has it."""
    charges = run.table("charges")
    rows: list[Row] = []
    for total in in_order(without_desks(run.table("capital"))).to_pylist():
        node = Node(total["scope"], total["node"])
        lines = dict(_lines(class_charges(rows_of_node(charges, node))))
        require_reconciled(list(lines.values()), total["capital"], f"the table by class of {node.node}")
        lines["Total"] = total["capital"]
        rows += [node._asdict() | {"line": line, "capital": amount} for line, amount in lines.items()]
    return Statement(
        name="SA by class",
        title="Standardised capital by risk class",
        stamp=stamp_of(run.row, run.approach),
        source=source_of(run),
        columns=dict.fromkeys(("scope", "node", "line", "capital"), ""),
        rows=rows,
        notes=_NOTES,
    )
