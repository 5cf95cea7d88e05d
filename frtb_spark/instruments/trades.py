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
    is_filled,
    map_text,
    map_values,
    row_hashes,
    with_columns,
)
from frtb_spark.common.declarations import declaration, schema_of
from frtb_spark.common.problems import Problems, distinct_problems
from frtb_spark.conventions.periods import canonical_period
from frtb_spark.conventions.ratings import DEFAULTED
from frtb_spark.inputs.context import Context
from frtb_spark.instruments.children import LEG_ROWS, children_of, summed_hashes, terms_of
from frtb_spark.instruments.children import SCHEDULE as SCHEDULE
from frtb_spark.instruments.flows.steps import STEPS

# `row` is the trade's place in the batch, through which a leg's fault finds its file and line.
LEGS = schema_of("legs").append(pa.field("row", pa.int64()))
_NO_LEGS = LEGS.empty_table()
# A start this near is the usual wait between dealing and settling, and no deferral.
SETTLEMENT_DAYS = 7
# A leg has these columns of its trade, unless its decomposition gives others.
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
    "rrao_exemption",
    "underwriting_date",
]
# These terms make two instruments identical (BCBS 265, 102, 112 and 166).
_IDENTITY = (
    "currency",
    "issuer",
    "underlying",
    "tranche",
    "funded",
    "security_id",
    "seniority",
    "maturity",
    "underlying_maturity",
    "coupon",
    "margin",
    "frequency",
    "projection_curve",
    "strike",
    "option_type",
)


class SuppliedFlows(NamedTuple):
    """Supplied payments still to come, in order within each trade, as the long side receives them."""

    row: Ints
    date: Dates
    principal: Floats
    interest: Floats


