"""The quantitative part of BCBS 265's Table 10, from any standardised method's charges."""

from collections import defaultdict
from collections.abc import Mapping

import pyarrow as pa

from frtb_spark.common.arrays import as_flags, is_one_of
from frtb_spark.common.declarations import schema_of

_SCHEMA = schema_of("disclosure_standardised")
_COLUMNS = {"girr": "interest_rates", "csr_ns": "credit_spread", None: "other"}
_PARTS = _SCHEMA.names[_SCHEMA.names.index("interest_rates") : _SCHEMA.names.index("other") + 1]


def _column(component: str, risk_class: str | None) -> str:
    """Name the column of Table 10 in which a charge falls."""
    if risk_class in ("csr_snc", "csr_sc"):
        return "securitisation_default" if component == "drc" else "securitisation_spread"
    return "default_risk" if component == "drc" else _COLUMNS.get(risk_class, str(risk_class))


def table_10(capital: pa.Table, charges: pa.Table, exposures: Mapping[str, float]) -> pa.Table:
    """Give `disclosure_standardised` for the firm and each desk, from `capital` and `charges`.

    `exposures` has the exposure measure of each desk that gives one.
    """
    parts: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: dict.fromkeys(_PARTS, 0.0))
    for row in charges.filter(as_flags(charges["binding"])).to_pylist():
        parts[row["scope"], row["node"]][_column(row["component"], row["risk_class"])] += row["amount"]
    rows = [
        row
        | parts[row["scope"], row["node"]]
        | {
            "total": row["capital"],
            "exposure_measure": exposures.get(row["node"]) if row["scope"] == "desk" else None,
        }
        for row in capital.filter(~is_one_of(capital["scope"], "entity")).to_pylist()
    ]
    return pa.Table.from_pylist(rows, _SCHEMA)
