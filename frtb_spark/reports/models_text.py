"""Internal-models results as tables for a terminal."""

from collections import defaultdict
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.analysis.result import Result
from frtb_spark.common.arrays import as_floats, is_filled, is_one_of, net_rows, with_columns
from frtb_spark.reports.layout import format_table, node_label, shortened, title
from frtb_spark.standardised.results import NODE, in_order

PARTS = {
    "modelled": "IMCC and SES, with the multiplier",
    "var": "VaR, with the multiplier",
    "stressed_var": "Stressed VaR, with the multiplier",
    "drc": "Default risk",
    "irc": "Incremental risk",
    "crm": "Comprehensive risk",
    "amber_surcharge": "Amber surcharge",
    "standardised": "Left on the standardised approach",
    "cap": "Cap, or excess over standardised",
    "average_floor": "Up to the 60-day average",
    "switching_surcharge": "Switching surcharge",
}


def _by_node(result: Result, charges: pa.Table) -> str:
    amounts = {(row["scope"], row["node"], row["component"]): row["amount"] for row in charges.to_pylist()}
    status = {(row["scope"], row["node"]): row for row in result.desk_status.to_pylist()}
    nodes = result.shortfall.filter(is_one_of(result.shortfall["factor_class"], "all")).to_pylist()
    firm, is_var = nodes[0], ("firm", "firm", "imcc") not in amounts
    rows = [
        [
            node_label(row),
            row["es_full_current"],
            row["es_reduced_stressed"],
            *(amounts.get((row["scope"], row["node"], name)) for name in (() if is_var else ("imcc", "ses"))),
            *(status.get((row["scope"], row["node"]), {}).get(name) for name in ("exceptions_99", "zone")),
        ]
        for row in nodes
    ]
    header = ["VaR", "Stressed VaR"] if is_var else ["Current ES", "Stressed ES", "IMCC", "SES"]
    lines = [
        title("Internal models", firm),
        shortened(["", *header, "Exceptions", "Zone"], rows),
        f"Stress period: scenarios of {firm['stress_start']} to {firm['stress_end']}.",
    ]
    if firm["reduced_set_passes"] is not None and firm["reduced_share"] is not None:
        lines[-1] += (
            f" Reduced set: {firm['reduced_share']:.1%} of current "
            f"ES{'' if firm['reduced_set_passes'] else ', which FAILS'}."
        )
    return "\n".join(lines)


def _stress_tests(tests: pa.Table) -> str:
    by_node: dict[str, dict[str, float]] = defaultdict(dict)
    for row in tests.filter(~is_one_of(tests["scope"], "entity")).to_pylist():
        by_node[node_label(row)][row["stress_test"]] = row["pnl"]
    return "P&L under stress\n" + shortened(
        ["", *next(iter(by_node.values()))], [[node, *pnl.values()] for node, pnl in by_node.items()]
    )


def _capital(steps: dict[str, float], charges: pa.Table) -> str:
    parts = {row["component"]: row["amount"] for row in charges.filter(charges["binding"]).to_pylist()}
    rows = [[words, parts[name]] for name, words in PARTS.items() if parts.get(name)] + [
        ["Capital", sum(parts.values(), 0.0)]
    ]
    return "\n".join(
        [
            format_table(["Internal-models capital of the firm", ""], rows),
            f"Multiplier {steps['multiplier']:.2f}; averages of {steps['days_averaged']} day(s). "
            "Simulated default risk, at 95% "
            f"confidence: {steps['default_risk_low']:,.0f} to {steps['default_risk_high']:,.0f}.",
        ]
    )


def model_sections(result: Result) -> Iterator[str]:
    charges = result.charges.filter(is_one_of(result.charges["approach"], "ima"))
    if len(result.shortfall):
        yield _by_node(result, charges)
    if len(result.stress_tests):
        yield _stress_tests(result.stress_tests)
    if is_one_of(result.capital["approach"], "ima").any():
        yield _capital(result.model_capital.to_pylist()[0], charges)


def format_backtest(daily: pa.Table) -> str:
    """Exceptions on the engine's hypothetical P&L, by calendar year."""
    daily = daily.filter(is_filled(daily["var_99"]))
    loss = -as_floats(daily["hypothetical"])
    counts = {name: (loss > as_floats(daily[name])).astype(float) for name in ("var_99", "var_97_5")}
    years = with_columns(daily.select(NODE), year=pc.year(daily["as_of"]), days=1.0, **counts)
    totals = in_order(net_rows(years, (*NODE, "year"), ["days", *counts]), "year").to_pylist()
    rows = [[node_label(row), row["year"], *(int(row[name]) for name in ("days", *counts))] for row in totals]
    return "Exceptions on hypothetical P&L\n" + shortened(["", "Year", "Days", "At 99%", "At 97.5%"], rows)
