"""What `frtb import` prints: coverage by product, reasons, assumptions, and what is left to do."""

import shlex
from collections import Counter
from pathlib import Path

import pyarrow as pa

from frtb_spark.importers.outcome import RECORD, Outcome
from frtb_spark.reports.layout import Cell, Document, Grid, Section, printable

_MOST_REASONS = 10
_COVERAGE = pa.schema([("product", pa.string()), ("imported", pa.int64()), ("refused", pa.int64())])


def coverage_table(outcome: Outcome) -> pa.Table:
    """Count the `imported` and `refused` trades of each `product`, the commonest first."""
    rows = [
        {"product": name, "imported": outcome.imported[name], "refused": met - outcome.imported[name]}
        for name, met in sorted(outcome.met.items(), key=lambda item: (-item[1], item[0]))
    ]
    return pa.Table.from_pylist(rows, _COVERAGE)


def coverage_section(title: str, outcome: Outcome) -> Section:
    """Lay out the coverage by product, under its total."""
    imported, met = outcome.imported.total(), outcome.met.total()
    rows: list[list[Cell]] = [["all", f"{imported:,}", f"{met - imported:,}"]]
    products = coverage_table(outcome).to_pylist()
    rows += [[f"  {row['product']}", f"{row['imported']:,}", f"{row['refused']:,}"] for row in products]
    # The share is rounded down, so that 100% means all.
    share = f"{imported:,} of {met:,} ({1000 * imported // met / 10:g}%)"
    return Section(f"{title}: {share}", Grid(["", "Imported", "Refused"], rows))


def counts_section(title: str, counts: Counter[str], most: int | None = None) -> Section:
    """List sentences with their counts of trades, the commonest first."""
    lines = [f"{count:>7,}  {printable(text)}" for text, count in counts.most_common(most)]
    if len(counts) > len(lines):
        lines.append(f"and {len(counts) - len(lines):,} more: {RECORD} has each trade's.")
    return Section(title, notes=lines)


def _next_steps(outcome: Outcome, folder: Path) -> Section:
    steps = []
    if outcome.reasons:
        steps.append(f"Mend the refused trades of {folder / RECORD}, or supply their sensitivities.")
    if outcome.imported:
        for table in dict.fromkeys(table for table, _ in outcome.blanks):
            blanks = (f"{key} ({count:,})" for (name, key), count in outcome.blanks.items() if name == table)
            steps.append(f"Fill the blanks of {table}: {', '.join(blanks)}.")
        steps.append("Give each series of risk_factors its values, in market.csv or by its source.")
        steps.append(f"frtb check {shlex.quote(str(folder))}")
    return Section("Next", notes=[f"  {place}. {printable(step)}" for place, step in enumerate(steps, 1)])


def import_document(outcome: Outcome, folder: Path) -> Document:
    """Lay out the outcome of an import into `folder`."""
    sections = [coverage_section("Trades imported", outcome)]
    if outcome.reasons:
        sections.append(counts_section("Commonest reasons for refusal", outcome.reasons, _MOST_REASONS))
    if outcome.assumptions:
        sections.append(counts_section("Assumptions", outcome.assumptions))
    return Document([*sections, _next_steps(outcome, folder)])
