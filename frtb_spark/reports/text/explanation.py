"""An explanation as an indented tree, or as a ranking."""

from collections.abc import Iterator
from itertools import groupby

from frtb_spark.analysis.explain.explanation import Explanation
from frtb_spark.analysis.explain.lines import Line
from frtb_spark.reports.layout import Cell, Document, Grid, Section, node_section, stamped_title

_DEPTH = {
    "capital": 0,
    "figure": 0,
    "charge": 1,
    "date": 1,
    "desk": 1,
    "bucket": 2,
    "tail_loss": 2,
    "step": 3,
    "risk_factor": 3,
    "trade": 4,
}


def _words(*parts: object) -> str:
    return " ".join(str(part) for part in parts if part)


def _label(line: Line, names_charge: bool) -> str:
    """Name a line. With `names_charge` a risk factor says its charge too, since no line above it does."""
    if line.others:
        return f"{line.others:,} more"
    charge = _words(line.component, line.risk_class, line.measure)
    alone = f" ({line.standalone}, alone)" if line.standalone else ""
    factor = line.risk_factor or "-"
    desk = line.desk or "no desk"
    labels = {
        "capital": "Capital",
        "figure": _words(line.component, line.description),
        "charge": f"{charge}, {line.scenario} correlations" if line.scenario else charge,
        "bucket": _words("bucket", line.bucket or "-", line.description) + alone,
        "step": f"step {line.description}",
        "risk_factor": f"{charge}: {factor}{alone}" if names_charge else factor,
        "date": _words(line.date),
        "tail_loss": f"{line.desk}: {line.risk_factor}",
        "desk": desk,
        "trade": f"{line.trade_id or 'no trade id'} ({desk}) {line.description or ''}".rstrip(),
    }
    return labels[line.level]


def _rows(explanation: Explanation) -> list[list[Cell]]:
    """Give a row for each line, with its share of the nearest top-level line above it."""
    names_charge = explanation.is_ranked and explanation.stamp.approach != "ima"
    rows: list[list[Cell]] = []
    whole = None
    for line in explanation.lines:
        depth = min(_DEPTH[line.level], 1) if explanation.is_ranked else _DEPTH[line.level]
        if depth == 0:
            whole = line.contribution or line.amount
        label = "  " * depth + _label(line, names_charge)
        share = f"{line.contribution / whole:.1%}" if whole and line.contribution is not None else None
        weight = None if line.risk_weight is None else f"{line.risk_weight:.2%}"
        rows.append([label, line.contribution, share, line.amount, weight, line.k_b, line.s_b, line.rule])
    return rows


def _family_sections(explanation: Explanation) -> Iterator[Section]:
    """Set the node and its children beside the firm: in one table, or under `ima` in one for each figure."""
    for component, lines in groupby(explanation.family, key=lambda line: line.component):
        node, *children = lines
        place = _words(str(node.scope).replace("_", " "), node.description and f"under {node.description}")
        rows: list[list[Cell]] = [[node.node, place, node.amount, node.contribution]]
        for line in children:
            level = line.scope and line.scope.replace("_", " ")
            rows.append([f"  {line.node or '(held directly)'}", level, line.amount, line.contribution])
        title = stamped_title(
            _words(component or "Capital", "in the tree,", explanation.stamp.approach), explanation.stamp
        )
        yield node_section(title, ["", "Level", "Stand-alone", "Contribution to the firm"], rows)


def explanation_document(explanation: Explanation) -> Document:
    """Lay out an explanation, without the columns that no line fills."""
    stamp = explanation.stamp
    amount = "P&L or figure" if stamp.approach == "ima" else "Amount"
    header = ["", "Contribution", "Share", amount, "Weight", "K_b", "S_b", "Rule"]
    rows = _rows(explanation)
    filled = [column for column in range(len(header)) if any(row[column] is not None for row in rows)]
    grid = Grid(
        header=[header[column] for column in filled],
        rows=[[row[column] for column in filled] for row in rows],
        blank="",
    )
    alone = " on its own" if explanation.family and explanation.question.scope != "firm" else ""
    title = stamped_title(f"{explanation.question.node}{alone}, {stamp.approach}", stamp)
    return Document([*_family_sections(explanation), Section(title, grid if rows else None)])
