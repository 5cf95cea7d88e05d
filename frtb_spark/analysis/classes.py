"""Broad classes of charges, in which every rulebook's can be set side by side."""

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_flags, map_text, net_rows, with_columns
from frtb_spark.standardised.results import in_order

CLASSES = {
    "rates": "Rates",
    "credit": "Credit",
    "default": "Default",
    "equity": "Equity",
    "fx": "FX",
    "commodity": "Commodity",
    "modelled": "Modelled",
    "other": "Other",
}
TOTAL = "total"


def broad_class(component: str, risk_class: str | None) -> str:
    if component in ("drc", "irc"):
        return "default"
    if component in ("modelled", "var", "stressed_var", "crm", "imcc"):
        return "modelled"
    return (
        "rates"
        if risk_class == "girr"
        else "credit"
        if (risk_class or "").startswith("csr")
        else risk_class or "other"
    )


def with_class(rows: pa.Table) -> pa.Table:
    return with_columns(rows, broad_class=map_text(broad_class, rows["component"], rows["risk_class"]))


def by_class(charges: pa.Table, *keys: str) -> pa.Table:
    """Binding charges summed by `keys` and `broad_class`."""
    return net_rows(
        with_class(charges.filter(as_flags(charges["binding"]))), (*keys, "broad_class"), ["amount"]
    )


def in_class_order(rows: pa.Table, *columns: str) -> pa.Table:
    """By node, each with its total first."""
    placed = rows.append_column("_place", pc.index_in(rows["broad_class"], pa.array([TOTAL, *CLASSES])))
    return in_order(placed, "_place", *columns).drop_columns("_place")
