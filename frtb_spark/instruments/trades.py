"""Trades of one type, and the means to write their legs."""

from typing import Any

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import Bools, Column, Dates, Floats, Ints, dates, floats, map_text, shaped
from frtb_spark.common.declarations import schema_of
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.problems import Problems

# `row` is the trade's place in the batch, through which a leg's fault finds its file and line.
LEGS = schema_of("legs").append(pa.field("row", pa.int64()))
_INHERITED = ["row", "trade_id", "desk", "instrument", "currency", "discount_curve", "maturity"]


class Trades:
    def __init__(self, table: pa.Table, context: Context, problems: Problems) -> None:
        self.table, self.context, self.today = table, context, context.today
        self.every = np.arange(len(table))
        self._problems = problems

    def number(self, name: str) -> Floats:
        return floats(self.table[name])

    def date(self, name: str) -> Dates:
        return dates(self.table[name])

    def risk_free_curve(self, currency: str) -> Column:
        """The risk-free curve of the currency in that column. Where none is known, the code stands for it."""
        return map_text(lambda code: self.context.catalogue.risk_free.get(code, code), self.table[currency])

    def refuse(self, row: Ints, column: str | None, reason: str | list[str]) -> None:
        if len(row):
            reasons = pa.array([reason] * len(row) if isinstance(reason, str) else reason)
            self._problems.blame(np.asarray(self.table["row"])[row], column, reasons)

    def refuse_where(self, mask: Bools, column: str | None, reason: str) -> None:
        self.refuse(np.flatnonzero(mask), column, reason)

    def legs(self, kind: str, row: Ints, **columns: Any) -> pa.Table:
        """A leg for each entry of `row`. NumPy columns run along `row`; Arrow columns along the trades."""
        spread = {
            name: value.take(row) if isinstance(value, pa.Array | pa.ChunkedArray) else value
            for name, value in ({"floating_rate": False} | columns).items()
        }
        return shaped(LEGS, self.table.select(_INHERITED).take(row), kind=kind, **spread)

    def payment(self, amount: Floats, day: Dates, **columns: Any) -> pa.Table:
        """One known amount for each trade, unless it has been paid."""
        due = np.flatnonzero(day > self.today)
        columns = {k: v[due] if isinstance(v, np.ndarray) else v for k, v in columns.items()}
        return self.legs("fixed", due, amount=amount[due], pay_date=day[due], **columns)

    def credit_of(self) -> dict[str, Column]:
        """The columns of a leg that carries the issuer's credit."""
        issuers = self.context.reference.issuers
        curve = map_text(lambda name: issuers[name].curve, self.table["issuer"])
        return {"issuer": self.table["issuer"], "seniority": self.table["seniority"], "spread_curve": curve}