class Trades:
    """Rows of `trades` that are all of one type, each with its `row` in the batch and its child rows."""

    def __init__(self, table: pa.Table, context: Context, problems: Problems) -> None:
        self.table = table
        self.context = context
        self.today = context.today
        self.rows = np.arange(len(table))  # the `row` argument that means each trade once
        self._problems = problems

    def __len__(self) -> int:
        return len(self.table)

    def number(self, name: str) -> Floats:
        """Give a column of numbers, with NaN for a blank."""
        return as_floats(self.table[name])

    def date(self, name: str) -> Dates:
        """Give a column of dates, with NaT for a blank."""
        return as_dates(self.table[name])

    def having(self, **columns: Any) -> "Trades":
        """Give the same trades with other terms, such as those of their second leg or underlying bond."""
        return Trades(with_columns(self.table, **columns), self.context, self._problems)

    def where(self, mask: Bools) -> "Trades":
        """Give the trades that `mask` selects."""
        if mask.all():
            return self
        return Trades(self.table.filter(mask), self.context, self._problems)

    @cached_property
    def supplied(self) -> SuppliedFlows:
        """The payments of `cash_flows` that fall after the run date."""
        lists = self.table[SCHEDULE].combine_chunks()
        flows = pc.list_flatten(lists)
        dates = as_dates(flows.field("date"))
        is_due = dates > self.today
        return SuppliedFlows(
            row=np.asarray(pc.list_parent_indices(lists))[is_due],
            date=dates[is_due],
            principal=as_floats(flows.field("principal"), 0.0)[is_due],
            interest=as_floats(flows.field("interest"), 0.0)[is_due],
        )

    def _schedule_shape(self) -> Floats:
        """Give a number that tells supplied schedules apart, whatever the size of the trade."""
        flows = self.supplied
        weighted_dates = flows.date.astype(np.int64) * (flows.principal + np.pi * flows.interest)
        total = group_sum(flows.row, weighted_dates, len(self))
        size = np.abs(as_floats(self.table["notional"], 0.0))
        return np.divide(total, size, out=np.zeros(len(self)), where=size > 0).round(6)

    def _children_hash(self) -> Ints:
        """Give a hash of each trade's steps and legs, whatever its size and side, or zero with none."""
        size = np.abs(as_floats(self.table["notional"], 0.0))
        owner, legs = children_of(self.table, LEG_ROWS)
        step_owner, steps = children_of(self.table, STEPS)
        # A swap has no notional of its own, so its legs give the size, and its first leg gives the side.
        size += group_sum(owner, as_floats(legs["notional"], 0.0), len(self))
        side = pc.equal(legs["side"], legs["side"].take(np.searchsorted(owner, owner)))
        legs = terms_of(LEG_ROWS, legs).drop_columns("side").append_column("side", side)

        def hashed(row: Ints, terms: pa.Table) -> Ints:
            share = (as_floats(terms["notional"]) / np.where(size > 0, size, 1.0)[row]).round(9)
            return summed_hashes(
                row, with_columns(terms, notional=pa.array(share, from_pandas=True)), len(self)
            )

        return hashed(owner, legs) ^ hashed(step_owner, steps)

    @cached_property
    def instrument(self) -> Column:
        """A hash of the terms. A size and a dealt price are none of them, nor is most trades' past start."""
        # A reverse repo is the other side of a repo.
        type_name = map_text(lambda name: name.removeprefix("reverse_"), self.table["type"])
        terms = with_columns(self.table, frequency=map_text(canonical_period, self.table["frequency"]))
        # The start of an average or a variance sets the weight of the prices that are still to come.
        is_weighted = is_filled(terms["average_type"]) | is_filled(terms["volatility_strike"])
        start = pc.if_else(is_weighted | (self.date("start_date") > self.today), terms["start_date"], None)
        shape = pa.array(self._schedule_shape())
        hashes = row_hashes(type_name, *(terms[name] for name in _IDENTITY), start, shape)
        # A further term counts only where it is given, so a plain trade has the hash that older lakes hold.
        for name, column in declaration("trades").columns.items():
            if column.identifies and terms[name].null_count < len(terms):
                values = terms[name].cast(pa.int8()) if column.type == "boolean" else terms[name]
                hashes = hashes ^ (row_hashes(pa.repeat(name, len(terms)), values) * is_filled(values))
        if any(self.table[name].null_count < len(self) for name in (STEPS, LEG_ROWS)):
            hashes = hashes ^ self._children_hash()
        return pa.array(hashes)

    def instrument_without(self, dealt_price: str) -> Column:
        """Give the `instrument` that trades share whatever their column `dealt_price` holds."""
        return self.having(**{dealt_price: None}).instrument

    @cached_property
    def is_live(self) -> Bools:
        """Which trades mature after the run date."""
        return self.date("maturity") > self.today

    @cached_property
    def is_deferred(self) -> Bools:
        """Which trades start later than a trade dealt today for spot would."""
        return self.date("start_date") > self.today + SETTLEMENT_DAYS

    @cached_property
    def is_defaulted(self) -> Bools:
        """Which trades are on debt, or a tranche, that is rated as in default."""
        reference = self.context.reference

        def in_default(issuer: str | None, seniority: str | None, tranche: str | None) -> bool:
            if tranche:
                return reference.tranches[tranche].rating == DEFAULTED
            return issuer is not None and reference.issuers[issuer].rating_of(seniority) == DEFAULTED

        terms = (self.table[name] for name in ("issuer", "seniority", "tranche"))
        return map_values(in_default, *terms, dtype=bool)

    def risk_free_curve(self, currency_column: str) -> Column:
        """Give the name of the risk-free curve of the currency in that column."""
        return map_text(self.context.catalogue.risk_free_curve, self.table[currency_column])

    def refuse(self, row: Ints, column: str | None, reason: str | list[str]) -> None:
        """Refuse the trades of `row`, for one reason or for a list of them that runs along it."""
        if len(row):
            reasons = pa.array([reason] * len(row) if isinstance(reason, str) else reason)
            self._problems.blame(np.asarray(self.table["row"])[row], column, reasons)

    def refuse_where(self, mask: Bools, column: str | None, reason: str) -> None:
        """Refuse the trades that `mask` selects."""
        self.refuse(np.flatnonzero(mask), column, reason)

    def warn_where(self, mask: Bools, column: str | None, reason: str) -> None:
        """Note a doubt on those trades, which are used all the same."""
        if mask.any():
            row = np.asarray(self.table["row"])[mask]
            self._problems.blame(row, column, pa.repeat(reason, len(row)), warning=True)

    def include(self, problems: Problems) -> None:
        """Pass on the faults and warnings of other rows than these, such as those of their stated legs."""
        self._problems.include(distinct_problems(problems.table()))

    def legs(self, kind: str, row: Ints, **columns: Any) -> pa.Table:
        """Give `LEGS`, with one for each entry of `row`.

        NumPy columns run along `row`, Arrow columns run along the trades, and a scalar fills its column.
        """
        if not len(row):
            return _NO_LEGS
        columns = {"floating_rate": False, "instrument": self.instrument} | columns
        by_leg = {
            name: value.take(row) if isinstance(value, pa.Array | pa.ChunkedArray) else value
            for name, value in columns.items()
        }
        return build_table(LEGS, self.table.select(_INHERITED).take(row), kind=kind, **by_leg)

    def payment(self, amount: Floats, day: Dates, kind: str = "fixed", **columns: Any) -> pa.Table:
        """Give `LEGS`, with one for each trade whose `day` is still to come. Columns run along the trades."""
        due = np.flatnonzero(day > self.today)
        return self.legs(kind, due, amount=amount[due], pay_date=day[due], **narrowed(columns, due))

    def credit_columns(self) -> dict[str, Column]:
        """Give the columns of a leg that carries the issuer's credit."""
        issuers = self.context.reference.issuers
        curve = map_text(lambda name: issuers[name].curve if name else None, self.table["issuer"])
        return {"issuer": self.table["issuer"], "seniority": self.table["seniority"], "spread_curve": curve}

    def quoted_value(self, accrued: Floats | float, notional: Floats | None = None) -> Column:
        """Give each position at its `price` plus `accrued`, or a blank where there is no price."""
        face = self.number("notional") if notional is None else notional
        return pa.array(face * self.number("price") + accrued, from_pandas=True)

    def paid_by_buyer(self, accrued: Floats | float) -> Floats:
        """Give the accrued interest that a buyer pays on top of the price: none on defaulted debt."""
        return np.where(self.is_defaulted, 0.0, accrued)


def narrowed(columns: dict[str, Any], selection: Ints | Bools) -> dict[str, Any]:
    """Select from the NumPy arrays among columns for `Trades.legs`, and leave the others whole."""
    return {
        name: value[selection] if isinstance(value, np.ndarray) else value for name, value in columns.items()
    }


def by_row(row: Ints, values: Any, size: int) -> Column:
    """Give a list for each of `size` rows, from values that are in the order of `row`."""
    offsets = np.searchsorted(row, np.arange(size + 1)).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, pa.array(values))
