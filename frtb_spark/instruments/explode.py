"""A batch of trades into legs."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import Ints, among, dates, flags, floats, given, split, stacked, with_columns
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import Problems
from frtb_spark.instruments.terms import check_terms, with_defaults
from frtb_spark.instruments.trades import LEGS, Trades
from frtb_spark.instruments.types import TYPES

# BCBS 265, 102 and 166: what makes two instruments identical.
_IDENTITY = (
    "type",
    "currency",
    "issuer",
    "underlying",
    "security_id",
    "seniority",
    "maturity",
    "coupon",
    "margin",
    "frequency",
    "strike",
    "option_type",
)


def _instrument(trades: pa.Table) -> Ints:
    parts = (pc.fill_null(trades[name].cast(pa.string()), "") for name in _IDENTITY)
    terms = pc.binary_join_element_wise(*parts, "\x1f")
    return np.asarray(pd.util.hash_array(terms.to_numpy(zero_copy_only=False))).view(np.int64)


def explode(problems: Problems, context: Context) -> pa.Table:
    """The legs of the trades in `problems.rows`, with `row`. A trade that gets a fault gets no legs."""
    types = check_terms(problems, context)
    book = with_columns(problems.rows, type=types, row=np.arange(len(types))).filter(~problems.bad)
    parts = []
    for (name,), table in split(book, "type"):
        table = with_defaults(table, TYPES[name], context)
        if "calendar" in TYPES[name].optional:
            lacking = np.asarray(table["row"])[~given(table["calendar"])]
            problems.blame(
                lacking, "calendar", pa.repeat("is blank, and the currency has no default", len(lacking))
            )
            table = table.filter(given(table["calendar"]))
        trades = Trades(with_columns(table, instrument=_instrument(table)), context, problems)
        parts += TYPES[name].decompose(trades)
    legs = stacked(LEGS, parts)
    legs = legs.filter(~(dates(legs["pay_date"]) <= context.today) | among(legs["kind"], "protection"))

    has_legs = np.bincount(np.asarray(legs["row"]), minlength=len(types)) > 0
    problems.add(~has_legs & ~problems.bad, "maturity", "has passed, so the trade has no risk", warning=True)
    is_void = (
        (floats(legs["amount"]) == 0) & (floats(legs["face"], 0.0) == 0) & flags(legs["margin"].is_null())
    )
    return legs.filter(~problems.bad[np.asarray(legs["row"])] & ~is_void)
