"""Legs as NumPy arrays, each tied to the curves that it reads."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    as_dates,
    as_floats,
    is_one_of,
    map_values,
    repeat_rows,
)
from frtb_spark.conventions.day_count import years_from
from frtb_spark.inputs.market.catalogue import Catalogue
from frtb_spark.pricing.curves import Market
from frtb_spark.pricing.roles import find_curves, is_inverted

KINDS = (
    "fixed",
    "floating",
    "indexed",
    "holding",
    "option",
    "rate_option",
    "bond_option",
    "protection",
    "residual",
)
# Legs that agree on these differ only in size.
PRICING_TERMS = (
    "kind", "currency", "pay_date", "start_date", "end_date", "discount_curve", "basis_curve",
    "projection_curve", "spread_curve", "spread", "recovery", "asset_class", "underlying", "strike",
    "option_type", "flow_dates", "flow_amounts", "reset_dates", "banking_book", "futures_delivery",
)  # fmt: skip


@dataclass(frozen=True)
class Ragged:
    """A list of numbers for each leg."""

    first: Ints
    count: Ints
    values: Floats

    def __getitem__(self, at: Any) -> "Ragged":
        return Ragged(self.first[at], self.count[at], self.values)

    def flat(self) -> tuple[Ints, Floats]:
        """Every number, with the place of its leg."""
        row, number = repeat_rows(self.count)
        return row, self.values[self.first[row] + number]


def _ragged(lists: Column, values: Floats) -> Ragged:
    count = np.asarray(pc.fill_null(pc.list_value_length(lists), 0), dtype=np.int64)
    return Ragged(np.cumsum(count) - count, count, values)


@dataclass(frozen=True)
class Legs:
    """Arrays of shape (legs,). Times are years from the run date, ACT/365F."""

    curves: dict[str, Ints]
    kind: Ints  # place in KINDS
    amount: Floats
    margin: Floats
    time: Floats
    start: Floats
    end: Floats
    futures_delivery: Floats  # zero unless the leg is a future's
    spread: Floats
    loss_rate: Floats  # turns a spread into a hazard rate; 1 for bonds
    grows: Bools  # whether the forward is spot grown at the rates, or read off a forward curve
    strike: Floats
    smile_strike: Floats  # the strike as the volatility surface quotes it
    call_sign: Floats
    is_normal: Bools
    flow_times: Ragged
    flow_amounts: Ragged
    reset_times: Ragged
    scale: Floats  # multiplies this leg's bumps

    def __len__(self) -> int:
        return len(self.kind)

    def take(self, at: Any) -> "Legs":
        arrays = {name: values[at] for name, values in vars(self).items() if name != "curves"}
        return Legs(curves={role: values[at] for role, values in self.curves.items()}, **arrays)

    def scaled(self, scale: Floats) -> "Legs":
        return replace(self, scale=scale)

    def as_forwards(self) -> "Legs":
        """Give the same legs with no daily margin, so that a future's are discounted like any other."""
        return replace(self, futures_delivery=np.zeros(len(self)))


def bind(table: pa.Table, catalogue: Catalogue) -> tuple[Legs, Market]:
    curves = find_curves(table, catalogue)
    market = Market(catalogue, curves.keys, curves.held)

    def years(column: Column) -> Floats:
        return years_from(np.datetime64(catalogue.as_of, "D"), as_dates(column))

    strike, time, kind = as_floats(table["strike"], 1.0), years(table["pay_date"]), table["kind"]
    pair = (table[name] for name in ("asset_class", "underlying", "currency"))
    inverted = map_values(
        lambda asset, *codes: asset == "fx" and is_inverted(catalogue, *codes), *pair, dtype=bool
    )
    legs = Legs(
        curves=curves.roles,
        kind=map_values(KINDS.index, kind, dtype=np.int64),
        amount=as_floats(table["amount"]),
        margin=as_floats(table["margin"], 0.0),
        time=time,
        start=np.where(is_one_of(kind, "bond_option"), time, years(table["start_date"])),
        end=years(table["end_date"]),
        futures_delivery=years(table["futures_delivery"]),
        spread=as_floats(table["spread"], 0.0),
        loss_rate=1 - as_floats(table["recovery"], 0.0),
        grows=is_one_of(table["asset_class"], "equity", "fx"),
        strike=strike,
        smile_strike=np.divide(1, strike, out=strike.copy(), where=inverted),
        call_sign=np.where(is_one_of(table["option_type"], "put"), -1.0, 1.0),
        is_normal=market.is_normal[curves.roles["volatility"]],
        flow_times=_ragged(table["flow_dates"], years(pc.list_flatten(table["flow_dates"]))),
        flow_amounts=_ragged(table["flow_amounts"], as_floats(pc.list_flatten(table["flow_amounts"]))),
        reset_times=_ragged(table["reset_dates"], years(pc.list_flatten(table["reset_dates"]))),
        scale=np.ones(len(table)),
    )
    return legs, market
