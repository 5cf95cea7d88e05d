"""Internal-models results: tail measures by node, stress tests, capital and backtesting."""

from collections import defaultdict
from collections.abc import Iterator

import pyarrow as pa

from frtb_spark.analysis.result import Result
from frtb_spark.analysis.stamp import Row, stamp_of
from frtb_spark.common.arrays import is_one_of
from frtb_spark.reports.layout import Cell, Document, Grid, Section, node_label, node_section, stamped_title

COMPONENT_LABELS = {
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
    "own_multiplier": "The bank's own multiplier",
    "switching_surcharge": "Switching surcharge",
}


def _stress_period_note(firm: Row) -> str:
    note = f"Stress period: scenarios of {firm['stress_start']} to {firm['stress_end']}"
    if firm["searched_on"] not in (None, firm["as_of"]):
        age = (firm["as_of"] - firm["searched_on"]).days
        note += f", from the search of {firm['searched_on']}, which is {age} day(s) old"
    note += "."
    if firm["reduced_set_passes"] is None or firm["reduced_share"] is None:
        return note
    verdict = "" if firm["reduced_set_passes"] else ", which FAILS"
    return f"{note} Reduced set: {firm['reduced_share']:.1%} of current ES{verdict}."


def _nodes_section(result: Result, charges: pa.Table) -> Section:
    amounts = {(row["scope"], row["node"], row["component"]): row["amount"] for row in charges.to_pylist()}
    statuses = {(row["scope"], row["node"]): row for row in result.desk_status.to_pylist()}
    nodes = result.shortfall.filter(is_one_of(result.shortfall["factor_class"], "all")).to_pylist()
    if ("firm", "firm", "imcc") in amounts:
        headings = ["Current ES", "Stressed ES", "IMCC", "SES"]
        components = ["imcc", "ses"]
    else:
        headings = ["VaR", "Stressed VaR"]
        components = []
    rows = []
    for row in nodes:
        status = statuses.get((row["scope"], row["node"]), {})
        rows.append(
            [
                node_label(row),
                row["es_full_current"],
                row["es_reduced_stressed"],
                *(amounts.get((row["scope"], row["node"], name)) for name in components),
                status.get("exceptions_99"),
                status.get("zone"),
            ]
        )
    firm = nodes[0]
    title = stamped_title("Internal models", stamp_of(firm))
    return node_section(title, ["", *headings, "Exceptions", "Zone"], rows, _stress_period_note(firm))


def _stress_tests_section(stress_tests: pa.Table) -> Section:
    pnl_by_node: dict[str, dict[str, float]] = defaultdict(dict)
    for row in stress_tests.filter(~is_one_of(stress_tests["scope"], "entity")).to_pylist():
        pnl_by_node[node_label(row)][row["stress_test"]] = row["pnl"]
    test_names = next(iter(pnl_by_node.values()))
    rows: list[list[Cell]] = [[node, *pnl.values()] for node, pnl in pnl_by_node.items()]
    return node_section("P&L under stress", ["", *test_names], rows)


def _capital_section(model_capital: Row, charges: pa.Table) -> Section:
    amounts = {row["component"]: row["amount"] for row in charges.filter(charges["binding"]).to_pylist()}
    rows = [[label, amounts[name]] for name, label in COMPONENT_LABELS.items() if amounts.get(name)]
    rows.append(["Capital", sum(amounts.values(), 0.0)])
    note = (
        f"Multiplier {model_capital['multiplier']:.2f}; averages of {model_capital['days_averaged']} day(s). "
        "Simulated default risk, at 95% confidence: "
        f"{model_capital['default_risk_low']:,.0f} to {model_capital['default_risk_high']:,.0f}."
    )
    return Section(grid=Grid(["Internal-models capital of the firm", ""], rows), notes=[note])


def model_sections(result: Result) -> Iterator[Section]:
    """Give a section for each kind of internal-models figure that the result has."""
    charges = result.charges.filter(is_one_of(result.charges["approach"], "ima"))
    if len(result.shortfall):
        yield _nodes_section(result, charges)
    if len(result.stress_tests):
        yield _stress_tests_section(result.stress_tests)
    if is_one_of(result.capital["approach"], "ima").any():
        yield _capital_section(result.model_capital.to_pylist()[0], charges)


def backtest_document(exceptions: pa.Table) -> Document:
    """Lay out the rows of `exceptions_by_year`."""
    rows = [
        [
            node_label(row),
            row["year"],
            int(row["days"]),
            int(row["exceptions_99"]),
            int(row["exceptions_97_5"]),
        ]
        for row in exceptions.to_pylist()
    ]
    header = ["", "Year", "Days", "At 99%", "At 97.5%"]
    title = "Exceptions on the engine's hypothetical P&L"
    if not rows:
        return Document([Section(notes=["Daily VaR is stored. frtb run tests it on the P&L in desk_pnl."])])
    return Document([node_section(title, header, rows)])
