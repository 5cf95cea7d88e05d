"""The words of a sensitivities file."""

from frtb_spark.common.declarations import schema_of

SENSITIVITIES = schema_of("sensitivities")
PREFIXES = {
    "girr": "GIRR",
    "csr_ns": "CSR_NS",
    "csr_snc": "CSR_SNC",
    "csr_sc": "CSR_SC",
    "equity": "EQ",
    "commodity": "COMM",
    "fx": "FX",
}
_SUFFIXES = {"delta": "DELTA", "vega": "VEGA", "curvature": "CURV"}


def risk_type(risk_class: str, measure: str) -> str:
    """Give the risk type of a class's delta, vega or curvature, such as EQ_DELTA."""
    return f"{PREFIXES[risk_class]}_{_SUFFIXES[measure]}"


# Each risk type's component, risk class and measure.
RISK_TYPES: dict[str, tuple[str, str, str]] = {
    **{risk_type(name, measure): ("sbm", name, measure) for name in PREFIXES for measure in _SUFFIXES},
    **{f"DRC_{name.upper()}": ("drc", f"csr_{name}", "") for name in ("ns", "snc", "sc")},
    **dict.fromkeys(("RRAO_1_PERCENT", "RRAO_01_PERCENT"), ("rrao", "", "")),
    "FUND_SHORT": ("fund_short", "", ""),
}
INFLATION, BASIS = "INFL", "XCCY"
UP, DOWN = "1", "-1"
CROSS = "CROSS"  # FX curvature of an option on a pair without the reporting currency
ZERO_WEIGHT = "ZERO_RW"
# In `label2` of residual risk. Rows that are NET or OFFSET meet those of the opposite sign that share
# `label1`: the first always net, and the second as the rulebook says. An exempt HEDGE is only reported.
NET, OFFSET, HEDGE = "NET", "OFFSET", "HEDGE"
EXEMPT_HEDGES = "rrao_exempt_hedges"  # the component that reports them
SENIORITIES = ("COVERED", "SENIOR", "NON-SENIOR", "EQUITY")  # from the most senior
DEFAULT_BUCKETS = ("Corporate", "Sovereign", "Municipal")


def types_of(*parts: str) -> list[str]:
    """List the risk types whose component, risk class or measure is one of `parts`."""
    return [name for name, facts in RISK_TYPES.items() if set(parts) & set(facts)]


def tenor_label(years: float) -> str:
    """Give the label of a tenor in years, such as 0.25 or 10."""
    return f"{years:g}"


def pair_label(first: str, second: str) -> str:
    """Give the label of a currency pair. A/B and B/A are one vega bucket."""
    return "".join(sorted((first, second)))
