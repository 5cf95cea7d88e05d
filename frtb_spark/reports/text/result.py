"""The result of `run` or `calc`: capital by node under each approach."""

from collections import defaultdict

from frtb_spark.analysis.result import Result
from frtb_spark.analysis.stamp import stamp_of
from frtb_spark.common.arrays import distinct_rows, is_one_of
from frtb_spark.reports.layout import Document, Section, node_label, node_section, stamped_title
from frtb_spark.reports.text.models import model_sections

_TITLES = {"sa": "Standardised capital", "ssa": "Simplified standardised capital"}
# A charge stands under its component if that has a heading, and else under its risk class.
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
    "fund_short": "Fund shorts",
    "sbm_multiplier": "Relief",
    "simplified_multiplier": "Relief",
    "own_multiplier": "Own multiplier",
    "switching_surcharge": "Surcharge",
}
_LIMIT_STATUSES = {True: "BREACHED", False: "within", None: "NO FIGURE"}


def _standardised_section(result: Result, rulebook: str, approach: str) -> Section:
    capital, charges = (
        table.filter(is_one_of(table["rulebook"], rulebook) & is_one_of(table["approach"], approach))
        for table in (result.capital, result.charges)
    )
    nodes = capital.to_pylist()
    amounts: dict[tuple[str, str, str], float] = defaultdict(float)
    for charge in charges.filter(charges["binding"]).to_pylist():
        column = charge["component"] if charge["component"] in _HEADINGS else charge["risk_class"]
        amounts[charge["scope"], charge["node"], column] += charge["amount"]
    filled = {column for _, _, column in amounts}
    columns = [name for name in _HEADINGS if name in filled]
    rows = [
        [
            node_label(row),
            *(amounts.get((row["scope"], row["node"], name)) for name in columns),
            row["capital"],
        ]
        for row in nodes
    ]
    header = ["", *(_HEADINGS[name] for name in columns), "Capital"]
    return node_section(stamped_title(_TITLES[approach], stamp_of(nodes[0])), header, rows)


def _limit_sections(result: Result) -> list[Section]:
    """Give the use of the limits. Those that are not kept come first, and then the most used."""
    limits = sorted(
        result.limit_use.to_pylist(), key=lambda row: (row["breached"] is False, -(row["utilisation"] or 0))
    )
    if not limits:
        return []
    rows = [
        [
            *(row[name] for name in ("node", "approach", "capital", "limit", "headroom")),
            None if row["utilisation"] is None else f"{row['utilisation']:.1%}",
            _LIMIT_STATUSES[row["breached"]],
        ]
        for row in limits
    ]
    header = ["", "Approach", "Capital", "Limit", "Headroom", "Use", "Status"]
    return [node_section(stamped_title("Limits", stamp_of(limits[0])), header, rows)]


def result_document(result: Result, label: str | None = None) -> Document:
    """Lay out a result under the run's `label`. A stage that computes no capital gives no table."""
    sections = [Section(notes=[label])] if label else []
    computed, _ = distinct_rows(result.capital["rulebook"], result.capital["approach"])
    rulebooks = list(dict.fromkeys(result.capital["rulebook"].to_pylist()))  # the group's, then subsidiaries'
    sections += [
        _standardised_section(result, rulebook, approach)
        for rulebook in rulebooks
        for approach in _TITLES
        if (rulebook, approach) in computed
    ]
    sections += model_sections(result)
    sections += _limit_sections(result)
    if not result.complete:
        sections.append(Section("INCOMPLETE: these figures leave out the rows that were refused."))
    return Document(sections)
