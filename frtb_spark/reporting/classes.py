"""Broad classes of charges, in which every rulebook's can be set side by side."""

import pyarrow as pa

from frtb_spark.common.arrays import flags, map_text, net, with_columns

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
    return net(with_class(charges.filter(flags(charges["binding"]))), (*keys, "broad_class"), ["amount"])
