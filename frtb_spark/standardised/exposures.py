"""Legs with their values, and what the standardised methods read off them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from frtb_spark.common.arrays import (
    Bools,
    Column,
    Dates,
    Floats,
    Ints,
    as_dates,
    as_flags,
    as_floats,
    build_table,
    distinct_rows,
    expand_rows,
    first_rows,
    group_codes,
    group_max,
    group_sum,
    is_filled,
    is_one_of,
    map_text,
    map_values,
    net_rows,
    stack_tables,
    with_columns,
)
from frtb_spark.conventions.countries import domestic_currencies
from frtb_spark.conventions.day_count import years_from
from frtb_spark.inputs.context import Context
from frtb_spark.inputs.reference.indices import foreign_shares
from frtb_spark.inputs.reference.records import Issuer
from frtb_spark.pricing.legs.arrays import bind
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


def as_forwards(legs: pa.Table) -> pa.Table:
    """Give the legs with no daily margin, for rules that discount a future's flows (BCBS 265, 88 and 92)."""
    return with_columns(legs, futures_delivery=None)


class Book:
    """Whole trades' legs. Values are in the reporting currency."""

    def __init__(self, table: pa.Table, context: Context) -> None:
        self.table, self.context = table.combine_chunks(), context
        self.legs, self.market = bind(self.table, context.catalogue)
        self.levels = Levels(self.market)
        self.value = value(self.legs, self.levels)[:, 0]
        self.fx_rate = self.levels.at(self.legs, "fx", self.legs.time)[:, 0]

    def where(self, column: str, *values: str) -> Bools:
        return is_one_of(self.table[column], *values)

    def column(self, name: str, at: Ints) -> Column:
        return self.table[name].take(at)

    @cached_property
    def is_option(self) -> Bools:
        return self.where("kind", "option")

    @cached_property
    def is_debt(self) -> Bools:
        """Carries an issuer's credit spread. Tranches have no issuer."""
        return self.has("issuer") & ~self.where("seniority", "equity")

    @cached_property
    def is_deferral(self) -> Bools:
        """Say which legs stand opposite protection until its deferred start."""
        return self.where("kind", "protection") & as_flags(self.table["notional_only"])

    @cached_property
    def protection_start(self) -> Dates:
        """Give the day from which each leg's trade bears default risk: today, unless it is deferred."""
        starts = np.where(self.is_deferral, as_dates(self.table["end_date"]), self.context.today)
        return self.largest_in_trade(np.arange(len(starts)), starts) if self.is_deferral.any() else starts

    @cached_property
    def discounted_value(self) -> Floats:
        """Give `value` with no daily margin, so that the bond behind a future is at its market value."""
        futures, values = np.flatnonzero(self.legs.futures_delivery), self.value.copy()
        values[futures] = value(self.legs.take(futures).as_forwards(), self.levels)[:, 0]
        return values

    def has(self, column: str) -> Bools:
        return is_filled(self.table[column])

    def identity(self, at: Ints) -> Column:
        """The instrument that each leg is a position in: for the delta equivalent of a bond, that bond."""
        return pc.coalesce(self.column("underlying_instrument", at), self.column("instrument", at))

    def largest_in_trade(self, at: Ints, values: NDArray[Any]) -> NDArray[Any]:
        """For each of those legs, the largest of `values` among its trade's."""
        trade = group_codes(self.column("trade_id", at))
        return group_max(trade, values)[trade]

    def tenors(self, days: Dates) -> Floats:
        """Years under 30E/360, in which six months and five years are exact, as the 2013 bands assume."""
        return years_from(self.context.today, days, "30E/360")

    def change(self, at: Ints, *bumps: Bump, scale: Floats | None = None) -> Floats:
        """(legs, scenarios): the change in value."""
        legs = self.legs.take(at)
        return (
            value(legs if scale is None else legs.scaled(scale), Levels(self.market, bumps))
            - self.value[at, None]
        )

    def derivative(self, at: Ints, bump: Callable[..., Bump], scale: Floats | None = None) -> Floats:
        """Of value to the size of a bump, which `bump` makes from its sizes."""
        up, down = self.change(at, bump(_STEP, -_STEP), scale=scale).T
        return np.asarray((up - down) / (2 * _STEP))

    def elasticity(self, at: Ints, role: str) -> Floats:
        """The derivative with respect to a curve's level, times that level."""
        return self.derivative(at, lambda *sizes: Bump(role, parallel(*sizes), relative=True))

    def names(self, at: Ints, members: Callable[..., Mapping[str, float]], *columns: str) -> Names:
        """Give each leg once for each of the `members` of its `columns`, by default of its issuer."""
        keys, codes = distinct_rows(*(self.column(name, at) for name in columns or ["issuer"]))
        found = [members(*key) for key in keys]
        sizes = np.array([len(names) for names in found], dtype=np.int64)
        row, place = expand_rows(sizes, codes)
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

    def index_currencies(self, mask: Bools | bool = True) -> Names:
        """Give the foreign currencies that move the price of each leg's equity index (MAR21.34).

        A weight is how far the index moves when that currency rises by one. The currency that it is quoted
        in has a weight below zero: its rise lowers the quote by the share of all the others.
        """
        at = np.flatnonzero(self.where("asset_class", "equity") & mask)

        def weights(index: str, quoted_in: str) -> dict[str, float]:
            shares = foreign_shares(index, quoted_in, self.context)
            if shares:
                shares[quoted_in] = -sum(shares.values())
            return {code: share for code, share in shares.items() if code != self.context.reporting_currency}

        return self.names(at, weights, "underlying", "currency")

    def jumps(self, at: Ints, lgd: Floats | float) -> tuple[Ints, Floats]:
        """Give a leg of each trade, and its jump to default: LGD x notional + P&L (MAR22.11; BCBS 265, 147).

        It is the jump once any deferred protection has begun: see `protection_start`. `at` rises.
        """
        is_real = ~self.is_deferral[at]
        at, lgd = at[is_real], np.broadcast_to(lgd, len(at))[is_real]
        face = as_floats(self.column("face", at), 0.0) * self.fx_rate[at]
        # A bond's value includes its principal; a CDS's value is all P&L.
        loss = lgd - 1.0 * ~self.where("kind", "protection")[at]
        trade = group_codes(self.column("trade_id", at))
        jtd, notional = group_sum(trade, self.discounted_value[at] + loss * face), group_sum(trade, face)
        return at[first_rows(trade)], np.where(jtd * notional < 0, 0, jtd)

    def fx_pairs(self, at: Ints) -> tuple[Column, Bools]:
        """For FX options: the pair, with the reporting currency last; and whether it was dealt so."""
        reporting, sides = (
            self.context.reporting_currency,
            [self.column(n, at) for n in ("underlying", "currency")],
        )
        pair = map_text(lambda *codes: "".join(sorted(codes, key=lambda c: (c == reporting, c))), *sides)
        return pair, map_values(str.startswith, pair, sides[0], dtype=bool)

    def by_obligor(self, at: Ints, amounts: Floats) -> tuple[Names, Floats]:
        """Default risk always looks through an index (MAR22.5). `at` rises."""
        names = self.names(at, self.context.reference.members)
        return names, amounts[np.searchsorted(at, names.at)] * names.weight

    def debt_jumps(self, mask: Bools, lgd: Mapping[str, float]) -> tuple[Names, Floats]:
        at = np.flatnonzero(mask & self.is_debt & ~self.where("kind", "bond_option"))
        return self.by_obligor(*self.jumps(at, map_values(lgd.__getitem__, self.column("seniority", at))))

    def finished(self, parts: Iterable[pa.Table], schema: pa.Schema, amounts: Sequence[str]) -> pa.Table:
        """Rows with a `risk_class`, netted within each trade, less those that are zero or do not count."""
        keys = [name for name in schema.names if name not in amounts]
        rows = build_table(schema, net_rows(stack_tables(schema, parts), keys, amounts))
        rows = rows.filter(np.any([as_floats(rows[name]) != 0 for name in amounts], axis=0))
        return self.counted(rows, is_one_of(rows["risk_class"], "fx", "commodity"))

    def counted(self, rows: pa.Table, is_fx_or_commodity: Bools) -> pa.Table:
        """Of a banking-book trade's rows, only FX and commodity risk counts (BCBS 265, 24; MAR11.1)."""
        banking = pc.unique(self.table["trade_id"].filter(as_flags(self.table["banking_book"])))
        return (
            rows.filter(is_fx_or_commodity | ~as_flags(pc.is_in(rows["trade_id"], banking)))
            if len(banking)
            else rows
        )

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


def is_domestic(issuer: Issuer, currency: str) -> bool:
    """Say whether paper is in its issuer's own currency, as relief needs (BCBS 265, 153; MAR40.7).

    A supranational has no currency of its own, and none is foreign to it.
    """
    own = domestic_currencies(issuer.country)
    return not own or currency in own
