"""Broad classes of charges, in which every rulebook's can be set side by side."""

import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import as_flags, as_floats, map_text, net_rows, with_columns
from frtb_spark.standardised.results import in_order

CLASS_LABELS = {
    "rates": "Rates",
    "credit": "Credit",
    "default": "Default",
    "equity": "Equity",
    "fx": "FX",
    "commodity": "Commodity",
    "modelled": "Modelled",
    "other": "Other",
}
TOTAL = "total"  # stands in the column `broad_class` for all of a node's classes


def broad_class(component: str, risk_class: str | None) -> str:
    """Give the key in `CLASS_LABELS` under which a charge counts."""
    if component in ("drc", "irc"):
        return "default"
    if component in ("modelled", "var", "stressed_var", "crm", "imcc"):
        return "modelled"
    if not risk_class:
        return "other"
    if risk_class == "girr":
        return "rates"
    return "credit" if risk_class.startswith("csr") else risk_class


def binding_total(charges: pa.Table) -> float:
    """Give the sum of the binding rows of `charges`."""
    return float(as_floats(charges["amount"])[as_flags(charges["binding"])].sum())


def charges_by_class(charges: pa.Table, *keys: str) -> pa.Table:
    """Sum the binding rows of `charges` into one `amount` for each of `keys` and `broad_class`."""
    binding = charges.filter(as_flags(charges["binding"]))
    classes = map_text(broad_class, binding["component"], binding["risk_class"])
    return net_rows(with_columns(binding, broad_class=classes), (*keys, "broad_class"), ["amount"])


def in_class_order(rows: pa.Table, *columns: str) -> pa.Table:
    """Sort by node, then by class with the total first, then by `columns`."""
    places = pc.index_in(rows["broad_class"], pa.array([TOTAL, *CLASS_LABELS]))
    return in_order(rows.append_column("_place", places), "_place", *columns).drop_columns("_place")
