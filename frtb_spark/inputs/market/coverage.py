"""Which series of the catalogue are missing, stale or too short."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from frtb_spark.inputs.market.catalogue import business_days_since
from frtb_spark.inputs.market.entries import CatalogueRow
from frtb_spark.inputs.settings import Settings

LACKING_SERIES = pa.schema(
    [
        ("factor_id", pa.string()),
        ("state", pa.string()),
        ("first", pa.date32()),
        ("last", pa.date32()),
        ("needed_from", pa.date32()),
        ("source_file", pa.string()),  # the series' row of the catalogue
        ("source_line", pa.int64()),
    ]
)


def lacking_series(
    factors: list[CatalogueRow], spans: pa.Table, needed: Mapping[str, np.datetime64], settings: Settings
) -> pa.Table:
    """Give the `LACKING_SERIES`, in the catalogue's order.

    `spans` has the `first` and `last` date of each `factor_id` that has a value up to the run date, and
    `needed` the first day of each series that scenarios are made from.
    """
    ages = business_days_since(spans["last"], settings)
    span_of = {row["factor_id"]: row | {"age": age} for row, age in zip(spans.to_pylist(), ages, strict=True)}
    rows = []
    for factor in factors:
        span = span_of.get(factor["factor_id"])
        needed_from = needed[factor["factor_id"]].item() if factor["factor_id"] in needed else None
        if span is None:
            states = ["missing"]
        else:
            states = ["stale"] if span["age"] > settings.max_fill_days else []
            states += ["too short"] if needed_from and span["first"] > needed_from else []
        if states:
            rows.append(factor | (span or {}) | {"state": " and ".join(states), "needed_from": needed_from})
    return pa.Table.from_pylist(rows, LACKING_SERIES)
