"""The rows and columns of C 90.00 and C 91.00, by their codes (Regulation 2021/453, Annexes I and II)."""

from typing import NamedTuple

MARKET_RISK, TRADING_BOOK, SMALL_BOOK, SMALL_BOOK_SHARE = "0010", "0020", "0030", "0040"
BANKING_FX, BANKING_COMMODITY, MARKET_RISK_SHARE, TOTAL_ASSETS = "0050", "0060", "0070", "0080"
THRESHOLD_COLUMNS = {
    MARKET_RISK: "Business subject to market risk",
    TRADING_BOOK: "Of that, the trading book",
    SMALL_BOOK: "Of that, trading-book business under Article 94(3)",
    SMALL_BOOK_SHARE: "The same, as a share of total assets",
    BANKING_FX: "Banking-book positions with FX risk",
    BANKING_COMMODITY: "Banking-book positions with commodity risk",
    MARKET_RISK_SHARE: "Business subject to market risk, as a share of total assets",
    TOTAL_ASSETS: "Total assets",
}
SHARE_OF = {SMALL_BOOK: SMALL_BOOK_SHARE, MARKET_RISK: MARKET_RISK_SHARE}


class ClassRow(NamedTuple):
    """A row of C 91.00 below its total, and the charges that it holds."""

    component: str
    name: str  # the risk class, or for residual risk the bucket
    title: str


TOTAL_ROW = "0010"
CLASS_ROWS = {
    "0020": ClassRow("sbm", "girr", "General interest rate risk"),
    "0030": ClassRow("sbm", "csr_ns", "Credit spread, non-securitisations"),
    "0040": ClassRow("sbm", "csr_snc", "Credit spread, securitisations outside the CTP"),
    "0050": ClassRow("sbm", "csr_sc", "Credit spread, CTP"),
    "0060": ClassRow("sbm", "equity", "Equity"),
    "0070": ClassRow("sbm", "commodity", "Commodity"),
    "0080": ClassRow("sbm", "fx", "Foreign exchange"),
    "0090": ClassRow("drc", "csr_ns", "Default risk, non-securitisations"),
    "0100": ClassRow("drc", "csr_snc", "Default risk, securitisations outside the CTP"),
    "0110": ClassRow("drc", "csr_sc", "Default risk, CTP"),
    "0120": ClassRow("rrao", "exotic", "Residual risk, exotic underlyings"),
    "0130": ClassRow("rrao", "other", "Residual risk, other"),
}
ROW_OF = {(row.component, row.name): code for code, row in CLASS_ROWS.items()}

POSITIVE_DELTA, NEGATIVE_DELTA, NET_DELTA = "0010", "0020", "0030"
SCENARIO_COLUMNS = {
    "low": {"delta": "0040", "vega": "0050", "curvature": "0060", "total": "0070"},
    "medium": {"delta": "0080", "vega": "0090", "curvature": "0100", "total": "0110"},
    "high": {"delta": "0120", "vega": "0130", "curvature": "0140", "total": "0150"},
}
LONG_JTD, SHORT_JTD, NOTIONAL, REQUIREMENT, RISK_EXPOSURE = "0160", "0170", "0180", "0190", "0200"
SUMMARY_COLUMNS = {
    POSITIVE_DELTA: "Unweighted delta, positive",
    NEGATIVE_DELTA: "Unweighted delta, negative",
    NET_DELTA: "Unweighted delta, net",
    **{
        code: f"{scenario.capitalize()} correlations: {measure}"
        for scenario, codes in SCENARIO_COLUMNS.items()
        for measure, code in codes.items()
    },
    LONG_JTD: "Gross jump to default, long",
    SHORT_JTD: "Gross jump to default, short",
    NOTIONAL: "Gross notional with residual risk",
    REQUIREMENT: "Own funds requirement",
    RISK_EXPOSURE: "Total risk exposure amount",
}
