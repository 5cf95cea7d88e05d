"""Options on swaps and bonds as delta equivalents: delta times the underlying's fixed flows (57, 75)."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import floats, shaped, stacked
from frtb_spark.pricing.valuation import forward_and_delta
from frtb_spark.standardised.exposures import Book

_KEPT = ["trade_id", "desk", "instrument", "currency", "discount_curve", "maturity", "banking_book"]
_CREDIT = ["issuer", "seniority", "spread_curve"]


def _flows(book: Book, kind: str) -> Iterator[pa.Table]:
    if not len(at := np.flatnonzero(book.where("kind", kind))):
        return
    options, legs, schema = book.table.take(at), book.legs.take(at), book.table.schema
    size = legs.amount * forward_and_delta(legs, book.levels)[1]
    row, amount = legs.flow_amounts.flat()
    flows = {"kind": "fixed", "pay_date": pc.list_flatten(options["flow_dates"])}
    if kind == "rate_option":  # a call on the rate pays fixed
        yield shaped(
            schema, options.select(_KEPT).take(row), amount=-(size * legs.strike)[row] * amount, **flows
        )
        return
    face = size[row] * (np.diff(row, append=len(at)) != 0)
    yield shaped(
        schema, options.select(_KEPT + _CREDIT).take(row), amount=size[row] * amount, face=face, **flows
    )
    yield shaped(
        schema, options.select([*_KEPT, "pay_date"]), kind="fixed", amount=-size * floats(options["strike"])
    )


def delta_equivalents(book: Book) -> Book:
    return Book(
        stacked(book.table.schema, [*_flows(book, "rate_option"), *_flows(book, "bond_option")]), book.context
    )
