"""C 91.00 as a grid, and the public disclosure that CRR 445(2) draws from it."""

from collections import defaultdict

from frtb_spark.analysis.returns.statement import NOT_A_FILING, Statement, source_of
from frtb_spark.analysis.stamp import Row, stamp_of
from frtb_spark.lake.published import PublishedRun
from frtb_spark.rules.returns import SUMMARY
from frtb_spark.standardised.results import in_order
from frtb_spark.standardised.returns.cells import Node
from frtb_spark.standardised.returns.layout import CLASS_ROWS, REQUIREMENT, SUMMARY_COLUMNS, TOTAL_ROW
from frtb_spark.standardised.returns.periods import ends_quarter


def _rows_of(component: str) -> list[str]:
    return [code for code, row in CLASS_ROWS.items() if row.component == component]


def _lines_of(article: str, *codes: str) -> list[tuple[str, str, list[str]]]:
    return [(article, CLASS_ROWS[code].title, [code]) for code in codes]


# Each line's article and title, and the rows of C 91.00 that it adds up.
_DISCLOSED = [
    ("445(2)", "Total", [TOTAL_ROW]),
    ("445(2)", "Sensitivities-based method", _rows_of("sbm")),
    ("445(2)", "Default risk", _rows_of("drc")),
    ("445(2)", "Residual risk", _rows_of("rrao")),
    *_lines_of("445(2)(a)", "0020", "0030", "0060", "0070", "0080", "0090"),
    *_lines_of("445(2)(b)", "0040", "0100"),
    *_lines_of("445(2)(c)", "0050", "0110"),
]


def _notes(run: PublishedRun) -> list[str]:
    multipliers = run.rulebook.multipliers
    own_multiplier = run.settings.own_multiplier if multipliers.allows_own else 1.0
    notes = [
        NOT_A_FILING,
        f"The SBM multiplier is {multipliers.sbm:g}: it is in columns 0190 and 0200, and not in 0040-0150.",
        f"The bank's own multiplier is {own_multiplier:g}: it is in the firm's row 0010 only.",
    ]
    if run.approach != "sa":
        notes.insert(0, f"{SUMMARY} is empty, since this date has no run under the approach sa.")
    elif not ends_quarter(run.settings):
        notes.insert(0, f"{run.row['as_of']} ends no quarter, so it is no reference date of this return.")
    return notes


def summary_statement(run: PublishedRun) -> Statement:
    """Give C 91.00 of the firm and of each legal entity."""
    rows: dict[tuple[str, str, str], Row] = {}
    for cell in in_order(run.table("returns", template=SUMMARY), "row_code").to_pylist():
        scope, node, code = key = cell["scope"], cell["node"], cell["row_code"]
        title = CLASS_ROWS[code].title if code != TOTAL_ROW else "Total"
        row = rows.setdefault(key, {"scope": scope, "node": node, "row": code, "line": title})
        row[cell["column_code"]] = cell["value"]
        if cell["note"]:
            row["note"] = cell["note"]
    return Statement(
        name=SUMMARY,
        title=f"{SUMMARY}, summary of the alternative standardised approach",
        stamp=stamp_of(run.row, run.approach),
        source=source_of(run),
        columns=dict.fromkeys(("scope", "node", "row", "line"), "") | SUMMARY_COLUMNS | {"note": ""},
        rows=list(rows.values()),
        notes=_notes(run),
    )


def public_disclosure(summary: Statement) -> Statement:
    """Give the figures of CRR 445(2), labelled by article, from column 0190 of C 91.00."""
    by_node: dict[Node, dict[str, Row]] = defaultdict(dict)
    for row in summary.rows:
        by_node[Node(row["scope"], row["node"])][row["row"]] = row
    lines = []
    for node, rows in by_node.items():
        for article, title, codes in _DISCLOSED:
            added = [rows[code] for code in codes if code in rows]
            capital = sum((row[REQUIREMENT] for row in added), 0.0)
            note = next((row["note"] for row in added if "note" in row), None)
            lines.append(
                node._asdict() | {"article": article, "line": title, "capital": capital, "note": note}
            )
    return Statement(
        name="CRR 445(2)",
        title="Disclosure of standardised capital under CRR 445(2)",
        stamp=summary.stamp,
        source=summary.source,
        columns=dict.fromkeys(("scope", "node", "article", "line", "capital", "note"), ""),
        rows=lines,
        notes=[f"Each figure is from column 0190 of {SUMMARY}.", NOT_A_FILING],
    )
