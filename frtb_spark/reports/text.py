"""Results as tables for a terminal."""

from collections import defaultdict

import pyarrow as pa

from frtb_spark.analysis.result import Result
from frtb_spark.common.arrays import is_one_of
from frtb_spark.reports.layout import node_label, shortened, title
from frtb_spark.reports.models_text import model_sections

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
    "diversification": "Diversification",
    "switching_surcharge": "Surcharge",
}


def _standardised(what: str, capital: pa.Table, charges: pa.Table) -> str:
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
        title(what, nodes[0])
        + "\n"
        + shortened(["", *(_HEADINGS[name] for name in columns), "Capital"], rows)
    )


def format_result(result: Result, label: str | None = None) -> str:
    standardised = [
        _standardised(
            what,
            *(
                table.filter(is_one_of(table["approach"], approach))
                for table in (result.capital, result.charges)
            ),
        )
        for approach, what in (("sa", "Standardised capital"), ("ssa", "Simplified standardised capital"))
        if is_one_of(result.capital["approach"], approach).any()
    ]
    sections = [
        label,
        *standardised,
        *model_sections(result),
        None if result.complete else "INCOMPLETE: these figures leave out the rows that were refused.",
    ]
    return "\n\n".join(section for section in sections if section)
