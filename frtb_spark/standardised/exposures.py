"""Legs with their values, and what both standardised approaches read off them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Floats,
    Ints,
    among,
    distinct,
    first_rows,
    floats,
    given,
    group_codes,
    group_sum,
    map_values,
    repeat_rows,
    with_columns,
)
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference import Issuer
from frtb_spark.pricing.legs import bind
from frtb_spark.pricing.levels import Bump, Levels, parallel
from frtb_spark.pricing.valuation import value
from frtb_spark.rules.fields import EquityBuckets

_STEP = 1e-5  # of a central difference: truncation and rounding errors are both near 1e-10


@dataclass(frozen=True)
class Names:
    """Legs by the names that they expose: a leg on an index may stand once for each constituent."""

    at: Ints
    name: Column
    weight: Floats


class Book:
    """Whole trades' legs. Values are in the reporting currency."""

    def __init__(self, table: pa.Table, context: Context) -> None:
        self.table, self.context = table.combine_chunks(), context
        self.legs, self.market = bind(self.table, context.catalogue)
        self.levels = Levels(self.market)
        self.value = value(self.legs, self.levels)[:, 0]
        self.fx_rate = self.levels.at(self.legs, "fx", self.legs.time)[:, 0]

    def where(self, column: str, *values: str) -> Bools:
        return among(self.table[column], *values)

    def column(self, name: str, at: Ints) -> Column:
        return self.table[name].take(at)

    @cached_property
    def is_option(self) -> Bools:
        return self.where("kind", "option")

    @cached_property
    def is_debt(self) -> Bools:
        return given(self.table["issuer"]) & ~self.where("seniority", "equity")

    def change(self, at: Ints, *bumps: Bump, scale: Floats | None = None) -> Floats:
        """(legs, scenarios): the change in value."""
        legs = self.legs.take(at)
        return (
            value(legs if scale is None else legs.scaled(scale), Levels(self.market, bumps))
            - self.value[at, None]
        )

    def elasticity(self, at: Ints, role: str) -> Floats:
        """The derivative with respect to a curve's level, times that level."""
        up, down = self.change(at, Bump(role, parallel(_STEP, -_STEP), relative=True)).T
        return np.asarray((up - down) / (2 * _STEP))

    def names(self, at: Ints, members: Callable[[str], Mapping[str, float]]) -> Names:
        issuers, codes = distinct(self.column("issuer", at))
        found = [members(issuer) for (issuer,) in issuers]
        sizes = np.array([len(names) for names in found], dtype=np.int64)
        row, number = repeat_rows(sizes[codes])
        place = (np.cumsum(sizes) - sizes)[codes[row]] + number
        names = pa.array([name for names in found for name in names], pa.string())
        weights = np.array([weight for names in found for weight in names.values()])
        return Names(at[row], names.take(place), weights[place])

    def looked_through(self, mask: Bools) -> Names:
        """Indices are split into their constituents unless the bank keeps them whole."""
        reference = self.context.reference
        return self.names(
            np.flatnonzero(mask),
            lambda name: (
                {name: 1.0} if reference.issuers[name].look_through is False else reference.members(name)
            ),
        )

    def debt_jumps(self, lgd: Mapping[str, float]) -> tuple[Names, Floats]:
        """Each trade's jump to default, LGD x notional + P&L, by name (MAR22.11; BCBS 265, 147)."""
        at = np.flatnonzero(self.is_debt)
        face = floats(self.column("face", at), 0.0) * self.fx_rate[at]
        # A bond's value includes its principal; a CDS's value is all P&L.
        loss = (
            map_values(lgd.__getitem__, self.column("seniority", at)) - ~self.where("kind", "protection")[at]
        )
        trade = group_codes(self.column("trade_id", at), self.column("issuer", at))
        jtd, notional = group_sum(trade, self.value[at] + loss * face), group_sum(trade, face)
        by_leg = np.zeros(len(self.value))
        by_leg[at[first_rows(trade)]] = np.where(jtd * notional < 0, 0, jtd)
        names = self.names(at[first_rows(trade)], self.context.reference.members)
        return names, by_leg[names.at] * names.weight

    def rows(self, at: Ints, **columns: object) -> pa.Table:
        return with_columns(self.table.select(["trade_id", "desk"]).take(at), **columns)


def single_name_bucket(issuer: Issuer, rules: EquityBuckets, small_in_any_sector: bool) -> str | None:
    """None where the table has no place for the issuer."""
    advanced = issuer.country in rules.advanced_countries
    if issuer.market_cap_usd is None:
        return None
    if issuer.market_cap_usd < rules.large_cap_usd and (
        small_in_any_sector or issuer.sector in rules.sectors
    ):
        return rules.small[advanced]
    return rules.sectors[issuer.sector][advanced] if issuer.sector in rules.sectors else None
