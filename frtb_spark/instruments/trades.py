"""Trades of one type, and the means to write their legs."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_floats,
    build_table,
    group_sum,
    map_text,
    map_values,
    row_hashes,
    with_columns,
)
from frtb_spark.common.declarations import schema_of
from frtb_spark.common.problems import Problems
from frtb_spark.conventions.periods import canonical_period
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.context import Context

# `row` is the trade's place in the batch, through which a leg's fault finds its file and line.
LEGS = schema_of("legs").append(pa.field("row", pa.int64()))
SCHEDULE = "cash_flows"  # a trade's rows of that table, by date, as a list column
# A start this near is the usual wait between dealing and settling, and no deferral.
SETTLEMENT_DAYS = 7
_INHERITED = [
    "row",
    "trade_id",
    "desk",
    "type",
    "security_id",
    "option_hedge",
    "currency",
    "discount_curve",
    "maturity",
    "correlation_hedge",
    "banking_book",
]
# BCBS 265, 102, 112 and 166: what makes two instruments identical.
_IDENTITY = (
    "currency issuer underlying tranche funded security_id seniority maturity "
    "underlying_maturity coupon margin frequency projection_curve strike option_type"
)


class Flows(NamedTuple):
    """Supplied payments still to come, in order within each trade, as the long side receives them."""

    row: Ints
    date: Dates
    principal: Floats
    interest: Floats


class Trades:
    def __init__(self, table: pa.Table, context: Context, problems: Problems) -> None:
        self.table, self.context, self.today = table, context, context.today
        self.every = np.arange(len(table))
        self._problems = problems

    def number(self, name: str) -> Floats:
        return as_floats(self.table[name])

    def date(self, name: str) -> Dates:
        return as_dates(self.table[name])

    def having(self, **columns: Any) -> "Trades":
        """The same trades with other terms, such as those of their second leg or underlying bond."""
        return Trades(with_columns(self.table, **columns), self.context, self._problems)

    def where(self, mask: Bools) -> "Trades":
        return Trades(self.table.filter(mask), self.context, self._problems)

    @cached_property
    def supplied(self) -> Flows:
        lists = self.table[SCHEDULE].combine_chunks()
        row, flows = np.asarray(pc.list_parent_indices(lists)), pc.list_flatten(lists)
        due = as_dates(flows.field("date")) > self.today
        amounts = (as_floats(flows.field(name), 0.0)[due] for name in ("principal", "interest"))
        return Flows(row[due], as_dates(flows.field("date"))[due], *amounts)

    @cached_property
    def instrument(self) -> Column:
        """A hash of the terms. A start that has passed, a size and a dealt price are none of them."""
        flows, size = self.supplied, np.abs(as_floats(self.table["notional"], 0.0))
        shape = group_sum(
            flows.row, flows.date.astype(np.int64) * (flows.principal + np.pi * flows.interest), len(size)
        )
        shape = np.divide(shape, size, out=np.zeros(len(size)), where=size > 0).round(6)
        start = pc.if_else(self.date("start_date") > self.today, self.table["start_date"], None)
        kind = map_text(lambda name: name.removeprefix("reverse_"), self.table["type"])  # a repo's other side
        terms = with_columns(self.table, frequency=map_text(canonical_period, self.table["frequency"]))
        return pa.array(
            row_hashes(kind, *(terms[name] for name in _IDENTITY.split()), start, pa.array(shape))
        )

    def instrument_without(self, dealt_price: str) -> Column:
        """Give the `instrument` that trades share whatever their column `dealt_price` holds."""
        return self.having(**{dealt_price: None}).instrument

    @cached_property
    def is_deferred(self) -> Bools:
        """Say which trades start later than a trade dealt today for spot would."""
        return self.date("start_date") > self.today + SETTLEMENT_DAYS

    @cached_property
    def is_defaulted(self) -> Bools:
        """Say which trades are on debt, or a tranche, that is rated as in default."""
        reference = self.context.reference

        def in_default(issuer: str | None, seniority: str | None, tranche: str | None) -> bool:
            if tranche:
                return reference.tranches[tranche].rating == DEFAULTED
            return issuer is not None and reference.issuers[issuer].rating_of(seniority) == DEFAULTED

        terms = (self.table[name] for name in ("issuer", "seniority", "tranche"))
        return map_values(in_default, *terms, dtype=bool)

    def risk_free_curve(self, currency: str) -> Column:
        """Of the currency in that column."""
        return map_text(self.context.catalogue.risk_free_curve, self.table[currency])

    def refuse(self, row: Ints, column: str | None, reason: str | list[str]) -> None:
        if len(row):
            reasons = pa.array([reason] * len(row) if isinstance(reason, str) else reason)
            self._problems.blame(np.asarray(self.table["row"])[row], column, reasons)

    def refuse_where(self, mask: Bools, column: str | None, reason: str) -> None:
        self.refuse(np.flatnonzero(mask), column, reason)

    def warn_where(self, mask: Bools, column: str, reason: str) -> None:
        """Note a doubt on those trades, which are used all the same."""
        if mask.any():
            row = np.asarray(self.table["row"])[mask]
            self._problems.blame(row, column, pa.repeat(reason, len(row)), warning=True)

    def legs(self, kind: str, row: Ints, **columns: Any) -> pa.Table:
        """A leg for each entry of `row`. NumPy columns run along `row`; Arrow columns along the trades."""
        spread = {
            name: value.take(row) if isinstance(value, pa.Array | pa.ChunkedArray) else value
            for name, value in ({"floating_rate": False, "instrument": self.instrument} | columns).items()
        }
        return build_table(LEGS, self.table.select(_INHERITED).take(row), kind=kind, **spread)

    def payment(self, amount: Floats, day: Dates, kind: str = "fixed", **columns: Any) -> pa.Table:
        """One amount for each trade, unless it has been paid."""
        due = np.flatnonzero(day > self.today)
        columns = {k: v[due] if isinstance(v, np.ndarray) else v for k, v in columns.items()}
        return self.legs(kind, due, amount=amount[due], pay_date=day[due], **columns)

    def credit_of(self) -> dict[str, Column]:
        """The columns of a leg that carries the issuer's credit."""
        issuers = self.context.reference.issuers
        curve = map_text(lambda name: issuers[name].curve if name else None, self.table["issuer"])
        return {"issuer": self.table["issuer"], "seniority": self.table["seniority"], "spread_curve": curve}

    def quoted(self, accrued: Floats | float, notional: Floats | None = None) -> Column:
        """`quoted_value`, blank where there is no price."""
        face = self.number("notional") if notional is None else notional
        return pa.array(face * self.number("price") + accrued, from_pandas=True)

    def paid_by_buyer(self, accrued: Floats | float) -> Floats:
        """Give the accrued interest that a buyer pays on top of the price: none on defaulted debt."""
        return np.where(self.is_defaulted, 0.0, accrued)


def by_row(row: Ints, values: Any, size: int) -> Column:
    """A list for each of `size` rows, from values that are in the order of `row`."""
    return pa.ListArray.from_arrays(
        np.searchsorted(row, np.arange(size + 1)).astype(np.int32), pa.array(values)
    )
